import { Zip, ZipDeflate } from "fflate";
import { InputError } from "../../common/errors.js";
import { AtomicFile } from "../files.js";
import { LIMITS } from "../limits.js";
import { columnLetters } from "./grid.js";
import type { PlainTable, Value } from "./table.js";

// Written as a stream, since result tables run to millions of cells and a library would hold an object for each.

const XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const SCHEMAS = "http://schemas.openxmlformats.org";
const MAIN = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const RELATIONSHIPS = `${SCHEMAS}/officeDocument/2006/relationships`;
const SHEET_NAME_LENGTH = 31;

export interface Sheet extends PlainTable {
  /** Shows numbers rounded and wraps long texts, for people. The cells keep every digit. */
  isForReading?: boolean;
  /** The rows, counted from 0 below the header, that are set in bold. */
  headings?: number[];
  /** In characters. */
  widths?: number[];
}

/** Places in `STYLES`. A `text` cell stays text even after it is edited. */
const LINE_POINTS = 15;
const STYLE = { header: 1, text: 2, whole: 3, decimals: 4, wrapped: 5, wrappedHeader: 6 };
const WHOLE_FROM = 1000;

const STYLES =
  `<styleSheet ${MAIN}><fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>` +
  '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts><fills count="2"><fill><patternFill patternType="none"/>' +
  '</fill><fill><patternFill patternType="gray125"/></fill></fills><borders count="1"><border/></borders>' +
  '<cellStyleXfs count="1"><xf/></cellStyleXfs><cellXfs count="7"><xf xfId="0"/>' +
  '<xf numFmtId="49" fontId="1" xfId="0" applyFont="1"/><xf xfId="0" quotePrefix="1"/>' +
  '<xf numFmtId="3" xfId="0" applyNumberFormat="1"/><xf numFmtId="4" xfId="0" applyNumberFormat="1"/>' +
  '<xf xfId="0" applyAlignment="1"><alignment wrapText="1"/></xf>' +
  '<xf fontId="1" xfId="0" applyFont="1" applyAlignment="1"><alignment wrapText="1" vertical="top"/></xf></cellXfs>' +
  '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>';

