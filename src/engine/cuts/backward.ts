/** The backward step that every method shares: value a cost-to-go's branches at a state, and turn the values into cuts. */
import { addScaled } from "../../common/arrays.js";
import { unlessDefeated } from "../../lp/highs.js";
import { FEASIBILITY } from "../../lp/plane-pool.js";
import { partOfRank } from "../prepare/branches.js";
import { decide } from "../stage/decide.js";
import { measureViolation, type Tangent } from "../stage/feasibility.js";
import { type CutChoice, excludeState, tightenTangent } from "./integer-cuts.js";
import { measureRisk, weigh } from "./risk.js";
import type { Stage } from "../stage/stage.js";
import type { Workspace } from "../stage/workspace.js";

/** A cut that lifts the model by less than this share is rounding error. */
const SMALLEST_GAIN = 1e-11;
const SAME_STATE = 1e-7;

/** Some of a cost-to-go's branches, at a scaled state: those from `from` up to `to`, in solving order. */
export interface Branching {
  costToGo: number;
  state: Float64Array;
  from: number;
  to: number;
}

/** One or more outcomes of a node. Each number is a sum over them, weighted by their probabilities within the node. */
export interface Valuation extends Tangent {
  node: number;
  /** FEASIBILITY if the node is infeasible; the tangent is then a feasibility cut. */
  part: number;
  share: number;
  /** What the policy really loses from here on, where that is known. */
  policyLoss: number;
}

export interface StepSettings {
  /** The most outcomes to solve in each node; more are merged. */
  groupCount: number;
  /** Whether the bases that the solves leave are of no use to a later decision. */
  takesAnyOptimum?: boolean;
  /** `none` asks for exact values and no slopes. */
  cuts: CutChoice | "none";
}

/** Poses each branch in turn. `visit` may return false to skip the rest of that node. */
export function poseBranches(
  workspace: Workspace,
  { costToGo, state, from, to }: Branching,
  settings: Pick<StepSettings, "groupCount">,
  visit: (stage: Stage, position: number, share: number, part: number) => boolean | void,
  nodes = workspace.prepared.graph.costsToGo[costToGo].successors.map(({ node }) => node),
): void {
  const { program, graph } = workspace.prepared;
  const { branchCount } = graph.costsToGo[costToGo];
  const partCount = workspace.cuts.of(costToGo).partShares.length;
  let offset = 0;
  for (const node of nodes) {
    const { values, probabilities, order, ranks } = workspace.tour(node, settings.groupCount);
    const width = program.noises[program.nodes[node].noise].targets.length;
    const [first, last] = [Math.max(0, from - offset), Math.min(order.length, to - offset)];
    const stage = first < last ? workspace.enter(node) : undefined;
    for (let place = first; stage && place < last; place++) {
      const outcome = order[place];
      stage.pose(values, outcome * width, state);
      const part = partCount > 1 ? partOfRank(offset + ranks[outcome], branchCount, partCount) : 0;
      if (visit(stage, offset + place, probabilities[outcome], part) === false) break;
    }
    offset += order.length;
  }
}

export function violationOf(node: number, { value, slopes }: Tangent): Valuation {
  return { node, part: FEASIBILITY, share: 0, value, slopes, policyLoss: Infinity };
}

/** Under the mean, only each part's total matters, which keeps a million outcomes small. */
export function needsOnlyTotals({ prepared: { graph, relatives } }: Workspace, costToGo: number): boolean {
  return relatives[costToGo].every((relative) => graph.costsToGo[relative].risk.kind === "mean");
}

/** `policyLossOf` is asked about each feasible branch while its stage is posed, and told if it holds an optimum. */
export function valueBranches(
  workspace: Workspace,
  branching: Branching,
  settings: StepSettings,
  policyLossOf?: (stage: Stage, position: number, isSolved: boolean) => number,
  nodes?: number[],
): Valuation[] {
  const { costToGo, state } = branching;
  const merges = needsOnlyTotals(workspace, costToGo);
  const valuations: Valuation[] = [];
  const latest: (Valuation | undefined)[] = [];
  const visit = (stage: Stage, position: number, share: number, part: number) => {
    let valuation = merges ? latest[part] : undefined;
    if (valuation?.node !== stage.node) {
      valuation = { node: stage.node, part, share: 0, value: 0, slopes: new Float64Array(state.length), policyLoss: 0 };
      valuations.push((latest[part] = valuation));
    }
    const violation = addValue(workspace, stage, state, settings, valuation, share);
    valuation.share += share;
    if (violation) {
      valuations.push(violationOf(stage.node, violation));
      return false;
    }
    if (policyLossOf) valuation.policyLoss += share * policyLossOf(stage, position, valuation.value > -Infinity);
  };
  poseBranches(workspace, branching, settings, visit, nodes);
  return valuations;
}

