import { InputError } from "../../common/errors.js";
import { readBytes } from "../files.js";
import { checkLimit, describeBytes, LIMITS } from "../limits.js";
import { decodeText } from "./decode.js";
import type { Findings } from "./findings.js";
import { cleanText, findHeader, type Dialect, type Grid, type GridRow } from "./grid.js";
import { unescapeFormula } from "./write-csv.js";

// Parsed here, as almost every line needs only a split, and a general parser is several times slower on a record.

const SEPARATORS = [",", ";", "\t", "|"];
const NEEDS_CARE = /[^\t!#-&(-~]/;
const SAMPLE_CHARACTERS = 1 << 15;

/** Reads the row that begins at `start`, whose quoted cells may span lines; `end` is -1 if a quote is never closed. */
function splitCarefully(text: string, start: number, separator: string): { cells: string[]; end: number } {
  const cells: string[] = [];
  for (let position = start; ; position++) {
    let cell = "";
    while (text[position] === " ") position++;
    for (let isFirstPiece = true; text[position] === '"'; isFirstPiece = false) {
      const close = text.indexOf('"', position + 1);
      if (close < 0) return { cells, end: -1 };
      cell += text.slice(isFirstPiece ? position + 1 : position, close);
      position = close + 1;
    }
    const rest = position;
    while (position < text.length && text[position] !== separator && text[position] !== "\n") position++;
    cells.push(unescapeFormula(cleanText(cell + text.slice(rest, position))));
    if (text[position] !== separator) return { cells, end: position };
  }
}

/** The rows that hold anything, up to the line of a quote that is never closed. */
function splitRows(text: string, separator: string): { rows: GridRow[]; unclosedAt?: number } {
  const rows: GridRow[] = [];
  for (let start = 0, number = 1; start < text.length; number++) {
    const lineEnd = text.indexOf("\n", start);
    const line = text.slice(start, lineEnd < 0 ? text.length : lineEnd);
    const { cells, end } = NEEDS_CARE.test(line)
      ? splitCarefully(text, start, separator)
      : {
          cells: line.split(separator).map((cell) => (separator === "\t" ? cell : cell.trim())),
          end: start + line.length,
        };
    if (end < 0) return { rows, unclosedAt: number };
    if (cells.some((cell) => cell !== "") && !/^(```\w*|sep=.?)$/i.test(line)) rows.push({ number, cells });
    if (end > start + line.length) number += countOf(text.slice(start, end), "\n", Infinity);
    start = end + 1;
  }
  return { rows };
}

function countOf(text: string, character: string, most: number): number {
  let count = 0;
  for (let at = text.indexOf(character); at >= 0 && count <= most; at = text.indexOf(character, at + 1)) count++;
  return count;
}

/** The separator under which most column names are recognised. Counting signs would be fooled by decimal commas. */
function findSeparator(text: string, known: ReadonlySet<string>): string {
  const sample = text.slice(0, SAMPLE_CHARACTERS).split("\n", 60).join("\n");
  const present = SEPARATORS.filter((separator) => sample.includes(separator));
  if (present.length < 2) return present[0] ?? ",";
  const scores = present.map((separator) => {
    const { rows } = splitRows(sample, separator);
    const { index, matches } = findHeader(rows, known);
    return matches * SAMPLE_CHARACTERS + (rows[index]?.cells.length ?? 0);
  });
  return present[scores.indexOf(Math.max(...scores))];
}

/** On the bytes, so that a refusal costs no decoding. */
function checkLines(bytes: Buffer, file: string): void {
  const lineEnd = bytes.includes("\n") ? 0x0a : 0x0d;
  for (let start = 0, row = 1; start < bytes.length; row++) {
    const next = bytes.indexOf(lineEnd, start) + 1 || bytes.length;
    checkLimit("rows", row, file);
    if (next - start > LIMITS.lineBytes) {
      throw new InputError({
        file,
        row,
        message: `The line is longer than the limit of ${describeBytes(LIMITS.lineBytes)}.`,
      });
    }
    start = next;
  }
}

/** `known` holds the table's column names, by which its separator is recognised. */
export function readCsv(
  file: string,
  known: ReadonlySet<string>,
  dialect: Dialect,
  findings: Findings,
  bytes = readBytes(file),
): Grid {
  checkLines(bytes, file);
  const text = decodeText(bytes, file, dialect.encoding, findings).replace(/\r\n?/g, "\n");
  checkLimit("rows", countOf(text, "\n", LIMITS.rows), file);
  const separator = findSeparator(text, known);
  if (text.length > LIMITS.cells) checkLimit("cells", countOf(text, separator, LIMITS.cells), file);
  const { rows, unclosedAt } = splitRows(text, separator);
  if (unclosedAt !== undefined) {
    throw new InputError({ file, row: unclosedAt, message: 'A quotation mark (") opens here and is never closed.' });
  }
  for (const { cells } of rows) checkLimit("columns", cells.length, file);
  return { file, rows, separator };
}