function escapeXml(text: string): string {
  return text
    .replace(/_(?=x[\da-f]{4}_)|[^\t\n -\ufffd]/gi, (sign) => `_x${sign.charCodeAt(0).toString(16).padStart(4, "0")}_`)
    .replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

/** Not every program fits a row to its wrapped text. */
function heightOf(values: readonly Value[], widths: number[]): string {
  const lines = Math.max(...values.map((value, index) => Math.ceil(String(value ?? "").length / widths[index])));
  return lines > 1 ? ` ht="${LINE_POINTS * lines}" customHeight="1"` : "";
}

function rowXml(values: readonly Value[], row: number, { isForReading, headings, widths }: Sheet): string {
  const isBold = row === 1 || headings?.includes(row - 2);
  const textStyle = isForReading ? (isBold ? STYLE.wrappedHeader : STYLE.wrapped) : isBold ? STYLE.header : STYLE.text;
  const numberStyle = (value: number) =>
    isForReading
      ? ` s="${Math.abs(value) >= WHOLE_FROM || Number.isInteger(value) ? STYLE.whole : STYLE.decimals}"`
      : "";
  let xml = `<row r="${row}"${widths ? heightOf(values, widths) : ""}>`;
  values.forEach((value, index) => {
    if (value === undefined || value === null || value === "" || Number.isNaN(value)) return;
    const cell = `<c r="${columnLetters(index)}${row}"`;
    if (Number.isFinite(value)) xml += `${cell}${numberStyle(value as number)}><v>${value}</v></c>`;
    else if (typeof value === "boolean") xml += `${cell} t="b"><v>${Number(value)}</v></c>`;
    else {
      const text = `<is><t xml:space="preserve">${escapeXml(String(value))}</t></is>`;
      xml += `${cell} s="${textStyle}" t="inlineStr">${text}</c>`;
    }
  });
  return xml + "</row>";
}

function sheetOpening(sheet: Sheet): string {
  const { columns, isForReading } = sheet;
  const fitted = columns.map((name, index) =>
    Math.min(isForReading ? 18 : 50, Math.max(index === 0 ? 22 : 14, name.length + 3)),
  );
  const widths = (sheet.widths ?? fitted).map((width, index) => {
    return `<col min="${index + 1}" max="${index + 1}" width="${width}" customWidth="1"/>`;
  });
  return (
    `${XML}<worksheet ${MAIN}>${sheet.widths ? '<sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>' : ""}<sheetViews><sheetView workbookViewId="0">` +
    '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>' +
    `${widths.length > 0 ? `<cols>${widths.join("")}</cols>` : ""}<sheetData>${rowXml(columns, 1, sheet)}`
  );
}

function freeSheetName(wanted: string, taken: readonly string[]): string {
  const plain = wanted.replace(/[\\/?*[\]:]|^'|'$/g, "_") || "table";
  for (let count = 1; ; count++) {
    const suffix = count === 1 ? "" : ` (${count})`;
    const name = plain.slice(0, SHEET_NAME_LENGTH - suffix.length) + suffix;
    if (!taken.some((other) => other.toLowerCase() === name.toLowerCase())) return name;
  }
}

function openPart(zip: Zip, name: string): (text: string, isLast: boolean) => void {
  // A fixed date makes the same tables give the same bytes.
  const part = Object.assign(new ZipDeflate(name, { level: 3 }), { mtime: new Date(2000, 0, 1) });
  zip.add(part);
  return (text, isLast) => part.push(Buffer.from(text), isLast);
}

/** Adds the table's sheets to the archive, and their names to `sheets`. */
function addTable(zip: Zip, sheets: string[], name: string, sheet: Sheet): void {
  const { columns, rows } = sheet;
  if (columns.length > LIMITS.columns) throw new InputError(`The table "${name}" has too many columns for a sheet.`);
  const remaining = rows[Symbol.iterator]();
  let next = remaining.next();
  do {
    sheets.push(freeSheetName(name, sheets));
    const write = openPart(zip, `xl/worksheets/sheet${sheets.length}.xml`);
    let pending = sheetOpening(sheet);
    for (let row = 2; row <= LIMITS.rows && !next.done; row++, next = remaining.next()) {
      pending += rowXml(next.value, row, sheet);
      if (pending.length < 1 << 18) continue;
      write(pending, false);
      pending = "";
    }
    write(`${pending}</sheetData><pageSetup fitToHeight="0"/></worksheet>`, true);
  } while (!next.done);
}

function indexParts(sheets: readonly string[]): Record<string, string> {
  const each = (xml: (number: number, name: string) => string) => sheets.map((name, at) => xml(at + 1, name)).join("");
  const type = (part: string, kind: string) =>
    `<Override PartName="/xl/${part}.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${kind}+xml"/>`;
  const link = (id: number, kind: string, part: string) =>
    `<Relationship Id="rId${id}" Type="${RELATIONSHIPS}/${kind}" Target="${part}.xml"/>`;
  const links = (xml: string) => `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${xml}</Relationships>`;
  return {
    "[Content_Types].xml":
      `<Types xmlns="${SCHEMAS}/package/2006/content-types"><Default Extension="xml" ContentType="application/xml"/>` +
      '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>' +
      `${type("workbook", "sheet.main")}${type("styles", "styles")}` +
      `${each((number) => type(`worksheets/sheet${number}`, "worksheet"))}</Types>`,
    "_rels/.rels": links(link(1, "officeDocument", "xl/workbook")),
    "xl/workbook.xml":
      `<workbook ${MAIN} xmlns:r="${RELATIONSHIPS}"><bookViews><workbookView/></bookViews><sheets>` +
      each((number, name) => `<sheet name="${escapeXml(name)}" sheetId="${number}" r:id="rId${number}"/>`) +
      "</sheets></workbook>",
    "xl/_rels/workbook.xml.rels": links(
      each((number) => link(number, "worksheet", `worksheets/sheet${number}`)) +
        link(sheets.length + 1, "styles", "styles"),
    ),
    "xl/styles.xml": STYLES,
  };
}

/**
 * Writes an .xlsx workbook atomically, a sheet a table. Text is never a formula. A table with more rows than a sheet
 * holds goes on in "name (2)".
 */
export function writeWorkbook(path: string, tables: Readonly<Record<string, Sheet>>): void {
  const file = new AtomicFile(path);
  try {
    const pieces: Uint8Array[] = [];
    const zip = new Zip((error, piece) => {
      if (error) throw error;
      pieces.push(piece);
    });
    const sheets: string[] = [];
    for (const [name, table] of Object.entries(tables)) addTable(zip, sheets, name, table);
    for (const [name, xml] of Object.entries(indexParts(sheets))) openPart(zip, name)(XML + xml, true);
    zip.end();
    for (const piece of pieces) file.write(piece);
    file.commit();
  } finally {
    file.discard();
  }
}