/** Adds a posed stage's tangent to a total, or returns a feasibility cut if the stage is infeasible. */
function addValue(
  workspace: Workspace,
  stage: Stage,
  state: Float64Array,
  { cuts, takesAnyOptimum }: StepSettings,
  total: Tangent,
  share: number,
): Tangent | undefined {
  const { prepared } = workspace;
  workspace.solves++;
  const status = stage.resolver.solve(takesAnyOptimum);
  if (status === "infeasible") return measureViolation(stage);
  if (status === "unbounded" || !stage.boundsCostToGo) {
    total.value = -Infinity;
    return;
  }
  if (!stage.integerSolver || cuts === "benders") {
    total.value += share * stage.resolver.bound;
    stage.addSlopes(total.slopes, share);
    return;
  }
  const relaxed = { value: stage.resolver.bound, slopes: new Float64Array(state.length) };
  stage.addSlopes(relaxed.slopes, 1);
  // A search that defeats the solver leaves the relaxation's tangent, which is valid too.
  const { bound: exact } = unlessDefeated(() => decide(workspace, stage) ?? { bound: undefined }) ?? {
    bound: relaxed.value,
  };
  if (exact === undefined) return cuts === "none" ? { ...relaxed, value: 1 } : excludeState(prepared, stage, state);
  const tangent =
    cuts === "none" ? { ...relaxed, value: exact } : tightenTangent(prepared, stage, state, relaxed, cuts, exact);
  total.value += share * tangent.value;
  addScaled(total.slopes, tangent.slopes, share);
}

/** The valuations that belong to a cost-to-go, with their probabilities in it. */
function gather(workspace: Workspace, costToGo: number, valuations: Valuation[]) {
  const { successors, risk } = workspace.prepared.graph.costsToGo[costToGo];
  const edgeProbabilities = new Map(successors.map(({ node, probability }) => [node, probability]));
  const members = valuations.filter(({ node }) => edgeProbabilities.has(node));
  if (risk.kind === "wasserstein") {
    const places = new Map(successors.map(({ node }, place) => [node, place]));
    members.sort((one, other) => places.get(one.node)! - places.get(other.node)!);
  }
  const violations = members.filter(({ part }) => part === FEASIBILITY);
  const probabilities = Float64Array.from(members, ({ node, share }) => edgeProbabilities.get(node)! * share);
  return { members, violations, probabilities, risk, lossUnit: Math.abs(workspace.prepared.costUnit) };
}

/** The cost-to-go's risk measure of its branches' values, or of the policy's losses in them; ∞ if one is infeasible. */
export function totalOf(workspace: Workspace, costToGo: number, valuations: Valuation[], of: "value" | "policyLoss") {
  const { members, violations, probabilities, risk, lossUnit } = gather(workspace, costToGo, valuations);
  if (violations.length > 0) return Infinity;
  const losses = Float64Array.from(members, (member) => member[of] / member.share);
  return measureRisk(risk, losses, probabilities, lossUnit);
}

/** Adds to a cost-to-go's pool the cuts that its branches' values call for. */
export function cutCostToGo(
  workspace: Workspace,
  costToGo: number,
  state: Float64Array,
  valuations: Valuation[],
): void {
  const { members, violations, probabilities, risk, lossUnit } = gather(workspace, costToGo, valuations);
  const add = (part: number, { value, slopes }: Tangent) =>
    workspace.cuts.add(costToGo, part, workspace.nextKey++, value, slopes, state);
  for (const violation of violations) add(FEASIBILITY, violation);
  if (violations.length > 0) return;

  const values = Float64Array.from(members, ({ value, share }) => value / share);
  if (risk.kind !== "mean" && values.includes(-Infinity)) return;
  const { weights, penalty } = weigh(risk, values, probabilities, lossUnit);
  const pool = workspace.cuts.of(costToGo);
  const tangents = Array.from(pool.partShares, () => ({ value: -penalty, slopes: new Float64Array(state.length) }));
  members.forEach(({ part, share, slopes }, index) => {
    tangents[part].value += weights[index] * values[index];
    addScaled(tangents[part].slopes, slopes, weights[index] / share);
  });

  const heights = workspace.timeCuts(() => pool.highestAt(state, tangents.length).slice(0, tangents.length));
  const lowerBound = workspace.prepared.lowerBounds[costToGo];
  let count = 0;
  tangents.forEach((tangent, part) => {
    const gain = tangent.value - Math.max(heights[part], lowerBound * pool.partShares[part]);
    if (!(gain > SMALLEST_GAIN * (1 + Math.abs(tangent.value)))) return;
    add(part, tangent);
    count++;
  });
  // Multi-cuts are exported as their sums at the states in the log, so a new state is logged even if it taught nothing.
  if (count === 0 && tangents.length > 1 && tangents[0].value > -Infinity && !pool.hasOrigin(state, SAME_STATE))
    add(0, tangents[0]);
}
