/**
 * Gives a new policy its first cuts from an earlier one. Where nothing after a stage has changed, the old cuts are valid
 * and are kept. Elsewhere they prove nothing, but they still show which states matter, so new cuts are made
 * at theirs.
 */
import { indicesUpTo } from "../../common/arrays.js";
import { firstKey } from "../cuts/cut-log.js";
import type { Policy } from "../policy.js";
import { outgoingBox } from "../prepare/lower-bounds.js";
import type { Prepared } from "../prepare/prepare.js";
import type { TrialState } from "../sddp/forward-task.js";
import { paceAfter } from "../sddp/schedule.js";
import { planSweep } from "../sddp/sweep-plan.js";
import { sweepStates } from "../sddp/sweep-paths.js";
import type { Session } from "../session.js";
import { type Effort, NO_EFFORT } from "../stage/workspace.js";
import { type Guide, type GuidingState, guidingStates, keepValidCuts } from "./line-up.js";

export interface WarmStart {
  /** The earlier cuts that are still valid, and so count in the bound. */
  keptCuts: number;
  /** The stages whose cuts were made anew. */
  guidedStages: number;
}

/** The states of each stage, as a share of the earlier policy's iterations. Many states serve better than fine groups. */
const GUIDED = { share: 0.2, fewest: 8, most: 512, mostGroups: 13 };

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
  const states = guidingStates(policy, guide);
  const steps = indicesUpTo(Math.max(...stages) + 1).map((): TrialState[] => []);
  for (const costToGo of changed) {
    const [node] = graph.costsToGo[costToGo].nodes;
    const chosen = evenlySpaced(states.get(costToGo) ?? [], pathCount);
    steps[program.nodes[node].stage].push(...chosen.map((one) => trialAt(prepared, node, one)));
  }
  const usual = paceAfter(prepared, policy.settings, 0).groupCount;
  const groupCount = policy.settings.groupsOutcomes ? Math.min(usual, GUIDED.mostGroups) : usual;
  const pace = { done, pathCount, groupCount, stabilizedShare: 0 };
  const sweep = {
    ...planSweep(prepared, policy.settings, pace),
    cuts: "benders" as const,
    firstKey: firstKey(0) + keptCount,
    bases: new Float64Array(0),
    signal,
  };
  const effort = await sweepStates(session, log, sweep, steps);
  policy.cuts = log;
  return { ...outcome, effort };
}

/** From the last back. Late cuts show where a good policy goes, and early ones the edges that it must be kept from. */
function evenlySpaced<Item>(items: Item[], most: number): Item[] {
  const count = Math.min(most, items.length);
  return indicesUpTo(count).map((place) => items.at(-1 - Math.floor((place * items.length) / count))!);
}

/** Scaled, and within today's limits. A new state is taken at its start. */
function trialAt(
  { program, graph, stateUnits, costUnit }: Prepared,
  node: number,
  { state, height }: GuidingState,
): TrialState {
  const costToGo = graph.costToGoOf[node];
  const { lower, upper } = outgoingBox(program, node);
  const within = (value: number, axis: number) => Math.min(upper[axis], Math.max(lower[axis], value));
  const scaled = state.map(
    (value, axis) =>
      within(Number.isNaN(value) ? (program.initialState[axis] ?? 0) : value, axis) / stateUnits[costToGo][axis],
  );
  return { costToGo, state: scaled, futureLoss: height / costUnit };
}

export function describeWarmStart({ keptCuts, guidedStages }: WarmStart): string {
  const kept = `${keptCuts.toLocaleString("en")} of the earlier policy's cuts were kept, as nothing after their stages has changed`;
  const stages = keptCuts > 0 ? `In ${guidedStages} stage${guidedStages === 1 ? "" : "s"} its` : "The earlier policy's";
  const guided = `${stages} cuts only showed where to make new ones, and are no part of the bound.`;
  return ["This was a warm start.", ...(keptCuts > 0 ? [`${kept}.`] : []), ...(guidedStages > 0 ? [guided] : [])].join(
    " ",
  );
}
