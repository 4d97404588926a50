import { parse } from "node:path";
import type { NamedProgram } from "../lp/linear-program.js";
import { transpose } from "../lp/sparse.js";
import type { Program } from "../program/program.js";
import { layOut, solverName, writeLines, type FileRow } from "./solver-file.js";

/** The padding keeps short lines from looking like the fixed-column form with other fields. */
const entry = (first: string, second: string, value: number | string) =>
  `    ${first.padEnd(8)}  ${second.padEnd(8)}  ${value}`;

function* columnLines(program: NamedProgram, objective: string, columns: string[], rows: FileRow[]): Generator<string> {
  const namesOfRow = program.rowNames.map((): string[] => []);
  for (const { name, row } of rows) namesOfRow[row].push(name);
  const { starts, indices, values } = transpose(program.rows, columns.length);
  for (const [column, name] of columns.entries()) {
    const isInteger = program.integer[column] === 1;
    if (isInteger && !program.integer[column - 1]) yield entry("MARKER", "'MARKER'", "'INTORG'");
    yield entry(name, objective, program.cost[column]);
    for (let at = starts[column]; at < starts[column + 1]; at++) {
      if (values[at] !== 0) for (const row of namesOfRow[indices[at]]) yield entry(name, row, values[at]);
    }
    if (isInteger && !program.integer[column + 1]) yield entry("MARKER", "'MARKER'", "'INTEND'");
  }
}

function* boundLines(name: string, lower: number, upper: number, isInteger: boolean): Generator<string> {
  const line = (type: string, value: number | "" = "") => ` ${type}${entry("BND", name, value).slice(3)}`.trimEnd();
  if (lower === upper) yield line("FX", lower);
  else if (lower === -Infinity && upper === Infinity) yield line("FR");
  else {
    // Readers differ on the defaults of an integer column and of one with a negative upper bound.
    if (lower === -Infinity) yield line("MI");
    else if (lower !== 0 || upper < 0) yield line("LO", lower);
    if (upper !== Infinity) yield line("UP", upper);
    else if (isInteger) yield line("PL");
  }
}

function* mpsLines(name: string, program: NamedProgram, sense: Program["sense"]): Generator<string> {
  const { objective, columns, rows } = layOut(program, (lower, upper) => lower < upper);
  yield `NAME          ${name}`;
  if (sense === "maximize") yield* ["OBJSENSE", "    MAX"];
  yield* ["ROWS", ` N  ${objective}`];
  for (const { name, lower, upper } of rows)
    yield ` ${lower === upper ? "E" : lower === -Infinity ? "L" : "G"}  ${name}`;
  yield "COLUMNS";
  yield* columnLines(program, objective, columns, rows);
  yield "RHS";
  if (program.constant !== 0) yield entry("RHS", objective, -program.constant);
  for (const { name, lower, upper } of rows) {
    const side = lower === -Infinity ? upper : lower;
    if (side !== 0) yield entry("RHS", name, side);
  }
  const ranges = rows.filter(({ lower, upper }) => upper > lower && upper - lower < Infinity);
  if (ranges.length > 0)
    yield* ["RANGES", ...ranges.map(({ name, lower, upper }) => entry("RNG", name, upper - lower))];
  yield "BOUNDS";
  for (const [column, name] of columns.entries()) {
    yield* boundLines(name, program.lower[column], program.upper[column], program.integer[column] === 1);
  }
  yield "ENDATA";
}

/** Writes free-form MPS. */
export function writeMpsFile(path: string, program: NamedProgram, sense: Program["sense"] = "minimize"): void {
  writeLines(path, mpsLines(solverName(parse(path).name), program, sense));
}
