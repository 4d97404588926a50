/** Cuts that were made for other numbers prove nothing, but they still show which states a good policy visits. */
import { firstKey } from "../cuts/cut-log.js";
import type { Policy } from "../policy.js";
import type { Session } from "../session.js";
import { paceAfter, planSweep } from "./schedule.js";
import { sweepPaths } from "./sweep-paths.js";

const MOST_GUIDED_PATHS = 64;

/** Gives a policy its first cuts, at the states that the guide's cuts lead to. None of the guide's own are kept. */
export async function warmStart(session: Session, policy: Policy, guide: Policy, signal: AbortSignal): Promise<void> {
  const count = Math.max(1, Math.min(MOST_GUIDED_PATHS, guide.history.length));
  const settings = { ...policy.settings, poolsStates: false };
  const pace = { ...paceAfter(session.prepared, settings, 0), pathCount: count, stabilizedShare: 0 };
  const plan = planSweep(session.prepared, settings, pace);
  const log = policy.cuts.fork();
  const sweep = { ...plan, firstKey: firstKey(0), seed: policy.settings.seed, bases: new Float64Array(0), signal };
  await sweepPaths(session, log, { ...sweep, cuts: "benders", guide: guide.cuts.view() });
  policy.cuts = log;
}
