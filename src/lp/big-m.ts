/**
 * A big M is an integer column's coefficient that dwarfs the rest of its scaled row. A fraction too small for a solver
 * to see then opens the row, and solvers go on to prune the true optimum. So no solver is ever shown one.
 */
import { copyProgram, type LinearProgram, type Term, termsOf } from "./linear-program.js";

/** Over the row's other coefficients. With the integrality tolerance of 1e-9, a lesser one leaks little. */
const BIG = 1e5;

/** Where each big M is stored, by row. */
export function findBigMs({ integer, rows: { starts, indices, values } }: LinearProgram): Map<number, number[]> {
  const found = new Map<number, number[]>();
  if (!integer.includes(1)) return found;
  for (let row = 0; row + 1 < starts.length; row++) {
    let [largestContinuous, smallestWhole] = [0, Infinity];
    for (let entry = starts[row]; entry < starts[row + 1]; entry++) {
      const size = Math.abs(values[entry]);
      if (!integer[indices[entry]]) largestContinuous = Math.max(largestContinuous, size);
      else if (size > 0) smallestWhole = Math.min(smallestWhole, size);
    }
    // Balanced coefficients are near 1. A far larger one is on an incoming state that is integer.
    const least = BIG * (Math.min(1, largestContinuous) || smallestWhole);
    for (let entry = starts[row]; entry < starts[row + 1]; entry++) {
      if (integer[indices[entry]] && Math.abs(values[entry]) > least)
        found.set(row, [...(found.get(row) ?? []), entry]);
    }
  }
  return found;
}

/** The most that the terms can add up to within their columns' bounds. */
export function mostOf({ lower, upper }: LinearProgram, terms: readonly Term[]): number {
  return terms.reduce((sum, [column, factor]) => sum + (factor && factor * (factor > 0 ? upper : lower)[column]), 0);
}

/** A relaxation in which each big M's term takes whatever value suits its row. It is exact where the column is fixed. */
export function withoutBigMs(program: LinearProgram, bigMs = findBigMs(program)): LinearProgram {
  if (bigMs.size === 0) return program;
  const loose = copyProgram(program);
  const { indices, values } = program.rows;
  for (const [row, entries] of bigMs) {
    const termsTimes = (sign: number) => entries.map((entry): Term => [indices[entry], sign * values[entry]]);
    loose.rowLower[row] -= mostOf(program, termsTimes(1));
    loose.rowUpper[row] += mostOf(program, termsTimes(-1));
    for (const entry of entries) loose.rows.values[entry] = 0;
  }
  return loose;
}

/**
 * Shrinks each big M in an inequality to what just opens its row, which leaves the integer solutions as they were.
 * `reachOf` gives the most that a row's other terms can add up to.
 */
export function shrinkBigMs(program: LinearProgram, reachOf: (terms: Term[]) => number): LinearProgram {
  const bigMs = findBigMs(program);
  if (bigMs.size === 0) return program;
  const shrunk = copyProgram(program);
  const { starts, indices, values } = program.rows;
  for (const [row, entries] of bigMs) {
    if (Number.isFinite(program.rowLower[row]) === Number.isFinite(program.rowUpper[row])) continue;
    const [sign, bounds] = program.rowUpper[row] < Infinity ? [1, shrunk.rowUpper] : [-1, shrunk.rowLower];
    const terms = termsOf(program.rows, row).map(([column, factor]): Term => [column, sign * factor]);
    const isBig = (place: number) => entries.includes(starts[row] + place);
    const tightest = entries.map((entry) =>
      sign * values[entry] > 0 ? Math.floor(program.upper[indices[entry]]) : Math.ceil(program.lower[indices[entry]]),
    );
    if (!tightest.every(Number.isFinite)) continue;
    const termsAtTightest = (factors: Float64Array) =>
      entries.reduce((sum, entry, place) => sum + factors[entry] * tightest[place], 0);
    // What the row leaves to its other terms when every big M is at its tightest.
    const room = bounds[row] - termsAtTightest(values);
    const enough = Math.max(0, reachOf(terms.filter((_, place) => !isBig(place))) - sign * room);
    if (entries.every((entry) => Math.abs(values[entry]) <= enough)) continue;
    for (const entry of entries)
      shrunk.rows.values[entry] = Math.sign(values[entry]) * Math.min(Math.abs(values[entry]), enough);
    bounds[row] = room + termsAtTightest(shrunk.rows.values);
  }
  return shrunk;
}
