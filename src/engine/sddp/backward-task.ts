/** Cuts at some trial states, and the bound that the cuts then give. */
import { spreadEvenly } from "../../common/arrays.js";
import { cutCostToGo, needsOnlyTotals, totalOf, valueBranches } from "../cuts/backward.js";
import type { CutView } from "../cuts/cut-log.js";
import { START } from "../prepare/graph.js";
import { scaledInitialState } from "../prepare/prepare.js";
import type { PackedBases, StageKind, Workspace } from "../stage/workspace.js";
import { unpackTrials } from "./forward-task.js";
import {
  canShareDuals,
  type SharingSettings,
  type SolvedState,
  solveForPlanes,
  valueByPlanes,
} from "./shared-duals.js";

interface Solving extends Pick<SharingSettings, "groupCount" | "cuts" | "turnCount"> {
  view: CutView;
  bases: PackedBases;
  kind: StageKind;
  /** The share of the states to move towards those of the cuts that led to them. */
  stabilizedShare: number;
}

export interface BackwardTask extends Solving {
  firstKey: number;
  /** Packed trial states, for one step or for several, last first. Each step sees the cuts of those before it. */
  steps: Float64Array[];
}

const PULL = 0.45;

export function runBackwardTask(workspace: Workspace, task: BackwardTask): { cuts: Float64Array } {
  workspace.begin(task.view, task.bases, task.firstKey);
  for (const step of task.steps) cutAtStates(workspace, solveAtStates(workspace, task, step, 0), task.turnCount > 1);
  return { cuts: workspace.cuts.packMade() };
}

/** The first half of a step, for some of the states that take turns, so that many cores can share their solves. */
export function runSolveTask(workspace: Workspace, task: Solving & { trials: Float64Array; firstTurn: number }) {
  workspace.begin(task.view, task.bases);
  return { solved: solveAtStates(workspace, task, task.trials, task.firstTurn) };
}

/** The second half, for all those states. */
export function runCutTask(workspace: Workspace, task: { view: CutView; firstKey: number; solved: SolvedState[] }) {
  workspace.begin(task.view, undefined, task.firstKey);
  cutAtStates(workspace, task.solved, true);
  return { cuts: workspace.cuts.packMade() };
}

/** In a lattice the nodes of a stage lead to the same successors, so one set of solves gives each of them a cut. */
function familyOf({ prepared, cuts }: Workspace, costToGo: number): number[] {
  return cuts.partLimit === 1 ? prepared.relatives[costToGo] : [costToGo];
}

function solveAtStates(workspace: Workspace, task: Solving, trials: Float64Array, firstTurn: number): SolvedState[] {
  const { graph, uses } = workspace.prepared;
  const { groupCount, cuts, turnCount } = task;
  const settings = { groupCount, cuts, turnCount, takesAnyOptimum: uses["sticky-ties"] };
  workspace.kind = task.kind;
  const families = new Map<number, SolvedState[]>();
  for (const [place, { costToGo, state }] of unpackTrials(trials).entries()) {
    const turn = firstTurn + place;
    if (turn > 0 && spreadEvenly(turn) < task.stabilizedShare) pullTowardsOrigin(workspace, costToGo, state);
    const [first] = familyOf(workspace, costToGo);
    if (!families.has(first)) families.set(first, []);
    families.get(first)!.push({ costToGo: first, state, turn, valuations: [], planes: [] });
  }
  for (const [costToGo, states] of families) {
    const edges = familyOf(workspace, costToGo).flatMap((member) => graph.costsToGo[member].successors);
    const nodes = [...new Set(edges.map(({ node }) => node))];
    for (const node of nodes)
      if (canShareDuals(workspace, node, groupCount)) solveForPlanes(workspace, node, states, settings);
    for (const solved of states) {
      const known = new Set([...solved.planes, ...solved.valuations].map(({ node }) => node));
      const others = nodes.filter((node) => !known.has(node));
      const branching = { costToGo, state: solved.state, from: 0, to: Infinity };
      solved.valuations = valueBranches(workspace, branching, settings, undefined, others).concat(solved.valuations);
    }
  }
  return [...families.values()].flat();
}

function cutAtStates(workspace: Workspace, states: SolvedState[], takesTurns: boolean): void {
  const shared = valueByPlanes(workspace, states, takesTurns, (costToGo) => needsOnlyTotals(workspace, costToGo));
  states.forEach(({ costToGo, state, valuations }, place) => {
    const all = valuations.concat(shared[place]);
    for (const member of familyOf(workspace, costToGo)) cutCostToGo(workspace, member, state, all);
  });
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
