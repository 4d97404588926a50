/** Fits the regional model. Inflows, renewables, demand and prices each get regions of their own, and share the years. */
import { indicesUpTo } from "../../common/arrays.js";
import { InputError } from "../../common/errors.js";
import { weightedSums } from "../energy.js";
import { seasonMoments } from "../moments.js";
import { consecutiveYears, rolesOf, type SeasonalRecord, type SeriesRole } from "../record.js";
import { calibrate } from "./calibrate.js";
import { chooseStructure, type GivenStructure } from "./choose.js";
import { fillGaps } from "./fill-gaps.js";
import type { RegionalModel, RegionalSeason } from "./model.js";
import { incomingStates, panelOf, pooled, scoreOf, type Panel, type Regions } from "./panel.js";
import { regress, sumProducts } from "./regression.js";

export interface FitOptions extends GivenStructure {
  /** Cuts are not valid for a price that follows a state, but a tree or a lattice can be made from such series. */
  pricesPersist: boolean;
}

/** A series that yields no power must still follow a region, so it counts for this share of the greatest weight. */
const LEAST_WEIGHT = 1e-6;

/** A rolling horizon, and the validation of a run, ask for the same fit again. */
const fits = new WeakMap<SeasonalRecord, Map<string, RegionalModel>>();

export function fitRegional(record: SeasonalRecord, { regions, memories, pricesPersist }: FitOptions): RegionalModel {
  const key = JSON.stringify([regions, memories, pricesPersist]);
  const known = fits.get(record) ?? new Map<string, RegionalModel>();
  const model = known.get(key) ?? fit(record, { regions, memories, pricesPersist });
  fits.set(record, known.set(key, model));
  return model;
}

function fit(record: SeasonalRecord, options: FitOptions): RegionalModel {
  const { stages, filled } = fillGaps(record);
  const known = indicesUpTo(record.seasonsPerYear).map((season) =>
    indicesUpTo(stages.length).filter((stage) => stage % record.seasonsPerYear === season && stages[stage]),
  );
  const empty = known.findIndex((each) => each.length === 0);
  if (empty >= 0) {
    throw new InputError(`In season ${empty + 1}, every year of the record lacks most of its inflows. Fill one in.`);
  }
  const seasons = known.map((each) => plainSeason(record, each, stages));
  const leftOut = record.years.length * record.seasonsPerYear - known.flat().length;
  const model: RegionalModel = { regions: [], states: [], seasons, choices: [], filled, leftOut };
  const roles = rolesOf(record);
  for (const kind of new Set(roles.map((role) => role.kind))) {
    if (kind === "price" && !options.pricesPersist) continue;
    const series = indicesUpTo(roles.length).filter((index) => roles[index].kind === kind);
    const greatest = Math.max(...series.map((index) => roles[index].mw));
    const mw = series.map((index) => Math.max(roles[index].mw, LEAST_WEIGHT * greatest));
    const group = { kind, series, mw };
    const totals = weightedSums(
      consecutiveYears(record).flat(),
      roles.map((role) => (role.kind === kind ? role.mw : 0)),
    );
    addGroup(model, group, groupPanel(group, seasons, stages, known), totals, options);
  }
  for (const season of seasons) {
    season.weights = season.weights.map((own) => Float64Array.from(model.states, (_, state) => own[state] ?? 0));
  }
  return model;
}

/** With no states yet: each outcome is a year of the record. */
function plainSeason(record: SeasonalRecord, known: number[], stages: (Float64Array | undefined)[]): RegionalSeason {
  const { names, seasonsPerYear } = record;
  const seen = known.map((stage) => stages[stage]!);
  const alone = { ...record, values: seen.map((values) => [values]) };
  const moments = names.map((_, series) => seasonMoments(alone, 1, series));
  // `consecutiveYears` puts one year in the place of each run of missing years.
  const years = record.years.flatMap((year, index, all) => (year > all[index - 1] + 1 ? [NaN, year] : [year]));
  const means = Float64Array.from(moments, ({ mean }) => mean);
  const floors = Float64Array.from(moments, ({ deviation, least }) => (deviation > 0 ? Math.min(0, least) : least));
  const factorOf = (value: number, series: number) =>
    means[series] > floors[series] ? (value - floors[series]) / (means[series] - floors[series]) : 1;
  return {
    means,
    floors,
    scoreWeights: new Float64Array(names.length),
    loadings: new Float64Array(names.length),
    weights: names.map(() => new Float64Array()),
    factors: seen.map((values) => values.map(factorOf)),
    years: known.map((stage) => years[Math.floor(stage / seasonsPerYear)]),
  };
}

/** The series of one kind, and the MW that a unit of each stands for. */
interface Group {
  kind: SeriesRole["kind"];
  series: number[];
  mw: number[];
}

function groupPanel(
  { series, mw }: Group,
  seasons: RegionalSeason[],
  stages: (Float64Array | undefined)[],
  known: number[][],
): Panel {
  const inMw = (high: Float64Array, low: Float64Array) =>
    new Float64Array(series.map((index, site) => mw[site] * (high[index] - low[index])));
  const anomalies = stages.map((values, stage) => {
    const { means } = seasons[stage % seasons.length];
    return inMw(values ?? means, means);
  });
  const depths = seasons.map(({ means, floors }) => inMw(means, floors));
  return panelOf(anomalies, known, depths);
}

function addGroup(model: RegionalModel, group: Group, sites: Panel, totals: number[], given: GivenStructure): void {
  const { kind, series, mw } = group;
  const structure = chooseStructure(sites, given);
  const { regions, memories } = structure;
  model.choices.push({ ...structure, kind, regions: regions.length });
  if (memories.length === 0) return;

  const coarse = pooled(sites, regions);
  const incoming = incomingStates(coarse, memories);
  const products = sumProducts(sites, incoming, () => true);
  const fitted = regress(sites, products, incoming[0].length, structure);
  const loadings = loadingsOf(sites, coarse, regions);
  const seasons = calibrate({ sites, coarse, regions, memories, incoming, weights: fitted, loadings }, totals);

  const earlierStates = new Array<number>(model.states.length).fill(0);
  for (const members of regions) {
    model.states.push(...memories.map((memory) => ({ region: model.regions.length, memory })));
    model.regions.push({ kind, members: members.map((site) => series[site]), memories });
  }
  model.seasons.forEach((into, season) => {
    const { weights, factors } = seasons[season];
    regions.forEach((members, region) => {
      for (const site of members) {
        const index = series[site];
        into.scoreWeights[index] = scoreOf(mw[site], coarse.deviations[season][region]);
        into.loadings[index] = loadings[season][site] / mw[site];
        into.weights[index] = Float64Array.from([...earlierStates, ...weights[site]], (weight) => weight / mw[site]);
        into.factors.forEach((bySeries, outcome) => (bySeries[index] = factors[site][outcome]));
      }
    });
  });
}

function loadingsOf(sites: Panel, coarse: Panel, regions: Regions): Float64Array[] {
  return sites.known.map((stages, season) => {
    const loadings = new Float64Array(sites.deviations[season].length);
    regions.forEach((members, region) => {
      for (const stage of stages) {
        const score = scoreOf(coarse.anomalies[stage][region], coarse.deviations[season][region]);
        for (const site of members) loadings[site] += (score * sites.anomalies[stage][site]) / stages.length;
      }
    });
    return loadings;
  });
}
