/** `demand` and `profiles` by date: each row lasts the table's own step, and a stage takes the mean over its days. */
import { mean } from "simple-statistics";
import { indicesUpTo } from "../../common/arrays.js";
import { dateOf, dayOf } from "../../hydro/calendar.js";
import { type CalendarDate, formatDate } from "../tables/dates.js";
import { keyOf } from "../tables/grid.js";
import type { CaseReader, CaseRow, CaseTable } from "./reader.js";
import type { StudyCalendar } from "./timing.js";

const SHORTEST_MONTH_DAYS = 28;

const monthStart = (month: number) =>
  dayOf(formatDate({ year: Math.floor(month / 12), month: (month % 12) + 1, day: 1 }));
const monthOf = ({ year, month }: CalendarDate) => 12 * year + month - 1;

function smallestGap(numbers: number[]): number | undefined {
  const sorted = [...new Set(numbers)].sort((left, right) => left - right);
  return sorted.length < 2
    ? undefined
    : sorted.slice(1).reduce((least, next, at) => Math.min(least, next - sorted[at]), Infinity);
}

type Days = { from: number; to: number };

/** Gives a row's days, with `to` the day after its last. Rows a month or more apart stand for calendar months. */
function daysOfRows(rows: CaseRow<"demand">[], { step }: StudyCalendar): (row: CaseRow<"demand">) => Days | undefined {
  const dates = rows.flatMap(({ date }) => date ?? []);
  const dayGap = smallestGap(dates.map((date) => dayOf(formatDate(date)))) ?? (step === "week" ? 7 : Infinity);
  const monthGap =
    new Set(dates.map(monthOf)).size === new Set(dates.map(formatDate)).size && (smallestGap(dates.map(monthOf)) ?? 1);
  const ofMonths = (month: number, count: number) => ({ from: monthStart(month), to: monthStart(month + count) });
  return ({ date, year, season }) => {
    if (date && dayGap >= SHORTEST_MONTH_DAYS && monthGap) return ofMonths(monthOf(date), monthGap);
    if (date) return { from: dayOf(formatDate(date)), to: dayOf(formatDate(date)) + dayGap };
    if (dates.length > 0 || year === undefined || season === undefined) return undefined;
    if (step === "month") return ofMonths(12 * year + season - 1, 1);
    const from = monthStart(12 * year) + 7 * (season - 1);
    return { from, to: season === 52 ? monthStart(12 * year + 12) : from + 7 };
  };
}

/** As [stage − 1][block][column]; empty after a complaint. */
export function meansByStage(
  reader: CaseReader,
  table: CaseTable<"demand">,
  blocks: string[],
  calendar: StudyCalendar,
): number[][][] {
  const column = table.present.includes("date") ? "date" : "year";
  const daysOf = daysOfRows(table.rows, calendar);
  const byBlock = blocks.map(() => new Map<number, CaseRow<"demand">>());
  for (const row of table.rows) {
    const complain = (message: string, at: string = column) => table.complain(row.row, at, message);
    const days = daysOf(row);
    const name = row.block && reader.resolve("block", row.block, (message) => complain(message, "block"));
    if (!days) complain("The cell is empty. Fill it in.");
    if (!days || name === "") continue;
    const own = byBlock.filter((_, block) => name === undefined || keyOf(blocks[block]) === keyOf(name));
    const earlier = own.map((byDay) => byDay.get(days.from)).find(Boolean);
    if (earlier)
      complain(
        `Row ${earlier.row} already gives this day${name ? " and block" : ""}. Remove one; hourly rows belong in the load table.`,
      );
    else for (const byDay of own) for (let day = days.from; day < days.to; day++) byDay.set(day, row);
  }
  if (reader.findings.hasProblemsIn(table.file) || !reader.table("blocks").isSound) return [];
  const daysByStage = calendar.periods.map(({ start, days }) => indicesUpTo(days).map((day) => dayOf(start) + day));
  for (const [block, byDay] of byBlock.entries()) {
    const missing = daysByStage.flat().filter((day) => !byDay.has(day));
    if (missing.length === 0) continue;
    const last = missing.findLast((day, place) => day === missing[0] + place)!;
    const what = `${dateOf(missing[0])} to ${dateOf(last)}${blocks.length > 1 ? ` (${blocks[block]})` : ""}`;
    table.complain(undefined, column, `The study needs rows for ${what}. Add them, evenly spaced like the others.`);
    return [];
  }
  return daysByStage.map((days) =>
    byBlock.map((byDay) => {
      const rows = days.map((day) => byDay.get(day)!);
      // One row's numbers are kept to the last digit.
      if (rows[0] === rows.at(-1)) return Array.from(rows[0].others);
      return table.others.map((_, place) => mean(rows.map(({ others }) => others[place])));
    }),
  );
}
