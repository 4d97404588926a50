/** Builds a HiGHS model a few rows at a time, for solvers that leave lazy rows out. */
import type { Model } from "highs";
import { toModelData } from "./highs.js";
import type { LazyRows } from "./lazy-rows.js";
import type { LinearProgram } from "./linear-program.js";

/** Replaces the model by the program's columns alone, which also wipes whatever the solver remembered. */
export function passColumns(model: Model, program: LinearProgram): void {
  const none = new Float64Array(0);
  const rows = { starts: new Int32Array(1), indices: new Int32Array(0), values: none };
  model.passModel(toModelData({ ...program, rowLower: none, rowUpper: none, rows }, false));
}

/** The program's columns under the rows with these ids, cuts among them. */
export function withRows(program: LinearProgram, lazy: LazyRows, ids: ArrayLike<number>): LinearProgram {
  const rowLower = new Float64Array(ids.length);
  const rowUpper = new Float64Array(ids.length);
  const starts = new Int32Array(ids.length + 1);
  const indices: number[] = [];
  const values: number[] = [];
  for (let index = 0; index < ids.length; index++) {
    const row = lazy.read(ids[index]);
    for (let entry = 0; entry < row.indices.length; entry++) {
      indices.push(row.indices[entry]);
      values.push(row.values[entry]);
    }
    starts[index + 1] = indices.length;
    rowLower[index] = row.lower;
    rowUpper[index] = row.upper;
  }
  const rows = { starts, indices: Int32Array.from(indices), values: Float64Array.from(values) };
  return { ...program, rowLower, rowUpper, rows, lazy: new Uint8Array(ids.length) };
}

/** Appends the rows with these ids, and returns their bounds. */
export function passRows(model: Model, lazy: LazyRows, ids: ArrayLike<number>) {
  const { rowLower: lower, rowUpper: upper, rows, cost } = withRows(lazy.program, lazy, ids);
  const size = { numRows: ids.length, numCols: cost.length };
  if (ids.length > 0) model.addRows({ lower, upper, matrix: { format: "csr", ...size, ...rows } });
  return { lower, upper };
}
