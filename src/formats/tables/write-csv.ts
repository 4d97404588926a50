import { join } from "node:path";
import { AtomicFile } from "../files.js";
import type { PlainTable, RowWriter, Value } from "./table.js";

/** Text that a spreadsheet would run as a formula, or that reads as the escape of such text. */
const FORMULA = /^'*[=+\-@\t\r]/;
const NEEDS_QUOTES = /[",;\t\r\n]|^[\s#]|\s$/;
const FLUSH_CHARACTERS = 1 << 16;

/** Undoes the apostrophe that keeps a name from being run as a formula. */
export const unescapeFormula = (text: string) => (text[0] === "'" && FORMULA.test(text) ? text.slice(1) : text);

function formatValue(value: Value): string {
  if (typeof value === "number") return Number.isNaN(value) ? "" : String(value);
  if (typeof value !== "string") return String(value ?? "");
  const text = FORMULA.test(value) ? `'${value}` : value;
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function formatRow(values: readonly Value[]): string {
  let line = formatValue(values[0]);
  for (let index = 1; index < values.length; index++) line += "," + formatValue(values[index]);
  return line + "\n";
}

/** Streams rows to a CSV file, which appears whole on `close` or not at all. Numbers keep every digit. */
export class CsvWriter implements RowWriter {
  private readonly file: AtomicFile;
  private pending: string;

  constructor(path: string, columns: readonly string[]) {
    this.file = new AtomicFile(path);
    this.pending = formatRow(columns);
  }

  row(values: readonly Value[]): void {
    this.pending += formatRow(values);
    if (this.pending.length < FLUSH_CHARACTERS) return;
    this.file.write(this.pending);
    this.pending = "";
  }

  close(): void {
    this.file.write(this.pending);
    this.file.commit();
  }

  discard(): void {
    this.file.discard();
  }
}

export function writeCsv(path: string, { columns, rows }: PlainTable): void {
  const writer = new CsvWriter(path, columns);
  try {
    for (const row of rows) writer.row(row);
    writer.close();
  } finally {
    writer.discard();
  }
}

/** Writes each table as NAME.csv, and returns the paths. */
export function writeCsvTables(folder: string, tables: Record<string, PlainTable>): string[] {
  return Object.entries(tables).map(([name, table]) => {
    const path = join(folder, `${name}.csv`);
    writeCsv(path, table);
    return path;
  });
}
