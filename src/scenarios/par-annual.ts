/**
 * PAR(p)-A, as in Brazil's NEWAVE: beside its last p values, a series follows its mean over the last year. That mean is
 * a sum of lags, so the result is an ordinary autoregression with a year of them. Seasons are indices from 0 here.
 */
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { mean, standardDeviation } from "simple-statistics";
import { indicesUpTo } from "../common/arrays.js";
import {
  isConstantSeason,
  pairedCorrelation,
  scoresBefore,
  SIGNIFICANCE,
  withoutPerverseOrders,
  withUnitVariance,
  type StandardFit,
} from "./par-fit.js";
import { wrap } from "./record.js";

/** `scores` are as for `fitStandardised`, and `deviations` are the seasons', in the record's units. */
export function fitAnnual(
  scores: Float64Array[],
  deviations: number[],
  maxOrder: number,
): StandardFit & { orders: number[] } {
  const seasons = scores.length;
  const fits = scores.map((now, season) => {
    const lagged = indicesUpTo(seasons).map((index) => scoresBefore(scores, season, index + 1));
    const parts = lagged.map((_, index) => deviations[wrap(season - index - 1, seasons)]);
    const sums = now.map((_, year) =>
      lagged.reduce((total, earlier, index) => total + parts[index] * earlier[year], 0),
    );
    const known = [...sums].filter((sum) => !Number.isNaN(sum));
    const [centre, deviation] = known.length > 0 ? [mean(known), standardDeviation(known)] : [0, 0];
    const annual = sums.map((sum) => (sum - centre) / (deviation || Infinity));
    const byOrder = significantOrders(now, annual, lagged.slice(0, Math.min(maxOrder, seasons - 1)));
    return { byOrder, shares: parts.map((part) => part / (deviation || Infinity)) };
  });
  const own = withoutPerverseOrders(fits.map(({ byOrder }) => [...byOrder.values()].map(({ lags }) => lags)));
  const weights = fits.map(({ byOrder, shares }, season) => {
    const { lags, annual } = byOrder.get(own[season].length)!;
    return annual === 0 ? lags : shares.map((share, index) => annual * share + (lags[index] ?? 0));
  });
  return {
    ...withUnitVariance(weights, scores.map(isConstantSeason), seasons),
    orders: own.map((lags) => lags.length),
  };
}

/** Orders 0 and 1, and each whose last lag has a significant partial correlation, given the others and the annual mean. */
function significantOrders(now: Float64Array, annual: Float64Array, lagged: Float64Array[]) {
  const fits = new Map([[0, { lags: [] as number[], annual: 0 }]]);
  for (let order = 0, unexplained = 1; order <= lagged.length; order++) {
    const regressors = [annual, ...lagged.slice(0, order)];
    const { count } = pairedCorrelation(now, annual);
    const fit = count > 2 * regressors.length ? regression(now, regressors) : undefined;
    if (!fit) break;
    const partial = Math.sqrt(Math.max(0, 1 - fit.unexplained / unexplained));
    if (order <= 1 || partial > SIGNIFICANCE / Math.sqrt(count)) {
      fits.set(order, { annual: fit.weights[0], lags: fit.weights.slice(1) });
    }
    unexplained = fit.unexplained;
  }
  return fits;
}

/** The Yule-Walker equations. Undefined where the correlations, which gaps can make inconsistent, admit no such model. */
function regression(now: Float64Array, regressors: Float64Array[]) {
  // As in NEWAVE, a year that lacks its lags counts as 0, which also keeps the correlations consistent.
  const years = now.filter((score) => !Number.isNaN(score)).length;
  const correlation = (first: Float64Array, second: Float64Array) =>
    first.reduce((sum, score, year) => sum + (score * second[year] || 0), 0) / years;
  const between = regressors.map((first) =>
    regressors.map((second) => (first === second ? 1 : correlation(first, second))),
  );
  const factors = new CholeskyDecomposition(between);
  if (!factors.isPositiveDefinite() || Math.min(...factors.lowerTriangularMatrix.diag()) < 1e-4) return undefined;
  const targets = regressors.map((regressor) => correlation(now, regressor));
  const weights = factors.solve(Matrix.columnVector(targets)).to1DArray();
  const unexplained = weights.reduce((rest, weight, index) => rest - weight * targets[index], 1);
  return unexplained > 0 ? { weights, unexplained } : undefined;
}
