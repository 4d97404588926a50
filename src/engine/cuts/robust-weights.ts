/** The worst probabilities in a ball around the given ones. Both are found exactly, so their cuts and bounds are. */
import { sum } from "simple-statistics";
import { indicesUpTo } from "../../common/arrays.js";

/**
 * The ball is Euclidean (Philpott, de Matos and Kapelevich, 2018). Probability moves along the costs' deviations from
 * their mean until the radius is used up. An outcome that runs out on the way stays at 0, and the rest go on without it.
 */
export function weighChiSquared(costs: Float64Array, probabilities: Float64Array, radius: number): Float64Array {
  const weights = probabilities.slice();
  for (let active = indicesUpTo(costs.length); ;) {
    const average = sum(active.map((outcome) => costs[outcome])) / active.length;
    const deviations = active.map((outcome) => costs[outcome] - average);
    const spread = sum(deviations.map((deviation) => deviation ** 2));
    // Differences that are only rounding would be blown up into weights that do not sum to 1.
    if (spread <= 1e-24 * average ** 2) return weights;
    const drift = sum(deviations) / active.length;
    const direction = deviations.map((deviation) => (deviation - drift) / Math.sqrt(spread));
    const along = sum(active.map((outcome, place) => (weights[outcome] - probabilities[outcome]) * direction[place]));
    const room = radius ** 2 - sum([...weights].map((weight, outcome) => (weight - probabilities[outcome]) ** 2));
    const toEdge = Math.sqrt(along ** 2 + Math.max(0, room)) - along;
    const toZero = active.map((outcome, place) =>
      direction[place] < 0 ? weights[outcome] / -direction[place] : Infinity,
    );
    const step = toZero.reduce((least, one) => Math.min(least, one), toEdge);
    active.forEach(
      (outcome, place) =>
        (weights[outcome] = toZero[place] === step ? 0 : Math.max(0, weights[outcome] + step * direction[place])),
    );
    if (step === toEdge) return weights;
    active = active.filter((_, place) => toZero[place] !== step);
  }
}

const knownDistances = new WeakMap<number[][], Float64Array[]>();

export function distancesBetween(points: number[][]): Float64Array[] {
  if (!knownDistances.has(points)) {
    const between = (from: number[], to: number[]) =>
      Math.sqrt(from.reduce((total, value, axis) => total + (value - to[axis]) ** 2, 0));
    knownDistances.set(
      points,
      points.map((from) => Float64Array.from(points, (to) => between(from, to))),
    );
  }
  return knownDistances.get(points)!;
}

/**
 * Each outcome's probability climbs the concave hull of cost against distance from it. The radius is a budget of distance,
 * which goes to the steepest of all those steps first.
 */
export function weighWasserstein(
  costs: Float64Array,
  probabilities: Float64Array,
  radius: number,
  points: number[][],
): Float64Array {
  if (points.length !== costs.length)
    throw new Error(`${costs.length} costs cannot be those of ${points.length} outcomes.`);
  const steps: { from: number; to: number; probability: number; distance: number; slope: number }[] = [];
  distancesBetween(points).forEach((distances, origin) => {
    for (let from = origin, steepest = Infinity; ;) {
      let [to, slope] = [-1, 0];
      for (let other = 0; other < costs.length; other++) {
        const rise =
          costs[other] > costs[from]
            ? (costs[other] - costs[from]) / Math.max(0, distances[other] - distances[from])
            : 0;
        if (rise > slope) [to, slope] = [other, rise];
      }
      if (to < 0) break;
      // Rounding may not put a later step before the one that leads to it.
      steepest = Math.min(steepest, slope);
      steps.push({
        from,
        to,
        probability: probabilities[origin],
        distance: distances[to] - distances[from],
        slope: steepest,
      });
      from = to;
    }
  });
  const weights = probabilities.slice();
  let left = radius;
  for (const { from, to, probability, distance } of steps.sort((one, other) =>
    one.slope === other.slope ? 0 : other.slope - one.slope,
  )) {
    const moved = distance > 0 ? Math.min(probability, Math.max(0, left) / distance) : probability;
    weights[from] = Math.max(0, weights[from] - moved);
    weights[to] += moved;
    left -= moved * distance;
    if (moved < probability) break;
  }
  return weights;
}
