/** One SDDP iteration: a sampled path forwards, cuts backwards, and the bound. It sees its own new cuts as it goes. */
import { NumericalError } from "../../common/errors.js";
import { randomStream } from "../../common/random.js";
import { FEASIBILITY } from "../../lp/plane-pool.js";
import { cutFuture, needsOnlyTotals, type StepSettings, totalOf, valueBranches } from "../cuts/backward.js";
import { type CutView, firstKey } from "../cuts/cut-log.js";
import { decide, reachAt } from "../stage/decide.js";
import { measureViolation } from "../stage/feasibility.js";
import { START } from "../prepare/graph.js";
import { excludeState } from "../cuts/integer-cuts.js";
import { scaledInitialState } from "../prepare/prepare.js";
import { samplePath, type WeightedStep } from "../simulation/sampling.js";
import { canShareDuals, valueBySharing } from "./shared-duals.js";
import type { PackedBases, Workspace } from "../stage/workspace.js";

/** Training paths around a cycle end sooner than simulated ones: late states repeat what early ones teach. */
const SMALLEST_TRAINED_WEIGHT = 0.5;
const MOST_RETREATS_PER_STEP = 1000;

export interface SddpTask extends StepSettings {
  view: CutView;
  bases: PackedBases;
  seed: number;
  iteration: number;
}

export interface SddpResult {
  cuts: Float64Array;
  bases: PackedBases;
  /** Scaled; ∞ if the program is infeasible. */
  bound: number;
  /** The scaled loss along the path. */
  pathLoss: number;
}

export function runSddpTask(workspace: Workspace, task: SddpTask): SddpResult {
  const { program, graph, uses } = workspace.prepared;
  workspace.begin(task.view, task.bases, firstKey(task.iteration));
  const random = randomStream(task.seed, "training", task.iteration);
  const path = samplePath(program, random, graph.isCyclic ? SMALLEST_TRAINED_WEIGHT : 0);
  const { states, pathLoss } = goForward(workspace, path, reachAt(task.iteration));
  // The backward solves break ties as they please, so the next path must start from this one's bases.
  const bases = workspace.packBases("stage");
  const { groupCount, isThorough, cuts } = task;
  const settings = { groupCount, isThorough, cuts, takesAnyOptimum: uses["sticky-ties"] };
  for (let step = states.length - 1; step >= 0; step--) {
    improveFuture(workspace, graph.futureOf[path[step].node], states[step], settings, task.view.partLimit);
  }
  const bound = boundAtStart(workspace);
  return { cuts: workspace.cuts.packMade(), bases, bound, pathLoss };
}

export function boundAtStart(workspace: Workspace): number {
  const start = { future: START, state: scaledInitialState(workspace.prepared), from: 0, to: Infinity };
  const valuations = valueBranches(workspace, start, { groupCount: Infinity, isThorough: true, cuts: "none" });
  return totalOf(workspace, START, valuations, "value");
}

/** The state after each step. An infeasible step cuts off its incoming state and retreats; the first one gives up. */
function goForward(workspace: Workspace, path: WeightedStep[], reach: number) {
  const { prepared } = workspace;
  const states: Float64Array[] = [];
  const losses: number[] = [];
  for (let retreats = 0; states.length < path.length;) {
    const step = states.length;
    const { node, values, weight } = path[step];
    const incoming = step === 0 ? scaledInitialState(prepared) : states[step - 1];
    const stage = workspace.enter(node);
    stage.pose(values, 0, incoming);
    const decision = decide(workspace, stage, reach);
    if (decision) {
      states.push(stage.outgoingState(decision.values));
      losses.push(weight * stage.ownLoss(decision.values));
      continue;
    }
    if (step === 0) break;
    if (++retreats > MOST_RETREATS_PER_STEP * path.length) {
      throw new NumericalError(`"${prepared.program.nodes[node].name}" stays on the very edge of feasibility.`);
    }
    const isFractional = stage.integerSolver && stage.resolver.solve() === "optimal";
    const { value, slopes } = isFractional ? excludeState(prepared, stage, incoming) : measureViolation(stage);
    const future = prepared.graph.futureOf[path[step - 1].node];
    workspace.cuts.add(future, FEASIBILITY, workspace.nextKey++, value, slopes, incoming);
    states.pop();
    losses.pop();
  }
  return { states, pathLoss: losses.reduce((sum, loss) => sum + loss, 0) };
}

/** In a lattice the nodes of a stage lead to the same successors, so one set of solves gives each of them a cut. */
function improveFuture(
  workspace: Workspace,
  future: number,
  state: Float64Array,
  settings: StepSettings,
  partLimit: number,
): void {
  const { graph, relatives } = workspace.prepared;
  if (graph.futures[future].successors.length === 0) return;
  const family = partLimit === 1 ? relatives[future] : [future];
  const nodes = [...new Set(family.flatMap((member) => graph.futures[member].successors.map(({ node }) => node)))];
  const solveEach = (some: number[]) =>
    valueBranches(workspace, { future, state, from: 0, to: Infinity }, settings, undefined, some);
  const share = (node: number) =>
    canShareDuals(workspace, node, workspace.tour(node, settings.groupCount))
      ? valueBySharing(workspace, node, state, settings, needsOnlyTotals(workspace, future))
      : undefined;
  const valuations =
    settings.groupCount === Infinity ? solveEach(nodes) : nodes.flatMap((node) => share(node) ?? solveEach([node]));
  for (const member of family) cutFuture(workspace, member, state, valuations);
}
