/** Series as the system feels them: summed in MW, and averaged over years. */
import { mean, standardDeviation } from "simple-statistics";
import { rolesOf, type SeasonalRecord, type SeriesPath } from "./record.js";

/** The long span over which a model is held to the record. */
export const LONG_SPAN_YEARS = 5;
/** By years in a span: a record with fewer spans says too little about their deviation. */
export const FEWEST_SPANS = new Map([
  [1, 10],
  [LONG_SPAN_YEARS, 15],
]);

/** By series, the MW of hydro that a unit brings; 0 for what is no inflow. */
export function inflowMw(record: SeasonalRecord): number[] {
  return rolesOf(record).map(({ kind, mw }) => (kind === "inflow" ? mw : 0));
}

/** By stage. A gap in a series that has weight is a gap in the sum. */
export function weightedSums(path: SeriesPath, weights: ArrayLike<number>): number[] {
  return path.map((values) => {
    let total = 0;
    for (let series = 0; series < values.length; series++)
      if (weights[series]) total += weights[series] * values[series];
    return total;
  });
}

/** The mean of every run of `years` whole years that has no gap. Runs overlap, and begin a year apart. */
export function spanMeans(byStage: number[], seasonsPerYear: number, years: number): number[] {
  const length = years * seasonsPerYear;
  const count = Math.max(0, Math.floor((byStage.length - length) / seasonsPerYear) + 1);
  const starts = Array.from({ length: count }, (_, year) => year * seasonsPerYear);
  return starts.map((start) => mean(byStage.slice(start, start + length))).filter((value) => !Number.isNaN(value));
}

export const deviationOrNaN = (values: number[]) => (values.length > 1 ? standardDeviation(values) : NaN);
