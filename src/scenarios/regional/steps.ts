/** A stage of the regional model in the form that a linear program takes: in each outcome, affine in the incoming states. */
import { addScaled } from "../../common/arrays.js";
import type { WetnessTerm } from "../process.js";
import type { RegionalModel, RegionalSeason } from "./model.js";
import { statesAfter, valuesFrom } from "./states.js";

/** `[outgoing state][incoming state]`, with those factors on the forecasts. */
function stateSlopes(
  { states, regions }: RegionalModel,
  season: RegionalSeason,
  factors: Float64Array,
): Float64Array[] {
  const ofScores = regions.map(({ members }) => {
    const row = new Float64Array(states.length);
    for (const series of members) addScaled(row, season.weights[series], season.scoreWeights[series] * factors[series]);
    return row;
  });
  return states.map(({ region, memory }, state) =>
    ofScores[region].map((slope, other) => slope / memory + (other === state ? 1 - 1 / memory : 0)),
  );
}

/** A known stage has only the terms by which the states remember. */
export function termsOf(model: RegionalModel, season: RegionalSeason, stage: "random" | "known"): WetnessTerm[] {
  const factors = season.means.map(() => (stage === "random" ? 1 : 0));
  const slopes = [
    ...season.weights.map((own) => (stage === "random" ? own : [])),
    ...stateSlopes(model, season, factors),
  ];
  return slopes.flatMap((row, entry) =>
    [...row].flatMap((weight, state) => (weight > 0 ? { entry, state, weight } : [])),
  );
}

export function outcomesOf(model: RegionalModel, season: RegionalSeason, terms: WetnessTerm[]): Float64Array[] {
  const normal = new Float64Array(model.states.length);
  return season.factors.map((factors) => {
    const values = valuesFrom(season, normal, factors);
    const slopes = stateSlopes(model, season, factors);
    const weights = terms.map(({ entry, state, weight }) =>
      entry < values.length ? weight * factors[entry] : slopes[entry - values.length][state],
    );
    return joined(values, statesAfter(model, season, values, normal), weights);
  });
}

function joined(values: Float64Array, states: Float64Array, weights: number[]): Float64Array {
  const outcome = new Float64Array(values.length + states.length + weights.length);
  outcome.set(values);
  outcome.set(states, values.length);
  outcome.set(weights, values.length + states.length);
  return outcome;
}

/** What stands in the place of an outcome, to lead from the incoming states to these values and outgoing states. */
export function outcomeGiving(
  terms: WetnessTerm[],
  incoming: Float64Array,
  values: Float64Array,
  outgoing: Float64Array,
) {
  const outcome = joined(
    values,
    outgoing,
    terms.map(({ weight }) => weight),
  );
  for (const { entry, state, weight } of terms) outcome[entry] -= weight * incoming[state];
  return outcome;
}
