/** How the regional model's states move, and where they start. */
import { dot } from "../../common/arrays.js";
import type { Horizon } from "../process.js";
import { seasonOfStage, valuesBefore, type SeasonalRecord, type SeriesPath } from "../record.js";
import type { RegionalModel, RegionalSeason } from "./model.js";

/** The start looks back so many times the longest memory. */
const MEMORIES_BACK = 5;
/** Known series speak for their whole region only if they carry this share of its variance. */
const LEAST_TELLING_SHARE = 0.25;

export function seasonAt({ seasons }: RegionalModel, { firstSeason }: Horizon, stage: number): RegionalSeason {
  return seasons[seasonOfStage(stage, firstSeason, seasons.length) - 1];
}

/** Without `factors`, the forecast. */
export function valuesFrom({ means, weights, floors }: RegionalSeason, states: Float64Array, factors?: Float64Array) {
  const values = new Float64Array(means.length);
  for (let series = 0; series < values.length; series++) {
    const above = means[series] - floors[series] + dot(weights[series], states);
    values[series] = floors[series] + (factors ? factors[series] : 1) * above;
  }
  return values;
}

function withScores({ states }: RegionalModel, scores: number[], incoming: Float64Array): Float64Array {
  return incoming.map((value, state) => value + (scores[states[state].region] - value) / states[state].memory);
}

function scoresOf({ regions }: RegionalModel, { scoreWeights, means }: RegionalSeason, values: Float64Array): number[] {
  return regions.map(({ members }) => {
    let score = 0;
    for (const series of members) score += scoreWeights[series] * (values[series] - means[series]);
    return score;
  });
}

/** A value from outside the model counts as no lower than the floor, so that the states stay where the model is sound. */
export function statesAfter(
  model: RegionalModel,
  season: RegionalSeason,
  values: Float64Array,
  incoming: Float64Array,
): Float64Array {
  const floored = values.map((value, series) => Math.max(value, season.floors[series]));
  return withScores(model, scoresOf(model, season, floored), incoming);
}

/** Runs the model through the stages before stage 1. What is not known there is forecast. */
export function startingStates(model: RegionalModel, record: SeasonalRecord, horizon: Horizon, given?: SeriesPath) {
  let states: Float64Array = new Float64Array(model.states.length);
  const origins = new Set<string>();
  let latest = Infinity;
  for (let back = MEMORIES_BACK * Math.max(0, ...model.states.map(({ memory }) => memory)); back >= 1; back--) {
    const season = seasonAt(model, horizon, 1 - back);
    const [stated, recorded] = [given?.at(-back), valuesBefore(record, horizon, back)];
    const isStated = stated?.some(Number.isFinite);
    const seen = isStated ? stated : recorded;
    const values = valuesFrom(season, states);
    if (seen?.some(Number.isFinite)) {
      origins.add(isStated ? "the recent inflows given" : "the record's values before stage 1");
      latest = back;
      takeKnown(model, season, seen, values);
    }
    states = statesAfter(model, season, values, states);
  }
  const since =
    latest > 1 ? `, and forecasts the last ${latest === 2 ? "stage" : `${latest - 1} stages`} before it` : "";
  const start =
    origins.size > 0
      ? [...origins].reverse().join(" and ") + since
      : "normal wetness, since no recent inflows are known";
  return { initial: states, notices: states.length > 0 ? [`The regional model starts from ${start}.`] : [] };
}

/** Puts the known values in the place of the forecasts, and moves the rest of each region with them. */
function takeKnown({ regions }: RegionalModel, season: RegionalSeason, seen: Float64Array, values: Float64Array): void {
  const { scoreWeights, loadings } = season;
  for (const { members } of regions) {
    let [surprise, share] = [0, 0];
    for (const series of members.filter((each) => !Number.isNaN(seen[each]))) {
      surprise += scoreWeights[series] * (seen[series] - values[series]);
      share += scoreWeights[series] * loadings[series];
    }
    const score = surprise / Math.max(share, LEAST_TELLING_SHARE);
    for (const series of members) {
      values[series] = Number.isNaN(seen[series]) ? values[series] + loadings[series] * score : seen[series];
    }
  }
}
