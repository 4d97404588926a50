/** Settings as they were written, whether in study.yaml, on the `study` sheet or after --set. */
import { readBytes } from "../files.js";
import { LIMITS } from "../limits.js";
import { errorFault } from "../tables/cell-errors.js";
import { decodeText } from "../tables/decode.js";
import type { Findings } from "../tables/findings.js";
import { cleanText, findHeader, keyOf, quoted, type Cell, type Grid } from "../tables/grid.js";
import type { SettingEntry } from "./setting-specs.js";

export const OVERRIDE = "--set";

export function overrideEntries(overrides: Readonly<Record<string, string>>): SettingEntry[] {
  return Object.entries(overrides).map(([key, value]) => ({
    key: keyOf(key),
    value: cleanText(String(value)),
    place: { file: OVERRIDE },
  }));
}

/** The `study` sheet: a key and a value in each row, and then any notes. A header is optional. */
export function sheetEntries({ file, rows }: Grid, keys: ReadonlySet<string>, findings: Findings): SettingEntry[] {
  const header = findHeader(rows, new Set(["key", "setting", "value"]));
  const headings = header.matches > 0 ? rows[header.index].cells.map(keyOf) : [];
  const isKey = (cell: Cell) => keys.has(keyOf(cell));
  const keyColumn = Math.max(0, rows.find(({ cells }) => cells.some(isKey))?.cells.findIndex(isKey) ?? 0);
  const valueColumn = headings.includes("value") ? headings.indexOf("value") : keyColumn + 1;
  const noteColumn = Math.max(keyColumn, valueColumn) + 1;
  const firstSetting = rows.findIndex(({ cells }) => isKey(cells[keyColumn] ?? ""));
  return rows.flatMap(({ number, cells }, index) => {
    const [key = "", value = "", note = ""] = [keyColumn, valueColumn, noteColumn].map((column) => cells.at(column));
    const isTitle = index < firstSetting && (value === "" || (header.matches > 0 && index <= header.index));
    const fault = errorFault(key);
    if (fault) findings.problem({ file, row: number, message: fault.message });
    if (fault || isTitle || String(key).startsWith("#") || (key === "" && value === "")) return [];
    if (key !== "") return { key: keyOf(key), value, place: { file, row: number }, note: String(note) || undefined };
    findings.problem({ file, row: number, message: `The value ${quoted(value)} has no key beside it. Add one.` });
    return [];
  });
}

const PLAIN_LINE = /^( {2})?([a-z_]+):(?: +([\p{L}\d][\p{L}\d ,.()/_-]*))?(?:(?<= )#(.*)| +#(.*))?$/u;

/** Loading the YAML parser takes longer than reading a whole case, so the usual plain file is read without it. */
export function plainYamlEntries(text: string, file: string): SettingEntry[] | undefined {
  const entries: SettingEntry[] = [];
  let group: string | undefined;
  for (const [index, line] of text.split("\n").entries()) {
    if (line === "" || line[0] === "#") continue;
    const [, indent, key, value = "", ...notes] = (line.length < 200 && PLAIN_LINE.exec(line)) || [];
    if (key === undefined || (indent && (!group || value === "")) || value.trim() === "null") return undefined;
    if (!indent) group = value === "" ? key : undefined;
    else if (entries.at(-1)?.key === group) entries.pop();
    const note = notes.find(Boolean)?.trim();
    entries.push({
      key: keyOf(indent ? `${group}.${key}` : key),
      value: cleanText(value),
      place: { file, row: index + 1 },
      note,
    });
  }
  return entries.length > 0 ? entries : undefined;
}

export async function yamlEntries(
  file: string,
  encoding: string | undefined,
  findings: Findings,
): Promise<SettingEntry[]> {
  const bytes = readBytes(file, LIMITS.settingsBytes);
  const declared = /^[ \t]*(?:files\.)?encoding: *["']?([\w-]+)/m.exec(bytes.toString("latin1"))?.[1];
  const text = decodeText(bytes, file, encoding ?? declared, findings)
    .replace(/\r\n?/g, "\n")
    .replaceAll("\u00a0", " ")
    .replace(/^```\w*$/gm, "")
    .replace(/^\t+/gm, (tabs) => "  ".repeat(tabs.length));
  return plainYamlEntries(text, file) ?? (await import("./setting-yaml.js")).parseYamlEntries(text, file);
}
