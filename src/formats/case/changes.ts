/** The rows of the `changes` table, each checked by itself. Read the tables that it may change first. */
import { dayOf } from "../../hydro/calendar.js";
import { CHANGEABLE, type Change, type Span } from "../../hydro/system.js";
import { choice, type Column, type Columns, nonNegative } from "../tables/columns.js";
import { formatDate } from "../tables/dates.js";
import { Fault } from "../tables/findings.js";
import { keyOf, quoted, type Cell } from "../tables/grid.js";
import { groupBy, Names } from "./names.js";
import { camelCase, type CaseReader, type CaseRow } from "./reader.js";
import { snakeCase, type TableName } from "./table-specs.js";

/** A sound row that holds in the variant at hand. It has a value or a factor. */
export interface ChangeRow extends Pick<Change, "name" | "seasons" | "stages"> {
  row: number;
  table: TableName;
  column: string;
  /** Since 1970. */
  days?: Span;
  value?: number;
  factor?: number;
}

/** What the case is called without any variant. */
export const BASE_VARIANT = "base";

const KIND_NAMED: Partial<Record<TableName, string>> = {
  deficit: "area",
  demand: "area",
  inflows: "reservoir",
  links: "link",
  link_limits: "link limit",
  markets: "market",
  constraints: "constraint",
};

/** Columns that have one value for the whole study, which a variant may still want otherwise. */
const STARTING_COLUMNS: Partial<Record<string, string[]>> = {
  reservoirs: ["initial", "first_inflow", "final", "final_cost", "travel_hours", "initial_release"],
  thermals: ["lead_stages"],
  fuels: ["initial_stock"],
  inflows: ["flow"],
};

/** The tables whose columns are names have one quantity, which a row need not name. */
const SERIES_COLUMNS: Partial<Record<TableName, Columns>> = {
  demand: { mw: nonNegative() },
  inflows: { flow: nonNegative() },
};

const isStarting = ({ table, column }: Pick<ChangeRow, "table" | "column">) =>
  STARTING_COLUMNS[table]?.includes(column) ?? false;

/** Each in its first spelling. */
export function variantsOf(reader: CaseReader): string[] {
  const named = reader.table("changes").rows.flatMap(({ variant }) => variant ?? []);
  return [...groupBy(named, keyOf).values()].map(([name]) => name);
}

