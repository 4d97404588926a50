/**
 * A sweep lifts its cuts above all the earlier ones, but only where the last policy went, so the new policy strays
 * to where they are thin. A few small sweeps at its own states mend that. They are no iterations: their cuts lie past the
 * last record's end of the log, and are taken back when training goes on.
 */
import { NumericalError } from "../../common/errors.js";
import { firstKey, TASKS_PER_ITERATION } from "../cuts/cut-log.js";
import type { Policy } from "../policy.js";
import type { Prepared } from "../prepare/prepare.js";
import type { Session } from "../session.js";
import { nextPace, type Pace, solvesPerPath } from "./schedule.js";
import { sweepPaths } from "./sweep-paths.js";
import { planSweep } from "./sweep-plan.js";

const SWEEP_COUNT = 8;
/** Together they take the solves of one ordinary sweep, of at most this share of the iterations. */
const MOST_SHARE = 0.15;
/** They are to cover states, not to lift the bound, so each state gets this share of the usual solves. */
const GROUPS = { share: 1 / 2, fewest: 4 };

/** Each closing sweep's pace, and the ordinary paths that they are all worth; undefined if there are none. */
export function planClosing(prepared: Prepared, policy: Policy): { pace: Pace; ordinaryPaths: number } | undefined {
  const { groupsOutcomes, poolsStates } = policy.settings;
  // Plain iterations are counted as they are, and it is the correction that makes pooled cuts a policy.
  if (!groupsOutcomes || poolsStates) return undefined;
  const usual = nextPace(prepared, policy);
  const ordinaryPaths = Math.min(usual.pathCount, MOST_SHARE * usual.done);
  const groupCount = Math.min(usual.groupCount, Math.max(GROUPS.fewest, Math.ceil(GROUPS.share * usual.groupCount)));
  const solves = ordinaryPaths * solvesPerPath(prepared, usual.groupCount);
  const pathCount = Math.floor(solves / solvesPerPath(prepared, groupCount) / SWEEP_COUNT);
  return pathCount > 0 ? { pace: { ...usual, pathCount, groupCount, stabilizedShare: 0 }, ordinaryPaths } : undefined;
}

export function takeBackClosingSweeps(prepared: Prepared, policy: Policy): void {
  if (planClosing(prepared, policy)) policy.cuts = policy.cuts.fork(policy.history.at(-1)!.cutLogLength);
}

export async function runClosingSweeps(
  session: Session,
  policy: Policy,
  watch: { signal: AbortSignal; onStep: () => void },
): Promise<void> {
  const { prepared } = session;
  const { history, settings } = policy;
  const pace = planClosing(prepared, policy)?.pace;
  if (!pace) return;
  let bases = policy.lanes.get(pace.done)!;
  let nextKey = firstKey(history.length, TASKS_PER_ITERATION / 2);
  const plan = { ...planSweep(prepared, settings, pace), ...watch, cuts: "benders" as const, seed: settings.seed };
  // Covering states needs no other path's new cuts, so stages too small to share out still fill two cores.
  if (plan.backwardTask === "party") plan.backwardTask = "paths";
  try {
    for (let sweep = 0; sweep < SWEEP_COUNT; sweep++) {
      const start = { stream: `closing ${sweep}`, firstKey: nextKey, bases };
      ({ bases, nextKey } = await sweepPaths(session, policy.cuts, { ...plan, ...start }));
    }
  } catch (error) {
    // An optional step never costs the answer.
    if (!(error instanceof NumericalError)) throw error;
  }
}
