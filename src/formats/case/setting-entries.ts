/** Settings as they were written, whether in study.yaml, on the `study` sheet or after --set. */
import { isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, type Document } from "yaml";
import { InputError, type InputProblem } from "../../common/errors.js";
import { readBytes } from "../files.js";
import { LIMITS } from "../limits.js";
import { decodeText } from "../tables/decode.js";
import type { Findings } from "../tables/findings.js";
import { cleanText, findHeader, keyOf, quoted, type Cell, type Grid } from "../tables/grid.js";

export interface SettingEntry {
  /** Dotted, and in the form of `keyOf`. */
  key: string;
  /** "" where the key is given no value. */
  value: Cell | Cell[];
  place: Pick<InputProblem, "file" | "row">;
  note?: string;
}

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
    if (isTitle || String(key).startsWith("#") || (key === "" && value === "")) return [];
    if (key !== "") return { key: keyOf(key), value, place: { file, row: number }, note: String(note) || undefined };
    findings.problem({ file, row: number, message: `The value ${quoted(value)} has no key beside it. Add one.` });
    return [];
  });
}

/** The parser recurses, so depth is bounded beforehand, by brackets, indentation and leading dashes. */
function checkYamlNesting(text: string, file: string): void {
  let brackets = 0;
  const indents: number[] = [];
  text.split("\n").forEach((line, index) => {
    if (/^\s*(#|$)/.test(line)) return;
    const indent = line.search(/\S/);
    while ((indents.at(-1) ?? -1) >= indent) indents.pop();
    let deepest = indents.push(indent) + (line.match(/[-?:] /g)?.length ?? 0);
    const blockDepth = deepest;
    for (const sign of line.match(/[[\]{}]/g) ?? []) {
      brackets = Math.max(0, brackets + ("[{".includes(sign) ? 1 : -1));
      deepest = Math.max(deepest, blockDepth + brackets);
    }
    if (deepest <= LIMITS.nesting) return;
    const message = `It nests more deeply than the limit of ${LIMITS.nesting} levels.`;
    throw new InputError({ file, row: index + 1, message });
  });
}

function flatten(document: Document, placeOf: (node: unknown) => SettingEntry["place"]): SettingEntry[] {
  const textOf = (node: unknown): string => {
    const target = isAlias(node) ? node.resolve(document) : node;
    if (target === null) return "";
    if (!isScalar(target)) throw new InputError({ ...placeOf(node), message: "A single value is needed here." });
    const text = cleanText(String(target.value));
    return target.type === "PLAIN" && /^(~|null)$/.test(text) ? "" : text;
  };
  const visit = (node: unknown, path: string[], place: SettingEntry["place"]): SettingEntry[] => {
    if (isMap(node)) return node.items.flatMap(({ key, value }) => visit(value, [...path, textOf(key)], placeOf(key)));
    const note = isNode(node) ? node.comment?.trim() : undefined;
    return [{ key: keyOf(path.join(".")), value: isSeq(node) ? node.items.map(textOf) : textOf(node), place, note }];
  };
  return visit(document.contents, [], {});
}

export function yamlEntries(file: string, encoding: string | undefined, findings: Findings): SettingEntry[] {
  const bytes = readBytes(file, LIMITS.settingsBytes);
  const declared = /^[ \t]*(?:files\.)?encoding: *["']?([\w-]+)/m.exec(bytes.toString("latin1"))?.[1];
  const text = decodeText(bytes, file, encoding ?? declared, findings)
    .replace(/\r\n?/g, "\n")
    .replaceAll("\u00a0", " ")
    .replace(/^```\w*$/gm, "")
    .replace(/^\t+/gm, (tabs) => "  ".repeat(tabs.length));
  checkYamlNesting(text, file);
  const lineCounter = new LineCounter();
  // Every value is read as text, so that each key's own kind decides what it means.
  const document = parseDocument(text, { schema: "failsafe", uniqueKeys: false, prettyErrors: false, lineCounter });
  const placeAt = (offset: number) => ({ file, row: lineCounter.linePos(offset).line });
  const [error] = document.errors;
  if (error) {
    const mend = "Write each setting as key: value, and put quotation marks around a value that has a colon.";
    throw new InputError({ ...placeAt(error.pos[0]), message: `This is not valid YAML (${error.message}). ${mend}` });
  }
  if (!isMap(document.contents)) {
    throw new InputError({ file, message: "It holds no settings. Write one a line, as key: value." });
  }
  return flatten(document, (node) => placeAt(isNode(node) ? (node.range?.[0] ?? 0) : 0));
}
