import { dirname, relative, sep } from "node:path";
import { readDayAhead } from "../day-ahead/read-day-ahead.js";
import { formatDate } from "../tables/dates.js";
import { readStudy } from "./read-case.js";
import { CaseReader } from "./reader.js";
import { SETTINGS, type SettingSpec } from "./setting-specs.js";
import { isWorkbookPath, requireVacant, writeCase, type PlainCase, type PlainSetting } from "./write-case.js";

/** Paths are given anew from `folder`, so that they still lead to the same files. */
function plainSettings({ settings: { entries, values } }: CaseReader, folder: string): Omit<PlainCase, "tables"> {
  const settings: Record<string, PlainSetting> = {};
  const comments: Record<string, string> = {};
  for (const [key, { note }] of entries) {
    const value = values[key];
    if (value === undefined) continue;
    if ((SETTINGS[key] as SettingSpec).isPath)
      settings[key] = relative(folder, value as string).replaceAll(sep, "/") || ".";
    else if (typeof value !== "object" || Array.isArray(value)) settings[key] = value;
    else if ("year" in value) settings[key] = formatDate(value);
    else settings[key] = `${value.first}..${Number.isFinite(value.last) ? value.last : ""}`;
    if (note) comments[key] = note;
  }
  return { settings, comments };
}

/** Validates a case and writes it anew in plain form, as a workbook if `target` ends in .xlsx. Returns its notices. */
export async function convertCase(
  path: string,
  target: string,
  overrides: Readonly<Record<string, string>> = {},
): Promise<string[]> {
  requireVacant(target);
  const reader = await CaseReader.open(path, overrides);
  if (reader.isDayAhead) readDayAhead(reader);
  else readStudy(reader);
  const stored = [...reader.tables].filter(([name]) => reader.has(name));
  const tables = Object.fromEntries(stored.map(([name, table]) => [name, table.plain()]));
  await writeCase(target, { ...plainSettings(reader, isWorkbookPath(target) ? dirname(target) : target), tables });
  return reader.findings.notices;
}
