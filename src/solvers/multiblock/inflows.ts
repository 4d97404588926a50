/**
 * Multiblock inflows. K levels bound K − 1 equally likely blocks, within which an inflow is uniform. The first level is
 * guaranteed, and all sites and stages are taken to be at the same level.
 */
import { quantileSorted, mean } from "simple-statistics";
import { dot, indicesUpTo } from "../../common/arrays.js";
import { completeYears, seasonValues, type SeasonalRecord, type SeriesPath } from "../../scenarios/record.js";
import type { Period } from "../../hydro/calendar.js";

/** What each level counts for in a mean. */
export function levelWeights(levels: number): number[] {
  return indicesUpTo(levels).map((level) => (level === 0 || level === levels - 1 ? 0.5 : 1) / (levels - 1));
}

/** The sample's quantiles, stretched from its least value so that they keep its mean. */
export function fitLevels(sample: number[], levels: number): number[] {
  const sorted = [...sample].sort((left, right) => left - right);
  const rises = indicesUpTo(levels).map((level) => quantileSorted(sorted, level / (levels - 1)) - sorted[0]);
  const meanRise = dot(rises, levelWeights(levels));
  const stretch = meanRise > 0 ? (mean(sorted) - sorted[0]) / meanRise : 0;
  return rises.map((rise) => sorted[0] + stretch * rise);
}

/** One course of the record's series for each level. */
export function levelPaths(record: SeasonalRecord, periods: Period[], levels: number): SeriesPath[] {
  const complete = completeYears(record);
  const fitted = periods.map(({ season }) =>
    record.names.map((_, series) => fitLevels(seasonValues(complete, season, series), levels)),
  );
  return indicesUpTo(levels).map((level) => fitted.map((stage) => Float64Array.from(stage, (series) => series[level])));
}
