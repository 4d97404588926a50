import { ByteWriter, type ColumnSource, ParquetWriter, schemaFromColumnData } from "hyparquet-writer";
import { AtomicFile } from "../files.js";
import type { RowWriter, Value } from "./table.js";

/** Only so many rows are in memory at once. */
const ROWS_PER_GROUP = 100_000;

/** Streams rows to a Parquet file, which appears whole on `close` or not at all. What CSV leaves empty is null. */
export class ParquetRows implements RowWriter {
  private readonly file: AtomicFile;
  private readonly bytes = new ByteWriter();
  private pending: Value[][];
  private types: ColumnSource["type"][] | undefined;
  private writer: ParquetWriter | undefined;

  constructor(
    path: string,
    private readonly columns: readonly string[],
  ) {
    this.file = new AtomicFile(path);
    this.pending = columns.map(() => []);
  }

  row(values: readonly Value[]): void {
    this.pending.forEach((column, place) => column.push(Number.isNaN(values[place]) ? null : (values[place] ?? null)));
    if (this.pending[0].length >= ROWS_PER_GROUP) this.writeGroup();
  }

  close(): void {
    if (this.pending[0].length > 0) this.writeGroup();
    void this.writer!.finish();
    this.flush();
    this.file.commit();
  }

  discard(): void {
    this.file.discard();
  }

  private writeGroup(): void {
    const types = (this.types ??= this.pending.map((data, place) => {
      if (data.some((value) => typeof value === "string")) return "STRING";
      return this.columns[place] === "stage" ? "INT32" : "DOUBLE";
    }));
    const columnData = this.pending.map((data, place) => ({
      name: this.columns[place],
      data,
      type: types[place],
      nullable: true,
    }));
    this.writer ??= new ParquetWriter({ writer: this.bytes, schema: schemaFromColumnData({ columnData }) });
    void this.writer.write({ columnData, rowGroupSize: ROWS_PER_GROUP });
    this.flush();
    this.pending = this.columns.map(() => []);
  }

  private flush(): void {
    this.file.write(new Uint8Array(this.bytes.buffer, 0, this.bytes.index));
    this.bytes.index = 0;
  }
}
