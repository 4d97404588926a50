/**
 * Proven bounds on the side that cuts do not give. A small tree is simply run through. Otherwise, going backwards, each
 * cost-to-go is valued at states that the policy visits, against the convex hull of the values found for the next stage.
 * Beyond its points a hull extends only along slopes that a linear program has proven, never a guessed constant.
 */
import { indicesUpTo } from "../../common/arrays.js";
import { FAR } from "../../lp/far-bounds.js";
import { sweepTree } from "../benders/benders.js";
import { outgoingBox } from "../prepare/lower-bounds.js";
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
  const value = async (costsToGo: number[], states: Float64Array[] | undefined, count: number) => {
    const later = new Set(
      costsToGo.flatMap((one) => graph.costsToGo[one].successors.map(({ node }) => graph.costToGoOf[node])),
    );
    const known = [...later]
      .filter((costToGo) => hulls.has(costToGo))
      .map((costToGo) => ({ costToGo, hull: hulls.get(costToGo)! }));
    const size = states ? Math.ceil(count / TASKS_PER_STAGE) : count;
    const tasks = indicesUpTo(count === 0 ? 0 : Math.ceil(count / size)).map((task) => {
      const some = states?.slice(task * size, (task + 1) * size);
      const packed = some && Float64Array.from(some.flatMap((state) => [...state]));
      const data = { view: policy.cuts.view(), costsToGo, hulls: known, states: packed, count: some?.length ?? count };
      return session.run("hull", data, signal);
    });
    const results = await Promise.all(tasks);
    return costsToGo.map((_, place) => results.flatMap(({ losses }) => [...losses[place]]));
  };

  const isReady = (costToGo: number) =>
    graph.costsToGo[costToGo].successors.every(({ node }) => {
      const next = graph.costToGoOf[node];
      return hulls.has(next) || graph.costsToGo[next].branchCount === 0;
    });
  for (const node of graph.lastToFirst.toSorted((left, right) => depthOrder(prepared, left, right))) {
    const costToGo = graph.costToGoOf[node];
    if (hulls.has(costToGo) || graph.costsToGo[costToGo].branchCount === 0) continue;
    const costsToGo = relatives[costToGo].filter((one) => !hulls.has(one) && isReady(one));
    if (!costsToGo.includes(costToGo)) return Infinity;
    const width = prepared.stateUnits[costToGo].length;
    const rays = await value(costsToGo, undefined, 2 * width);
    const corners = cornersOf(prepared, costsToGo, rays[0]);
    const states = [...corners, ...pointsOf(relatives[costToGo])];
    const losses = await value(costsToGo, states, states.length);
    costsToGo.forEach((one, place) => {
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
function cornersOf({ program, graph, stateUnits }: Prepared, costsToGo: number[], rays: number[]): Float64Array[] {
  const units = stateUnits[costsToGo[0]];
  const boxes = costsToGo.flatMap((costToGo) =>
    graph.costsToGo[costToGo].nodes.map((node) => outgoingBox(program, node)),
  );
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
