/** A number that a workbook shows as a date, a time or a percentage is read as that text, as it would be from CSV. */
import { dateOfSerial, formatDate } from "./dates.js";
import type { Cell } from "./grid.js";
import { percentText } from "./numbers.js";
import { elementsOf } from "./xml.js";

type Style = "number" | "date" | "time" | "percent" | "percent sign";

/** Some Mac workbooks count days from 1904. */
const DAYS_TO_1904 = 1462;

function builtInStyle(id: string): Style {
  if (/^(1[4-7]|2[27-9]|3[016]|5[0-8])$/.test(id)) return "date";
  if (/^(1[89]|2[01]|3[2-5]|4[5-7])$/.test(id)) return "time";
  return id === "9" || id === "10" ? "percent" : "number";
}

function customStyle(format: string): Style {
  const code = format.replace(/"[^"]*"|\[(?!h+\]|m+\]|s+\])[^\]]*\]|[\\_*]./gi, "");
  if (code.includes("%")) return "percent";
  if (/"\s*%\s*"|\\%/.test(format)) return "percent sign";
  if (/[0#]|general|standard/i.test(code.replace(/s\.0+/i, "s"))) return "number";
  return /[dy]|mmm/i.test(code) ? "date" : /[hs]|\[m/i.test(code) ? "time" : "number";
}

function timeText(days: number): string {
  const minutes = Math.round(days * 24 * 60);
  return `${Math.trunc(minutes / 60)}:${String(Math.abs(minutes % 60)).padStart(2, "0")}`;
}

/** From the styles part: what a number is in the cell style with that index. */
export function readCellStyles(xml: string, file: string, countsFrom1904: boolean) {
  const parts = elementsOf(xml, file, "numFmts/numFmt", "cellXfs/xf");
  const custom = new Map(
    parts["numFmts/numFmt"].map(({ numFmtId, formatCode = "" }) => [numFmtId, customStyle(formatCode.slice(0, 500))]),
  );
  const styles = parts["cellXfs/xf"].map(({ numFmtId = "0" }) => custom.get(numFmtId) ?? builtInStyle(numFmtId));
  return (value: number, index: number): Cell => {
    const style = styles[index];
    if (style === "percent") return percentText(100 * value);
    if (style === "percent sign") return percentText(value);
    if (style === "time") return timeText(value);
    const date = style === "date" && dateOfSerial(value + (countsFrom1904 ? DAYS_TO_1904 : 0));
    return date ? formatDate(date) : value;
  };
}
