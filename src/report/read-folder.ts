import { readdirSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { InputError } from "../common/errors.js";
import { readBytes, reading } from "../formats/files.js";
import { JsonValue } from "../formats/json-value.js";
import { POLICY_FILE, readPolicy } from "../formats/policy-file.js";
import { ALL_BLOCKS, HEAD_STUDIES, ROLLING_FILE, SUMMARY_FILE } from "../formats/results/summary.js";
import type { Run } from "./page/run.js";
import { TABLES, type PackedTables, type TableName } from "./page/tables.js";
import { readResultTable } from "./read-table.js";
import { checkHeadResult, checkSummary, type HeadResults, REWRITE } from "./summary.js";

const HEAD_TABLES = (Object.keys(TABLES) as TableName[]).filter((table) =>
  /^(comparison|nonlinear_|multiblock_)/.test(table),
);
/** Other commands may add these to a run's folder. */
const GUEST_TABLES: TableName[] = ["frontier", "measures", ...HEAD_TABLES];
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

/** Of the tables that are drawn only in part. */
const DRAWN_ROWS: Partial<Record<TableName, Record<string, string>>> = {
  unit_output: { kind: "thermal" },
  link_flow: { block: ALL_BLOCKS },
  line_flow: { block: ALL_BLOCKS },
  battery_operation: { quantity: "energy" },
};

/** A schedule's storage.csv and frontier.csv have other columns than a study's, and so other names here. */
const fileOf = (table: TableName) => `${table.replace(/^schedule_/, "")}.csv`;

/** More than two runs are only overlaid, which takes few of their tables. */
const OVERLAID: string[] = [
  "stored_energy",
  "storage",
  "water_value_mwh",
  "offer_price",
  "marginal_cost",
  "deficit",
  "deficit_risk",
] satisfies TableName[];

/** Folders of the same name go by their whole paths. */
export function readFolders(folders: string[]): Run[] {
  const runs = folders.map(readFolder);
  return runs.map((run, place) => {
    const isTwin = runs.some((other) => other !== run && other.label === run.label);
    const tables = Object.entries(run.tables).filter(([name]) => runs.length <= 2 || OVERLAID.includes(name));
    return { ...run, label: isTwin ? folders[place] : run.label, tables: Object.fromEntries(tables) };
  });
}

function readFolder(folder: string): Run {
  const present = reading(folder, () => readdirSync(folder));
  const label = basename(resolve(folder));
  const readJson = (name: string) => JsonValue.parse(readBytes(join(folder, name)), join(folder, name)).raw;
  const kinds = HEAD_STUDIES.filter((kind) => present.includes(`${kind}.json`));
  const heads: HeadResults = Object.fromEntries(
    kinds.map((kind) => [kind, checkHeadResult(kind, readJson(`${kind}.json`), join(folder, `${kind}.json`))]),
  );
  const summaryFile = [SUMMARY_FILE, ROLLING_FILE].find((name) => present.includes(name));
  if (!summaryFile) {
    const { name = label, currency } = Object.values(heads).at(0) ?? {};
    return { ...readBareTables(folder, present, label), name, currency, heads };
  }
  const found = checkSummary(readJson(summaryFile), join(folder, summaryFile));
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
  return { label, name, currency, sense, summary, heads, tables: readTables(folder, names, simulation?.source) };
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
  const wanted = (name: TableName) => ({ simulation, inflow_level: "median", ...DRAWN_ROWS[name] });
  return Object.fromEntries(
    names.map((name) => [name, readResultTable(join(folder, fileOf(name)), name, wanted(name))]),
  );
}
