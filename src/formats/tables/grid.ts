import { splitHeading } from "./unit-names.js";

/** A number comes from a sheet's numeric cell; anything else is cleaned text, and "" is an empty cell. */
export type Cell = string | number;

export interface GridRow {
  /** Counted from 1, as an editor or a spreadsheet shows it. */
  number: number;
  cells: Cell[];
}

/** The rows of a CSV file or a sheet that hold anything, before they are given a meaning. */
export interface Grid {
  file: string;
  rows: GridRow[];
  /** Absent for a sheet. */
  separator?: string;
}

/** The `files.*` settings, which decide only what a file leaves open. */
export interface Dialect {
  encoding?: string;
  decimal?: "point" | "comma";
  dateOrder?: "day-first" | "month-first";
  gap?: string;
}

/** Drops what cannot be seen, and makes what looks the same equal. */
export function cleanText(text: string): string {
  if (!/[^ -~]/.test(text)) return text.trim();
  return text
    .normalize("NFC")
    .replace(/[\u200b\ufeff\u00ad]/g, "")
    .replace(/[\p{Cc}\u00a0\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]+/gu, " ")
    .trim();
}

/** The form in which keywords and names are compared: "Max MW", "max-mw" and "max_mw" are one. */
export const keyOf = (cell: Cell) =>
  String(cell)
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s_-]+/g, "_");

/** A cell for a message, cut short if it is long. */
export function quoted(cell: Cell): string {
  const text = String(cell);
  return `"${text.length > 60 ? `${text.slice(0, 57)}...` : text}"`;
}

/** A, B, …, Z, AA, … for a column counted from 0. */
export function columnLetters(index: number): string {
  return (index < 26 ? "" : columnLetters(Math.floor(index / 26) - 1)) + String.fromCharCode(65 + (index % 26));
}

const HEADER_SEARCH_ROWS = 50;

/** The first of the top rows that has the most known column names; rows above it are a title. */
export function findHeader(rows: readonly GridRow[], known: ReadonlySet<string>): { index: number; matches: number } {
  let best = { index: 0, matches: 0 };
  rows.slice(0, HEADER_SEARCH_ROWS).forEach(({ cells }, index) => {
    const words = cells.filter((cell) => typeof cell === "string" && !/^[\d.]*$/.test(cell));
    const matches = new Set(words.map((word) => keyOf(splitHeading(String(word)).name)).filter((key) => known.has(key)))
      .size;
    // A title can hold a word that is also a column's name; the header is then the wider row.
    const isWider = matches === best.matches && matches > 0 && filledCount(cells) > filledCount(rows[best.index].cells);
    if (matches > best.matches || isWider) best = { index, matches };
  });
  return best;
}

export const filledCount = (cells: readonly Cell[]) => cells.filter((cell) => cell !== "").length;
