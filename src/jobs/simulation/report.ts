/** The HTML report of an output folder, or the comparison of several, made from those folders alone. */
import { join } from "node:path";
import { InputError } from "../../common/errors.js";
import { writeFileAtomic } from "../../formats/files.js";
import { type HeadStudy, SUMMARY_FORMAT } from "../../formats/results/summary.js";
import { writeCsv } from "../../formats/tables/write-csv.js";
import { periodsOf } from "../../hydro/calendar.js";
import type { Study } from "../../hydro/system.js";
import { UNITS } from "../../hydro/units.js";

export const REPORT_FILE = "report.html";
const COMPARISON_FILE = "comparison.html";
const PAGE_ENDING = /\.html?$/i;

async function openReporter(path: string) {
  // The ending keeps the page from taking the place of a table, a policy or a case's file.
  if (!PAGE_ENDING.test(path)) throw new InputError(`${path} cannot be the report: its name must end in .html.`);
  return { ...(await import("../../report/read-folder.js")), ...(await import("../../report/document.js")) };
}

/** Returns the page's path. It takes no lock, so a job may call it while it holds the folder. */
export async function writeReport(folder: string, path = join(folder, REPORT_FILE)): Promise<string> {
  const { readFolders, reportDocument } = await openReporter(path);
  writeFileAtomic(path, reportDocument(readFolders([folder])));
  return path;
}

/** Keeps a command's result beside its tables, and draws the folder's report anew. */
export async function reportHeadStudy<Result extends object>(
  kind: HeadStudy,
  folder: string,
  study: Study,
  result: Result,
) {
  const { name, step, system } = study;
  const calendar = { step, periods: periodsOf(study) };
  const volumeUnits = system.reservoirs.map((lake) => [lake.name, UNITS[lake.unit].volume]);
  const stored = { format: SUMMARY_FORMAT, name, calendar, volumeUnits, ...result };
  writeFileAtomic(join(folder, `${kind}.json`), `${JSON.stringify(stored)}\n`);
  await writeReport(folder);
  return result;
}

/** Sets each later run against the first. Its tables are named after the page, and lie beside it. */
export async function writeComparison(folders: string[], path = join(folders[0], COMPARISON_FILE)) {
  const { readFolders, reportDocument } = await openReporter(path);
  const { compareRuns, comparisonTables } = await import("../../report/comparison/tables.js");
  const runs = readFolders(folders);
  const located = runs.map((run, place) => ({ ...run, folder: folders[place] }));
  const comparison = compareRuns(located);
  writeFileAtomic(path, reportDocument(runs, comparison));
  const tables = Object.entries(comparisonTables(located, comparison)).map(([name, table]) => {
    const file = path.replace(PAGE_ENDING, `_${name}.csv`);
    writeCsv(file, table);
    return file;
  });
  return { report: path, tables };
}
