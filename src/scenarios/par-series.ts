/** Synthetic series and tables of outcomes from a fitted autoregression. */
import { mean, probit, standardDeviation } from "simple-statistics";
import { drawStandardNormal, type Random } from "../common/random.js";
import { withKnownStart } from "./layers.js";
import { logDeviation } from "./par-correlation.js";
import type { ParModel, ParSeason, SeasonTerms } from "./par-model.js";
import { equallyLikely, type Horizon, type OutcomeTable } from "./process.js";
import { seasonOfStage, valuesBefore, type SeasonalRecord, type SeriesPath } from "./record.js";

/** The greatest deviation tried for the logarithm of a table's factors. */
const steepest = 16;

export function seasonAt({ seasons }: ParModel, { firstSeason }: Horizon, stage: number): ParSeason {
  return seasons[seasonOfStage(stage, firstSeason, seasons.length) - 1];
}

/** What the values before `past[now]` add to that stage's forecast. */
export function lagEffect({ weights }: SeasonTerms, series: number, past: SeriesPath, now: number): number {
  let effect = 0;
  for (let index = 0; index < weights.length; index++) effect += weights[index] * past[now - 1 - index][series];
  return effect;
}

/** The values that lead up to stage 1, as many as the highest order, and a notice of where they came from. */
export function startingValues(model: ParModel, record: SeasonalRecord, horizon: Horizon, given?: SeriesPath) {
  const count = Math.max(0, ...model.seasons.flatMap(({ terms }) => terms.map(({ weights }) => weights.length)));
  let unknown = 0;
  const recent = Array.from({ length: count }, (_, index) => {
    const back = count - index;
    const seen = given ? given.at(-back) : valuesBefore(record, horizon, back);
    return Float64Array.from(seasonAt(model, horizon, 1 - back).terms, (terms, series) => {
      if (seen && !Number.isNaN(seen[series])) return seen[series];
      unknown++;
      return terms.mean;
    });
  });
  const origin = given ? "the recent inflows given" : "the record's values before stage 1";
  const start =
    unknown === count * record.names.length
      ? "seasonal means, since no recent inflows are known"
      : origin + (unknown > 0 ? ", with seasonal means where those are missing" : "");
  return { recent, notices: count > 0 ? [`The autoregression starts from ${start}.`] : [] };
}

function drawCorrelatedNormals({ loadings }: ParSeason, random: Random): Float64Array {
  const independent = new Float64Array(loadings[0]?.length ?? 0);
  for (let index = 0; index < independent.length; index++) independent[index] = drawStandardNormal(random);
  const normals = new Float64Array(loadings.length);
  for (let series = 0; series < loadings.length; series++) {
    const row = loadings[series];
    let sum = 0;
    for (let index = 0; index < row.length; index++) sum += row[index] * independent[index];
    normals[series] = sum;
  }
  return normals;
}

/** A series that never falls below the floor: where the forecast is too low for the usual noise, the noise shrinks. */
export function syntheticSeries(model: ParModel, horizon: Horizon, recent: SeriesPath, random: Random): SeriesPath {
  const past = [...recent, ...withKnownStart([], horizon)];
  for (let stage = past.length - recent.length + 1; stage <= horizon.stages; stage++) {
    const season = seasonAt(model, horizon, stage);
    const values = drawCorrelatedNormals(season, random);
    season.terms.forEach((terms, series) => {
      const floor = model.floors[series];
      const room = Math.max(0, terms.intercept + lagEffect(terms, series, past, past.length) - floor);
      const deviation = logDeviation(terms.spread);
      const factor = Math.exp(deviation * (values[series] - deviation / 2));
      values[series] = floor + room + Math.min(room, terms.reach) * (factor - 1);
    });
    past.push(values);
  }
  return past.slice(recent.length);
}

/**
 * Constant terms with the noise's exact mean and variance. Each series takes evenly spaced quantiles, so that no table
 * lacks a drought, in the order of a correlated draw.
 */
export function noiseOutcomes(season: ParSeason, count: number, random: Random): OutcomeTable {
  const draws = Array.from({ length: count }, () => drawCorrelatedNormals(season, random));
  const quantiles = draws.map((_, rank) => probit((rank + 0.5) / count));
  const values = draws.map(() => new Float64Array(season.terms.length));
  season.terms.forEach(({ intercept, reach, spread }, series) => {
    const factors = factorsWithSpread(quantiles, spread);
    const order = [...draws.keys()].sort((first, second) => draws[first][series] - draws[second][series]);
    order.forEach((outcome, rank) => (values[outcome][series] = intercept + reach * (factors[rank] - 1)));
  });
  return equallyLikely(values);
}

/** Factors of mean 1 that are never negative. They have the given deviation, unless too few to spread so far. */
function factorsWithSpread(quantiles: number[], spread: number): number[] {
  if (spread === 0) return quantiles.map(() => 1);
  const lognormal = (steepness: number) => quantiles.map((quantile) => Math.exp(steepness * quantile));
  let [low, high] = [0, steepest];
  while (high - low > 1e-4) {
    const middle = (low + high) / 2;
    const raw = lognormal(middle);
    if (standardDeviation(raw) < spread * mean(raw)) low = middle;
    else high = middle;
  }
  // Slightly too wide, so narrowing it to fit cannot take a factor below zero.
  const raw = lognormal(high);
  const average = mean(raw);
  const scale = Math.min(spread / standardDeviation(raw), 1 / average);
  return raw.map((value) => 1 + scale * (value - average));
}
