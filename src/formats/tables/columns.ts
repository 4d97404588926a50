/** The kinds of value that a column, or a setting, can hold. A table is declared as an object of these. */
import { didYouMean } from "../../common/suggest.js";
import { asLimit } from "../../lp/linear-program.js";
import { errorFault } from "./cell-errors.js";
import { monthOfName, parseDate, type CalendarDate } from "./dates.js";
import { Fault } from "./findings.js";
import { keyOf, quoted, type Cell, type Dialect } from "./grid.js";
import { isGap, parseNumber, percentText, type MarkChooser } from "./numbers.js";

/** What the rest of a table tells about how one cell is to be read. */
export interface CellContext {
  chooseMark: MarkChooser;
  chooseDateOrder: () => Dialect["dateOrder"];
  gap?: string;
}

export interface Column<Value> {
  holds: "name" | "word" | "number" | "date";
  /** Whether the column must be there, with every cell filled. */
  isRequired: boolean;
  /** Reads a cell that is not empty. */
  parse(cell: Cell, context: CellContext): Value | Fault;
  /** The value of an empty cell. */
  empty: Value;
  /** Stands in for a faulty cell so that checking can go on; no check may complain of it again. */
  faulty: Value;
  /** Other names of the column. */
  aliases?: readonly string[];
  refersTo?: string;
  /** The same values in JSON Schema. */
  schema: Record<string, unknown>;
}

export type Columns = Record<string, Column<unknown>>;
export type ValuesOf<Declared extends Columns> = { [Name in keyof Declared]: Declared[Name]["empty"] };

function required<Value>(
  holds: Column<Value>["holds"],
  faulty: Value,
  schema: Column<Value>["schema"],
  parse: Column<Value>["parse"],
): Column<Value> {
  const parseUnlessError: typeof parse = (cell, context) => errorFault(cell) ?? parse(cell, context);
  return { holds, isRequired: true, parse: parseUnlessError, empty: faulty, faulty, schema };
}

