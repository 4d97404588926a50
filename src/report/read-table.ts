/** One result table, checked and cut down to what the page draws. */
import { InputError } from "../common/errors.js";
import { Findings } from "../formats/tables/findings.js";
import { quoted, type GridRow } from "../formats/tables/grid.js";
import { readCsv } from "../formats/tables/read-csv.js";
import { TABLES, type ColumnKind, type PackedColumn, type PackedTable, type TableName } from "./page/tables.js";
import { sampleRows } from "./sample-rows.js";
import { REWRITE } from "./summary.js";

/** More than any chart or tooltip shows; a bound needs more, as its last iterations differ so little. */
const DIGITS = { usual: 6, convergence: 10, series: 4 };
const TABLES_OF_SERIES: TableName[] = ["tree_scenarios", "record_series"];
/** Past this many values, the record behind the tree is thinned to evenly spaced years. */
const MOST_RECORD_VALUES = 800_000;
/** Some 12,000 paths. Neither the page nor the memory to make it may grow with a simulation. */
const MOST_PATH_BYTES = 1 << 19;

/** `wanted` keeps only the rows with these values, in those of its columns that the table has. */
export function readResultTable(
  file: string,
  name: TableName,
  wanted: Record<string, string | undefined>,
): PackedTable | undefined {
  const kinds: Record<string, ColumnKind> = TABLES[name];
  const bytes = name === "paths" ? sampleRows(file, MOST_PATH_BYTES) : undefined;
  const [header, ...body] = readCsv(file, new Set(Object.keys(kinds)), {}, new Findings(), bytes).rows;
  if (!header) throw new InputError({ file, message: `It is empty. ${REWRITE}` });
  const titles = header.cells.map(String);
  const uneven = body.find(({ cells }) => cells.length !== titles.length);
  if (uneven) {
    const message = `It has ${uneven.cells.length} cells, and the header has ${titles.length}. ${REWRITE}`;
    throw new InputError({ file, row: uneven.number, message });
  }
  let rows = name === "record_series" ? thinned(body, titles.length) : body;
  for (const [column, value] of Object.entries(wanted)) {
    const place = titles.indexOf(column);
    if (place >= 0 && value !== undefined) rows = rows.filter(({ cells }) => cells[place] === value);
  }

  const numbersAt = (place: number, digits: number, mayBeEmpty = false) =>
    rows.map(({ cells, number: row }) => {
      const value = cells[place] === "" ? NaN : Number(cells[place]);
      if (Number.isFinite(value)) return Number(value.toPrecision(digits));
      if (mayBeEmpty && cells[place] === "") return NaN;
      throw new InputError({
        file,
        row,
        column: titles[place],
        message: `${quoted(cells[place])} is not a number. ${REWRITE}`,
      });
    });
  const pack = (column: string, kind: ColumnKind): PackedColumn => {
    const place = titles.indexOf(column);
    if (place < 0 && kind === "optional") return { values: rows.map(() => null) };
    if (place < 0) throw new InputError({ file, column, message: `The column is missing. ${REWRITE}` });
    if (kind === "text") return packWords(rows.map(({ cells }) => String(cells[place])));
    const values = numbersAt(place, name === "convergence" ? DIGITS.convergence : DIGITS.usual, kind !== "number");
    return { values: values.map((value) => (Number.isNaN(value) ? null : value)) };
  };

  const columns = Object.fromEntries(Object.entries(kinds).map(([column, kind]) => [column, pack(column, kind)]));
  if (rows.length === 0) return undefined;
  if (!TABLES_OF_SERIES.includes(name)) return { columns };
  const first = Object.keys(kinds).length;
  return {
    columns,
    series: titles.slice(first).map((title, index) => [title, numbersAt(first + index, DIGITS.series)]),
  };
}

function packWords(cells: string[]): PackedColumn {
  const places = new Map([...new Set(cells)].map((word, place) => [word, place]));
  return { words: [...places.keys()], values: cells.map((word) => places.get(word) ?? 0) };
}

function thinned(rows: GridRow[], width: number): GridRow[] {
  const stride = Math.ceil((rows.length * width) / MOST_RECORD_VALUES);
  const kept = new Set([...new Set(rows.map(({ cells }) => cells[0]))].filter((_, index) => index % stride === 0));
  return rows.filter(({ cells }) => kept.has(cells[0]));
}
