/** Fits one series' periodic autoregression, in standardised values. Seasons are indices from 0 here. */
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { wrap } from "./record.js";

export interface StandardFit {
  /** `weights[season][lag − 1]`; the length is the season's order. */
  weights: number[][];
  /** Of the noise, by season. */
  variances: number[];
}

export const SIGNIFICANCE = 1.96;
/** The share of a season's variance that is always left to the noise. */
const leastNoiseVariance = 1e-4;
/** Years over which the model's own covariances settle. */
const settlingYears = 20;

/** Correlation over the places where both have a value; 0 if either is constant there. */
export function pairedCorrelation(first: ArrayLike<number>, second: ArrayLike<number>) {
  let [count, product, firstSquares, secondSquares] = [0, 0, 0, 0];
  for (let index = 0; index < first.length; index++) {
    const term = first[index] * second[index];
    if (Number.isNaN(term)) continue;
    count++;
    product += term;
    firstSquares += first[index] ** 2;
    secondSquares += second[index] ** 2;
  }
  return { count, correlation: product === 0 ? 0 : product / Math.sqrt(firstSquares * secondSquares) };
}

/** `scores[season][year]` are standardised values over consecutive years: NaN in a gap, and 0 in a constant season. */
export function fitStandardised(scores: Float64Array[], maxOrder: number): StandardFit {
  const lagged = scores.map((now, season) =>
    Array.from({ length: maxOrder + 1 }, (_, lag) => pairedCorrelation(now, scoresBefore(scores, season, lag))),
  );
  const correlation = (season: number, lag: number) => lagged[wrap(season, scores.length)][lag].correlation;
  const candidates = scores.map((_, season) => {
    const significant: number[][] = [[]];
    for (let order = 1; order <= maxOrder; order++) {
      const { count } = lagged[season][order];
      const weights = count > 2 * order ? solveYuleWalker(correlation, season, order) : undefined;
      if (!weights) break;
      if (Math.abs(weights[order - 1]) > SIGNIFICANCE / Math.sqrt(count)) significant.push(weights);
    }
    return significant;
  });
  return withUnitVariance(withoutPerverseOrders(candidates), scores.map(isConstantSeason), maxOrder);
}

export const isConstantSeason = (scores: Float64Array) => pairedCorrelation(scores, scores).correlation === 0;

/** Each season's highest candidate, but lower where a wetter past would otherwise give a drier forecast. */
export function withoutPerverseOrders(candidates: number[][][]): number[][] {
  const highest = () => candidates.map((list) => list[list.length - 1]);
  for (let season; (season = firstPerverseSeason(highest())) !== undefined;) candidates[season].pop();
  return highest();
}

/** For each year, the score `lag` seasons before the given season. */
export function scoresBefore(scores: Float64Array[], season: number, lag: number): Float64Array {
  const yearsBack = -Math.floor((season - lag) / scores.length);
  return scores[wrap(season - lag, scores.length)].map((_, year, earlier) => earlier[year - yearsBack] ?? NaN);
}

/** Undefined where the correlations, which gaps can make inconsistent, admit no such model. */
function solveYuleWalker(correlation: (season: number, lag: number) => number, season: number, order: number) {
  const lags = Array.from({ length: order }, (_, index) => index + 1);
  const between = (first: number, second: number) =>
    first === second ? 1 : correlation(season - Math.min(first, second), Math.abs(first - second));
  const factors = new CholeskyDecomposition(lags.map((first) => lags.map((second) => between(first, second))));
  if (!factors.isPositiveDefinite() || Math.min(...factors.lowerTriangularMatrix.diag()) < 1e-4) return undefined;
  const targets = lags.map((lag) => correlation(season, lag));
  const weights = factors.solve(Matrix.columnVector(targets)).to1DArray();
  const explained = weights.reduce((total, weight, index) => total + weight * targets[index], 0);
  return explained <= 1 + 1e-9 ? weights : undefined;
}

/** The season that soonest turns a wetter past into a drier forecast, counting effects through the seasons between. */
function firstPerverseSeason(weights: number[][]): number | undefined {
  const seasons = weights.length;
  const responses = weights.map(() => [1]);
  for (let delay = 1; delay <= Math.max(2 * seasons, 24); delay++) {
    for (const [origin, response] of responses.entries()) {
      const season = (origin + delay) % seasons;
      const effect = weights[season].reduce(
        (sum, weight, index) => sum + weight * (response[delay - 1 - index] ?? 0),
        0,
      );
      if (effect < 0) return season;
      response.push(effect);
    }
  }
  return undefined;
}

/**
 * Sets each season's noise so that the model's long-run variance is the record's. The Yule-Walker variance would do so
 * only if all seasons had the same order, because a low order changes the correlations that later seasons rely on.
 */
export function withUnitVariance(fitted: number[][], isConstant: boolean[], maxOrder: number): StandardFit {
  const fit: StandardFit = { weights: [], variances: [] };
  const covariance = Array.from({ length: maxOrder + 1 }, () => new Array<number>(maxOrder + 1).fill(0));
  for (let step = 0; step < settlingYears * fitted.length; step++) {
    const season = step % fitted.length;
    const trial = covariance.map((row) => [...row]);
    const carried = Math.abs(advanceCovariance(trial, fitted[season], fitted[season]));
    const damping = Math.min(1, Math.sqrt((1 - leastNoiseVariance) / carried));
    const weights = (fit.weights[season] = fitted[season].map((weight) => weight * damping));
    const variance = isConstant[season] ? 0 : 1;
    fit.variances[season] = variance - advanceCovariance(covariance, weights, weights);
    covariance[0][0] = variance;
  }
  return fit;
}

/**
 * Moves `covariance[lag of one series][lag of another]` on by a stage without noise, in place.
 * Returns the covariance of the two new values.
 */
export function advanceCovariance(covariance: number[][], rowWeights: number[], columnWeights: number[]): number {
  const last = covariance.length - 1;
  for (let row = last; row > 0; row--) {
    for (let column = last; column > 0; column--) covariance[row][column] = covariance[row - 1][column - 1];
    covariance[row][0] = columnWeights.reduce((sum, weight, index) => sum + weight * covariance[row][index + 1], 0);
  }
  for (let column = 0; column <= last; column++) {
    covariance[0][column] = rowWeights.reduce((sum, weight, index) => sum + weight * covariance[index + 1][column], 0);
  }
  return covariance[0][0];
}
