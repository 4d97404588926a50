import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { scheduleCase } from "../../../dist/src/jobs/solvers/schedule.js";
import { scratchFolder } from "../../support/command.js";

function csvOf(records) {
  const columns = [...new Set(records.flatMap(Object.keys))];
  return [columns, ...records.map((record) => columns.map((column) => record[column] ?? ""))].join("\n");
}

/** One array for each scenario, as the records of `prices`. */
export const priceRows = (...scenarios) =>
  scenarios[0].map((_, stage) => ({
    stage: stage + 1,
    ...Object.fromEntries(scenarios.map((prices, index) => [`n${index + 1}`, prices[stage]])),
  }));

/** Writes a case of tables given as records, and returns its folder. */
export function writeDay({ settings = {}, ...tables }) {
  const folder = scratchFolder();
  const all = {
    format: 1,
    name: "Test",
    start: "2030-01-15",
    step: "hour",
    stages: tables.prices?.length,
    ...settings,
  };
  const lines = Object.entries(all).flatMap(([key, value]) => (value === undefined ? [] : `${key}: ${value}`));
  writeFileSync(join(folder, "study.yaml"), lines.join("\n"));
  for (const [name, records] of Object.entries(tables))
    if (records) writeFileSync(join(folder, `${name}.csv`), csvOf(records));
  return folder;
}

/** The summary, with `table(name)` and `column(table, column, filter)` for what was written. */
export async function solveFolder(folder, options = {}) {
  const out = options.out ?? scratchFolder();
  const summary = await scheduleCase(folder, { ...options, out });
  const table = (name) => parse(readFileSync(join(out, `${name}.csv`)), { columns: true, cast: true });
  const column = (name, key, keeps = () => true) =>
    table(name)
      .filter(keeps)
      .map((row) => row[key]);
  return { ...summary, out, table, column };
}

export const solveDay = (day, options) => solveFolder(writeDay(day), options);

/** Every list of `length` items from `choices`. */
export const everyList = (choices, length) =>
  length === 0 ? [[]] : everyList(choices, length - 1).flatMap((list) => choices.map((choice) => [...list, choice]));
