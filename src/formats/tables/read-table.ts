import { InputError } from "../../common/errors.js";
import { checkLimit } from "../limits.js";
import { errorFault, isErrorCell } from "./cell-errors.js";
import { suggestion, type CellContext, type Column, type Columns, type ValuesOf } from "./columns.js";
import { dateOrderOf, formatDate, type CalendarDate } from "./dates.js";
import { Fault, type Findings } from "./findings.js";
import { columnLetters, filledCount, findHeader, keyOf, quoted } from "./grid.js";
import type { Cell, Dialect, Grid, GridRow } from "./grid.js";
import { decimalMarkOf, looksNumeric, percentText } from "./numbers.js";
import type { PlainTable } from "./table.js";
import { parseUnit, splitHeading } from "./unit-names.js";

export interface TableSpec<Declared extends Columns> {
  columns: Declared;
  /** What every further column holds, in a table with one column per area or series. Without it they are errors. */
  others?: Column<number>;
  /** Where given, headings may state units, and the caller sees to them. It tells the names that only look so. */
  isName?: (heading: string) => boolean;
}

export type Row<Declared extends Columns> = ValuesOf<Declared> & {
  /** Its number in the file. */
  row: number;
  /** The values of the further columns. */
  others: Float64Array;
};

export interface Table<Declared extends Columns> {
  file: string;
  rows: Row<Declared>[];
  /** The declared columns that are there, in the file's order. */
  present: (keyof Declared & string)[];
  /** The names of the further columns. */
  others: string[];
  /** By column: the unit that its heading states, which is not yet applied. */
  units: Map<string, string>;
  headerRow: number;
  /** Whether every row was read without fault; if not, checks across rows would only add noise. */
  isSound: boolean;
  /** The table again with its numbers and dates in plain form, and its notes kept. */
  plain(): PlainTable;
  /** Reports a problem in this table. */
  complain: (row: number | undefined, column: string | undefined, message: string) => void;
}

/** Where a declared or further column lies in the file. */
interface Placed {
  name: string;
  index: number;
  column: Column<unknown>;
}

interface Layout {
  header: GridRow;
  declared: Placed[];
  others: Placed[];
}

/** The name that each accepted heading stands for. */
function namesByKey(columns: Columns): Map<string, string> {
  const entries = Object.entries(columns);
  return new Map(entries.flatMap(([name, { aliases = [] }]) => [name, ...aliases].map((key) => [key, name] as const)));
}

export const headingsOf = (columns: Columns): ReadonlySet<string> => new Set(namesByKey(columns).keys());

