import type { NamedProgram } from "../lp/linear-program.js";
import type { Program } from "../program/program.js";
import { layOut, writeLines } from "./solver-file.js";

const LINE_WIDTH = 200;

const signed = (value: number) => `${value < 0 ? "-" : "+"} ${Math.abs(value)}`;

function* wrapped(words: string[]): Generator<string> {
  let line = "";
  for (const word of words) {
    if (line !== "" && line.length + word.length > LINE_WIDTH) {
      yield line;
      line = "  ";
    }
    line += ` ${word}`;
  }
  yield line;
}

function boundsText(name: string, lower: number, upper: number): string {
  if (lower === upper) return ` ${name} = ${lower}`;
  if (upper === Infinity) return lower === -Infinity ? ` ${name} free` : ` ${name} >= ${lower}`;
  return ` ${lower === -Infinity ? "-inf" : lower} <= ${name} <= ${upper}`;
}

function* lpLines(program: NamedProgram, sense: Program["sense"]): Generator<string> {
  const { objective, columns, rows } = layOut(program, () => false);
  const { starts, indices, values } = program.rows;
  yield sense === "maximize" ? "Maximize" : "Minimize";
  // Zero costs are listed too, so that a reader meets every column, in order.
  const costs = columns.map((name, column) => `${signed(program.cost[column])} ${name}`);
  yield* wrapped([`${objective}:`, ...costs, ...(program.constant === 0 ? [] : [signed(program.constant)])]);
  yield "Subject To";
  for (const { name, row, lower, upper } of rows) {
    const words = [`${name}:`];
    for (let entry = starts[row]; entry < starts[row + 1]; entry++) {
      if (values[entry] !== 0) words.push(`${signed(values[entry])} ${columns[indices[entry]]}`);
    }
    if (words.length === 1) words.push(`0 ${columns[0]}`);
    words.push(lower === upper ? `= ${lower}` : upper === Infinity ? `>= ${lower}` : `<= ${upper}`);
    yield* wrapped(words);
  }
  yield "Bounds";
  for (const [column, name] of columns.entries()) {
    const [lower, upper] = [program.lower[column], program.upper[column]];
    if (lower !== 0 || upper !== Infinity) yield boundsText(name, lower, upper);
  }
  const integers = columns.filter((_, column) => program.integer[column]);
  if (integers.length > 0) yield* ["Generals", ...wrapped(integers)];
  yield "End";
}

/** Writes the CPLEX LP format. */
export function writeLpFile(path: string, program: NamedProgram, sense: Program["sense"] = "minimize"): void {
  writeLines(path, lpLines(program, sense));
}
