import { asLimit } from "../../lp/linear-program.js";
import type { Datum } from "../../program/datum.js";
import type { Core } from "./core.js";
import type { Line } from "./sections.js";
import type { Periods } from "./time.js";

/** A number of the core. `entry` covers costs too, and the objective's `rightSide` is minus the constant. */
export type Place =
  | { kind: "entry"; row: number; column: number }
  | { kind: "rightSide" | "range"; row: number }
  | { kind: "lower" | "upper"; column: number };

/** A random number's place among the random values of its period. */
export interface Slot {
  period: number;
  index: number;
  place: Place;
}

export interface Change {
  slot: Slot;
  value: number;
  line: Line;
}

/** How a value of the stoch file combines with the core's. */
export type Mode = "REPLACE" | "ADD" | "MULTIPLY";

const BOUND_SIDES = new Map<string, ("lower" | "upper")[]>([
  ["UP", ["upper"]],
  ["LO", ["lower"]],
  ["FX", ["lower", "upper"]],
]);

const keyOf = (place: Place) =>
  `${place.kind} ${"row" in place ? place.row : ""} ${"column" in place ? place.column : ""}`;

/** The numbers that the stoch file changes, gathered as it is read. */
export class RandomData {
  readonly slots = new Map<string, Slot>();
  /** By period, the core's value in each slot. */
  readonly coreValues: number[][];
  hasNotedInherited = false;

  constructor(
    readonly core: Core,
    readonly periods: Periods,
    readonly notices: Set<string>,
  ) {
    this.coreValues = periods.names.map(() => []);
  }

  /** The core's number at the place, or the random value that stands for it. */
  datum(place: Place): Datum {
    const index = this.slots.get(keyOf(place))?.index;
    return index === undefined ? this.coreValue(place) : (values) => values[index];
  }

  /** Whether the line is "type set column value ..." and not "column row value ...". */
  isBound({ words: [type, second, third] }: Line): boolean {
    const isEntry = this.core.columnIndices.has(type) && this.core.rowIndices.has(second);
    return /^(UP|LO|FX|FR|MI|PL|BV|LI|UI|SC)$/.test(type) && !isEntry && this.core.columnIndices.has(third);
  }

  /** The changes that the line makes; with `onlyFirst`, other words follow its first value. */
  changes(line: Line, mode: Mode, onlyFirst = false): Change[] {
    const change = (place: Place, given: number): Change => ({
      slot: this.slot(place),
      value: this.combine(place, mode, given),
      line,
    });
    const { words } = line;
    if (this.isBound(line)) {
      const sides = BOUND_SIDES.get(words[0]);
      if (!sides) throw line.error(`Random bounds of type ${words[0]} are not supported; UP, LO and FX are.`);
      if (!onlyFirst) line.expect("type set column value", 4);
      return sides.map((kind) => change({ kind, column: this.core.column(words[2], line) }, line.number(3)));
    }
    if (!onlyFirst) line.expect("column row value [row value]", 3, 5);
    const pairs = onlyFirst ? [[words[1], line.number(2)] as const] : line.pairs(1);
    return pairs.map(([row, value]) => change(this.placeOf(words[0], this.core.row(row, line), line), value));
  }

  /** The number that a value of the stoch file puts at the place. */
  combine(place: Place, mode: Mode, given: number): number {
    const core = this.coreValue(place);
    const value = mode === "ADD" ? core + given : mode === "MULTIPLY" ? core * given : given;
    return place.kind === "entry" ? value : asLimit(value);
  }

  /** Tells, once, of a number that `heir` omits and takes from `source`, where the core has another. */
  noteInherited(heir: string, source: string, { period, index, place }: Slot, value: number, line: Line): void {
    const inCore = this.coreValues[period][index];
    if (value === inCore || this.hasNotedInherited) return;
    this.hasNotedInherited = true;
    const row = "row" in place ? [this.core.rows[place.row].name] : [];
    const column = "column" in place ? [this.core.columns[place.column].name] : [];
    this.notices.add(
      `On line ${line.row} of the stoch file, ${heir} omits a value for "${[...column, ...row].join(" ")}", and takes ` +
        `${value} from ${source}. Some writers mean the core's ${inCore}: if this one did, state the value.`,
    );
  }

  private placeOf(name: string, row: number, line: Line): Place {
    const { columnIndices, sets, rows, objective } = this.core;
    const column = columnIndices.get(name);
    if (column !== undefined) {
      if (row !== objective && rows[row].type !== "N") this.checkOrder(row, column, line);
      return { kind: "entry", row, column };
    }
    const names = (section: keyof typeof sets) => [section, ...sets[section]].includes(name.toUpperCase());
    if (names("RHS")) return { kind: "rightSide", row };
    if (names("RANGES")) return { kind: "range", row };
    if (sets.RHS.size > 0)
      this.notices.add(`"${name}" in the stoch file is not a column, so it is read as the right side.`);
    return { kind: "rightSide", row };
  }

  checkOrder(row: number, column: number, line: Line): void {
    const { names, ofRow, ofColumn } = this.periods;
    if (ofColumn[column] <= ofRow[row]) return;
    throw line.error(
      `The row "${this.core.rows[row].name}" of period ${names[ofRow[row]]} uses the column ` +
        `"${this.core.columns[column].name}" of the later period ${names[ofColumn[column]]}. Check the time file.`,
    );
  }

  private slot(place: Place): Slot {
    const key = keyOf(place);
    if (!this.slots.has(key)) {
      const period = this.periodOf(place);
      this.slots.set(key, { period, index: this.coreValues[period].push(this.coreValue(place)) - 1, place });
    }
    return this.slots.get(key)!;
  }

  private periodOf(place: Place): number {
    const { ofColumn, ofRow, names } = this.periods;
    if ("row" in place && this.core.rows[place.row].type !== "N") return ofRow[place.row];
    // A random constant cost changes no decision, so it can wait for the last period.
    return "column" in place ? ofColumn[place.column] : names.length - 1;
  }

  private coreValue(place: Place): number {
    const { rows, columns } = this.core;
    if (place.kind === "entry") return rows[place.row].entries.get(place.column) ?? 0;
    if ("column" in place) return columns[place.column][place.kind];
    return rows[place.row][place.kind] ?? 0;
  }
}