/** A column that may be left out or left empty. "NA" and "-" are empty too, but NaN is a sum gone wrong. */
export function optional<Value>(column: Column<Value>): Column<Value | undefined> {
  const isName = column.holds === "name";
  const isBlank = (cell: Cell) => isGap(cell) && !isName && !/^(nan|#.*)$/i.test(String(cell));
  const parse = (cell: Cell, context: CellContext) => (isBlank(cell) ? undefined : column.parse(cell, context));
  return { ...column, isRequired: false, empty: undefined, parse };
}

export const text = (): Column<string> =>
  required("name", "", { anyOf: [{ type: "string" }, { type: "number" }] }, String);

export interface Range {
  minimum?: number;
  exclusiveMinimum?: number;
  maximum?: number;
  exclusiveMaximum?: number;
}

/** A solver takes a larger number for infinity, and sums of such numbers lose every digit that matters. */
const LARGEST_NUMBER = 1e18;

function describeRange({ minimum, exclusiveMinimum, maximum, exclusiveMaximum }: Range): string {
  const limits = { "at least": minimum, above: exclusiveMinimum, "at most": maximum, below: exclusiveMaximum };
  return Object.entries(limits)
    .flatMap(([words, limit]) => (limit === undefined ? [] : `${words} ${limit}`))
    .join(" and ");
}

/** What stands for no limit. It is finite, so that a factor of 0 still closes it, and no real share of it is a limit. */
const NO_LIMIT = 1e30;

export const number = (range: Range = {}) => numberColumn(range, false);

/** A limit on a flow or a total. Unlike the size of a machine or a lake, it can be lifted by a value of 1e20 or more. */
export const limit = (range: Range = { minimum: 0 }) => numberColumn(range, true);

function numberColumn(range: Range, isLimit: boolean): Column<number> {
  const { minimum = -Infinity, exclusiveMinimum = -Infinity, maximum = Infinity, exclusiveMaximum = Infinity } = range;
  const isFraction = Math.min(maximum, exclusiveMaximum) === 1;
  return required("number", NaN, { type: "number", ...range }, (cell, { chooseMark }) => {
    const isPercent = isFraction && typeof cell === "string" && cell.endsWith("%");
    const parsed = parseNumber(isPercent ? cell.slice(0, -1).trim() : cell, chooseMark);
    if (parsed instanceof Fault) return parsed;
    const given = isPercent ? Number((parsed / 100).toPrecision(15)) : parsed + 0;
    const isLifted = isLimit && !Number.isFinite(asLimit(given));
    if (Math.abs(given) > LARGEST_NUMBER && !isLifted)
      return new Fault(`${given} is too large to compute with. Keep within ±1e18.`);
    const value = isLifted ? Math.sign(given) * NO_LIMIT : given;
    if (value >= minimum && value > exclusiveMinimum && value <= maximum && value < exclusiveMaximum) return value;
    const hint = isFraction && value > 1 && value <= 100 ? ` For a percentage, write ${value}%.` : "";
    return new Fault(`It must be ${describeRange(range)}, not ${given}.${hint}`);
  });
}

/** A number whose range another column decides. A percentage is kept as text, for that column to read or refuse. */
export function numberOrPercent(): Column<number | string> {
  const column = limit({});
  const parse = (cell: Cell, context: CellContext) => {
    if (typeof cell === "number" || !cell.endsWith("%")) return column.parse(cell, context);
    const percent = column.parse(cell.slice(0, -1).trim(), context);
    return percent instanceof Fault ? percent : percentText(percent);
  };
  return { ...column, parse };
}

/** What multiplies something: 1.05, or 105%. */
export function factor(): Column<number> {
  const column = number({ minimum: 0 });
  const parse = (cell: Cell, context: CellContext) => {
    if (typeof cell === "number" || !cell.endsWith("%")) return column.parse(cell, context);
    if (/^[+-]/.test(cell))
      return new Fault(`${quoted(cell)} is a change, not a factor. For 5% more, write 1.05 or 105%.`);
    const percent = column.parse(cell.slice(0, -1).trim(), context);
    return percent instanceof Fault ? percent : percent / 100;
  };
  return { ...column, parse };
}

export const nonNegative = () => number({ minimum: 0 });
export const positive = () => number({ exclusiveMinimum: 0 });
export const fraction = () => number({ minimum: 0, maximum: 1 });

export function whole(minimum: number, maximum?: number): Column<number> {
  const column = number({ minimum, maximum });
  return required("number", NaN, { ...column.schema, type: "integer" }, (cell, context) => {
    const value = column.parse(cell, context);
    return value instanceof Fault || Number.isInteger(value)
      ? value
      : new Fault(`It must be a whole number, not ${value}.`);
  });
}

/** One of some words, in any letter case; undefined if the cell is faulty. */
export function choice<const Word extends string>(...words: Word[]): Column<Word | undefined> {
  const byKey = new Map(words.map((word) => [keyOf(word), word]));
  return required<Word | undefined>("word", undefined, { enum: words }, (cell) => {
    const word = byKey.get(keyOf(cell));
    return word ?? new Fault(`${quoted(cell)} is not one of ${words.join(", ")}.${suggestion(cell, words)}`);
  });
}

export const suggestion = (cell: Cell, known: Iterable<string>) => didYouMean(String(cell).slice(0, 100), known);

export const date = (): Column<CalendarDate | undefined> =>
  required<CalendarDate | undefined>("date", undefined, { type: "string" }, (cell, context) =>
    parseDate(cell, context.chooseDateOrder()),
  );

/** Some years have one, in ISO's count, but it is no season. */
export const SPARE_WEEK = 53;

/** A season from 1, or a month's name where a year has twelve. Lenient while the length of a year is unknown. */
export function season(seasonsPerYear: number | undefined): Column<number> {
  const column = whole(1, seasonsPerYear === SPARE_WEEK - 1 ? SPARE_WEEK : seasonsPerYear);
  const aliases = seasonsPerYear === undefined ? ["month", "week"] : [seasonsPerYear === 12 ? "month" : "week"];
  const parse = (cell: Cell, context: CellContext) => {
    const month = typeof cell === "string" && !/^\d/.test(cell) ? monthOfName(cell) : undefined;
    if (month === undefined) return column.parse(cell, context);
    return aliases[0] === "month" ? month : new Fault(`${quoted(cell)} is a month. Give the number of a week.`);
  };
  return { ...column, parse, aliases };
}

export function flag(): Column<boolean> {
  return required("word", false, { type: "boolean" }, (cell) => {
    if (/^(true|yes|on|1|verdadeiro|verdadero|vrai|wahr)$/i.test(String(cell))) return true;
    return /^(false|no|off|0|falso|faux|falsch)$/i.test(String(cell))
      ? false
      : new Fault(`${quoted(cell)} is neither true nor false.`);
  });
}

/** The name of something that another table defines; `kind` says what, such as "area". */
export const nameOf = (kind: string): Column<string> => ({ ...text(), refersTo: kind });

const LIKELY_GAP_CODES = new Set([-999, -999.9, -999.99, -9999, -9999.9, -99999]);

/** A measured value, or NaN for a gap. */
export function measurement(): Column<number> {
  const column = number();
  const parse = (cell: Cell, context: CellContext) => {
    const { gap } = context;
    const value = column.parse(cell, context);
    if (value instanceof Fault) return isGap(cell) || cell === gap ? NaN : value;
    if (gap !== undefined) return value === Number(gap) ? NaN : value;
    if (value > -999 || !LIKELY_GAP_CODES.has(value)) return value;
    return new Fault(`${value} often marks a gap. Set files.gap to ${value} if it does, or to none if it is a value.`);
  };
  return { ...column, isRequired: false, parse };
}

/** Optional columns for a polynomial's coefficients: `prefix_0`, `prefix_1`, … */
export function coefficients(prefix: string, count: number): Record<never, Column<number | undefined>> {
  const entries = Array.from({ length: count }, (_, power) => [`${prefix}_${power}`, optional(number())]);
  return Object.fromEntries(entries) as Columns;
}

/** The coefficients that a row gives, constant first, with 0 for holes; empty if it gives none. */
export function coefficientsIn(row: Readonly<Record<string, unknown>>, prefix: string): number[] {
  const given: (number | undefined)[] = [];
  while (`${prefix}_${given.length}` in row) given.push(row[`${prefix}_${given.length}`] as number | undefined);
  return given.slice(0, given.findLastIndex((value) => value !== undefined) + 1).map((value) => value ?? 0);
}
