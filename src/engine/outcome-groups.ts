/**
 * Puts a node's outcomes in a good order for warm starts, and merges like ones. Where the stage's cost is convex in the
 * random values, a group's mean costs no more than its members do on average (Jensen), so its cuts are valid.
 */
import { addScaled, dot, indicesUpTo } from "../common/arrays.js";
import type { Noise, StageTemplate } from "../program/program.js";

/** Outcomes to solve in turn: rows of `values`, a table shaped like the noise's. */
export interface OutcomeTour {
  values: Float64Array;
  probabilities: Float64Array;
  order: Int32Array;
  /** By outcome: its place among those that can happen. */
  ranks: Int32Array;
}

/** Ordering takes quadratic time; a longer table is usually a product, whose own order is good. */
const MOST_ORDERED = 2000;
const MOST_POLISHED = 200;
const REFINING_PASSES = 8;

/** A product of an incoming state and a random value is a right side too. */
export function isConvexInNoise({ incoming }: StageTemplate, { targets }: Noise): boolean {
  return targets.every(
    (target) => (target.kind !== "cost" && target.kind !== "coefficient") || incoming.includes(target.column),
  );
}

/** At most `groupCount` outcomes that stand for the noise. `scales` makes its targets comparable. */
export function tourOutcomes(noise: Noise, scales: Float64Array, groupCount: number): OutcomeTour {
  const possible = indicesUpTo(noise.probabilities.length).filter((outcome) => noise.probabilities[outcome] > 0);
  const table = groupCount < possible.length ? mergeOutcomes(noise, possible, scales, groupCount) : noise;
  const members = table === noise ? possible : indicesUpTo(table.probabilities.length);
  const isWorthOrdering = members.length > 2 && members.length <= MOST_ORDERED;
  const places = isWorthOrdering ? shortTour(pointsOf(table.values, members, scales)) : members.keys();
  const order = Int32Array.from(places, (place) => members[place]);
  const ranks = new Int32Array(table.probabilities.length);
  members.forEach((outcome, rank) => (ranks[outcome] = rank));
  return { values: table.values, probabilities: table.probabilities, order, ranks };
}

function pointsOf(values: Float64Array, outcomes: number[], scales: Float64Array): Float64Array[] {
  return outcomes.map((outcome) =>
    scales.map((scale, target) => {
      const value = values[outcome * scales.length + target];
      return Number.isFinite(value) ? scale * value : 0;
    }),
  );
}

function squaredDistance(left: Float64Array, right: Float64Array): number {
  let total = 0;
  for (let axis = 0; axis < left.length; axis++) total += (left[axis] - right[axis]) ** 2;
  return total;
}

function indexOfLargest(count: number, scoreOf: (index: number) => number): number {
  let best = 0;
  let bestScore = -Infinity;
  for (let index = 0; index < count; index++) {
    const score = scoreOf(index);
    if (score > bestScore) [best, bestScore] = [index, score];
  }
  return best;
}

/** Nearest neighbours from an outlying point, then 2-opt. */
function shortTour(points: Float64Array[]): number[] {
  const distance = (left: number, right: number) => Math.sqrt(squaredDistance(points[left], points[right]));
  const waiting = indicesUpTo(points.length);
  const takeBest = (scoreOf: (point: number) => number) =>
    waiting.splice(
      indexOfLargest(waiting.length, (place) => scoreOf(waiting[place])),
      1,
    )[0];
  const tour = [takeBest((point) => distance(0, point))];
  while (waiting.length > 0) tour.push(takeBest((point) => -distance(tour[tour.length - 1], point)));
  if (points.length > MOST_POLISHED) return tour;

  const distances = points.map((_, left) => Float64Array.from(points, (__, right) => distance(left, right)));
  const link = (left: number, right: number) => distances[tour[left]]?.[tour[right]] ?? 0;
  for (let pass = 0, hasImproved = true; hasImproved && pass < REFINING_PASSES; pass++) {
    hasImproved = false;
    for (let from = 0; from < tour.length; from++) {
      for (let to = from + 1; to < tour.length; to++) {
        if (link(from - 1, to) + link(from, to + 1) >= link(from - 1, from) + link(to, to + 1) - 1e-12) continue;
        tour.splice(from, to - from + 1, ...tour.slice(from, to + 1).reverse());
        hasImproved = true;
      }
    }
  }
  return tour;
}

function mergeOutcomes(noise: Noise, possible: number[], scales: Float64Array, groupCount: number) {
  const weights = possible.map((outcome) => noise.probabilities[outcome]);
  const groups = splitIntoGroups(pointsOf(noise.values, possible, scales), weights, groupCount);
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
