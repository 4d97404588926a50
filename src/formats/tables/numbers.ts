import { Fault } from "./findings.js";
import { quoted, type Cell, type Dialect } from "./grid.js";

type DecimalMark = Dialect["decimal"];

/** Decides a number such as 1.234 or 1,234; it is asked only when one is met. */
export type MarkChooser = () => DecimalMark | Fault;

const PLAIN = /^-?\d+(?:\.\d+)?$/;
const TWO_WAYS = /^-?[1-9]\d{0,2}\.\d{3}$/;
const WITH_POINT =
  /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:(?:,\d\d)*(?:,\d{3})+|(?:[ ']\d{3})+))(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const WITH_COMMA = /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:(?:\.\d{3})+|(?:[ ']\d{3})+))(?:,\d+)?|,\d+)(?:e[+-]?\d+)?$/i;
const GAP = /^(?:n\.?[ad]\.?|#?n\/[ad]|<na>|nan|null|none|nil|missing|[-–—?.]|--+)$/i;

export const isGap = (cell: Cell) => cell === "" || (typeof cell === "string" && GAP.test(cell));

/** The number that a text means with a decimal point, and with a decimal comma; NaN where it means none. */
function readingsOf(text: string): { point: number; comma: number } {
  if (text.length > 100) return { point: NaN, comma: NaN };
  const signed = text
    .replace(/[\uff01-\uff5e]/g, (fullWidth) => fullWidth.normalize("NFKC"))
    .replace(/[−–]/g, "-")
    .replaceAll("’", "'")
    .replace(/^\((.+)\)$|^(.+)-$/, "-$1$2");
  // No one groups thousands before an exponent.
  const hasExponent = /e/i.test(signed);
  const isPoint = WITH_POINT.test(signed) && !(hasExponent && signed.includes(","));
  const isComma = WITH_COMMA.test(signed) && !(hasExponent && signed.includes("."));
  return {
    point: isPoint ? Number(signed.replace(/[, ']/g, "")) : NaN,
    comma: isComma ? Number(signed.replace(/[. ']/g, "").replace(",", ".")) : NaN,
  };
}

export function looksNumeric(cell: Cell): boolean {
  return typeof cell === "number" || Object.values(readingsOf(cell)).some(Number.isFinite);
}

/** The decimal mark that a table's numbers show, with the setting to decide where they show none or both. */
export function decimalMarkOf(
  cells: Iterable<Cell>,
  isCommaSeparated: boolean,
  setting: DecimalMark,
): ReturnType<MarkChooser> {
  const marked: string[] = [];
  for (const cell of cells) if (typeof cell === "string" && /[.,]/.test(cell)) marked.push(cell.replace(/ ?%$/, ""));
  if (isCommaSeparated && !marked.some((cell) => cell.includes(","))) return "point";
  const shown = new Map<DecimalMark, string>();
  for (const cell of marked) {
    const { point, comma } = readingsOf(cell);
    if (Number.isNaN(point) !== Number.isNaN(comma)) shown.set(Number.isNaN(comma) ? "point" : "comma", cell);
  }
  if (shown.size !== 1) return setting;
  const [[mark, example]] = shown;
  if (setting === undefined || setting === mark) return mark;
  return new Fault(`files.decimal says ${setting}, but this table also has ${quoted(example)}. Make them agree.`);
}

/** Never with three decimals, which would read two ways. */
export function percentText(percent: number): string {
  return `${Number(percent.toPrecision(15))}%`.replace(/(?<=\.\d{3})%$/, "0%");
}

function notANumber(cell: string): Fault {
  if (cell.endsWith("%")) {
    return new Fault(
      `${quoted(cell)} is a percentage, and this is no share. Write the number alone, in a cell not formatted as one.`,
    );
  }
  if (/^[#=]/.test(cell)) return new Fault(`${quoted(cell)} is a formula or its error. Put the number in its place.`);
  const mend = /\d/.test(cell) ? "Write the number alone, with no unit or remark." : "Give a finite number.";
  return new Fault(`${quoted(cell)} is not a number. ${mend}`);
}

/** A finite number, however it is spelled. */
export function parseNumber(cell: Cell, chooseMark: MarkChooser): number | Fault {
  if (typeof cell === "number") return cell;
  if (cell.length < 100 && PLAIN.test(cell) && (!TWO_WAYS.test(cell) || chooseMark() === "point")) return Number(cell);
  const readings = readingsOf(cell);
  const { point, comma } = readings;
  if (!Number.isFinite(point)) return Number.isFinite(comma) ? comma : notANumber(cell);
  if (Number.isNaN(comma) || comma === point) return point;
  const mark = chooseMark();
  if (mark instanceof Fault) return mark;
  if (mark) return readings[mark];
  return new Fault(
    `${quoted(cell)} is ${point} if the decimal mark is a point, and ${comma} if it is a comma. ` +
      "Set files.decimal to point or comma.",
  );
}
