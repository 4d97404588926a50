/** A stage of the regional model in the form that a linear program takes: in each outcome, affine in the incoming states. */
import { addScaled } from "../../common/arrays.js";
import type { WetnessTerm } from "../process.js";
import type { RegionalModel, RegionalSeason } from "./model.js";
import { statesAfter, valuesFrom } from "./states.js";

/** `[series, then outgoing state][incoming state]`, with those factors on the forecasts. */
function slopesOf({ states, regions }: RegionalModel, season: RegionalSeason, factors: Float64Array): Float64Array[] {
  const ofSeries = season.weights.map((own, series) => own.map((weight) => weight * factors[series]));
  const ofStates = states.map(({ region, memory }, state) => {
    const row = new Float64Array(states.length);
    row[state] = 1 - 1 / memory;
    for (const series of regions[region].members)
      addScaled(row, ofSeries[series], season.scoreWeights[series] / memory);
    return row;
  });
  return [...ofSeries, ...ofStates];
}

/** With a factor of 1 these are a season's terms. A known stage takes 0, which leaves only what the states remember. */
export function termsOf(model: RegionalModel, season: RegionalSeason, factor: 0 | 1): WetnessTerm[] {
  const slopes = slopesOf(
    model,
    season,
    season.means.map(() => factor),
  );
  return slopes.flatMap((row, entry) =>
    [...row].flatMap((weight, state) => (weight > 0 ? { entry, state, weight } : [])),
  );
}

export function outcomesOf(model: RegionalModel, season: RegionalSeason, terms: WetnessTerm[]): Float64Array[] {
  const normal = new Float64Array(model.states.length);
  return season.factors.map((factors) => {
    const values = valuesFrom(season, normal, factors);
    const slopes = slopesOf(model, season, factors);
    const weights = terms.map(({ entry, state }) => slopes[entry][state]);
    return new Float64Array([...values, ...statesAfter(model, season, values, normal), ...weights]);
  });
}

/** What stands in the place of an outcome, to lead from the incoming states to these values and outgoing states. */
export function outcomeGiving(
  terms: WetnessTerm[],
  incoming: Float64Array,
  values: Float64Array,
  outgoing: Float64Array,
) {
  const outcome = new Float64Array([...values, ...outgoing, ...terms.map(({ weight }) => weight)]);
  for (const { entry, state, weight } of terms) outcome[entry] -= weight * incoming[state];
  return outcome;
}
