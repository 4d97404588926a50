import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../common/errors.js";
import { writeFileAtomic } from "../files.js";
import type { PlainTable } from "../tables/table.js";
import { writeCsvTables } from "../tables/write-csv.js";

export type PlainSetting = string | number | boolean | readonly (string | number)[];

export interface PlainSettings {
  [key: string]: PlainSetting | PlainSettings | undefined;
}

/** A case as it is stored: the keys of study.yaml, nested, and the tables by name. */
export interface PlainCase {
  settings: PlainSettings;
  tables: Readonly<Record<string, PlainTable>>;
  /** Remarks for the reader, by dotted key; the one under "" heads the settings. */
  comments?: Readonly<Record<string, string>>;
}

export const isWorkbookPath = (path: string) => /\.xls[xm]$/i.test(path);

/** Refuses a place that holds anything already, since it may be somebody's work. */
export function requireVacant(path: string): void {
  if (/\.(xls[mb]?|ods|csv|ya?ml)$/i.test(path)) {
    throw new InputError(`A case cannot be written as ${path}. Name a folder, or a file that ends in .xlsx.`);
  }
  if (!existsSync(path)) return;
  if (statSync(path).isDirectory() && readdirSync(path).every((name) => name.startsWith("."))) return;
  throw new InputError(`${path} already exists and would be overwritten. Choose a new name, or remove it first.`);
}

function dottedSettings(settings: PlainSettings, prefix = ""): [string, PlainSetting][] {
  return Object.entries(settings).flatMap(([key, value]): [string, PlainSetting][] => {
    if (value === undefined) return [];
    const isGroup = typeof value === "object" && !Array.isArray(value);
    return isGroup
      ? dottedSettings(value as PlainSettings, `${prefix}${key}.`)
      : [[prefix + key, value as PlainSetting]];
  });
}

async function settingsYaml({ settings, comments = {} }: PlainCase): Promise<string> {
  const { Document, isNode } = await import("yaml");
  const document = new Document({});
  const remark = (text: string | undefined) => text?.replace(/^/gm, " ") ?? null;
  for (const [key, value] of dottedSettings(settings)) {
    const node: unknown = document.createNode(value, { flow: true });
    if (isNode(node)) node.comment = remark(comments[key]);
    document.setIn(key.split("."), node);
  }
  document.commentBefore = remark(comments[""]);
  return document.toString({ lineWidth: 0, flowCollectionPadding: false });
}

function settingsSheet({ settings, comments = {} }: PlainCase): PlainTable {
  const rows = dottedSettings(settings).map(([key, value]) => [
    key,
    typeof value === "object" ? JSON.stringify(value) : value,
    comments[key],
  ]);
  const heading = comments[""]?.split("\n").map((line) => [`# ${line}`]) ?? [];
  return { columns: ["key", "value", "note"], rows: [...rows, ...heading] };
}

/** Writes a case as a workbook if the path ends in .xlsx, and otherwise as a folder. See `requireVacant`. */
export async function writeCase(path: string, plain: PlainCase): Promise<void> {
  if (isWorkbookPath(path)) {
    const { writeWorkbook } = await import("../tables/write-workbook.js");
    return writeWorkbook(path, { study: settingsSheet(plain), ...plain.tables });
  }
  writeCsvTables(path, plain.tables);
  // Last, so that a folder whose writing was cut short is not taken for a case.
  writeFileAtomic(join(path, "study.yaml"), await settingsYaml(plain));
}
