/**
 * Scaling by powers of two, which loses no digits. Coefficients are balanced around 1 by least squares on their
 * logarithms; that leaves one free factor for each connected block, which brings its typical value to 1. An integer
 * column keeps its unit and takes no part in the balance, where a big M would drag its whole block along.
 */
import { DisjointSets } from "../common/disjoint-sets.js";
import { copyProgram, type LinearProgram } from "./linear-program.js";
import { BlockSizes, chooseCostUnit, integerRowExponent, type Price } from "./typical-sizes.js";

/** A scaled column is the original ÷ `columns`, a scaled row the original × `rows`, and a scaled cost the original ÷ `cost`. */
export interface Scale {
  columns: Float64Array;
  rows: Float64Array;
  cost: number;
}

export interface ColumnAddress {
  program: number;
  column: number;
}

const MOST_PASSES = 40;
const SETTLED_BITS = 0.05;

/** One scale for each program, which minimises, with one cost unit in all and one unit for each pair of tied columns. */
export function computeScales(programs: LinearProgram[], ties: [ColumnAddress, ColumnAddress][] = []): Scale[] {
  const firstColumn = [0];
  const firstRow = [0];
  for (const { cost, rowLower } of programs) {
    firstColumn.push(firstColumn.at(-1)! + cost.length);
    firstRow.push(firstRow.at(-1)! + rowLower.length);
  }
  const columnCount = firstColumn.at(-1)!;
  const units = new DisjointSets(columnCount);
  for (const [left, right] of ties) {
    units.join(firstColumn[left.program] + left.column, firstColumn[right.program] + right.column);
  }
  const unitOf = (program: number, column: number) => units.find(firstColumn[program] + column);
  const rowOf = (program: number, row: number) => columnCount + firstRow[program] + row;

  // The exponents of the columns' units, then of the rows' factors.
  const exponents = new Float64Array(columnCount + firstRow.at(-1)!);
  const isPinned = findIntegerUnits(programs, unitOf, exponents.length);
  const entries: Entries = { rows: [], columns: [], logarithms: [] };
  const integerTerms = new Map<number, number[]>();
  programs.forEach(({ rows: { starts, indices, values } }, program) => {
    for (let row = 0; row + 1 < starts.length; row++) {
      const index = rowOf(program, row);
      for (let entry = starts[row]; entry < starts[row + 1]; entry++) {
        if (values[entry] === 0) continue;
        const unit = unitOf(program, indices[entry]);
        if (isPinned[unit]) {
          if (!integerTerms.has(index)) integerTerms.set(index, []);
          integerTerms.get(index)!.push(values[entry]);
          continue;
        }
        entries.rows.push(index);
        entries.columns.push(unit);
        entries.logarithms.push(Math.log2(Math.abs(values[entry])));
      }
    }
  });
  balance(entries, exponents);

  const blocks = new DisjointSets(exponents.length);
  const isBalanced = new Uint8Array(exponents.length);
  entries.rows.forEach((row, entry) => {
    blocks.join(row, entries.columns[entry]);
    isBalanced[row] = 1;
  });
  const sizes = new Map<number, BlockSizes>();
  const sizesAt = (index: number) => {
    const block = blocks.find(index);
    if (!sizes.has(block)) sizes.set(block, new BlockSizes());
    return sizes.get(block)!;
  };
  programs.forEach(({ cost, lower, upper, rowLower, rowUpper }, program) => {
    cost.forEach((price, column) => {
      const index = unitOf(program, column);
      if (!isPinned[index]) sizesAt(index).noteColumn(lower[column], upper[column], price, exponents[index]);
    });
    rowLower.forEach((least, row) => {
      const index = rowOf(program, row);
      const terms = integerTerms.get(index);
      if (terms && !isBalanced[index]) exponents[index] = integerRowExponent(terms);
      else sizesAt(index).noteRow(least, rowUpper[row], terms ?? [], exponents[index]);
    });
  });

  const shifts = new Map([...sizes].map(([block, { typical }]) => [block, typical]));
  const prices: Price[] = [];
  programs.forEach(({ cost }, program) =>
    cost.forEach((stated, column) => {
      const index = unitOf(program, column);
      const shift = isPinned[index] ? 0 : shifts.get(blocks.find(index));
      if (stated === 0 || shift === undefined) return;
      prices.push({ stated, size: Math.log2(Math.abs(stated)) + Math.round(exponents[index] + shift) });
    }),
  );
  const cost = chooseCostUnit(prices);
  for (const [block, own] of sizes) shifts.set(block, shifts.get(block) ?? own.shiftByCost(cost));
  const factorOf = (index: number) =>
    2 ** Math.round(exponents[index] + (index < columnCount ? 1 : -1) * (shifts.get(blocks.find(index)) ?? 0));
  return programs.map((stated, program) => ({
    columns: stated.cost.map((_, column) => factorOf(unitOf(program, column))),
    rows: stated.rowLower.map((_, row) => factorOf(rowOf(program, row))),
    cost,
  }));
}

