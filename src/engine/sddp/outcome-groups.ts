/**
 * Merges a node's like outcomes, and lists them in solving order. Where the stage's cost is convex in the random
 * values, a group's mean costs no more than its members do on average (Jensen), so its cuts are valid.
 */
import { addScaled, dot, indexOfLargest, indicesUpTo } from "../../common/arrays.js";
import type { Noise, StageTemplate } from "../../program/program.js";
import { orderOutcomes } from "./outcome-order.js";

/** Outcomes to solve in turn: rows of `values`, a table shaped like the noise's. */
export interface OutcomeTour {
  values: Float64Array;
  probabilities: Float64Array;
  order: Int32Array;
  /** By outcome: its place among those that can happen. */
  ranks: Int32Array;
  /** Whether they are groups' means, and not the noise's own outcomes. */
  isMerged: boolean;
  /** Whether no value is infinite, as a random bound can be. */
  isFinite: boolean;
}

const REFINING_PASSES = 8;

/** A product of an incoming state and a random value is a right side too. */
export function isConvexInNoise({ incoming }: StageTemplate, { targets }: Noise): boolean {
  return targets.every(
    (target) => (target.kind !== "cost" && target.kind !== "coefficient") || incoming.includes(target.column),
  );
}

/** At most `groupCount` outcomes that stand for the noise. `scales` makes its targets comparable. */
export function tourOutcomes(noise: Noise, scales: Float64Array, groupCount: number, isOrdered = true): OutcomeTour {
  const possible = indicesUpTo(noise.probabilities.length).filter((outcome) => noise.probabilities[outcome] > 0);
  const table = groupCount < possible.length ? mergeOutcomes(noise, possible, scales, groupCount) : noise;
  const members = table === noise ? possible : indicesUpTo(table.probabilities.length);
  const pointAt = (place: number) => pointOf(table.values, members[place], scales);
  const places = isOrdered ? orderOutcomes(members.length, pointAt) : members.keys();
  const order = Int32Array.from(places, (place) => members[place]);
  const ranks = new Int32Array(table.probabilities.length);
  members.forEach((outcome, rank) => (ranks[outcome] = rank));
  const { values, probabilities } = table;
  return { values, probabilities, order, ranks, isMerged: table !== noise, isFinite: values.every(Number.isFinite) };
}

function pointOf(values: Float64Array, outcome: number, scales: Float64Array): Float64Array {
  return scales.map((scale, target) => {
    const value = values[outcome * scales.length + target];
    return Number.isFinite(value) ? scale * value : 0;
  });
}

function squaredDistance(left: Float64Array, right: Float64Array): number {
  let total = 0;
  for (let axis = 0; axis < left.length; axis++) total += (left[axis] - right[axis]) ** 2;
  return total;
}

function mergeOutcomes(noise: Noise, possible: number[], scales: Float64Array, groupCount: number) {
  const weights = possible.map((outcome) => noise.probabilities[outcome]);
  const points = possible.map((outcome) => pointOf(noise.values, outcome, scales));
  const groups = splitIntoGroups(points, weights, groupCount);
  const width = scales.length;
  const probabilities = Float64Array.from(groups, (group) => group.reduce((sum, member) => sum + weights[member], 0));
  const values = new Float64Array(groups.length * width);
  groups.forEach((group, index) => {
    const mean = values.subarray(index * width, (index + 1) * width);
    for (const member of group) {
      addScaled(mean, noise.values.subarray(possible[member] * width), weights[member] / probabilities[index]);
    }
  });
  return { values, probabilities };
}

/** Bisecting k-means: always splits the group with the most spread. */
function splitIntoGroups(points: Float64Array[], weights: number[], groupCount: number): number[][] {
  const describe = (members: number[]) => {
    const total = members.reduce((sum, member) => sum + weights[member], 0);
    const center = new Float64Array(points[0].length);
    for (const member of members) addScaled(center, points[member], weights[member] / total);
    const spread = members.reduce((sum, member) => sum + weights[member] * squaredDistance(points[member], center), 0);
    return { members, center, spread: members.length > 1 ? spread : 0 };
  };
  const groups = [describe(indicesUpTo(points.length))];
  while (groups.length < groupCount) {
    const widest = indexOfLargest(groups.length, (index) => groups[index].spread);
    const { members, center, spread } = groups[widest];
    if (spread === 0) break;
    const outlier = members[indexOfLargest(members.length, (place) => squaredDistance(points[members[place]], center))];
    let normal = points[outlier].map((value, axis) => value - center[axis]);
    let offset = dot(normal, center);
    let halves: ReturnType<typeof describe>[] = [];
    for (let pass = 0; pass < REFINING_PASSES; pass++) {
      const sides = [true, false].map((side) => members.filter((one) => dot(normal, points[one]) > offset === side));
      if (sides.some((side) => side.length === 0)) break;
      const [far, near] = (halves = sides.map(describe));
      normal = far.center.map((value, axis) => value - near.center[axis]);
      offset = (dot(normal, far.center) + dot(normal, near.center)) / 2;
    }
    if (halves.length === 0) groups[widest].spread = 0;
    else groups.splice(widest, 1, ...halves);
  }
  return groups.map(({ members }) => members);
}
