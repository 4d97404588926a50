import { InputError } from "../../common/errors.js";
import { didYouMean } from "../../common/suggest.js";
import { asLimit, readSections, skipTitle, type Line, type Section } from "./sections.js";

export interface CoreRow {
  name: string;
  type: "N" | "E" | "L" | "G";
  /** By column. */
  entries: Map<number, number>;
  rightSide: number;
  range?: number;
  line: Line;
}

export interface CoreColumn {
  name: string;
  lower: number;
  upper: number;
  integer: boolean;
}

/** An MPS file. */
export class Core {
  name = "";
  sense: "minimize" | "maximize" = "minimize";
  readonly rows: CoreRow[] = [];
  readonly columns: CoreColumn[] = [];
  readonly rowIndices = new Map<string, number>();
  readonly columnIndices = new Map<string, number>();
  /** The first row of type N. Any others limit nothing. */
  objective = -1;
  /** For RHS, RANGES and BOUNDS, the name of the set in use. */
  readonly sets = new Map<string, string>();

  row(name: string, line: Line): number {
    return find(this.rowIndices, "row", name, line);
  }

  column(name: string, line: Line): number {
    return find(this.columnIndices, "column", name, line);
  }
}

function find(indices: Map<string, number>, what: string, name: string, line: Line): number {
  const index = indices.get(name);
  if (index === undefined) throw line.error(`The core has no ${what} "${name}".${didYouMean(name, indices.keys())}`);
  return index;
}

function readRow(core: Core, line: Line): void {
  line.expect("type name", 2);
  const [type, name] = [line.words[0].toUpperCase(), line.words[1]];
  if (type !== "N" && type !== "E" && type !== "L" && type !== "G") {
    throw line.error(`The row type ${type} is not supported; N, E, L and G are.`);
  }
  if (core.rowIndices.has(name)) throw line.error(`The row "${name}" is declared twice.`);
  if (type === "N" && core.objective < 0) core.objective = core.rows.length;
  core.rowIndices.set(name, core.rows.push({ name, type, entries: new Map(), rightSide: 0, line }) - 1);
}

function readColumns(core: Core, lines: Line[]): void {
  let integer = false;
  for (const line of lines) {
    line.expect("column row value [row value]", 3, 5);
    const [name, second, marker] = line.words;
    if (second === "'MARKER'") {
      if (marker !== "'INTORG'" && marker !== "'INTEND'") throw line.error(`The marker ${marker} is not supported.`);
      integer = marker === "'INTORG'";
      continue;
    }
    if (!core.columnIndices.has(name)) {
      core.columnIndices.set(name, core.columns.push({ name, lower: 0, upper: Infinity, integer }) - 1);
    }
    const column = core.column(name, line);
    for (const [rowName, value] of line.pairs(1)) {
      const { entries } = core.rows[core.row(rowName, line)];
      if (entries.has(column)) throw line.error(`The column "${name}" has a second entry in the row "${rowName}".`);
      entries.set(column, value);
    }
  }
}

/** MPS lets a file hold several alternative sets, of which the first counts. */
function isInUse(core: Core, section: string, set: string, notices: Set<string>): boolean {
  if (set === "") return true;
  if (!core.sets.has(section)) core.sets.set(section, set);
  if (core.sets.get(section) === set) return true;
  notices.add(`The core has several ${section} sets; "${core.sets.get(section)}" is used and "${set}" is not.`);
  return false;
}

function readSides(core: Core, { name, lines }: Section, notices: Set<string>): void {
  for (const line of lines) {
    line.expect("set row value [row value]", 2, 3, 4, 5);
    const start = line.words.length % 2;
    if (!isInUse(core, name, start === 1 ? line.words[0] : "", notices)) continue;
    for (const [row, value] of line.pairs(start)) {
      core.rows[core.row(row, line)][name === "RHS" ? "rightSide" : "range"] = asLimit(value);
    }
  }
}

const BOUND_TYPES = new Map<string, (value: number) => Partial<CoreColumn>>([
  ["UP", (upper) => ({ upper })],
  ["LO", (lower) => ({ lower })],
  ["FX", (value) => ({ lower: value, upper: value })],
  ["UI", (upper) => ({ upper, integer: true })],
  ["LI", (lower) => ({ lower, integer: true })],
  ["FR", () => ({ lower: -Infinity, upper: Infinity })],
  ["MI", () => ({ lower: -Infinity })],
  ["PL", () => ({ upper: Infinity })],
  ["BV", () => ({ lower: 0, upper: 1, integer: true })],
]);

function readBounds(core: Core, lines: Line[], notices: Set<string>): void {
  const hasLower = new Set<CoreColumn>();
  for (const line of lines) {
    const type = line.words[0].toUpperCase();
    const boundsOf = BOUND_TYPES.get(type);
    if (type === "SC") throw line.error("Semi-continuous columns (SC) are not supported.");
    if (!boundsOf) throw line.error(`The bound type ${type} is not one of ${[...BOUND_TYPES.keys()].join(", ")}.`);
    const hasValue = boundsOf.length > 0;
    line.expect("type set column [value]", hasValue ? 3 : 2, 3, 4);
    const place = line.words.length > (hasValue ? 3 : 2) ? 2 : 1;
    if (!isInUse(core, "BOUNDS", place === 2 ? line.words[1] : "", notices)) continue;
    const column = core.columns[core.column(line.words[place], line)];
    const bounds = boundsOf(hasValue ? asLimit(line.number(place + 1)) : 0);
    if (bounds.lower !== undefined) hasLower.add(column);
    Object.assign(column, bounds);
  }
  for (const column of core.columns.filter((column) => column.upper < 0 && !hasLower.has(column))) {
    column.lower = -Infinity;
    notices.add("A column with a negative upper bound and no lower bound is taken to be unbounded below.");
  }
}

function readSense({ header, lines }: Section): Core["sense"] {
  const word = (header.words[1] ?? lines[0]?.words[0] ?? "").toUpperCase();
  if (!/^(MIN|MAX)(IMI[SZ]E)?$/.test(word)) throw header.error("OBJSENSE must be followed by MIN or MAX.");
  return word.startsWith("MAX") ? "maximize" : "minimize";
}

export function readCore(file: string, notices: Set<string>): Core {
  const core = new Core();
  for (const section of readSections(file)) {
    const { name, header, lines } = section;
    if (name === "ROWS") lines.forEach((line) => readRow(core, line));
    else if (name === "COLUMNS") readColumns(core, lines);
    else if (name === "RHS" || name === "RANGES") readSides(core, section, notices);
    else if (name === "BOUNDS") readBounds(core, lines, notices);
    else if (name === "OBJSENSE") core.sense = readSense(section);
    else {
      skipTitle(section, "NAME", "OBJSENSE, ROWS, COLUMNS, RHS, RANGES and BOUNDS");
      core.name = header.words.slice(1).join(" ");
    }
  }
  if (core.objective < 0) throw new InputError({ file, message: "It has no objective: give ROWS a row of type N." });
  if (core.columns.length === 0) throw new InputError({ file, message: "It has no COLUMNS." });
  return core;
}
