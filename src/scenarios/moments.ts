import { max, mean, min, standardDeviation } from "simple-statistics";
import { InputError } from "../common/errors.js";
import { seasonValues, type SeasonalRecord } from "./record.js";

/** Of one series in one season (from 1). */
export function seasonMoments(record: SeasonalRecord, season: number, series: number) {
  const seen = seasonValues(record, season, series);
  if (seen.length === 0) {
    throw new InputError(
      `The record of "${record.names[series]}" has no value for season ${season}. Give one in some year at least.`,
    );
  }
  const least = min(seen);
  // Rounding would give a constant season a tiny deviation, and then scores of ±1.
  if (least === max(seen)) return { mean: least, deviation: 0, least };
  return { mean: mean(seen), deviation: standardDeviation(seen), least };
}
