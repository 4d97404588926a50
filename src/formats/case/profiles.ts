/** The `profiles` table, which goes by block like `demand`, or by the hour like `load`. */
import { dot } from "../../common/arrays.js";
import { blockSharesIn } from "../../hydro/changes.js";
import type { PowerSystem, Renewable } from "../../hydro/system.js";
import { hourlyMeans, meansOverBlocks } from "../../hydro/typical-day.js";
import { keyOf } from "../tables/grid.js";
import { readPeriods } from "./demand.js";
import { readDays } from "./hourly-rows.js";
import type { CaseReader, CaseTable } from "./reader.js";
import type { StudyCalendar } from "./timing.js";

export type Blocks = Pick<PowerSystem, "blocks" | "blockShares" | "yearBlockShares">;

interface HourlyProfiles {
  /** By column: its renewable. */
  names: string[];
  /** As [season − 1][hour of the day][column]. */
  days: (number[][] | undefined)[];
}

/** The blocks are fitted to them before they are read by block, and each fault is to be told once. */
const known = new WeakMap<CaseReader, HourlyProfiles | undefined>();

/** Undefined unless the table goes by the hour. */
function hourlyProfiles(reader: CaseReader, calendar: StudyCalendar | undefined): HourlyProfiles | undefined {
  if (!known.has(reader)) known.set(reader, readHourly(reader, calendar));
  return known.get(reader);
}

function readHourly(reader: CaseReader, calendar: StudyCalendar | undefined): HourlyProfiles | undefined {
  reader.table("renewables");
  const table = reader.table("profiles");
  const { present, headerRow, complain } = table;
  if (table.rows.length === 0 || !present.some((column) => column === "hour" || column === "day")) return undefined;
  const names = reader.resolveHeadings("renewable", table);
  const clash = present.find((column) => column === "stage" || column === "block");
  if (clash) complain(headerRow, clash, "Hourly rows go by season or date, and by hour. Remove this column.");
  else if (!reader.settings.values.chronological && !reader.settings.isFaulty("chronological"))
    complain(headerRow, "hour", "Hourly profiles need blocks in the order of the day. Set chronological: true.");
  else if (calendar) return { names, days: readDays(table, calendar).map((day) => day && hourlyMeans(day)) };
  return { names, days: [] };
}

/** Gives the MW of wind and sun in an hour of a season's day. A plant counts at the most that the case gives it. */
export function hourlyRenewableMw(reader: CaseReader, calendar: StudyCalendar) {
  const { names = [], days = [] } = hourlyProfiles(reader, calendar) ?? {};
  const resized = reader
    .table("changes")
    .rows.filter(({ table, column = "" }) => table === "renewables" && keyOf(column) === "max_mw");
  const capacities = names.map((name) => {
    const own = reader.table("renewables").rows.find((row) => row.name === name)?.max_mw;
    const later = resized.filter((row) => keyOf(row.name ?? name) === keyOf(name)).map(({ value }) => Number(value));
    return Math.max(...[own, ...later].map((mw) => mw || 0));
  });
  return (season: number, hour: number) => dot(days[season - 1]?.[hour] ?? [], capacities);
}

/** As [stage − 1][block][column]. */
function overBlocks({ days }: HourlyProfiles, day: Blocks, calendar: StudyCalendar | undefined): number[][][] {
  return (calendar?.periods ?? []).map((period) => {
    const byHour = days[period.season - 1];
    // Faulty blocks have no shares.
    return byHour ? meansOverBlocks(byHour, blockSharesIn(day as PowerSystem, period) ?? []) : [];
  });
}

/** By the renewable's name. */
export function readProfiles(
  reader: CaseReader,
  day: Blocks,
  calendar: StudyCalendar | undefined,
): Map<string, Renewable["profile"]> {
  const table = reader.table("profiles");
  if (table.rows.length === 0) return new Map();
  const hourly = hourlyProfiles(reader, calendar);
  const { by, values } = hourly
    ? { by: "stage" as const, values: overBlocks(hourly, day, calendar) }
    : readPeriods(reader, table as CaseTable<"demand">, day.blocks, calendar);
  const names = hourly?.names ?? reader.resolveHeadings("renewable", table);
  return new Map(
    names.map((name, column) => [name, { by, shares: values.map((period) => period.map((block) => block[column])) }]),
  );
}
