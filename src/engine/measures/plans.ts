/** Mean-value plans for the first stage, and re-planning on means at every stage. */
import { indicesUpTo } from "../../common/arrays.js";
import { START } from "../prepare/graph.js";
import type { Prepared } from "../prepare/prepare.js";
import type { WeightedStep } from "../simulation/sampling.js";
import { describeStep } from "../extensive/unroll.js";
import type { Layer } from "./layers.js";
import { NO_CUTS, type Measuring, policyPaths } from "./measuring.js";
import { suitsInteriorPoint } from "./path-model.js";
import type { PlanResult } from "./plan-task.js";
import { branchesOf, type ScenarioBatch, scenariosIn } from "./scenarios.js";

/** A stage on the way along one or more scenarios. */
export interface Visit {
  node: number;
  outcome: number;
  /** Its place among the visits of the layer before. */
  parent: number;
}

/** A layer's visits once each has applied the first stage of its plan. Losses are present values from the start. */
export interface Planned {
  depth: number;
  /** The product of the discounts before the next layer. */
  weight: number;
  visits: Visit[];
  /** Of the stages so far, and of those with the rest of the plan. */
  losses: Float64Array;
  totals: Float64Array;
  stateOf(visit: number): Float64Array;
  bases: PlanResult["bases"][];
}

/** The layers and the plans of the first, or a sentence on why there are none. */
export type MeanPlans = { layers: Layer[]; first: Planned } | string;

/** Each task builds its program anew, and the simplex goes on from its last plan, so few are best, but enough to share out. */
const LANES = 4;
const FEWEST_IN_TASK = 8;
const MOST_IN_TASK = 20_000;

/** One plan for each outcome of the first stage, or of the planned paths; a sentence if one of them has no optimum. */
export function planFirstStage(measuring: Measuring, layers: Layer[]): Promise<Planned | string> {
  const { prepared } = measuring.session;
  const { plannedPaths } = measuring.workload;
  const { nodes, outcomes } = branchesOf(prepared)[START];
  let visits = nodes.map((node, rank) => ({ node, outcome: outcomes[rank], parent: 0 }));
  if (plannedPaths < Infinity) {
    const paths = scenariosIn(prepared, { from: 0, to: plannedPaths, source: policyPaths(measuring) });
    const met = new Set(paths.map(([step]) => keyOf(step)));
    visits = visits.filter((visit) => met.has(keyOf(visit)));
  }
  const start = {
    depth: -1,
    weight: 1,
    losses: Float64Array.of(0),
    stateOf: () => prepared.program.initialState,
    bases: [],
  };
  return planLayer(measuring, layers, start, visits);
}

/** A mean-value plan's basis saves most of the work of a first path. */
export function startingBasis(plans: MeanPlans): Float64Array | undefined {
  return typeof plans === "string" ? undefined : plans.first.bases[0]?.whole;
}

const keyOf = ({ node, outcome }: { node: number; outcome: number }) => `${node} ${outcome}`;

/** For each path, the place of its first stage among the plans. */
function plansOfPaths({ visits }: Planned, paths: WeightedStep[][]): number[] {
  const places = new Map(visits.map((visit, place) => [keyOf(visit), place]));
  return paths.map(([step]) => places.get(keyOf(step))!);
}

/** For each sampled path, the loss of its plan's first stage, the state that this leaves, and the plan's total. */
export function startsOf(prepared: Prepared, first: Planned, source: ScenarioBatch["source"], count: number) {
  const plans = plansOfPaths(first, scenariosIn(prepared, { from: 0, to: count, source }));
  return plans.map((plan) => ({ loss: first.losses[plan], state: first.stateOf(plan), total: first.totals[plan] }));
}

/**
 * The loss on each of `paths`, or without them on every listed scenario; a sentence if some plan has no optimum.
 * Listed scenarios share one plan for as long as they share a past, so a tie is never broken by what comes later.
 */
