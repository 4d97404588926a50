/** The tables that go by the hour, `load` and hourly `profiles`: their rows by season, and by the hour of the day. */
import { indicesUpTo } from "../../common/arrays.js";
import { firstSeason } from "../../hydro/calendar.js";
import { HOURS_PER_DAY } from "../../hydro/grid-system.js";
import type { DayReadings } from "../../hydro/typical-day.js";
import { formatDate } from "../tables/dates.js";
import { quoted } from "../tables/grid.js";
import { listed, visitedSeasons } from "./demand.js";
import { groupBy } from "./names.js";
import type { CaseRow, CaseTable } from "./reader.js";
import type { StudyCalendar } from "./timing.js";

type HourlyTable = CaseTable<"load"> | CaseTable<"profiles">;
type HourlyRow = CaseRow<"load">;

export function rowsBySeason({ rows, complain }: HourlyTable, { step }: StudyCalendar) {
  return groupBy<HourlyRow, number | undefined>(rows, ({ row, season, date }) => {
    const seasonOfDate = date && firstSeason({ start: formatDate(date), step });
    if ((season ?? seasonOfDate) === undefined) complain(row, undefined, "Give a season or a date.");
    else if ((season ?? seasonOfDate) !== (seasonOfDate ?? season))
      complain(
        row,
        "date",
        `It lies in season ${seasonOfDate}, but the row says ${season}. Mend one, or drop a column.`,
      );
    return seasonOfDate ?? season;
  });
}

/** Hours since midnight, of "13", "13:30" or "1:30 PM"; NaN of anything else. */
function timeOf(text = ""): number {
  const [, hours, minutes = "0", half] = /^(\d+)(?:[:h]([0-5]\d)(?::00)?|h|\.0+)? ?(?:([ap])m)?$/i.exec(text) ?? [];
  const onDial = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  return onDial + Number(minutes) / 60;
}

/** Gives each row's hour of the day, from 0; undefined after a complaint. */
function hourReader({ rows, present, headerRow, complain }: HourlyTable): ((row: HourlyRow) => number) | undefined {
  if (!(present as string[]).includes("hour")) {
    complain(headerRow, "hour", "A chronological day needs this column. Add it, with 0 to 23, 1 to 24 or 13:30.");
    return undefined;
  }
  // A day on which the clocks go back has 25 hours. Without days, the hours may count on through the season.
  const latest = ({ date, day }: HourlyRow) => ((date ?? day) === undefined ? Infinity : HOURS_PER_DAY + 1);
  const faulty = rows.find((row) => !(timeOf(row.hour) <= latest(row)));
  if (faulty) {
    const fact = faulty.hour === undefined ? "The cell is empty" : `${quoted(faulty.hour)} is no hour of the day`;
    complain(faulty.row, "hour", `${fact}. Write 0 to 23, 1 to 24, or a time such as 13:30.`);
    return undefined;
  }
  // A table in which no day begins at 0 names each interval by its end.
  const namesEnds = rows.every(({ hour }) => timeOf(hour) > 0);
  return ({ hour }) => (namesEnds ? Math.ceil(timeOf(hour)) - 1 : Math.floor(timeOf(hour))) % HOURS_PER_DAY;
}

/** By season − 1. A season that lacks an hour is undefined, which is a fault if the study visits it. */
export function readDays(table: HourlyTable, calendar: StudyCalendar): (DayReadings | undefined)[] {
  const hourOf = table.isSound ? hourReader(table) : undefined;
  if (!hourOf) return [];
  const bySeason = rowsBySeason(table, calendar);
  const days = indicesUpTo(calendar.seasonsPerYear).map((season) => {
    const byHour = groupBy(bySeason.get(season + 1) ?? [], hourOf);
    return indicesUpTo(HOURS_PER_DAY).map((hour) => byHour.get(hour)?.map(({ others }) => Array.from(others)) ?? []);
  });
  const gapIn = (day: DayReadings) => day.findIndex((readings) => readings.length === 0);
  const missing = visitedSeasons(calendar).filter((season) => gapIn(days[season - 1]) >= 0);
  if (missing.length > 0) {
    const gap = gapIn(days[missing[0] - 1]);
    const message = `The study needs all 24 hours of the day in season ${listed(missing)}. Add them`;
    table.complain(undefined, "hour", `${message}: the first lacks ${gap}:00 to ${gap + 1}:00.`);
  }
  return days.map((day) => (gapIn(day) < 0 ? day : undefined));
}
