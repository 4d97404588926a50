/** The `changes` table. Read the tables that it may change first. */
import { CHANGEABLE, type Change } from "../../hydro/system.js";
import { choice, type Column } from "../tables/columns.js";
import { Fault } from "../tables/findings.js";
import { quoted, type Cell } from "../tables/grid.js";
import { camelCase, type CaseReader, type CaseRow } from "./reader.js";
import { snakeCase, type TableName } from "./table-specs.js";

/** A sound row of `changes`. */
export interface LocatedChange {
  change: Change;
  row: number;
  table: TableName;
  column: string;
}

const KIND_NAMED: Partial<Record<TableName, string>> = { deficit: "area", links: "link", link_limits: "link limit" };

/** Why the change would reach no row. */
function idleReason(reader: CaseReader, table: TableName, name: string | undefined): string | undefined {
  if (!reader.table(table).isSound) return undefined;
  if (reader.table(table).rows.length === 0) return `the case has no ${table}`;
  const isIdle = table === "deficit" && name && !reader.table(table).rows.some(({ area }) => area === name);
  return isIdle ? `no deficit tier has the area ${quoted(name)}` : undefined;
}

function reachesEnergyPlant(reader: CaseReader, name: string | undefined): boolean {
  const inEnergy = new Set(reader.table("reservoirs").rows.flatMap((row) => (row.unit === "GWh" ? row.name : [])));
  return reader
    .table("plants")
    .rows.some((plant) => (name ?? plant.name) === plant.name && inEnergy.has(plant.reservoir));
}

function readChange(reader: CaseReader, given: CaseRow<"changes">): LocatedChange[] {
  const { row, season: seasons, stage: stages } = given;
  const complainAt = (column: string) => (message: string) => reader.table("changes").complain(row, column, message);
  const parse = <Value>(kind: Column<Value>, cell: Cell, column: string) => {
    const value = kind.parse(cell, { chooseMark: () => undefined, chooseDateOrder: () => undefined });
    return value instanceof Fault ? void complainAt(column)(value.message) : value;
  };
  if (given.table === undefined || given.column === "") return [];
  const table = given.table as TableName;
  const field = camelCase(table) as Change["table"];
  const spec = reader.specs[table];
  const name = given.name && reader.resolve(KIND_NAMED[table] ?? spec.defines ?? "", given.name, complainAt("name"));
  const column = parse(
    choice(...CHANGEABLE[field].map(snakeCase).filter((known) => known in spec.columns)),
    given.column,
    "column",
  );
  const value =
    column === undefined || Number.isNaN(given.value)
      ? undefined
      : (parse(spec.columns[column], given.value, "value") as number | undefined);
  const idle = idleReason(reader, table, name);
  if (idle) complainAt("table")(`The change would have no effect: ${idle}. Remove it.`);
  if (column === "productivity" && reachesEnergyPlant(reader, name)) {
    complainAt("name")("Productivity is always 1 on a reservoir in GWh. Name a plant on one in hm3.");
  }
  if (column === undefined || value === undefined || name === "") return [];
  return [
    {
      row,
      table,
      column,
      change: { table: field, name, field: camelCase(column), seasons, stages, value },
    },
  ];
}

export function readChanges(reader: CaseReader): LocatedChange[] {
  return reader.table("changes").rows.flatMap((row) => readChange(reader, row));
}
