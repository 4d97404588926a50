/** The regional model as a chain with a few states, and as a source of series for the other models. */
import type { Random } from "../../common/random.js";
import { layeredGraph, walk, withKnownStart } from "../layers.js";
import { equallyLikely, type Horizon, type ScenarioProcess } from "../process.js";
import { rolesOf, type SeasonalRecord, type SeriesPath } from "../record.js";
import type { RegionalFitSettings } from "../settings.js";
import { fitRegional } from "./fit.js";
import type { RegionalModel } from "./model.js";
import { seasonAt, startingStates, statesAfter, valuesFrom } from "./states.js";
import { outcomeGiving, outcomesOf, termsOf } from "./steps.js";

export function regionalSource(
  record: SeasonalRecord,
  settings: RegionalFitSettings,
  horizon: Horizon,
  pricesPersist = true,
) {
  const model = fitRegional(record, { ...settings, pricesPersist });
  const { initial, notices } = startingStates(model, record, horizon, settings.recent);
  const sample = (random: Random, stages = horizon.stages): SeriesPath => {
    let states = initial;
    return Array.from({ length: stages }, (_, index) => {
      const season = seasonAt(model, horizon, index + 1);
      const { factors } = season;
      const known = index === 0 ? horizon.firstValues : undefined;
      const values = known ?? valuesFrom(season, states, factors[Math.floor(random() * factors.length)]);
      states = statesAfter(model, season, values, states);
      return values;
    });
  };
  return { model, initial, notices: [...gapNotices(model), ...notices], sample };
}

export function regionalProcess(
  record: SeasonalRecord,
  settings: RegionalFitSettings,
  horizon: Horizon,
): ScenarioProcess {
  const { model, initial, notices, sample } = regionalSource(record, settings, horizon, false);
  const steps = model.seasons.map((season) => termsOf(model, season, "random"));
  const seasons = model.seasons.map((season, wetnessStep) => {
    const outcomes = equallyLikely(outcomesOf(model, season, steps[wetnessStep]), season.years.map(String));
    return [{ outcomes, wetnessStep, transitions: [1] }];
  });
  const graph = layeredGraph({ seasons, opening: [1] }, horizon);
  if (horizon.firstValues) {
    const first = seasonAt(model, horizon, 1);
    const terms = termsOf(model, first, "known");
    const outgoing = statesAfter(model, first, horizon.firstValues, initial);
    graph.nodes[0].wetnessStep = steps.push(terms) - 1;
    graph.nodes[0].outcomes = equallyLikely([outcomeGiving(terms, initial, horizon.firstValues, outgoing)]);
  }
  return {
    model: "regional",
    names: record.names,
    ...graph,
    wetness: initial.length > 0 ? { names: stateNames(model, record), initial, steps } : undefined,
    regional: model,
    sample,
    follow(path) {
      const seen = withKnownStart(path, horizon);
      let states = initial;
      return walk(graph, path.length, ([edge]) => edge.node).map((node, index) => {
        const [values, incoming] = [seen[index], states];
        states = statesAfter(model, seasonAt(model, horizon, index + 1), values, incoming);
        return {
          node,
          values,
          outcome: outcomeGiving(steps[graph.nodes[node].wetnessStep!], incoming, values, states),
        };
      });
    },
    notices: [...notices, ...priceNotices(record)],
    caveats: [
      model.states.length > 0
        ? `Inflows follow a regional model fitted to the record, with ${counted(model.states.length, "state")} for ` +
          `${counted(model.regions.length, "region")}.`
        : "The regional model found no persistence in the record, so each stage draws one of its years.",
    ],
  };
}

const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** Saved policies know a state by its name. So it says which region it is of, and policies of other regions do not match. */
function stateNames({ states, regions }: RegionalModel, { names, seasonsPerYear }: SeasonalRecord): string[] {
  const step = seasonsPerYear === 12 ? "month" : "week";
  return states.map(({ region, memory }) => {
    const { kind, members } = regions[region];
    const others = members.length > 1 ? ` and ${members.length - 1} more` : "";
    return `${kind === "inflow" ? "wetness" : "level"} of "${names[members[0]]}"${others} over ${counted(memory, step)}`;
  });
}

function gapNotices({ filled, leftOut }: RegionalModel): string[] {
  const parts = [
    ...(filled > 0 ? [`fills ${counted(filled, "gap")} in the record from related series`] : []),
    ...(leftOut > 0 ? [`leaves out ${counted(leftOut, "stage")} in which most inflows are missing`] : []),
  ];
  return parts.length > 0 ? [`The regional model ${parts.join(", and ")}.`] : [];
}

function priceNotices(record: SeasonalRecord): string[] {
  if (!rolesOf(record).some(({ kind }) => kind === "price")) return [];
  return [
    "Prices are drawn with each year's inflows, but do not persist, since cuts would not be valid. " +
      "For prices that persist, set inflows.model to lattice and inflows.source to regional.",
  ];
}
