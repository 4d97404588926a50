/** How far apart values and series are, once each series is divided by its usual deviation. */
import { mean, sum, variance } from "simple-statistics";
import { seasonValues, type SeasonalRecord, type SeriesPath } from "./record.js";

/**
 * By series, one over the root of its mean seasonal variance, or 0 for a series that never varies.
 * One scale for the whole year lets the seasons that vary most count most.
 */
export function seriesWeights(record: SeasonalRecord): Float64Array {
  return Float64Array.from(record.names, (_, series) => {
    const seasons = Array.from({ length: record.seasonsPerYear }, (_, index) =>
      seasonValues(record, index + 1, series),
    );
    const varying = seasons.map((seen) => (seen.some((value) => value !== seen[0]) ? variance(seen) : 0));
    return mean(varying) > 0 ? 1 / Math.sqrt(mean(varying)) : 0;
  });
}

/** A whole path as one standardised point. */
export function pointOf(path: SeriesPath, weights: Float64Array): Float64Array {
  const point = new Float64Array(path.length * weights.length);
  path.forEach((values, stage) => {
    weights.forEach((weight, series) => (point[stage * weights.length + series] = weight * values[series]));
  });
  return point;
}

export function squaredDistance(first: Float64Array, second: Float64Array): number {
  let total = 0;
  for (let index = 0; index < first.length; index++) {
    const difference = first[index] - second[index];
    total += difference * difference;
  }
  return total;
}

/** The first of the least. */
export function indexOfLeast(values: ArrayLike<number>): number {
  let best = 0;
  for (let index = 1; index < values.length; index++) if (values[index] < values[best]) best = index;
  return best;
}

export function nearestIndex(candidates: Float64Array[], values: Float64Array, weights: Float64Array): number {
  if (candidates.length === 1) return 0;
  const point = pointOf([values], weights);
  return indexOfLeast(candidates.map((candidate) => squaredDistance(pointOf([candidate], weights), point)));
}

/** Exactly the common value where all agree. */
export function meanVector(vectors: Float64Array[], weights = vectors.map(() => 1)): Float64Array {
  const [first] = vectors;
  const offsets = new Float64Array(first.length);
  vectors.forEach((vector, place) => {
    for (let index = 0; index < first.length; index++)
      offsets[index] += weights[place] * (vector[index] - first[index]);
  });
  const total = sum(weights);
  return offsets.map((offset, index) => first[index] + offset / total);
}

/** The root mean square, a standardised value, of each path's distance from the nearest scenario. */
export function quantisationError(scenarios: SeriesPath[], paths: SeriesPath[], weights: Float64Array): number {
  const centres = scenarios.map((scenario) => pointOf(scenario, weights));
  const errors = paths.map((path) => {
    const point = pointOf(path, weights);
    return (
      centres.reduce((least, centre) => Math.min(least, squaredDistance(centre, point)), Infinity) / (point.length || 1)
    );
  });
  return Math.sqrt(mean(errors));
}
