import { join } from "node:path";
import { writeFileAtomic } from "../files.js";
import type { PlainTable, Value } from "../tables/table.js";
import { CsvWriter, writeCsv } from "../tables/write-csv.js";
import { type Summary, SUMMARY_FILE } from "./summary.js";

const WORKBOOK_FILE = "results.xlsx";

export type RowSink = (row: readonly Value[]) => void;

/** The files of one result. The caller has claimed the folder. */
export class ResultFolder {
  private readonly written = new Set<string>();
  private readonly streams = new Map<string, CsvWriter>();
  private readonly sheets?: Map<string, { columns: readonly string[]; rows: (readonly Value[])[] }>;

  /** For a workbook, every row is also kept in memory. */
  constructor(
    readonly path: string,
    hasWorkbook = false,
  ) {
    if (hasWorkbook) this.sheets = new Map();
  }

  get files(): string[] {
    return [...this.written].sort();
  }

  /** Counts a file that someone else wrote as part of the result. */
  include(file: string): void {
    this.written.add(file);
  }

  writeTables(tables: Record<string, PlainTable>): void {
    for (const [name, { columns, rows }] of Object.entries(tables)) {
      const kept = this.sheets && { columns, rows: [...rows] };
      writeCsv(join(this.path, `${name}.csv`), kept ?? { columns, rows });
      if (kept) this.sheets.set(name, kept);
      this.include(`${name}.csv`);
    }
  }

  /** Adds rows to a table that several simulations may share. It appears on `closeStreams`, if it has any. */
  stream(name: string, columns: readonly string[]): RowSink {
    return (row) => {
      let writer = this.streams.get(name);
      if (!writer) {
        this.streams.set(name, (writer = new CsvWriter(join(this.path, `${name}.csv`), columns)));
        this.sheets?.set(name, { columns, rows: [] });
      }
      writer.row(row);
      this.sheets?.get(name)?.rows.push(row);
    };
  }

  closeStreams(): void {
    try {
      for (const [name, writer] of this.streams) {
        writer.close();
        this.include(`${name}.csv`);
      }
    } finally {
      this.discardStreams();
    }
  }

  discardStreams(): void {
    for (const writer of this.streams.values()) writer.discard();
    this.streams.clear();
  }

  /** The tables of single paths come last, as the least read. */
  async writeWorkbook(result: object): Promise<void> {
    if (!this.sheets) return;
    const { writeWorkbook } = await import("../tables/write-workbook.js");
    const rank = (name: string) => Number(name.startsWith("path"));
    const tables = [...this.sheets]
      .filter(([name]) => this.written.has(`${name}.csv`))
      .sort(([left], [right]) => rank(left) - rank(right));
    const summary = { columns: ["key", "value"], rows: dottedEntries(result) };
    writeWorkbook(join(this.path, WORKBOOK_FILE), { summary, ...Object.fromEntries(tables) });
    this.include(WORKBOOK_FILE);
  }

  writeSummary(summary: Omit<Summary, "files">): void {
    writeFileAtomic(join(this.path, SUMMARY_FILE), `${JSON.stringify({ ...summary, files: this.files })}\n`);
  }
}

function dottedEntries(object: object, prefix = ""): Value[][] {
  return Object.entries(object).flatMap(([key, value]: [string, Value | object]) => {
    if (typeof value === "object" && value !== null) return dottedEntries(value, `${prefix}${key}.`);
    return value === undefined ? [] : [[prefix + key, value]];
  });
}
