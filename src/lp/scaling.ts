/**
 * Scaling by powers of two, which loses no digits. Coefficients are balanced around 1 by least squares on their
 * logarithms; that leaves one free factor for each connected block, which brings its typical bound to 1.
 */
import { DisjointSets } from "../common/disjoint-sets.js";
import { copyProgram, type LinearProgram } from "./linear-program.js";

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
const LARGEST_SCALED_COST = 1e9;

/** One scale for each program, with the same cost unit in all and the same unit for each pair of tied columns. */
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
  const isPinned = new Uint8Array(exponents.length);
  const entries: Entries = { rows: [], columns: [], logarithms: [] };
  programs.forEach(({ integer, rows: { starts, indices, values } }, program) => {
    integer.forEach((isInteger, column) => (isPinned[unitOf(program, column)] |= isInteger));
    for (let row = 0; row + 1 < starts.length; row++) {
      for (let entry = starts[row]; entry < starts[row + 1]; entry++) {
        if (values[entry] === 0) continue;
        entries.rows.push(rowOf(program, row));
        entries.columns.push(unitOf(program, indices[entry]));
        entries.logarithms.push(Math.log2(Math.abs(values[entry])));
      }
    }
  });
  balance(entries, exponents, isPinned);

  const blocks = new DisjointSets(exponents.length);
  entries.rows.forEach((row, entry) => blocks.join(row, entries.columns[entry]));
  const sizesByBlock = new Map<number, number[]>();
  const noteBound = (index: number, bound: number) => {
    if (bound === 0 || !Number.isFinite(bound)) return;
    const block = blocks.find(index);
    if (!sizesByBlock.has(block)) sizesByBlock.set(block, []);
    sizesByBlock.get(block)!.push(Math.log2(Math.abs(bound)) + (index < columnCount ? -1 : 1) * exponents[index]);
  };
  programs.forEach(({ lower, upper, rowLower, rowUpper }, program) => {
    for (const bounds of [lower, upper]) bounds.forEach((bound, column) => noteBound(unitOf(program, column), bound));
    for (const bounds of [rowLower, rowUpper]) bounds.forEach((bound, row) => noteBound(rowOf(program, row), bound));
  });
  isPinned.forEach((pinned, index) => pinned && sizesByBlock.delete(blocks.find(index)));
  const shifts = new Map([...sizesByBlock].map(([block, sizes]) => [block, quantile(sizes, 0.5)]));
  const factorOf = (index: number) =>
    2 ** Math.round(exponents[index] + (index < columnCount ? 1 : -1) * (shifts.get(blocks.find(index)) ?? 0));

  const scales = programs.map(({ cost, rowLower }, program) => ({
    columns: cost.map((_, column) => factorOf(unitOf(program, column))),
    rows: rowLower.map((_, row) => factorOf(rowOf(program, row))),
  }));
  const cost = chooseCostUnit(programs, scales);
  return scales.map((scale) => ({ ...scale, cost }));
}

interface Entries {
  rows: number[];
  columns: number[];
  logarithms: number[];
}

/** Sets rows' and columns' exponents in turn so that the logarithms of their entries average 0. */
function balance({ rows, columns, logarithms }: Entries, exponents: Float64Array, isPinned: Uint8Array): void {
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
      if (sums[index] === 0 || isPinned[index]) continue;
      exponents[index] -= sums[index] / counts[index];
      largestMove = Math.max(largestMove, Math.abs(sums[index] / counts[index]));
    }
    return largestMove;
  };
  for (let pass = 0; pass < MOST_PASSES; pass++) if (center(rows) + center(columns) < SETTLED_BITS) break;
}

/** The median cost, unless penalties outnumber the real prices, which would then sink into the tolerances. */
function chooseCostUnit(programs: LinearProgram[], scales: { columns: Float64Array }[]): number {
  const sizes: number[] = [];
  programs.forEach(({ cost }, program) =>
    cost.forEach((value, column) => {
      if (value !== 0) sizes.push(Math.log2(Math.abs(value) * scales[program].columns[column]));
    }),
  );
  if (sizes.length === 0) return 1;
  const [least, median, most] = [0.05, 0.5, 1].map((share) => quantile(sizes, share));
  return 2 ** Math.round(Math.max(Math.min(median, (least + most) / 2), most - Math.log2(LARGEST_SCALED_COST)));
}

function quantile(values: number[], share: number): number {
  return Float64Array.from(values).sort()[Math.floor(share * (values.length - 1))];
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
