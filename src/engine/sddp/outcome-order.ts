/**
 * Puts outcomes in an order in which each solve is a good start for the next. Pivots come from limits that are crossed,
 * and a small river crosses as many as a large one, so distance is measured in ranks. The rank of the total counts too,
 * since it moves the prices, and with them everything else.
 */
import { indexOfLargest, indicesUpTo } from "../../common/arrays.js";

/** Ordering takes quadratic time; a longer table is usually a product, whose own order is good. */
const MOST_ORDERED = 2000;
const MOST_POLISHED = 200;
const POLISHING_PASSES = 8;
/** Against 1 for all the single values together. */
const WEIGHT_OF_TOTAL = 0.5;

/** The points' places, in solving order. */
export function orderOutcomes(count: number, pointOf: (place: number) => Float64Array): number[] {
  if (count <= 2 || count > MOST_ORDERED) return indicesUpTo(count);
  const ranked = rankPoints(indicesUpTo(count).map(pointOf));
  const distance = (left: number, right: number) => walkingDistance(ranked[left], ranked[right]);
  if (count > MOST_POLISHED) return followNearest(count, distance);
  const distances = new Float64Array(count * count);
  for (let left = 0; left < count; left++) {
    for (let right = 0; right < left; right++) {
      distances[left * count + right] = distances[right * count + left] = distance(left, right);
    }
  }
  const lookUp = (left: number, right: number) => distances[left * count + right];
  return untangle(followNearest(count, lookUp), lookUp);
}

function rankPoints(points: Float64Array[]): Float64Array[] {
  const width = points[0].length;
  const ranked = points.map(() => new Float64Array(width + 1));
  const rank = (axis: number, values: number[], weight: number) => {
    const sorted = Float64Array.from(values).sort();
    values.forEach((value, place) => (ranked[place][axis] = weight * sorted.indexOf(value)));
  };
  for (let axis = 0; axis < width; axis++) {
    const values = points.map((point) => point[axis]);
    rank(axis, values, 1 / width);
  }
  const totals = points.map((point) => point.reduce((sum, value) => sum + value, 0));
  rank(width, totals, WEIGHT_OF_TOTAL);
  return ranked;
}

function walkingDistance(left: Float64Array, right: Float64Array): number {
  let total = 0;
  for (let axis = 0; axis < left.length; axis++) total += Math.abs(left[axis] - right[axis]);
  return total;
}

type Distance = (left: number, right: number) => number;

/** Nearest neighbours, from an outlying point. */
function followNearest(count: number, distance: Distance): number[] {
  const waiting = indicesUpTo(count);
  const takeBest = (scoreOf: (point: number) => number) => {
    const best = indexOfLargest(waiting.length, (place) => scoreOf(waiting[place]));
    return waiting.splice(best, 1)[0];
  };
  const tour = [takeBest((point) => distance(0, point))];
  while (waiting.length > 0) tour.push(takeBest((point) => -distance(tour[tour.length - 1], point)));
  return tour;
}

/** 2-opt: reverses any stretch whose reversal shortens the tour. */
function untangle(tour: number[], distance: Distance): number[] {
  const link = (left: number, right: number) =>
    left < 0 || right === tour.length ? 0 : distance(tour[left], tour[right]);
  for (let pass = 0, hasImproved = true; hasImproved && pass < POLISHING_PASSES; pass++) {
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
