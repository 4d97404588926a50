/** How the noise of different series is correlated. Seasons are indices from 0 here. */
import { EigenvalueDecomposition } from "ml-matrix";
import { advanceCovariance, pairedCorrelation, type StandardFit } from "./par-fit.js";

export interface CorrelatedSeries extends StandardFit {
  /** Standardised values, `[season][year]`. */
  scores: Float64Array[];
  /** By season, the standard deviation of the lognormal factor. */
  spreads: number[];
}

const settlingYears = 5;

/** The deviation of the logarithm of a lognormal factor. */
export function logDeviation(spread: number): number {
  return Math.sqrt(Math.log1p(spread ** 2));
}

/** `[season][series]`: unit rows that turn independent standard normals into those behind the factors. */
export function seasonLoadings(series: CorrelatedSeries[], seasons: number): Float64Array[][] {
  const matrices = Array.from({ length: seasons }, () => series.map(() => series.map(() => 1)));
  series.forEach((first, row) => {
    series.slice(0, row).forEach((second, column) => {
      noiseCorrelations(first, second).forEach((correlation, season) => {
        const normal = normalCorrelation(correlation, first.spreads[season], second.spreads[season]);
        matrices[season][row][column] = matrices[season][column][row] = normal;
      });
    });
  });
  return matrices.map(squareRoot);
}

const withinOne = (value: number) => Math.max(-1, Math.min(1, value));

/**
 * By season, what the noise must add to the correlation carried by the lags for the values to be correlated as in the
 * record. The residuals' own correlation falls short of this, and would understate droughts that strike many sites.
 */
function noiseCorrelations(first: CorrelatedSeries, second: CorrelatedSeries): number[] {
  const recorded = first.scores.map((scores, season) => pairedCorrelation(scores, second.scores[season]));
  const size = Math.max(...[...first.weights, ...second.weights].map((weights) => weights.length));
  const covariance = Array.from({ length: size + 1 }, () => new Array<number>(size + 1).fill(0));
  const correlations: number[] = [];
  for (let year = 0; year < settlingYears; year++) {
    recorded.forEach(({ correlation, count }, season) => {
      const carried = advanceCovariance(covariance, first.weights[season], second.weights[season]);
      const noise = Math.sqrt(first.variances[season] * second.variances[season]);
      correlations[season] = noise > 0 && count > 2 ? withinOne((correlation - carried) / noise) : 0;
      covariance[0][0] += correlations[season] * noise;
    });
  }
  return correlations;
}

/** The correlation that two normals need for their lognormal factors to have the given one. */
function normalCorrelation(correlation: number, firstSpread: number, secondSpread: number): number {
  if (correlation === 0) return 0;
  const logCovariance = Math.log1p(Math.max(-1, correlation * firstSpread * secondSpread));
  return withinOne(logCovariance / (logDeviation(firstSpread) * logDeviation(secondSpread)));
}

/** With gaps, or more series than years, the matrix is not positive definite, so negative eigenvalues are dropped. */
function squareRoot(correlations: number[][]): Float64Array[] {
  if (correlations.length === 0) return [];
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(correlations, { assumeSymmetric: true });
  const kept = [...realEigenvalues.keys()].filter((index) => realEigenvalues[index] > 1e-10);
  return correlations.map((_, series) => {
    const row = Float64Array.from(
      kept,
      (index) => eigenvectorMatrix.get(series, index) * Math.sqrt(realEigenvalues[index]),
    );
    const length = Math.hypot(...row);
    return row.map((loading) => loading / length);
  });
}
