import { InputError } from "../../common/errors.js";
import { didYouMean } from "../../common/suggest.js";
import { asLimit } from "../../lp/linear-program.js";
import { linesOf, readSections, skipTitle, type Line, type Section } from "./sections.js";
import { entriesInUse } from "./sets.js";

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
  /** For RHS and RANGES, the names of the sets in use, in capitals. */
  readonly sets = { RHS: new Set<string>(), RANGES: new Set<string>() };
  /** The names that would otherwise start a comment. */
  readonly dollarNames = new Set<string>();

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

function readSides(core: Core, section: "RHS" | "RANGES", lines: Line[], notices: Set<string>): void {
  const entries = lines.map((line) => {
    line.expect("set row value [row value]", 2, 3, 4, 5);
    const start = line.words.length % 2;
    const pairs = line.pairs(start);
    return { set: start === 1 ? line.words[0] : "", places: pairs.map(([row]) => row), pairs, line };
  });
  const given = new Map<string, number>();
  for (const { set, pairs, line } of entriesInUse(section, entries, notices)) {
    if (set !== "") core.sets[section].add(set.toUpperCase());
    for (const [row, value] of pairs) {
      if ((given.get(row) ?? value) !== value)
        notices.add(
          `The core's ${section} gives the row "${row}" two values. The last is used; some readers take the first.`,
        );
      given.set(row, value);
      core.rows[core.row(row, line)][section === "RHS" ? "rightSide" : "range"] = asLimit(value);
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
  const entries = lines.map((line) => {
    const type = line.words[0].toUpperCase();
    const boundsOf = BOUND_TYPES.get(type);
    if (type === "SC") throw line.error("Semi-continuous columns (SC) are not supported.");
    if (!boundsOf) throw line.error(`The bound type ${type} is not one of ${[...BOUND_TYPES.keys()].join(", ")}.`);
    const hasValue = boundsOf.length > 0;
    line.expect("type set column [value]", hasValue ? 3 : 2, 3, 4);
    const place = line.words.length > (hasValue ? 3 : 2) ? 2 : 1;
    const name = line.words[place];
    const bounds = boundsOf(hasValue ? asLimit(line.number(place + 1)) : 0);
    const places = ["lower", "upper"].filter((side) => side in bounds).map((side) => `${side} ${name}`);
    return { set: place === 2 ? line.words[1] : "", places, name, bounds, line };
  });
  const given = new Set<string>();
  for (const { places, name, bounds, line } of entriesInUse("BOUNDS", entries, notices)) {
    Object.assign(core.columns[core.column(name, line)], bounds);
    for (const place of places) given.add(place);
  }
  settleDefaults(core, (column, side) => given.has(`${side} ${column.name}`), notices);
}

/** The bounds that a file leaves out, where readers fill them in differently. */
function settleDefaults(
  core: Core,
  has: (column: CoreColumn, side: "lower" | "upper") => boolean,
  notices: Set<string>,
) {
  const tell = (columns: CoreColumn[], reading: string) => {
    const others = columns.length > 1 ? ` The same holds for ${columns.length - 1} more.` : "";
    if (columns.length > 0) notices.add(`The column "${columns[0].name}" ${reading}${others}`);
  };
  const openAbove = core.columns.filter((column) => !has(column, "upper"));
  tell(
    openAbove.filter((column) => column.integer && !has(column, "lower")),
    "is integer with no bounds, and is taken to be unbounded above; some readers take 0 to 1. Give it a PL, UP or BV bound.",
  );
  tell(
    openAbove.filter((column) => column.lower === -Infinity),
    "has no lower bound, and is taken to have no upper one either; some readers take MI to mean at most 0. Give it an FR or UP bound.",
  );
  const negative = core.columns.filter((column) => column.upper < 0 && !has(column, "lower"));
  for (const column of negative) column.lower = -Infinity;
  tell(
    negative,
    "has a negative upper bound and no lower bound, and is taken to be unbounded below; some readers keep 0.",
  );
}

function readSense({ header, lines }: Section): Core["sense"] {
  const word = (header.words[1] ?? lines[0]?.words[0] ?? "").toUpperCase();
  if (!/^(MIN|MAX)(IMI[SZ]E)?$/.test(word)) throw header.error("OBJSENSE must be followed by MIN or MAX.");
  return word.startsWith("MAX") ? "maximize" : "minimize";
}

export function readCore(file: string, notices: Set<string>): Core {
  const core = new Core();
  const sections = readSections(file, notices, core.dollarNames);
  for (const section of sections) {
    const { name, header, lines } = section;
    if (name === "ROWS") lines.forEach((line) => readRow(core, line));
    else if (name === "COLUMNS") readColumns(core, lines);
    else if (name === "OBJSENSE") core.sense = readSense(section);
    else if (!["RHS", "RANGES", "BOUNDS"].includes(name)) {
      skipTitle(section, "NAME", "OBJSENSE, ROWS, COLUMNS, RHS, RANGES and BOUNDS");
      core.name = header.words.slice(1).join(" ");
    }
  }
  if (core.objective < 0) throw new InputError({ file, message: "It has no objective: give ROWS a row of type N." });
  if (core.columns.length === 0) throw new InputError({ file, message: "It has no COLUMNS." });
  for (const name of ["RHS", "RANGES"] as const) readSides(core, name, linesOf(sections, name), notices);
  readBounds(core, linesOf(sections, "BOUNDS"), notices);
  const { name, rightSide } = core.rows[core.objective];
  if (rightSide !== 0) {
    notices.add(
      `The objective "${name}" has the right side ${rightSide}, which is read as a constant of ${-rightSide}; ` +
        "some readers keep its sign.",
    );
  }
  return core;
}
