/**
 * Proven bounds on the side that cuts do not give. A small tree is simply run through. Otherwise, going backwards, each
 * future is valued at states that the policy visits, against the convex hull of the values found for the next stage.
 * Beyond its points a hull extends only along slopes that a linear program has proven, never a guessed constant.
 */
import { indicesUpTo } from "../../common/arrays.js";
import { FAR } from "../../lp/far-bounds.js";
import { sweepTree } from "../benders/benders.js";
import { outgoingBox } from "../prepare/floors.js";
import { START } from "../prepare/graph.js";
import { choosePoints } from "./hull-points.js";
import type { Hull } from "./hull-stage.js";
import type { Policy } from "../policy.js";
import { type Prepared, scaledInitialState } from "../prepare/prepare.js";
import type { Session } from "../session.js";
import { isSmallTree } from "../small-tree.js";

const MOST_AXES_WITH_ALL_CORNERS = 6;
const TASKS_PER_STAGE = 8;

export function canProveUpperBound(prepared: Prepared): boolean {
  return !prepared.graph.isCyclic && (!prepared.graph.hasIntegers || isSmallTree(prepared));
}

/** As a scaled loss; ∞ if none was found. More points for each stage give a tighter bound. */
export async function proveUpperBound(session: Session, policy: Policy, pointCount: number, signal?: AbortSignal) {
  if (!isSmallTree(session.prepared)) return boundByHulls(session, policy, pointCount, signal);
  const pricing = { iteration: policy.history.length, cuts: "none" as const, mergesRuns: false };
  return (await sweepTree(session, policy.cuts, new Map(), pricing, signal)).policyLoss;
}

export async function boundByHulls(session: Session, policy: Policy, pointCount: number, signal?: AbortSignal) {
  const { prepared } = session;
  const { graph, relatives } = prepared;
  const pointsOf = await choosePoints(session, policy, pointCount, signal);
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
    const states = [...corners, ...pointsOf(relatives[future])];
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

/** With few states, every corner of their bounds; with many, the one from which the proven rays cover the most. */
function cornersOf({ program, graph, stateUnits }: Prepared, futures: number[], rays: number[]): Float64Array[] {
  const units = stateUnits[futures[0]];
  const boxes = futures.flatMap((future) => graph.futures[future].nodes.map((node) => outgoingBox(program, node)));
  const choices = Array.from(units, (unit, axis) => {
    const least = boxes.reduce((bound, { lower }) => Math.min(bound, lower[axis] / unit), Infinity);
    const most = boxes.reduce((bound, { upper }) => Math.max(bound, upper[axis] / unit), -Infinity);
    // A corner at a far bound would take the digits of every point that is mixed with it.
    const ends = [...new Set(rays[axis] < Infinity ? [least, most] : [most, least])].filter(
      (end) => Math.abs(end) < FAR,
    );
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
