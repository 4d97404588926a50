/**
 * The multisite periodic autoregression, in the record's units:
 *   value = forecast + reach × (factor − 1),   forecast = intercept + Σ weights[k] × the value k + 1 stages earlier,
 * where the factor is lognormal with mean 1 and correlated across series. So noise takes away less than `reach`.
 */
import { sampleSkewness } from "simple-statistics";
import { seasonMoments } from "./moments.js";
import { fitAnnual } from "./par-annual.js";
import { seasonLoadings } from "./par-correlation.js";
import { fitStandardised, scoresBefore } from "./par-fit.js";
import { consecutiveYears, wrap, type SeasonalRecord } from "./record.js";

export interface SeasonTerms {
  mean: number;
  deviation: number;
  intercept: number;
  weights: number[];
  /** Of the lags that have weights of their own. Under PAR(p)-A, the annual mean adds its share to a year of lags. */
  order: number;
  reach: number;
  /** The factor's standard deviation. */
  spread: number;
}

export interface ParSeason {
  /** By series. */
  terms: SeasonTerms[];
  /** By series, unit rows that turn independent standard normals into those behind the factors. */
  loadings: Float64Array[];
}

export interface ParModel {
  seasons: ParSeason[];
  /** By series: 0, or the record's least value where that is negative. */
  floors: number[];
}

/**
 * Beyond this a lognormal's variance lies in rare draws, which is worse than a rare negative value.
 * A season of order 0 has no such limit, because a series without lags must never be negative.
 */
const widestSpread = 1.5;

export function fitPar(record: SeasonalRecord, maxOrder: number, isAnnual = false): ParModel {
  const fits = record.names.map((_, series) => fitSeries(record, series, maxOrder, isAnnual));
  const seasons = seasonLoadings(fits, record.seasonsPerYear).map((loadings, season) => ({
    terms: fits.map((fit) => fit.terms[season]),
    loadings,
  }));
  return { seasons, floors: fits.map((fit) => fit.floor) };
}

function fitSeries(record: SeasonalRecord, series: number, maxOrder: number, isAnnual: boolean) {
  const moments = Array.from({ length: record.seasonsPerYear }, (_, season) =>
    seasonMoments(record, season + 1, series),
  );
  const floor = Math.min(0, ...moments.map(({ least }) => least));
  const years = consecutiveYears(record);
  const scores = moments.map(({ mean, deviation }, season) =>
    Float64Array.from(years, (year) => (year[season][series] - mean) / (deviation || 1)),
  );
  const deviations = moments.map(({ deviation }) => deviation);
  const annual = isAnnual ? fitAnnual(scores, deviations, maxOrder) : undefined;
  const fit = annual ?? fitStandardised(scores, maxOrder);
  const terms = moments.map(({ mean, deviation }, season): SeasonTerms => {
    const before = (index: number) => moments[wrap(season - index - 1, moments.length)];
    const weights = fit.weights[season].map(
      (weight, index) => (weight * deviation) / (before(index).deviation || Infinity),
    );
    const intercept = weights.reduce((rest, weight, index) => rest - weight * before(index).mean, mean);
    const forecasts = forecastScores(scores, season, fit.weights[season]);
    const residuals = scores[season].map((score, year) => score - forecasts[year]);
    const lowestForecast = mean + deviation * Math.min(0, ...known(forecasts));
    const widest = weights.length > 0 ? widestSpread : Infinity;
    const noise = shapeNoise(
      deviation * Math.sqrt(fit.variances[season]),
      known(residuals),
      lowestForecast - floor,
      widest,
    );
    return { mean, deviation, intercept, weights, order: annual?.orders[season] ?? weights.length, ...noise };
  });
  return { ...fit, floor, terms, scores, spreads: terms.map(({ spread }) => spread) };
}

const known = (values: Float64Array) => [...values].filter((value) => !Number.isNaN(value));

function forecastScores(scores: Float64Array[], season: number, weights: number[]): Float64Array {
  const earlier = weights.map((_, index) => scoresBefore(scores, season, index + 1));
  return scores[season].map((_, year) =>
    weights.reduce((sum, weight, index) => sum + weight * earlier[index][year], 0),
  );
}

/** Noise as skewed as the residuals, or more so if the record's lowest forecast would not otherwise stay above the floor. */
function shapeNoise(
  deviation: number,
  residuals: number[],
  room: number,
  widest: number,
): Pick<SeasonTerms, "reach" | "spread"> {
  if (deviation === 0) return { reach: 0, spread: 0 };
  const skew = (residuals.length > 2 && sampleSkewness(residuals)) || 0;
  // A lognormal's skew is 3 × spread + spread³; this is that cubic's root.
  const spreadOfSkew = 2 * Math.sinh(Math.asinh(skew / 2) / 3);
  const spread = Math.min(widest, Math.max(spreadOfSkew, room > 0 ? deviation / room : Infinity));
  return { reach: deviation / spread, spread };
}
