/** Where a case's settings and tables come from: a folder, or a workbook. */
import { readdirSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { InputError } from "../../common/errors.js";
import { reading } from "../files.js";
import type { Findings } from "../tables/findings.js";
import { keyOf, type Dialect, type Grid } from "../tables/grid.js";
import { readCsv } from "../tables/read-csv.js";
import { isRemarkName } from "../tables/read-table.js";
import { sheetEntries, yamlEntries } from "./setting-entries.js";
import { SETTINGS, type SettingEntry } from "./setting-specs.js";
import { isWorkbookPath } from "./write-case.js";

export interface StoredTable {
  /** In the form of `keyOf`. */
  name: string;
  file: string;
  /** Whether it need not be a table at all, as with a .txt file or a sheet left blank. */
  isIncidental(): boolean;
  read(headings: ReadonlySet<string>, dialect: Dialect): Grid;
}

export interface CaseSource {
  /** What paths in the settings start from. */
  folder: string;
  settingsFile: string;
  entries: SettingEntry[];
  tables: StoredTable[];
  /** The folder and its files, or the workbook. */
  files: string[];
  /** Where a table of this name would be, for messages. */
  placeOf(name: string): string;
}

const SETTINGS_FILE = /^study\.ya?ml$/i;
const TABLE_FILE = /^(.*?)(?:\.csv)?\.(csv|tsv|txt|xlsx?|ods)(\.gz)?$/i;

const isSetAside = (name: string) => /^[_.~]/.test(name) || isRemarkName(name);

async function openFolder(folder: string, encoding: string | undefined, findings: Findings): Promise<CaseSource> {
  const names = reading(folder, () => readdirSync(folder)).sort();
  const [settingsName, rival] = names.filter((name) => SETTINGS_FILE.test(name)) as (string | undefined)[];
  if (rival) throw new InputError({ file: folder, message: `It has both ${settingsName} and ${rival}. Keep one.` });
  if (!settingsName) {
    throw new InputError({
      file: folder,
      message: "It has no study.yaml, so it is not a case. `forebay init` writes one.",
    });
  }
  const stored = names.flatMap((fileName) => {
    const [, stem, extension] = TABLE_FILE.exec(fileName) ?? [];
    if (stem === undefined || isSetAside(stem)) return [];
    const file = join(folder, fileName);
    const read: StoredTable["read"] = (headings, dialect) => readCsv(file, headings, dialect, findings);
    return { name: keyOf(stem.trim()), file, isIncidental: () => !/^[ct]sv$/i.test(extension), read };
  });
  // A spreadsheet is often kept beside the CSV file that was saved from it.
  const tables = stored.filter(
    (table) => !table.isIncidental() || !stored.some((other) => other.name === table.name && !other.isIncidental()),
  );
  const settingsFile = join(folder, settingsName);
  const entries = await yamlEntries(settingsFile, encoding, findings);
  const files = [folder, settingsFile, ...tables.filter((table) => !table.isIncidental()).map(({ file }) => file)];
  return { folder, settingsFile, entries, tables, files, placeOf: (name) => join(folder, `${name}.csv`) };
}

async function openWorkbookCase(path: string, findings: Findings): Promise<CaseSource> {
  const { openWorkbook } = await import("../tables/read-workbook.js");
  const sheets = openWorkbook(path)
    .filter(({ name }) => !isSetAside(name))
    .map(({ name, file, read }) => ({
      name: keyOf(name.replace(/\.(csv|yaml)$/i, "")),
      file,
      read,
      isIncidental: () => read().rows.length === 0,
    }));
  const study = sheets.find(({ name }) => name === "study");
  if (!study) {
    throw new InputError({
      file: path,
      message: 'It has no sheet "study" with the settings. `forebay init FILE.xlsx` writes one.',
    });
  }
  return {
    folder: dirname(path),
    settingsFile: study.file,
    entries: sheetEntries(study.read(), new Set(Object.keys(SETTINGS)), findings),
    tables: sheets.filter((sheet) => sheet !== study),
    files: [path],
    placeOf: (name) => `${path}, sheet "${name}"`,
  };
}

export async function openSource(path: string, encoding: string | undefined, findings: Findings): Promise<CaseSource> {
  if (reading(path, () => statSync(path)).isDirectory()) return openFolder(path, encoding, findings);
  if (SETTINGS_FILE.test(basename(path))) return openFolder(dirname(path), encoding, findings);
  if (isWorkbookPath(path)) return openWorkbookCase(path, findings);
  throw new InputError({
    file: path,
    message: /\.(ods|fods|xls|xlsb|numbers)$/i.test(path)
      ? "This kind of spreadsheet cannot be read. Open it, save it as .xlsx, and give that file."
      : "It is not a case. Give a folder with study.yaml, or an .xlsx workbook.",
  });
}
