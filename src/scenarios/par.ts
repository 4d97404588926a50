/** The periodic autoregression as a chain whose lags are states, and as a source of series for the other models. */
import { drawIndex, randomStream, type Random } from "../common/random.js";
import { layeredGraph, walk, withKnownStart } from "./layers.js";
import { fitPar, type ParModel } from "./par-model.js";
import { lagEffect, noiseOutcomes, seasonAt, startingValues, syntheticSeries } from "./par-series.js";
import type { Horizon, Lags, OutcomeTable, ScenarioProcess } from "./process.js";
import { seasonOfStage, type SeasonalRecord, type SeriesPath } from "./record.js";
import { inflowDefaults, type FitSettings, type ParSettings } from "./settings.js";

/** How many stages are drawn to estimate how often training meets a negative value. */
const trialStages = 10_000;

export function parSource(record: SeasonalRecord, settings: FitSettings, horizon: Horizon) {
  const model = fitPar(record, settings.maxOrder ?? inflowDefaults.maxOrder, settings.annual);
  const { recent, notices } = startingValues(model, record, horizon, settings.recent);
  const sample = (random: Random, stages = horizon.stages) =>
    syntheticSeries(model, { ...horizon, stages }, recent, random);
  return { model, recent, notices, sample };
}

export function parProcess(
  record: SeasonalRecord,
  settings: ParSettings,
  horizon: Horizon,
  seed: number,
): ScenarioProcess {
  const { model, recent, notices, sample } = parSource(record, settings, horizon);
  const count = settings.outcomes ?? inflowDefaults.outcomes;
  const states = lagStates(model);
  const tables = model.seasons.map((season, index) => noiseOutcomes(season, count, randomStream(seed, "par", index)));
  const seasons = model.seasons.map(({ terms }, index) => {
    const lagWeights = Float64Array.from(states, ({ series, lag }) => terms[series].weights[lag - 1] ?? 0);
    return [{ outcomes: tables[index], lagWeights, transitions: [1] }];
  });
  const graph = layeredGraph({ seasons, opening: [1] }, horizon);
  const initial = Float64Array.from(states, ({ series, lag }) => recent[recent.length - lag][series]);
  const negative = shareBelowZero(model, tables, horizon, recent, randomStream(seed, "par trial"));
  if (negative > 0) {
    notices.push(
      `About ${(100 * negative).toPrecision(2)}% of the autoregression's values in training fall below zero.`,
    );
  }
  return {
    model: "par",
    names: record.names,
    ...graph,
    lags: states.length > 0 ? { states, initial } : undefined,
    par: model,
    sample,
    follow(path) {
      const past = [...recent, ...withKnownStart(path, horizon)];
      return walk(graph, path.length, ([edge]) => edge.node).map((node, index) => {
        const now = recent.length + index;
        const values = past[now];
        if (!graph.nodes[node].lagWeights) return { node, values, outcome: values };
        const { terms } = seasonAt(model, horizon, index + 1);
        return {
          node,
          values,
          outcome: values.map((value, series) => value - lagEffect(terms[series], series, past, now)),
        };
      });
    },
    notices,
    caveats: [`Inflows follow an autoregression fitted to the record, with a sample of ${count} outcomes a stage.`],
  };
}

function lagStates({ seasons, floors }: ParModel): Lags["states"] {
  return floors.flatMap((_, series) => {
    const order = Math.max(...seasons.map(({ terms }) => terms[series].weights.length));
    return Array.from({ length: order }, (_, index) => ({ series, lag: index + 1 }));
  });
}

function shareBelowZero(model: ParModel, tables: OutcomeTable[], horizon: Horizon, recent: SeriesPath, random: Random) {
  let [below, drawn] = [0, 0];
  for (let trial = 0; trial * horizon.stages < trialStages; trial++) {
    const past = [...recent, ...withKnownStart([], horizon)];
    for (let stage = past.length - recent.length + 1; stage <= horizon.stages; stage++) {
      const season = seasonOfStage(stage, horizon.firstSeason, tables.length) - 1;
      const values = tables[season].values[drawIndex(tables[season].probabilities, random)].slice();
      model.seasons[season].terms.forEach((terms, series) => {
        values[series] += lagEffect(terms, series, past, past.length);
        if (values[series] < 0 && model.floors[series] === 0) below++;
        drawn++;
      });
      past.push(values);
    }
  }
  return below / Math.max(1, drawn);
}
