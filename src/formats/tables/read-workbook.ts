import { posix } from "node:path";
import { InputError } from "../../common/errors.js";
import { readBytes } from "../files.js";
import { checkLimit } from "../limits.js";
import { notAWorkbook, openArchive } from "./archive.js";
import { dateOfSerial, formatDate } from "./dates.js";
import { cleanText, type Cell, type Grid, type GridRow } from "./grid.js";

// Read here so that an error cell or an uncomputed formula is never taken for a gap, and so that the limits hold.

interface Tag {
  /** Without its namespace, and with a slash first if it closes. */
  name: string;
  attributes: string;
  /** The raw text that follows the tag. */
  text: string;
}

/** An empty element comes as an opening and a closing tag. */
function* tagsOf(xml: string): Generator<Tag> {
  const pattern = /<(\/?)(?:\w{1,20}:)?(\w{1,40})([^<>]*)>([^<]*)/g;
  for (let match = pattern.exec(xml); match; match = pattern.exec(xml)) {
    const [, slash, name, attributes, text] = match;
    const isEmpty = attributes.endsWith("/");
    yield { name: slash + name, attributes, text: isEmpty ? "" : text };
    if (isEmpty) yield { name: `/${name}`, attributes: "", text: "" };
  }
}

const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

function unescapeXml(text: string): string {
  return text
    .replace(/&(amp|lt|gt|quot|apos|#\d{1,6}|#x[\da-fA-F]{1,5});/g, (_, name: string) =>
      name[0] === "#" ? String.fromCodePoint(Number(`0${name.slice(1)}`)) : ENTITIES[name],
    )
    .replace(/_x([\da-fA-F]{4})_/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}

const attribute = (name: string) => {
  const pattern = new RegExp(`[\\s:]${name}=(?:"([^"]*)"|'([^']*)')`);
  return ({ attributes }: Tag) => {
    const match = pattern.exec(attributes);
    return match?.[1] ?? match?.[2] ?? "";
  };
};
const [referenceOf, typeOf, styleOf, formatIdOf, rangeOf] = ["r", "t", "s", "numFmtId", "ref"].map(attribute);

function readSharedTexts(xml: string): string[] {
  const texts: string[] = [];
  let isPhonetic = false;
  for (const { name, text } of tagsOf(xml)) {
    if (name === "si") texts.push("");
    else if (name.endsWith("rPh")) isPhonetic = name === "rPh";
    else if (name === "t" && !isPhonetic) texts[texts.length - 1] += unescapeXml(text);
  }
  return texts.map(cleanText);
}

/** For each cell style, whether it shows its number as a date. */
function readDateStyles(xml: string): boolean[] {
  const customDates = new Map<string, boolean>();
  const styles: boolean[] = [];
  for (const tag of tagsOf(xml)) {
    if (tag.name === "numFmt") {
      const code = unescapeXml(attribute("formatCode")(tag).slice(0, 500)).replace(/"[^"]*"|\[[^\]]*\]|[\\_*]./g, "");
      customDates.set(formatIdOf(tag), /[dy]|mmm/i.test(code) && !/[0#]|general|standard/i.test(code));
    } else if (tag.name === "cellXfs") styles.length = 0;
    else if (tag.name === "/cellXfs") break;
    else if (tag.name === "xf") {
      styles.push(customDates.get(formatIdOf(tag)) ?? /^(1[4-7]|2[27-9]|3[016]|5[0-8])$/.test(formatIdOf(tag)));
    }
  }
  return styles;
}

interface SharedParts {
  texts: string[];
  dateStyles: boolean[];
  /** Added to a date's serial number; some Mac workbooks count from 1904. */
  dateShift: number;
}

/** `raw` is undefined for a formula whose result was never stored. */
function cellValue(tag: Tag, raw: string | undefined, shared: SharedParts): Cell {
  const type = typeOf(tag);
  if (raw === undefined || (raw === "" && type !== "str" && type !== "inlineStr")) return raw ?? "#NOT-CALCULATED";
  if (type === "s") return shared.texts[Number(raw)] ?? "#REF!";
  if (type === "b") return raw === "1" ? "true" : "false";
  if ((type !== "" && type !== "n") || !Number.isFinite(Number(raw))) return cleanText(unescapeXml(raw));
  const date = shared.dateStyles[Number(styleOf(tag))] && dateOfSerial(Number(raw) + shared.dateShift);
  return date ? formatDate(date) : Number(raw);
}

function columnIndexOf(reference: string): number {
  let column = 0;
  for (let at = 0; at < 8 && reference.charCodeAt(at) >= 65; at++) column = column * 26 + reference.charCodeAt(at) - 64;
  return column - 1;
}

/** Cells merged down a column all show the top one's value; left empty, they would mean "every area" or the like. */
function fillMergedCells(rows: GridRow[], ranges: string[], file: string): void {
  const byNumber = new Map(ranges.length > 0 ? rows.map((row) => [row.number, row.cells]) : []);
  let cellCount = 0;
  for (const range of ranges) {
    const [, letters, top, bottom] = /^([A-Z]{1,3})(\d{1,7}):\1(\d{1,7})$/.exec(range) ?? [];
    const column = columnIndexOf(letters ?? "");
    const value = byNumber.get(Number(top))?.[column];
    for (let number = Number(top) + 1; value !== undefined && number <= Number(bottom); number++) {
      const cells = byNumber.get(number) ?? [];
      checkLimit("cells", (cellCount += Math.max(1, column - cells.length)), file);
      while (cells.length < column) cells.push("");
      cells[column] = value;
    }
  }
}

function readSheet(xml: string, file: string, shared: SharedParts): Grid {
  const rows: GridRow[] = [];
  let row: GridRow = { number: 0, cells: [] };
  const merged: string[] = [];
  let cell: Tag | undefined;
  let raw: string | undefined;
  let [column, cellCount, isWhole] = [-1, 0, false];
  for (const tag of tagsOf(xml)) {
    if (tag.name === "row") [row, column] = [{ number: Number(referenceOf(tag)) || row.number + 1, cells: [] }, -1];
    else if (tag.name === "c") [cell, raw] = [tag, ""];
    else if (tag.name === "f") raw = undefined;
    else if (tag.name === "v" || tag.name === "t") {
      if (tag.text !== "" || (cell && typeOf(cell) === "str")) raw = (raw ?? "") + tag.text;
    } else if (tag.name === "/c" && cell) {
      column = Math.max(column + 1, columnIndexOf(referenceOf(cell)));
      const value = cellValue(cell, raw, shared);
      if (value === "") continue;
      checkLimit("columns", column + 1, file);
      checkLimit("cells", (cellCount += column + 1 - row.cells.length), file);
      if (row.cells.length === 0) checkLimit("rows", rows.push(row), file);
      while (row.cells.length < column) row.cells.push("");
      row.cells.push(value);
    } else if (tag.name === "mergeCell") merged.push(rangeOf(tag));
    else if (tag.name === "/worksheet") isWhole = true;
  }
  if (!isWhole) throw new InputError({ file, message: "The sheet is damaged. Open the workbook and save it again." });
  fillMergedCells(rows, merged, file);
  return { file, rows };
}

export interface Sheet {
  name: string;
  /** The workbook and the sheet, for messages. */
  file: string;
  read: () => Grid;
}

/** The sheets of an .xlsx workbook, each unpacked only when it is read. */
export function openWorkbook(path: string): Sheet[] {
  const part = openArchive(readBytes(path), path);
  const [idOf, targetOf, kindOf, nameOf, linkOf] = ["Id", "Target", "Type", "name", "id"].map(attribute);
  const tagsNamed = (xml: string, name: string) => {
    const tags: Tag[] = [];
    for (const tag of tagsOf(xml)) if (tag.name === name) checkLimit("rows", tags.push(tag), path);
    return tags;
  };
  const links = tagsNamed(part("xl/_rels/workbook.xml.rels"), "Relationship");
  const linked = (link: Tag | undefined) => (link ? part(posix.resolve("/xl", targetOf(link)).slice(1)) : "");
  const ofKind = (kind: string) => links.filter((link) => kindOf(link).endsWith(`/${kind}`));
  const index = part("xl/workbook.xml");
  const shared = {
    texts: readSharedTexts(linked(ofKind("sharedStrings")[0])),
    dateStyles: readDateStyles(linked(ofKind("styles")[0])),
    dateShift: /date1904=["'](1|true)/.test(index) ? 1462 : 0,
  };
  const charts = new Set(ofKind("chartsheet").map(idOf));
  const sheets = tagsNamed(index, "sheet").filter((tag) => !charts.has(linkOf(tag)));
  if (sheets.length === 0) throw notAWorkbook(path);
  return sheets.map((tag) => {
    const name = cleanText(unescapeXml(nameOf(tag)));
    const file = `${path}, sheet "${name}"`;
    return {
      name,
      file,
      read: () => readSheet(linked(links.find((link) => idOf(link) === linkOf(tag))), file, shared),
    };
  });
}
