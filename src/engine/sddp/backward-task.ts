/** Cuts at some trial states, and the bound that the cuts then give. */
import { spreadEvenly } from "../../common/arrays.js";
import { cutCostToGo, needsOnlyTotals, type StepSettings, totalOf, valueBranches } from "../cuts/backward.js";
import type { CutView } from "../cuts/cut-log.js";
import { hasOutcomePlanes } from "../cuts/outcome-planes.js";
import { START } from "../prepare/graph.js";
import { scaledInitialState } from "../prepare/prepare.js";
import type { PackedBases, StageKind, Workspace } from "../stage/workspace.js";
import { unpackTrials } from "./forward-task.js";
import { valueBySharing } from "./shared-duals.js";

export interface BackwardTask extends StepSettings {
  view: CutView;
  bases: PackedBases;
  firstKey: number;
  kind: StageKind;
  /** The share of the states to move towards those of the cuts that led to them. */
  stabilizedShare: number;
  /** Packed trial states, for one step or for several, last first. Each step sees the cuts of those before it. */
  steps: Float64Array[];
}

const PULL = 0.45;

export function runBackwardTask(workspace: Workspace, task: BackwardTask): { cuts: Float64Array } {
  const { relatives, uses } = workspace.prepared;
  workspace.begin(task.view, task.bases, task.firstKey);
  workspace.kind = task.kind;
  const settings = { groupCount: task.groupCount, cuts: task.cuts, takesAnyOptimum: uses["sticky-ties"] };
  for (const step of task.steps) {
    // In a lattice the nodes of a stage lead to the same successors, so one set of solves gives each of them a cut.
    const families = new Map<number, { costsToGo: number[]; states: Float64Array[] }>();
    for (const [place, { costToGo, state }] of unpackTrials(step).entries()) {
      if (place > 0 && spreadEvenly(place) < task.stabilizedShare) pullTowardsOrigin(workspace, costToGo, state);
      const costsToGo = task.view.partLimit === 1 ? relatives[costToGo] : [costToGo];
      if (!families.has(costsToGo[0])) families.set(costsToGo[0], { costsToGo, states: [] });
      families.get(costsToGo[0])!.states.push(state);
    }
    for (const { costsToGo, states } of families.values()) cutAtStates(workspace, costsToGo, states, settings);
  }
  return { cuts: workspace.cuts.packMade() };
}

/**
 * A decision runs as far along a cut as it can, and all the paths of a sweep run the same way, so cuts at their states
 * would send the next sweep as far the other way. A cut halfway back to where that cut was made holds for both.
 */
function pullTowardsOrigin({ cuts, prepared }: Workspace, costToGo: number, state: Float64Array): void {
  const pool = cuts.of(costToGo);
  const [height, plane] = pool.highestAt(state, 1);
  if (height === -Infinity || plane >= pool.loggedCount) return;
  const { state: origin } = cuts.index.recordOf(costToGo, plane);
  prepared.stateUnits[costToGo].forEach((unit, axis) => (state[axis] += PULL * (origin[axis] / unit - state[axis])));
}

function cutAtStates(workspace: Workspace, costsToGo: number[], states: Float64Array[], settings: StepSettings): void {
  const { prepared } = workspace;
  const [costToGo] = costsToGo;
  const nodes = [
    ...new Set(costsToGo.flatMap((one) => prepared.graph.costsToGo[one].successors.map(({ node }) => node))),
  ];
  // One group asks for the mean-value problem itself.
  const sharedByNode = nodes.map((node) =>
    prepared.uses["shared-duals"] &&
    settings.groupCount > 1 &&
    workspace.tour(node, settings.groupCount).isMerged &&
    hasOutcomePlanes(prepared, node)
      ? valueBySharing(workspace, node, states, settings, needsOnlyTotals(workspace, costToGo))
      : [],
  );
  states.forEach((state, place) => {
    const shared = sharedByNode.map((byState) => byState.at(place));
    const others = nodes.filter((_, index) => !shared[index]);
    const solved = valueBranches(workspace, { costToGo, state, from: 0, to: Infinity }, settings, undefined, others);
    const valuations = solved.concat(...shared.filter((some) => some !== undefined));
    for (const member of costsToGo) cutCostToGo(workspace, member, state, valuations);
  });
}

/** Scaled. The bound is ∞ if the program is infeasible. */
export function runBoundTask(workspace: Workspace, task: { view: CutView; bases?: PackedBases }) {
  const { prepared } = workspace;
  workspace.begin(task.view, task.bases);
  const start = { costToGo: START, state: scaledInitialState(prepared), from: 0, to: Infinity };
  const valuations = valueBranches(workspace, start, { groupCount: Infinity, cuts: "none" });
  // One number for all of stage 1's water values: what each state's whole range would be worth at its slope.
  let stateValue = 0;
  for (const { node, slopes } of valuations) {
    const { template } = prepared.program.nodes[node];
    const { outgoing, lower, upper } = prepared.program.templates[template];
    const { probability } = prepared.graph.costsToGo[START].successors.find((edge) => edge.node === node)!;
    slopes.forEach((slope, axis) => {
      const range = (upper[outgoing[axis]] - lower[outgoing[axis]]) / prepared.stateUnits[START][axis];
      if (Number.isFinite(range)) stateValue += probability * Math.abs(slope) * range;
    });
  }
  return { bound: totalOf(workspace, START, valuations, "value"), stateValue };
}
