import { readdirSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { InputError } from "../common/errors.js";
import { readBytes, reading } from "../formats/files.js";
import { JsonValue } from "../formats/json-value.js";
import { POLICY_FILE, readPolicy } from "../formats/policy-file.js";
import { SUMMARY_FILE } from "../formats/results/summary.js";
import type { Run } from "./page/run.js";
import { TABLES, type PackedTables, type TableName } from "./page/tables.js";
import { readResultTable } from "./read-table.js";
import { checkSummary, REWRITE } from "./summary.js";

/** Other commands may add these to a run's folder. */
const GUEST_TABLES: TableName[] = ["frontier", "measures"];
const SCHEDULE_TABLES: TableName[] = [
  "schedule",
  "schedule_storage",
  "pumping",
  "price_scenarios",
  "profits",
  "head_iterations",
  "schedule_frontier",
];
const STUDY_TABLES = (Object.keys(TABLES) as TableName[]).filter((table) => !SCHEDULE_TABLES.includes(table));
const BARE_TABLES = [
  ...STUDY_TABLES.filter((table) => /^(convergence|tree_|record_series|production_)/.test(table)),
  ...GUEST_TABLES,
];
const NEEDING_SUMMARY: TableName[] = ["storage", "cost", "schedule"];

/** A schedule's storage.csv and frontier.csv have other columns than a study's, and so other names here. */
const fileOf = (table: TableName) => `${table.replace(/^schedule_/, "")}.csv`;

export function readFolders([folder, other]: [string] | [string, string]): [Run] | [Run, Run] {
  const first = readFolder(folder);
  if (other === undefined) return [first];
  const second = readFolder(other);
  if (first.label !== second.label) return [first, second];
  return [
    { ...first, label: folder },
    { ...second, label: other },
  ];
}

function readFolder(folder: string): Run {
  const present = reading(folder, () => readdirSync(folder));
  const label = basename(resolve(folder));
  if (!present.includes(SUMMARY_FILE)) return readBareTables(folder, present, label);
  const file = join(folder, SUMMARY_FILE);
  const found = checkSummary(JsonValue.parse(readBytes(file), file).raw, file);
  if ("schedule" in found) {
    const { name, currency } = found.schedule;
    const names = SCHEDULE_TABLES.filter((table) => table === "schedule" || present.includes(fileOf(table)));
    return { label, name, currency, sense: "maximize", ...found, tables: readTables(folder, names) };
  }
  const { files, ...summary } = found.summary;
  const { name, currency, sense, simulation } = summary;
  // A table that the summary does not list is left from some earlier result; one that it lists must be there.
  const names = STUDY_TABLES.filter((table) =>
    (GUEST_TABLES.includes(table) ? present : files).includes(fileOf(table)),
  );
  return { label, name, currency, sense, summary, tables: readTables(folder, names, simulation?.source) };
}

/** `train`, `tree` and the like write no summary. */
function readBareTables(folder: string, present: string[], label: string): Run {
  const refuse = (message: string) => new InputError({ file: folder, message });
  if (NEEDING_SUMMARY.some((table) => present.includes(fileOf(table))))
    throw refuse(`Its ${SUMMARY_FILE} is missing. ${REWRITE}`);
  const tables = readTables(
    folder,
    BARE_TABLES.filter((table) => present.includes(fileOf(table))),
  );
  if (!Object.values(tables).some(Boolean))
    throw refuse("It holds no results to draw. Give the --out folder of forebay run.");
  const sense = present.includes(POLICY_FILE) ? readPolicy(folder).policy.shape.sense : undefined;
  return { label, name: label, sense, tables };
}

function readTables(folder: string, names: TableName[], simulation?: string): PackedTables {
  const wanted = { simulation, inflow_level: "median" };
  return Object.fromEntries(names.map((name) => [name, readResultTable(join(folder, fileOf(name)), name, wanted)]));
}