export async function replan(
  measuring: Measuring,
  layers: Layer[],
  first: Planned,
  paths?: WeightedStep[][],
): Promise<Float64Array | string> {
  const { prepared } = measuring.session;
  const listedAfter = ({ visits }: Planned) =>
    visits.flatMap((visit, parent) => {
      const { nodes, outcomes } = branchesOf(prepared)[prepared.graph.costToGoOf[visit.node]];
      return nodes.map((node, rank) => ({ node, outcome: outcomes[rank], parent }));
    });
  const starts = paths && plansOfPaths(first, paths);
  let planned: Planned | string = first;
  for (let depth = 1; depth < layers.length; depth++) {
    measuring.onProgress?.(`Re-planning on means: stage ${depth + 1} of ${layers.length}`);
    const visits = paths?.map((path, index) => ({ ...path[depth], parent: depth === 1 ? starts![index] : index }));
    planned = await planLayer(measuring, layers, planned, visits ?? listedAfter(planned));
    if (typeof planned === "string") return planned;
  }
  return starts && layers.length === 1 ? Float64Array.from(starts, (plan) => first.losses[plan]) : planned.losses;
}

async function planLayer(
  { session, signal, workload, onProgress }: Measuring,
  layers: Layer[],
  before: Omit<Planned, "visits" | "totals">,
  visits: Visit[],
): Promise<Planned | string> {
  const depth = before.depth + 1;
  const { incoming, outgoing } = layers[depth].template;
  const size =
    depth === 0 && suitsInteriorPoint(session.prepared, layers)
      ? 1
      : Math.max(FEWEST_IN_TASK, Math.min(MOST_IN_TASK, Math.ceil(visits.length / LANES)));
  const taskOf = (lane: number) => {
    const own = visits.slice(lane * size, (lane + 1) * size);
    const states = new Float64Array(own.length * incoming.length);
    own.forEach(({ parent }, plan) => states.set(before.stateOf(parent), plan * incoming.length));
    const basis = (before.bases[lane] ?? before.bases[0])?.later;
    return {
      view: NO_CUTS,
      depth,
      nodes: own.map(({ node }) => node),
      outcomes: own.map(({ outcome }) => outcome),
      states,
      basis,
      accuracy: workload.isListed ? ("exact" as const) : ("plan" as const),
    };
  };
  const [losses, totals] = [new Float64Array(visits.length), new Float64Array(visits.length)];
  const states = new Float64Array(visits.length * outgoing.length);
  const bases: Planned["bases"] = [];
  for await (const [lane, result] of session.runInOrder(
    "plan",
    indicesUpTo(Math.ceil(visits.length / size)),
    taskOf,
    signal,
  )) {
    for (const [plan, total] of result.totals.entries()) {
      const visit = lane * size + plan;
      if (!Number.isFinite(total))
        return describeFailure(describeStep(session.prepared.program, visits[visit]), depth, total);
      const spent = before.losses[visits[visit].parent];
      losses[visit] = spent + before.weight * result.firstLosses[plan];
      totals[visit] = spent + before.weight * total;
    }
    states.set(result.states, lane * size * outgoing.length);
    bases.push(result.bases);
    if (depth === 0 && visits.length > size)
      onProgress?.(`Solving the mean-value problem: ${lane * size + result.totals.length} of ${visits.length} plans`);
  }
  const stateOf = (visit: number) => states.slice(visit * outgoing.length, (visit + 1) * outgoing.length);
  return { depth, weight: before.weight * layers[depth].discount, visits, losses, totals, stateOf, bases };
}

function describeFailure(place: string, depth: number, total: number): string {
  const fault = total > 0 ? "infeasible" : "unbounded";
  if (depth === 0) return `The mean-value problem is ${fault} from ${place}.`;
  return `Planning on means reaches ${place} in a state from which the plan is ${fault}.`;
}
