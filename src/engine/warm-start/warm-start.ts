/**
 * Gives a new policy its first cuts from an earlier one. Where nothing after a stage has changed, the old cuts are valid
 * and are kept. Elsewhere they prove nothing, but they still show which states a good policy visits, so new cuts are
 * made there.
 */
import { firstKey } from "../cuts/cut-log.js";
import type { Policy } from "../policy.js";
import { paceAfter, planSweep } from "../sddp/schedule.js";
import { sweepPaths } from "../sddp/sweep-paths.js";
import type { Session } from "../session.js";
import { type Effort, NO_EFFORT } from "../stage/workspace.js";
import { type Guide, guidingCuts, keepValidCuts } from "./line-up.js";

export interface WarmStart {
  /** The earlier cuts that are still valid, and so count in the bound. */
  keptCuts: number;
  /** The stages whose cuts were made anew. */
  guidedStages: number;
}

/** Guided paths, as a share of the earlier policy's iterations. */
const GUIDED = { share: 0.1, fewest: 8, most: 256 };

export async function warmStart(
  session: Session,
  policy: Policy,
  guide: Guide,
  signal: AbortSignal,
): Promise<WarmStart & { effort: Effort }> {
  const { prepared } = session;
  const { graph, program } = prepared;
  const log = policy.cuts.fork();
  const { changed, keptCount } = keepValidCuts(policy, log, guide.policy);
  policy.cuts = log.fork();
  const stages = new Set(changed.map((costToGo) => program.nodes[graph.costsToGo[costToGo].nodes[0]].stage));
  const outcome = { keptCuts: keptCount, guidedStages: stages.size };
  if (stages.size === 0) return { ...outcome, effort: NO_EFFORT };

  const done = guide.policy.history.length;
  const pathCount = Math.min(GUIDED.most, Math.max(GUIDED.fewest, Math.round(GUIDED.share * done)));
  const { effort } = await sweepPaths(session, log, {
    ...planSweep(prepared, policy.settings, {
      ...paceAfter(prepared, policy.settings, 0),
      done,
      pathCount,
      stabilizedShare: 0,
    }),
    cuts: "benders",
    seed: policy.settings.seed,
    stream: "warm start",
    stepLimit: graph.isCyclic ? undefined : Math.max(...stages),
    firstKey: firstKey(0) + keptCount,
    bases: new Float64Array(0),
    guide: guidingCuts(policy, guide).view(),
    signal,
  });
  policy.cuts = log;
  return { ...outcome, effort };
}

export function describeWarmStart({ keptCuts, guidedStages }: WarmStart): string {
  const kept = `${keptCuts.toLocaleString("en")} of the earlier policy's cuts were kept, as nothing after their stages has changed`;
  const stages = keptCuts > 0 ? `In ${guidedStages} stage${guidedStages === 1 ? "" : "s"} its` : "The earlier policy's";
  const guided = `${stages} cuts only guided the first paths, and are no part of the bound.`;
  return ["This was a warm start.", ...(keptCuts > 0 ? [`${kept}.`] : []), ...(guidedStages > 0 ? [guided] : [])].join(
    " ",
  );
}
