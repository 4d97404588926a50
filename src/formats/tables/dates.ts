import { Fault } from "./findings.js";
import { quoted, type Cell, type Dialect } from "./grid.js";

export interface CalendarDate {
  year: number;
  /** Counted from 1. */
  month: number;
  day: number;
}

const DAY_MILLISECONDS = 86_400_000;

/** English, Portuguese, Spanish, French, German, Italian and Norwegian, without accents. */
const MONTH_NAMES = [
  "january janeiro enero janvier januar gennaio",
  "february fevereiro febrero fevrier februar febbraio",
  "march marco marzo mars marz mrz",
  "april abril avril aprile",
  "may maio mayo mai maggio",
  "june junho junio juin juni giugno",
  "july julho julio juillet juli luglio",
  "august agosto aout",
  "september setembro septiembre septembre settembre",
  "october outubro octubre octobre oktober ottobre",
  "november novembro noviembre novembre",
  "december dezembro diciembre decembre dezember dicembre desember",
].map((names) => names.split(" "));

/** The month that a name, or its first three letters or more, can only mean. */
export function monthOfName(name: string): number | undefined {
  const start = name
    .toLowerCase()
    .normalize("NFD")
    .replace(/\p{M}|\.$/gu, "");
  const fits = MONTH_NAMES.map((names) => start.length >= 3 && names.some((full) => full.startsWith(start)));
  return fits.filter(Boolean).length === 1 ? fits.indexOf(true) + 1 : undefined;
}

function validDate(year: number, month: number | undefined, day: number): CalendarDate | undefined {
  if (month === undefined || !(year >= 1000 && year <= 9999)) return undefined;
  const date = new Date(Date.UTC(year, month - 1, day));
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? { year, month, day } : undefined;
}

/** A spreadsheet's count of days. */
export function dateOfSerial(serial: number): CalendarDate | undefined {
  // Spreadsheets count a 29 February 1900 that never was.
  const date = new Date(Date.UTC(1899, 11, serial < 61 ? 31 : 30) + Math.floor(serial + 1e-6) * DAY_MILLISECONDS);
  return validDate(date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate());
}

export const formatDate = ({ year, month, day }: CalendarDate) =>
  [year, month, day].map((part) => String(part).padStart(2, "0")).join("-");

/** Counted from 1. */
export const dayOfYear = ({ year, month, day }: CalendarDate) =>
  (Date.UTC(year, month - 1, day) - Date.UTC(year, 0, 0)) / DAY_MILLISECONDS;

/** The date that a cell means if days come first, and if months do. */
function readingsOf(cell: Cell): [CalendarDate | undefined, CalendarDate | undefined] {
  const text = String(cell)
    .slice(0, 60)
    .normalize("NFKC")
    .replace(/[T ]\d\d?:\d\d.*$/, "");
  const compact = /^(\d{4})(\d\d)(\d\d)?$/.exec(text);
  const parts = compact ? compact.slice(1).filter(Boolean) : text.split(/[-/.,\s]+/).filter((part) => part !== "de");
  const only = (date: CalendarDate | undefined): [typeof date, typeof date] => [date, date];
  const month = (part: string) => (/^\d\d?$/.test(part) ? Number(part) : monthOfName(part));
  if (/^\d{5}(\.\d+)?$/.test(text)) return only(dateOfSerial(Number(text)));
  if (parts.length < 2 || parts.length > 3) return only(undefined);
  if (parts[0].length === 4 && Number(parts[0]))
    return only(validDate(Number(parts[0]), month(parts[1]), Number(parts[2] ?? 1)));
  if (parts.length === 2) return only(validDate(Number(parts[1]), month(parts[0]), 1));
  const dayFirst = validDate(Number(parts[2]), month(parts[1]), Number(parts[0]));
  const monthFirst = validDate(Number(parts[2]), month(parts[0]), Number(parts[1]));
  // Nobody who writes 01.02.2024 puts the month first.
  return /^\d+\.\d+\./.test(text) ? only(dayFirst) : [dayFirst, monthFirst];
}

/** The order that a column of dates shows by itself: one date allows no other, or all are the first of twelve months. */
export function dateOrderOf(cells: readonly Cell[]): Dialect["dateOrder"] {
  const readings = cells.map(readingsOf);
  const fits = (side: number) => {
    const months = new Set(readings.map((both) => (both[side]?.day === 1 ? both[side].month : NaN)));
    return readings.some((both) => both[side] && !both[1 - side]) || (months.size === 12 && !months.has(NaN));
  };
  if (fits(0) === fits(1)) return undefined;
  return fits(0) ? "day-first" : "month-first";
}

export function parseDate(cell: Cell, order: Dialect["dateOrder"]): CalendarDate | Fault {
  const [dayFirst, monthFirst] = readingsOf(cell);
  if (!dayFirst || !monthFirst || dayFirst.month === monthFirst.month) {
    return dayFirst ?? monthFirst ?? new Fault(`${quoted(cell)} is not a date. Write it like 2024-01-31.`);
  }
  if (order) return order === "day-first" ? dayFirst : monthFirst;
  return new Fault(
    `${quoted(cell)} could be ${formatDate(dayFirst)} or ${formatDate(monthFirst)}. ` +
      "Write it that way, or set files.date_order to day-first or month-first.",
  );
}
