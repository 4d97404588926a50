/** A value to write. Nothing, and NaN, leave the cell empty. */
export type Value = string | number | boolean | null | undefined;

/** A table to write, as a CSV file or as a sheet. */
export interface PlainTable {
  columns: readonly string[];
  rows: Iterable<readonly Value[]>;
}

/** A table that is written as its rows come. */
export interface RowWriter {
  row(values: readonly Value[]): void;
  close(): void;
  /** Drops the rows and leaves any older file alone. It does nothing after `close`. */
  discard(): void;
}

/** A table from one object a row; its columns are the keys that have a value in some row. */
export function tableOfRecords(records: readonly Readonly<Record<string, Value>>[]): PlainTable {
  const keys = new Set(records.flatMap((record) => Object.keys(record)));
  const columns = [...keys].filter((key) => records.some((record) => record[key] !== undefined));
  return { columns, rows: records.map((record) => columns.map((column) => record[column])) };
}
