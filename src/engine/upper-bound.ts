/**
 * Proven bounds on the side that cuts do not give. A small tree is simply run through. Otherwise, going backwards, each
 * future is valued at states that the policy visits, against the convex hull of the values found for the next stage.
 * Beyond its points a hull extends only along slopes that a linear program has proven, never a guessed constant.
 */
import { indicesUpTo } from "../common/arrays.js";
import { InfeasibleError } from "../common/errors.js";
import { sweepTree } from "./benders.js";
import { outgoingBox } from "./floors.js";
import { START } from "./graph.js";
import type { Hull } from "./hull-stage.js";
import type { Policy } from "./policy.js";
import { type Prepared, scaledInitialState } from "./prepare.js";
import type { SimulatedPath } from "./results.js";
import type { Session } from "./session.js";
import { simulateCuts } from "./simulate.js";
import { isSmallTree } from "./training-options.js";

const MOST_AXES_WITH_ALL_CORNERS = 6;
const TASKS_PER_STAGE = 8;

export function canProveUpperBound(prepared: Prepared): boolean {
  return !prepared.graph.isCyclic && (!prepared.graph.hasIntegers || isSmallTree(prepared));
}

/** As a scaled loss; ∞ if none was found. More paths give a tighter bound. */
export async function proveUpperBound(session: Session, policy: Policy, pathCount: number, signal?: AbortSignal) {
  if (!isSmallTree(session.prepared)) return boundByHulls(session, policy, pathCount, signal);
  const pricing = { iteration: policy.history.length, cuts: "none" as const, mergesRuns: false };
  return (await sweepTree(session, policy.cuts, new Map(), pricing, signal)).policyLoss;
}

export async function boundByHulls(session: Session, policy: Policy, pathCount: number, signal?: AbortSignal) {
  const { prepared } = session;
  const { graph, relatives } = prepared;
  const visited = await visitStates(session, policy, pathCount, signal);
  const hulls = new Map<number, Hull>();
  const value = async (futures: number[], states: Float64Array[] | undefined, count: number) => {
    const later = new Set(
      futures.flatMap((one) => graph.futures[one].successors.map(({ node }) => graph.futureOf[node])),
    );
    const known = [...later]
      .filter((future) => hulls.has(future))
      .map((future) => ({ future, hull: hulls.get(future)! }));
    const size = states ? Math.ceil(count / TASKS_PER_STAGE) : count;
    const tasks = indicesUpTo(count === 0 ? 0 : Math.ceil(count / size)).map((task) => {
      const some = states?.slice(task * size, (task + 1) * size);
      const packed = some && Float64Array.from(some.flatMap((state) => [...state]));
      const data = { view: policy.cuts.view(), futures, hulls: known, states: packed, count: some?.length ?? count };
      return session.run("hull", data, signal);
    });
    const results = await Promise.all(tasks);
    return futures.map((_, place) => results.flatMap(({ losses }) => [...losses[place]]));
  };

  const isReady = (future: number) =>
    graph.futures[future].successors.every(({ node }) => {
      const next = graph.futureOf[node];
      return hulls.has(next) || graph.futures[next].branchCount === 0;
    });
  for (const node of graph.lastToFirst.toSorted((left, right) => depthOrder(prepared, left, right))) {
    const future = graph.futureOf[node];
    if (hulls.has(future) || graph.futures[future].branchCount === 0) continue;
    const futures = relatives[future].filter((one) => !hulls.has(one) && isReady(one));
    if (!futures.includes(future)) return Infinity;
    const width = prepared.stateUnits[future].length;
    const rays = await value(futures, undefined, 2 * width);
    const corners = cornersOf(prepared, futures, rays[0]);
    const states = [...corners, ...(visited.get(relatives[future])?.values() ?? [])];
    const losses = await value(futures, states, states.length);
    futures.forEach((one, place) => {
      const kept = indicesUpTo(states.length).filter((point) => losses[place][point] < Infinity);
      const points = Float64Array.from(kept.flatMap((point) => [losses[place][point], ...states[point]]));
      const cornerCount = kept.filter((point) => point < corners.length).length;
      hulls.set(one, { width, points, cornerCount, rays: Float64Array.from(rays[place]) });
    });
  }
  return (await value([START], [scaledInitialState(prepared)], 1))[0][0];
}

/** Later stages first, so that a lattice's nodes are valued a whole stage at a time. */
function depthOrder({ program }: Prepared, left: number, right: number): number {
  return program.nodes[right].stage - program.nodes[left].stage;
}

/** The distinct scaled states that the policy leaves, by family of relatives. */
async function visitStates(session: Session, policy: Policy, count: number, signal?: AbortSignal) {
  const { program, graph, relatives, stateUnits } = session.prepared;
  const visited = new Map<number[], Map<string, Float64Array>>();
  const onPath = ({ stages }: SimulatedPath) => {
    for (const { node, values } of stages) {
      const future = graph.futureOf[node];
      const { outgoing } = program.templates[program.nodes[node].template];
      const state = stateUnits[future].map((unit, axis) => values[outgoing[axis]] / unit);
      if (!visited.has(relatives[future])) visited.set(relatives[future], new Map());
      visited.get(relatives[future])!.set(state.map(Math.fround).join(), state);
    }
  };
  try {
    await simulateCuts(session, policy.cuts.view(), { count, seed: policy.settings.seed, onPath, signal }, "hull");
  } catch (error) {
    // A policy that still lacks feasibility cuts gives fewer points, and they are no less valid.
    if (!(error instanceof InfeasibleError)) throw error;
  }
  return visited;
}

/** With few states, every corner of their bounds; with many, the one from which the proven rays cover the most. */
function cornersOf({ program, graph, stateUnits }: Prepared, futures: number[], rays: number[]): Float64Array[] {
  const units = stateUnits[futures[0]];
  const boxes = futures.flatMap((future) => graph.futures[future].nodes.map((node) => outgoingBox(program, node)));
  const choices = Array.from(units, (unit, axis) => {
    const least = boxes.reduce((bound, { lower }) => Math.min(bound, lower[axis] / unit), Infinity);
    const most = boxes.reduce((bound, { upper }) => Math.max(bound, upper[axis] / unit), -Infinity);
    const ends = [...new Set(rays[axis] < Infinity ? [least, most] : [most, least])].filter(Number.isFinite);
    return ends.length === 0 ? [0] : ends;
  });
  const usesAll = choices.filter((ends) => ends.length > 1).length <= MOST_AXES_WITH_ALL_CORNERS;
  return choices
    .reduce<number[][]>(
      (partial, ends) => partial.flatMap((corner) => (usesAll ? ends : [ends[0]]).map((end) => [...corner, end])),
      [[]],
    )
    .map((corner) => Float64Array.from(corner));
}