/** The integer columns and, beside any, those fixed at 0 or 1: a binary state comes into the first stage as such. */
function findIntegerUnits(
  programs: LinearProgram[],
  unitOf: (program: number, column: number) => number,
  count: number,
) {
  const [hasInteger, isSwitch, isOther] = [0, 1, 2].map(() => new Uint8Array(count));
  programs.forEach(({ integer, lower, upper }, program) =>
    integer.forEach((isInteger, column) => {
      const isBit = lower[column] === upper[column] && (lower[column] === 0 || lower[column] === 1);
      (isInteger ? hasInteger : isBit ? isSwitch : isOther)[unitOf(program, column)] = 1;
    }),
  );
  return hasInteger.includes(1)
    ? hasInteger.map((whole, unit) => whole || (isSwitch[unit] && 1 - isOther[unit]))
    : hasInteger;
}

interface Entries {
  rows: number[];
  columns: number[];
  logarithms: number[];
}

/** Sets rows' and columns' exponents in turn so that the logarithms of their entries average 0. */
function balance({ rows, columns, logarithms }: Entries, exponents: Float64Array): void {
  const counts = new Float64Array(exponents.length);
  for (const side of [rows, columns]) for (const index of side) counts[index]++;
  const sums = new Float64Array(exponents.length);
  const center = (side: number[]) => {
    sums.fill(0);
    for (let entry = 0; entry < side.length; entry++) {
      sums[side[entry]] += logarithms[entry] + exponents[rows[entry]] + exponents[columns[entry]];
    }
    let largestMove = 0;
    for (let index = 0; index < sums.length; index++) {
      if (sums[index] === 0) continue;
      exponents[index] -= sums[index] / counts[index];
      largestMove = Math.max(largestMove, Math.abs(sums[index] / counts[index]));
    }
    return largestMove;
  };
  for (let pass = 0; pass < MOST_PASSES; pass++) if (center(rows) + center(columns) < SETTLED_BITS) break;
}

/** A negative cost unit turns a maximisation into a minimisation. */
export function applyScale<Program extends LinearProgram>(program: Program, { columns, rows, cost }: Scale): Program {
  const scaled = copyProgram(program);
  scaled.constant /= cost;
  for (let column = 0; column < columns.length; column++) {
    scaled.cost[column] *= columns[column] / cost;
    scaled.lower[column] /= columns[column];
    scaled.upper[column] /= columns[column];
  }
  const { starts, indices, values } = scaled.rows;
  for (let row = 0; row < rows.length; row++) {
    scaled.rowLower[row] *= rows[row];
    scaled.rowUpper[row] *= rows[row];
    for (let entry = starts[row]; entry < starts[row + 1]; entry++)
      values[entry] *= rows[row] * columns[indices[entry]];
  }
  return scaled;
}