/** Checks the variants' names, and returns the key of the one that holds, if any. */
function chosenVariant(reader: CaseReader): string | undefined {
  const { rows, complain, isSound } = reader.table("changes");
  for (const { row, variant = "" } of rows) {
    if (keyOf(variant) === BASE_VARIANT)
      complain(row, "variant", "That is the case itself. Clear the cell, or rename it.");
    else if (/^\.|\.(csv|html)?$|[/\\:*?"<>|]/i.test(variant))
      complain(row, "variant", `Its results go in a folder of this name. Use letters, digits, spaces, + and -.`);
  }
  const asked = reader.settings.values.variant;
  if (asked === undefined || keyOf(asked) === BASE_VARIANT) return undefined;
  const found = new Names("variant in the changes table", variantsOf(reader)).resolve(asked);
  if (found instanceof Fault && isSound) reader.settings.complain("variant", found.message);
  return keyOf(asked);
}

/** Why the change would reach no row. */
function idleReason(reader: CaseReader, table: TableName, name: string | undefined): string | undefined {
  if (table === "demand" || !reader.table(table).isSound) return undefined;
  if (reader.table(table).rows.length === 0) return `the case has no ${table}`;
  if (table === "inflows" && name && !reader.table(table).others.some((heading) => keyOf(heading) === keyOf(name)))
    return `${quoted(name)} has no inflow`;
  const isIdle = table === "deficit" && name && !reader.table(table).rows.some(({ area }) => area === name);
  return isIdle ? `no deficit tier has the area ${quoted(name)}` : undefined;
}

function reachesEnergyPlant(reader: CaseReader, name: string | undefined): boolean {
  const inEnergy = new Set(reader.table("reservoirs").rows.flatMap((row) => (row.unit === "GWh" ? row.name : [])));
  return reader
    .table("plants")
    .rows.some((plant) => (name ?? plant.name) === plant.name && inEnergy.has(plant.reservoir));
}

/** A value of the column's kind, or undefined after a complaint. */
export function parsedAs<Value>(kind: Column<Value>, cell: Cell, complain: (message: string) => void) {
  const value = kind.parse(cell, { chooseMark: () => undefined, chooseDateOrder: () => undefined });
  return value instanceof Fault ? void complain(value.message) : value;
}

function readTime({ season, stage, from, to }: CaseRow<"changes">, complainAt: Complainer) {
  const days = (from ?? to) && {
    first: from ? dayOf(formatDate(from)) : -Infinity,
    last: to ? dayOf(formatDate(to)) : Infinity,
  };
  if (days && days.first > days.last)
    complainAt("to")("It is before from. Give the last day on which the change holds.");
  if (days && stage) complainAt("stage")("from and to take its place. Keep the stage or the dates.");
  return { seasons: season, stages: stage, days };
}

type Complainer = (column: string) => (message: string) => void;

function readChange(reader: CaseReader, given: CaseRow<"changes">): ChangeRow[] {
  const { row, factor } = given;
  const complainAt: Complainer = (column) => (message) => reader.table("changes").complain(row, column, message);
  if (given.table === undefined) return [];
  const table = given.table as TableName;
  const spec = reader.specs[table];
  const kinds = SERIES_COLUMNS[table] ?? spec.columns;
  const known = Object.keys(SERIES_COLUMNS[table] ?? {});
  const written = given.column ?? known.at(0);
  if (written === undefined) complainAt("column")("The cell is empty. Name the column that changes.");
  const fields: readonly string[] = CHANGEABLE[camelCase(table) as Change["table"]] ?? [];
  const columns = [...new Set([...known, ...fields.map(snakeCase), ...(STARTING_COLUMNS[table] ?? [])])];
  const column = written && parsedAs(choice(...columns.filter((each) => each in kinds)), written, complainAt("column"));
  const name = given.name && reader.resolve(KIND_NAMED[table] ?? spec.defines ?? "", given.name, complainAt("name"));
  const time = readTime(given, complainAt);
  if ((given.value === undefined) === (factor === undefined))
    complainAt("value")("Give a value or a factor, and not both.");
  const idle = idleReason(reader, table, name);
  if (idle) complainAt("table")(`The change would have no effect: ${idle}. Remove it.`);
  if (column === "productivity" && reachesEnergyPlant(reader, name)) {
    complainAt("name")("Productivity is always 1 on a reservoir in GWh. Name a plant on one in hm3.");
  }
  if (!column || name === "" || Number.isNaN(given.value) || Number.isNaN(factor)) return [];
  if (isStarting({ table, column }) && Object.values(time).some(Boolean))
    complainAt("column")(`${column} has one value for the whole study. Clear the row's season, stage and dates.`);
  if (table === "inflows" && factor === undefined) complainAt("value")("The record can only be scaled. Give a factor.");
  const value = given.value === undefined ? undefined : parsedAs(kinds[column], given.value, complainAt("value"));
  return (value ?? factor) === undefined ? [] : [{ row, table, name, column, ...time, value: value as number, factor }];
}

/** The rows of other variants are checked too, and then left out. */
function holdingRows(reader: CaseReader, starting: boolean, variant: string | undefined): ChangeRow[] {
  return reader.table("changes").rows.flatMap((given) => {
    const isOfStart = isStarting({ table: given.table as TableName, column: keyOf(given.column ?? "flow") });
    const rows = isOfStart === starting ? readChange(reader, given) : [];
    return given.variant === undefined || keyOf(given.variant) === variant ? rows : [];
  });
}

/** Writes what holds for the whole study into the tables' own rows, so call it before those are used. */
export function applyStartingChanges(reader: CaseReader): void {
  if (!reader.has("changes")) return void chosenVariant(reader);
  const { rows: reservoirs } = reader.table("reservoirs");
  if (!reader.isDayAhead) for (const table of ["thermals", "fuels"] as const) reader.table(table);
  for (const { row, table, name, column, value, factor = 1 } of holdingRows(reader, true, chosenVariant(reader))) {
    const { rows, others } = reader.table(table);
    if (table === "inflows") {
      const keys = (name === undefined ? reservoirs.map((lake) => lake.name) : [name]).map(keyOf);
      const places = [...others.keys()].filter((place) => keys.includes(keyOf(others[place])));
      for (const each of rows) for (const place of places) each.others[place] *= factor;
      continue;
    }
    const reached = (rows as Record<string, unknown>[]).filter((each) => (name ?? each.name) === each.name);
    if (value === undefined && reached.every((each) => each[column] === undefined))
      reader.table("changes").complain(row, "factor", `There is no ${column} to multiply. Give a value in its place.`);
    for (const each of reached) each[column] = value ?? (each[column] && factor * (each[column] as number));
  }
}

/** Those that vary by stage. */
export function readChanges(reader: CaseReader): ChangeRow[] {
  const { variant } = reader.settings.values;
  return holdingRows(reader, false, variant && keyOf(variant));
}
