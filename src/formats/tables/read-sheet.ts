/** The cells of one sheet. An error or an uncomputed formula is never taken for a gap, and the limits hold. */
import { InputError } from "../../common/errors.js";
import { checkLimit } from "../limits.js";
import { isErrorCell, NOT_CALCULATED } from "./cell-errors.js";
import { cleanText, type Cell, type Grid, type GridRow } from "./grid.js";
import { type Attributes, isTrue, readXml } from "./xml.js";

export interface SharedParts {
  texts: string[];
  styled: (value: number, style: number) => Cell;
  /** Whether the writer asked for the formulas to be computed on opening, so that what it stored for them is no result. */
  isUncalculated: boolean;
}

/** Undoes the escapes, such as _x000D_, of characters that XML cannot hold. */
export const storedText = (text: string) =>
  cleanText(text.replace(/_x([\da-fA-F]{4})_/g, (_, code: string) => String.fromCharCode(parseInt(code, 16))));

interface StoredCell {
  attributes: Attributes;
  hasFormula: boolean;
  stored?: string;
}

function cellValue(
  { attributes: { t: type = "n", s: style = "0" }, hasFormula, stored }: StoredCell,
  shared: SharedParts,
) {
  const isText = type === "str" || type === "inlineStr";
  const text = stored?.trim() ?? "";
  if (hasFormula && (shared.isUncalculated || stored === undefined || (text === "" && !isText))) return NOT_CALCULATED;
  if (type === "e") return isErrorCell(text) ? text : "#ERROR!";
  if (text === "") return "";
  if (type === "s") return shared.texts[Number(text)] ?? "#REF!";
  if (type === "b") return String(isTrue(text));
  return type === "n" && Number.isFinite(Number(text)) ? shared.styled(Number(text), Number(style)) : storedText(text);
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

export function readSheet(xml: string, file: string, shared: SharedParts): Grid {
  const rows: GridRow[] = [];
  const merged: string[] = [];
  let row: GridRow = { number: 0, cells: [] };
  let cell: StoredCell = { attributes: {}, hasFormula: false };
  let [column, cellCount] = [-1, 0];
  const sheet = { isWorksheet: false, isUncalculated: false };
  const place = (value: Cell) => {
    checkLimit("columns", column + 1, file);
    checkLimit("cells", (cellCount += Math.max(1, column + 1 - row.cells.length)), file);
    if (row.cells.length === 0) checkLimit("rows", rows.push(row), file);
    while (row.cells.length < column) row.cells.push("");
    row.cells[column] = value;
  };
  readXml(xml, file, {
    open(name, attributes) {
      if (name === "c") cell = { attributes: attributes(), hasFormula: false };
      else if (name === "row") [row, column] = [{ number: Number(attributes().r) || row.number + 1, cells: [] }, -1];
      else if (name === "mergeCell") checkLimit("cells", merged.push(attributes().ref ?? ""), file);
      else if (name === "sheetCalcPr") sheet.isUncalculated = isTrue(attributes().fullCalcOnLoad);
      else if (name === "worksheet") sheet.isWorksheet = true;
    },
    close(name, text, parent) {
      if (name === "v" || (name === "t" && parent !== "rPh")) cell.stored = (cell.stored ?? "") + text;
      else if (name === "f") cell.hasFormula = true;
      else if (name === "c") {
        const given = columnIndexOf(cell.attributes.r ?? "");
        column = given < 0 ? column + 1 : given;
        const value = cellValue(cell, shared);
        if (value !== "") place(value);
      }
    },
  });
  if (!sheet.isWorksheet) throw new InputError({ file, message: "It is no sheet of cells. Put _ before its name." });
  // A sheet says so only after its cells.
  if (sheet.isUncalculated && !shared.isUncalculated) return readSheet(xml, file, { ...shared, isUncalculated: true });
  fillMergedCells(rows, merged, file);
  return { file, rows };
}