/** Columns, sheets and files with such a name hold the user's own remarks. */
export const isRemarkName = (name: Cell) => /^(#|(notes?|comments?|remarks?|read_?me)$)/.test(keyOf(name));

const startsWithHash = ([first]: Cell[]) => typeof first === "string" && first[0] === "#" && !isErrorCell(first);
const isComment = ({ cells }: GridRow) => startsWithHash(cells) && filledCount(cells) === 1;

/** A heading's name and unit. Among further columns, brackets that hold no known unit are a part of the name. */
function readHeading(
  cell: Cell,
  spec: TableSpec<Columns>,
  names: Map<string, string>,
): { name: string; unit?: string } {
  const { name, unit } = splitHeading(String(cell));
  const isUnit = unit !== undefined && (names.has(keyOf(name)) || (spec.others && (unit === "%" || parseUnit(unit))));
  return isUnit && spec.isName && !spec.isName(String(cell)) ? { name, unit } : { name: String(cell) };
}

/** Its plain numbers are percentages. */
function inPercent(column: Column<unknown>): Column<unknown> {
  const marked = (cell: Cell) =>
    looksNumeric(cell) ? (typeof cell === "number" ? percentText(cell) : `${cell}%`) : cell;
  return { ...column, parse: (cell, context) => column.parse(marked(cell), context) };
}

function placeColumns(header: GridRow, spec: TableSpec<Columns>, table: Table<Columns>): Layout {
  const names = namesByKey(spec.columns);
  const layout: Layout = { header, declared: [], others: [] };
  const seen = new Set<string>();
  header.cells.forEach((cell, index) => {
    const heading = readHeading(cell, spec, names);
    const declaredName = names.get(keyOf(heading.name));
    const name = declaredName ?? heading.name;
    const kindOf = (column: Column<unknown>) => (heading.unit === "%" ? inPercent(column) : column);
    if (heading.unit !== undefined && heading.unit !== "%") table.units.set(name, heading.unit);
    const fault = errorFault(cell);
    if (fault) return table.complain(header.number, columnLetters(index), fault.message);
    if (cell === "" || (isRemarkName(cell) && !(spec.others && /^#\S/.test(name)))) return;
    if (seen.has(name)) table.complain(header.number, name, "This column appears twice. Remove or rename one.");
    else if (declaredName) layout.declared.push({ name, index, column: kindOf(spec.columns[name]) });
    else if (spec.others) layout.others.push({ name, index, column: kindOf(spec.others) });
    else {
      const known = Object.keys(spec.columns);
      const mend = suggestion(keyOf(name).replace(/_?[([].*/, ""), known) || ` The columns are ${known.join(", ")}.`;
      table.complain(
        header.number,
        name,
        `There is no such column.${mend} To keep it as a note, put # before its name.`,
      );
    }
    seen.add(name);
  });
  for (const [name, { isRequired }] of Object.entries(spec.columns)) {
    if (isRequired && !seen.has(name)) table.complain(header.number, name, "This column is missing. Add it.");
  }
  return layout;
}

/** A title may stand above the header, but data there (as after a careless sort) must not be dropped. */
function checkTitle(title: GridRow[], header: GridRow, table: Table<Columns>, findings: Findings): void {
  const rows = title.filter(({ cells }) => !startsWithHash(cells));
  const enough = Math.min(3, filledCount(header.cells));
  const data = rows.find(({ cells }) => filledCount(cells) >= enough && cells.some(looksNumeric));
  if (data) {
    const message = `This looks like data above the header in row ${header.number}. Move it down, or start it with #.`;
    table.complain(data.number, undefined, message);
  } else if (rows.length > 0) {
    findings.notice({ file: table.file, message: `What stands above row ${header.number} was taken as a title.` });
  }
}

function once<Value>(compute: () => Value): () => Value {
  let result: [Value] | undefined;
  return () => (result ??= [compute()])[0];
}

function contextOf(grid: Grid, body: GridRow[], layout: Layout, dialect: Dialect): CellContext {
  function* cellsHolding(holds: Column<unknown>["holds"]): Generator<Cell> {
    const placed = [...layout.declared, ...layout.others].filter(({ column }) => column.holds === holds);
    for (const { cells } of body) {
      // A sheet's percentages were spelled on reading, so they say nothing of how its texts are.
      for (const { index } of placed)
        if (grid.separator ?? !String(cells[index]).endsWith("%")) yield cells[index] ?? "";
    }
  }
  return {
    chooseMark: once(() => decimalMarkOf(cellsHolding("number"), grid.separator === ",", dialect.decimal)),
    chooseDateOrder: once(() => dialect.dateOrder ?? dateOrderOf([...cellsHolding("date")])),
    gap: dialect.gap,
  };
}

/** What is wrong with a row as a whole; its cells would only add confusing faults. */
function shapeFault(
  { cells }: GridRow,
  { header, declared, others }: Layout,
  separator: string | undefined,
): string | undefined {
  const width = header.cells.length;
  const stray = cells.findIndex((cell, index) => cell !== "" && (header.cells[index] ?? "") === "");
  // An empty extra cell is harmless only if a split cell would have pushed a value into it.
  const endsFilled =
    others.length > 0 || declared.some(({ index, column }) => index === width - 1 && column.isRequired);
  if (separator && (stray >= width || (cells.length > width && !endsFilled))) {
    return (
      `It has ${cells.length} cells, and the header has ${width}. ` +
      `Put quotation marks around any name or number that contains ${JSON.stringify(separator)}.`
    );
  }
  if (stray >= 0) {
    return `${quoted(cells[stray])} is in column ${columnLetters(stray)}, which has no name. Name it (# for a note), or clear it.`;
  }
  const isShort = separator && cells.length <= (others.at(-1)?.index ?? -1);
  return isShort ? `It has ${cells.length} cells, and the header has ${width}. Add the missing ones.` : undefined;
}

/** Why a row that cannot be read may not be data at all. */
function strayRowFault({ cells }: GridRow, { declared }: Layout, isFirst: boolean): string | undefined {
  if (/^(grand |sub)?(totals?|sum|mean|average):?$/i.test(String(cells.find((cell) => cell !== "")))) {
    return "This looks like a row of totals. Delete it.";
  }
  const names = declared.filter(({ column }) => column.holds === "name" && column.isRequired);
  const isNamed = names.length > 0 && names.every(({ index }) => /^[^([-]/.test(String(cells[index] ?? "")));
  if (isNamed || cells.some((cell) => looksNumeric(cell) || isErrorCell(cell) || /\d%$/.test(String(cell))))
    return undefined;
  return isFirst
    ? "This looks like a row of units or a second header. Delete it, or put each unit in brackets after its column's name."
    : "This row has no numbers. If it is a remark, put it in one cell that starts with #.";
}

function readRow(
  source: GridRow,
  layout: Layout,
  blank: object,
  context: CellContext,
): [Row<Columns>, [string, Fault][]] {
  const faults: [string, Fault][] = [];
  const valueAt = ({ name, index, column }: Placed) => {
    const cell = source.cells[index] ?? "";
    if (cell === "" && !column.isRequired) return column.empty;
    const value = cell === "" ? new Fault("The cell is empty. Fill it in.") : column.parse(cell, context);
    if (!(value instanceof Fault)) return value;
    faults.push([name, value]);
    return column.faulty;
  };
  const row: Row<Columns> = { ...blank, row: source.number, others: new Float64Array(layout.others.length) };
  for (const placed of layout.declared) row[placed.name] = valueAt(placed);
  for (let index = 0; index < layout.others.length; index++)
    row.others[index] = valueAt(layout.others[index]) as number;
  return [row, faults];
}

/** Rows that were read, but perhaps not as their writer meant. */
function noteDoubtfulRows(grid: Grid, body: GridRow[], { declared }: Layout, findings: Findings): void {
  const short = grid.separator && body.find(({ cells }) => cells.length <= (declared.at(-1)?.index ?? -1));
  const hashed = body.find(({ cells }) => startsWithHash(cells));
  const note = ({ number }: GridRow, message: string) => findings.notice({ file: grid.file, row: number, message });
  if (short) note(short, "It has fewer cells than the header; the last ones were taken as empty.");
  if (hashed) note(hashed, "It starts with # but fills several cells, so it was read as data and not as a comment.");
}

function plainTable(
  body: GridRow[],
  { header, declared, others }: Layout,
  context: CellContext,
  units: Table<Columns>["units"],
): PlainTable {
  const placed = new Map([...declared, ...others].map((each) => [each.index, each]));
  const indices = [...header.cells.keys()].filter((index) => header.cells[index] !== "");
  const plainCell = (cell: Cell, column: Column<unknown> | undefined) => {
    if (cell === "" || (column?.holds !== "number" && column?.holds !== "date")) return cell;
    const value = column.parse(cell, context) as number | CalendarDate | undefined;
    return typeof value === "object" ? formatDate(value) : value;
  };
  const withUnit = (name: string) => (units.has(name) ? `${name} [${units.get(name)}]` : name);
  return {
    columns: indices.map((index) => withUnit(placed.get(index)?.name ?? String(header.cells[index]))),
    rows: body.map(({ cells }) => indices.map((index) => plainCell(cells[index] ?? "", placed.get(index)?.column))),
  };
}

/**
 * Gives a grid the meaning of its spec. Faults go to `findings`, and a faulty cell reads as its column's stand-in.
 * Throws only if there is no header to go by.
 */
export function readTable<Declared extends Columns>(
  grid: Grid,
  spec: TableSpec<Declared>,
  dialect: Dialect,
  findings: Findings,
): Table<Declared> {
  const { file } = grid;
  const { index, matches } = findHeader(grid.rows, headingsOf(spec.columns));
  const header = grid.rows.at(index);
  if (!header || matches === 0) {
    const names = Object.keys(spec.columns).slice(0, 5).join(", ");
    const found = header
      ? `No header was found; the first row starts with ${quoted(header.cells[0])}.`
      : "It is empty.";
    throw new InputError({
      file,
      row: header?.number,
      message: `${found} Begin with a row of column names (${names}).`,
    });
  }
  const complain: Table<Columns>["complain"] = (row, column, message) =>
    findings.problem({ file, row, column, message });
  const table: Table<Columns> = {
    file,
    rows: [],
    present: [],
    others: [],
    units: new Map(),
    headerRow: header.number,
    isSound: true,
    plain: () => plainTable(body, layout, context, table.units),
    complain,
  };
  const layout = placeColumns(header, spec, table);
  table.present = layout.declared.map(({ name }) => name);
  table.others = layout.others.map(({ name }) => name);
  checkTitle(grid.rows.slice(0, index), header, table, findings);
  const body = grid.rows.slice(index + 1).filter((row) => !isComment(row));
  checkLimit("cells", body.length * header.cells.length, file);
  noteDoubtfulRows(grid, body, layout, findings);
  const context = contextOf(grid, body, layout, dialect);
  const blank = Object.fromEntries(Object.entries(spec.columns).map(([name, { empty }]) => [name, empty]));
  for (const source of body) {
    const [row, faults] = readRow(source, layout, blank, context);
    const stray = faults.length > 0 ? strayRowFault(source, layout, source === body[0]) : undefined;
    const rowFault = stray ?? shapeFault(source, layout, grid.separator);
    if (rowFault) complain(source.number, undefined, rowFault);
    else for (const [name, { message }] of faults) complain(source.number, name, message);
    if (!stray) table.rows.push(row);
  }
  table.isSound = !findings.hasProblemsIn(file);
  return table as Table<Declared>;
}
