/** How long the rows of a record last, and the means by season of rows that are shorter than one. */
import { median } from "simple-statistics";
import { dateOf, dayOf, firstSeason, SEASONS_PER_YEAR } from "../../hydro/calendar.js";
import { type CalendarDate, formatDate } from "../tables/dates.js";

interface TimedRow {
  row: number;
  others: Float64Array;
  date?: unknown;
  year?: unknown;
  season?: unknown;
}

export interface DatedRow {
  row: number;
  year: number;
  season: number;
  values: Float64Array;
}

/** A season with values for less of its days than this is a gap. */
export const LEAST_COVERED_SHARE = 0.8;

const stepOf = (seasonsPerYear: number) => (seasonsPerYear === SEASONS_PER_YEAR.month ? "month" : "week");
const dayOfRow = ({ date }: TimedRow) => dayOf(formatDate(date as CalendarDate));

export const seasonOfDate = (date: string, seasonsPerYear: number) =>
  firstSeason({ start: date, step: stepOf(seasonsPerYear) });

/** The days that each row covers, where that is less than a season: 1 in a daily record. */
export function daysOfShortRows(rows: TimedRow[], seasonsPerYear: number): number | undefined {
  if (rows.length < 3 || !rows.every(({ date }) => date)) return undefined;
  const days = [...new Set(rows.map(dayOfRow))].sort((left, right) => left - right);
  const usualGap = days.length < 3 ? Infinity : Math.round(median(days.slice(1).map((day, at) => day - days[at])));
  return usualGap < (stepOf(seasonsPerYear) === "month" ? 20 : 6) ? usualGap : undefined;
}

/** For a record that gives amounts in place of flows. */
export function hoursOfRows({ rows }: { rows: TimedRow[] }, seasonsPerYear: number): (row: TimedRow) => number {
  const days = daysOfShortRows(rows, seasonsPerYear) ?? (stepOf(seasonsPerYear) === "week" ? 7 : undefined);
  return (row) => {
    const { year, month } = (row.date ?? { year: row.year, month: row.season }) as CalendarDate;
    return 24 * (days ?? new Date(Date.UTC(year, month, 0)).getUTCDate());
  };
}

/** Each row counts for the `days` from its date. A season's row is that of its first day. */
export function meansBySeason(rows: TimedRow[], days: number, seasonsPerYear: number): DatedRow[] {
  const width = rows[0].others.length;
  const seasons = new Map<number, DatedRow & { counts: Float64Array }>();
  for (const source of rows) {
    for (let day = dayOfRow(source), end = day + days; day < end; day++) {
      const [year, season] = [Number(dateOf(day).slice(0, 4)), seasonOfDate(dateOf(day), seasonsPerYear)];
      const key = 100 * year + season;
      if (!seasons.has(key))
        seasons.set(key, {
          row: source.row,
          year,
          season,
          values: new Float64Array(width),
          counts: new Float64Array(width),
        });
      const { values, counts } = seasons.get(key)!;
      source.others.forEach((value, series) => {
        if (Number.isNaN(value)) return;
        values[series] += value;
        counts[series]++;
      });
    }
  }
  const hoursOf = hoursOfRows({ rows: [] }, seasonsPerYear);
  return [...seasons.values()].map(({ counts, values, ...when }) => {
    const leastDays = (LEAST_COVERED_SHARE * hoursOf({ ...when, others: values })) / 24;
    return {
      ...when,
      values: values.map((total, series) => (counts[series] >= leastDays ? total / counts[series] : NaN)),
    };
  });
}
