/** A model's synthetic series against the record. */
import { randomStream } from "../common/random.js";
import { buildProcess } from "./build.js";
import type { Horizon, ScenarioProcess } from "./process.js";
import { consecutiveYears, recordPaths, seasonOfStage, totalOf, type SeasonalRecord } from "./record.js";
import type { InflowSettings } from "./settings.js";
import {
  droughtStatistics,
  seasonStatistics,
  type DroughtStatistics,
  type SeasonStatistics,
  type SeriesSet,
} from "./statistics.js";
import { SystemComparison, systemWarnings, type Energies, type SystemValidation } from "./system-validation.js";

/** What the comparisons call the sum of all series. */
const totalName = "(total)";

export interface Comparison {
  series: string;
  /** Absent for droughts, which run across seasons. */
  season?: number;
  statistic: keyof SeasonStatistics | keyof DroughtStatistics;
  /** NaN where undefined, such as the skew of a constant. */
  record: number;
  model: number;
}

export interface ValidationSummary {
  system: SystemValidation;
  /** Relative errors of the seasonal means, averaged over series and seasons with the record's mean flows as weights. */
  meanError: number;
  deviationError: number;
  /** The least synthetic value. */
  least: number;
}

export interface Validation extends ValidationSummary {
  comparisons: Comparison[];
  warnings: string[];
}

export function summaryOfValidation({ system, meanError, deviationError, least }: Validation): ValidationSummary {
  return { system, meanError, deviationError, least };
}

/** Series are drawn until they hold this many stages, or this many values; enough for seasonal means to about 1%. */
const mostStages = 75_000;
const mostValues = 2_000_000;
/** Figures over years need a longer sample, of which only the sums are kept. */
const mostValuesSummed = 8_000_000;
const warmUpYears = 3;

const mends: Record<InflowSettings["model"], string> = {
  historical: "It draws each stage apart; inflows.model regional keeps long droughts.",
  par: "inflows.model regional is fitted to these figures.",
  lattice: "inflows.model regional is fitted to these figures.",
  tree: "More scenarios help, and so does inflows.keep_extremes.",
  regional: "Judge the policy on the record too; more inflows.regions keep areas apart.",
};

/**
 * A model that repeats by season is run in its steady state, in series as long as the record.
 * A tree has none, so its random stages are compared with the same stages of the record; `process` saves fitting it again.
 */
export async function validateInflows(
  record: SeasonalRecord,
  settings: InflowSettings,
  horizon: Horizon,
  seed: number,
  process?: ScenarioProcess,
): Promise<Validation> {
  const { seasonsPerYear } = record;
  const compareWith = (model: ScenarioProcess, recorded: SeriesSet, skipped: number) => {
    const stages = skipped + recorded.paths[0].length;
    const countFor = (values: number) => Math.ceil(Math.min(mostStages, values / record.names.length) / stages);
    const comparison = new SystemComparison(record);
    const size = recorded.paths.length;
    const samples = Array.from({ length: Math.ceil(countFor(mostValuesSummed) / size) }, (): Energies[] => []);
    const paths: SeriesSet["paths"] = [];
    for (let draw = 0; draw < samples.length * size; draw++) {
      const path = model.sample(randomStream(seed, "validation", draw), stages).slice(skipped);
      if (draw < countFor(mostValues)) paths.push(path);
      samples[Math.floor(draw / size)].push(comparison.energiesOf(path));
    }
    const system = comparison.compare(
      recorded.paths.map((path) => comparison.energiesOf(path)),
      samples,
    );
    const warnings = systemWarnings(system, mends[settings.model]);
    return { system, warnings, ...compare(record.names, recorded, { ...recorded, paths }) };
  };
  if (settings.model === "tree") {
    const skipped = horizon.firstValues && horizon.stages > 1 ? 1 : 0;
    const paths = recordPaths(record, horizon).map(({ values }) => values.slice(skipped));
    const firstSeason = seasonOfStage(1 + skipped, horizon.firstSeason, seasonsPerYear);
    const tree = process ?? (await buildProcess(record, settings, horizon, seed));
    return compareWith(tree, { paths, firstSeason, seasonsPerYear }, skipped);
  }
  const cyclic = await buildProcess(record, settings, { firstSeason: 1, stages: seasonsPerYear, cycleTo: 1 }, seed);
  const recorded = { paths: [consecutiveYears(record).flat()], firstSeason: 1, seasonsPerYear };
  return compareWith(cyclic, recorded, warmUpYears * seasonsPerYear);
}

function compare(names: string[], recorded: SeriesSet, synthetic: SeriesSet) {
  const bySeries = comparisonsOf(names, recorded, synthetic);
  const totals = (set: SeriesSet) => ({ ...set, paths: set.paths.map((path) => path.map(totalOf)) });
  const ofTotal = names.length > 1 ? comparisonsOf([totalName], totals(recorded), totals(synthetic)) : [];
  let least = Infinity;
  for (const path of synthetic.paths) for (const values of path) least = Math.min(least, ...values);
  return {
    comparisons: [...bySeries, ...ofTotal.filter(({ statistic }) => statistic !== "crossCorrelation")],
    meanError: flowWeightedError(bySeries, "mean"),
    deviationError: flowWeightedError(bySeries, "deviation"),
    least,
  };
}

function comparisonsOf(names: string[], recorded: SeriesSet, synthetic: SeriesSet): Comparison[] {
  const [ofRecord, ofModel] = [seasonStatistics(recorded), seasonStatistics(synthetic)];
  return names.flatMap((name, series) => {
    const pair = <Key extends Comparison["statistic"]>(
      record: Record<Key, number>,
      model: Record<Key, number>,
      season?: number,
    ) =>
      (Object.keys(record) as Key[]).map((statistic) => ({
        series: name,
        season,
        statistic,
        record: record[statistic],
        model: model[statistic],
      }));
    const normals = ofRecord.map((season) => season[series].mean);
    return [
      ...normals.flatMap((normal, index) =>
        Number.isNaN(normal) ? [] : pair(ofRecord[index][series], ofModel[index][series], index + 1),
      ),
      ...pair(droughtStatistics(recorded, series, normals), droughtStatistics(synthetic, series, normals)),
    ];
  });
}

function flowWeightedError(comparisons: Comparison[], key: "mean" | "deviation"): number {
  const rowsOf = (wanted: string) => comparisons.filter(({ statistic }) => statistic === wanted);
  const means = rowsOf("mean");
  let [errors, flows] = [0, 0];
  rowsOf(key).forEach(({ record, model }, index) => {
    if (record === 0) return;
    errors += Math.abs(means[index].record * (model / record - 1));
    flows += Math.abs(means[index].record);
  });
  return flows > 0 ? errors / flows : 0;
}
