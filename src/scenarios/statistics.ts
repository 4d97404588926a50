/** Statistics of a set of equally long series, by which a model is compared with the record. NaN where undefined. */
import { max, mean, min, sampleCorrelation, sampleSkewness, standardDeviation } from "simple-statistics";
import { seasonOfStage, type SeriesPath } from "./record.js";

export interface SeriesSet {
  /** NaN is a gap. */
  paths: SeriesPath[];
  firstSeason: number;
  seasonsPerYear: number;
}

export interface SeasonStatistics {
  mean: number;
  deviation: number;
  skew: number;
  /** With the stage before. */
  lagCorrelation: number;
  /** The mean of the correlations with each other series. */
  crossCorrelation: number;
}

/** A drought is a run of stages below normal. Its depth is the sum of its shortfalls, in the series' unit × stages. */
export interface DroughtStatistics {
  meanDroughtLength: number;
  meanDroughtDepth: number;
  /** The worst of each path, averaged over the paths. */
  longestDrought: number;
  deepestDrought: number;
}

const meanOrNaN = (values: number[]) => (values.length > 0 ? mean(values) : NaN);

function momentsOf(values: number[]) {
  if (values.length === 0) return { mean: NaN, deviation: NaN, skew: NaN };
  if (min(values) === max(values)) return { mean: values[0], deviation: 0, skew: NaN };
  return {
    mean: mean(values),
    deviation: standardDeviation(values),
    skew: values.length > 2 ? sampleSkewness(values) : NaN,
  };
}

/** `[season − 1][series]`. */
export function seasonStatistics({ paths, firstSeason, seasonsPerYear }: SeriesSet): SeasonStatistics[][] {
  const seasons = Array.from({ length: seasonsPerYear }, () => [] as { now: Float64Array; before?: Float64Array }[]);
  for (const path of paths) {
    path.forEach((now, index) =>
      seasons[seasonOfStage(index + 1, firstSeason, seasonsPerYear) - 1].push({ now, before: path[index - 1] }),
    );
  }
  return seasons.map((stages) => {
    const columns = Array.from(paths[0][0], (_, series) => stages.map(({ now }) => now[series]));
    const moments = columns.map((column) => momentsOf(column.filter((value) => !Number.isNaN(value))));
    const scores = columns.map((column, series) =>
      column.map((value) => (value - moments[series].mean) / moments[series].deviation),
    );
    const cross = meanCrossCorrelations(scores);
    return moments.map((own, series) => {
      const earlier = stages.map(({ before }) => before?.[series] ?? NaN);
      return { ...own, lagCorrelation: correlation(columns[series], earlier), crossCorrelation: cross[series] };
    });
  });
}

function correlation(first: number[], second: number[]): number {
  const paired = (_: number, index: number) => !Number.isNaN(first[index] + second[index]);
  const pairs = [first.filter(paired), second.filter(paired)];
  return pairs.every((values) => values.some((value) => value !== values[0]))
    ? sampleCorrelation(pairs[0], pairs[1])
    : NaN;
}

/** Through each stage's sum of scores, which spares a pass for every pair of series. */
function meanCrossCorrelations(scores: number[][]): number[] {
  const [totals, counts] = [new Float64Array(scores[0]?.length), new Float64Array(scores[0]?.length)];
  const eachKnown = (column: number[], visit: (score: number, stage: number) => void) =>
    column.forEach((score, stage) => Number.isNaN(score) || visit(score, stage));
  for (const column of scores) {
    eachKnown(column, (score, stage) => {
      totals[stage] += score;
      counts[stage]++;
    });
  }
  return scores.map((column) => {
    let [products, pairs] = [0, 0];
    eachKnown(column, (score, stage) => {
      products += score * (totals[stage] - score);
      pairs += counts[stage] - 1;
    });
    return products / pairs;
  });
}

/** `normals[season − 1]` is the level below which the series is in drought. A gap ends a drought. */
export function droughtStatistics(
  { paths, firstSeason }: SeriesSet,
  series: number,
  normals: number[],
): DroughtStatistics {
  const byPath = paths.map((path) => {
    const runs: { length: number; depth: number }[] = [];
    let isDry = false;
    path.forEach((values, index) => {
      const shortfall = normals[seasonOfStage(index + 1, firstSeason, normals.length) - 1] - values[series];
      if (shortfall > 0 && !isDry) runs.push({ length: 0, depth: 0 });
      isDry = shortfall > 0;
      if (!isDry) return;
      runs[runs.length - 1].length++;
      runs[runs.length - 1].depth += shortfall;
    });
    return runs;
  });
  const average = (key: "length" | "depth") => meanOrNaN(byPath.flat().map((run) => run[key]));
  const worst = (key: "length" | "depth") =>
    mean(byPath.map((runs) => runs.reduce((most, run) => Math.max(most, run[key]), 0)));
  return {
    meanDroughtLength: average("length"),
    meanDroughtDepth: average("depth"),
    longestDrought: worst("length"),
    deepestDrought: worst("depth"),
  };
}
