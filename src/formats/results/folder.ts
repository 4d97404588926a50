import { join } from "node:path";
import { writeFileAtomic } from "../files.js";
import type { PlainTable, RowWriter, Value } from "../tables/table.js";
import { CsvWriter, writeCsv } from "../tables/write-csv.js";
import { type Summary, SUMMARY_FILE } from "./summary.js";
import { isWorthKeeping, type KeptTable, workbookSheets } from "./workbook.js";

const WORKBOOK_FILE = "results.xlsx";

export type RowSink = (row: readonly Value[]) => void;

/** What is written besides CSV. */
export interface ResultFormats {
  workbook?: boolean;
  parquet?: boolean;
}

type WriterClass = new (path: string, columns: readonly string[]) => RowWriter;

/** The files of one result. The caller has claimed the folder. */
export class ResultFolder {
  private readonly written = new Set<string>();
  /** By file. */
  private readonly streams = new Map<string, RowWriter>();
  /** Only for a workbook. */
  private kept?: Map<string, KeptTable>;
  private parquet?: WriterClass;

  constructor(readonly path: string) {}

  static async withFormats(path: string, { workbook, parquet }: ResultFormats): Promise<ResultFolder> {
    const folder = new ResultFolder(path);
    if (workbook) folder.kept = new Map();
    if (parquet) folder.parquet = (await import("../tables/write-parquet.js")).ParquetRows;
    return folder;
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
      const keep = this.keeper(name, columns);
      const keeping = function* () {
        for (const row of rows) {
          keep(row);
          yield row;
        }
      };
      this.kept?.delete(name);
      writeCsv(join(this.path, `${name}.csv`), { columns, rows: keeping() });
      this.include(`${name}.csv`);
    }
  }

  /** Adds rows to a table that several simulations may share. It appears on `closeStreams`, if it has any. */
  stream(name: string, columns: readonly string[]): RowSink {
    const files: [string, WriterClass][] = [];
    // The report reads paths.csv, so that one stays.
    if (!this.parquet || !name.startsWith("path_")) files.push([`${name}.csv`, CsvWriter]);
    if (this.parquet && name.startsWith("path")) files.push([`${name}.parquet`, this.parquet]);
    const keep = this.keeper(name, columns);
    return (row) => {
      for (const [file, Writer] of files) {
        if (!this.streams.has(file)) this.streams.set(file, new Writer(join(this.path, file), columns));
        this.streams.get(file)!.row(row);
      }
      keep(row);
    };
  }

  closeStreams(): void {
    try {
      for (const [file, writer] of this.streams) {
        writer.close();
        this.include(file);
      }
    } finally {
      this.discardStreams();
    }
  }

  discardStreams(): void {
    for (const writer of this.streams.values()) writer.discard();
    this.streams.clear();
  }

  async writeWorkbook(summary: Omit<Summary, "files">, result: object): Promise<void> {
    if (!this.kept) return;
    const { writeWorkbook } = await import("../tables/write-workbook.js");
    const tables = [...this.kept].filter(
      ([name]) => this.written.has(`${name}.csv`) || this.written.has(`${name}.parquet`),
    );
    writeWorkbook(join(this.path, WORKBOOK_FILE), workbookSheets(summary, result, new Map(tables)));
    this.include(WORKBOOK_FILE);
  }

  writeSummary(summary: Omit<Summary, "files">): void {
    writeFileAtomic(join(this.path, SUMMARY_FILE), `${JSON.stringify({ ...summary, files: this.files })}\n`);
  }

  private keeper(name: string, columns: readonly string[]): RowSink {
    const { kept } = this;
    if (!kept) return () => {};
    return (row) => {
      if (!kept.has(name)) kept.set(name, { columns, rows: [], rowCount: 0 });
      const table = kept.get(name)!;
      table.rowCount++;
      if (isWorthKeeping(name, table)) table.rows.push(row);
    };
  }
}
