import type { SparseMatrix } from "./sparse.js";

/** Optimise cost·x + constant subject to rowLower ≤ rows·x ≤ rowUpper and lower ≤ x ≤ upper. */
export interface LinearProgram {
  cost: Float64Array;
  constant: number;
  lower: Float64Array;
  upper: Float64Array;
  /** 1 for a column that must be integer. */
  integer: Uint8Array;
  rowLower: Float64Array;
  rowUpper: Float64Array;
  rows: SparseMatrix;
  /** 1 for an inequality that seldom binds, which a solver may leave out until it is violated. */
  lazy: Uint8Array;
  /** For errors. Any columns and rows past their ends are the engine's own. */
  columnNames?: string[];
  rowNames?: string[];
}

/** Names are the user's words, with the unit in brackets: they appear in errors. */
export interface NamedProgram extends LinearProgram {
  columnNames: string[];
  rowNames: string[];
}

/** By the custom of solvers, a limit of 1e20 or more is none. */
export const asLimit = (value: number): number => (Math.abs(value) >= 1e20 ? value * Infinity : value);

export type Term = readonly [column: number, coefficient: number];

export interface ColumnOptions {
  /** Default 0. */
  lower?: number;
  /** Default ∞. */
  upper?: number;
  cost?: number;
  integer?: boolean;
}

export interface RowOptions {
  /** Default −∞. */
  lower?: number;
  /** Default ∞. */
  upper?: number;
  equals?: number;
  lazy?: boolean;
}

/** Collects columns and rows by index. Repeated terms add up, and zeros are kept as places for random values. */
export class LinearProgramBuilder {
  constant = 0;
  private readonly columnNames: string[] = [];
  private readonly cost: number[] = [];
  private readonly lower: number[] = [];
  private readonly upper: number[] = [];
  private readonly integer: number[] = [];
  private readonly rowNames: string[] = [];
  private readonly rowLower: number[] = [];
  private readonly rowUpper: number[] = [];
  private readonly lazy: number[] = [];
  private readonly terms: Term[][] = [];

  /** A builder that goes on from a finished program. */
  static from(program: LinearProgram): LinearProgramBuilder {
    const builder = new LinearProgramBuilder();
    const { cost, lower, upper, integer, rowLower, rowUpper, lazy, rows } = program;
    builder.constant = program.constant;
    cost.forEach((_, column) =>
      builder.addColumn(program.columnNames?.[column] ?? "", {
        cost: cost[column],
        lower: lower[column],
        upper: upper[column],
        integer: integer[column] === 1,
      }),
    );
    rowLower.forEach((_, row) =>
      builder.addRow(program.rowNames?.[row] ?? "", termsOf(rows, row), {
        lower: rowLower[row],
        upper: rowUpper[row],
        lazy: lazy[row] === 1,
      }),
    );
    return builder;
  }

  get columnCount(): number {
    return this.cost.length;
  }

  get rowCount(): number {
    return this.terms.length;
  }

  addColumn(name: string, { lower = 0, upper = Infinity, cost = 0, integer = false }: ColumnOptions = {}): number {
    this.columnNames.push(name);
    this.lower.push(lower);
    this.upper.push(upper);
    this.integer.push(Number(integer));
    return this.cost.push(cost) - 1;
  }

  addRow(name: string, terms: Iterable<Term>, { equals, lower, upper, lazy = false }: RowOptions): number {
    this.rowNames.push(name);
    this.rowLower.push(equals ?? lower ?? -Infinity);
    this.rowUpper.push(equals ?? upper ?? Infinity);
    this.lazy.push(Number(lazy));
    return this.terms.push([...terms]) - 1;
  }

  addTerm(row: number, column: number, coefficient: number): void {
    this.terms[row].push([column, coefficient]);
  }

  addCost(column: number, cost: number): void {
    this.cost[column] += cost;
  }

  build(): NamedProgram {
    return {
      columnNames: [...this.columnNames],
      cost: Float64Array.from(this.cost),
      constant: this.constant,
      lower: Float64Array.from(this.lower),
      upper: Float64Array.from(this.upper),
      integer: Uint8Array.from(this.integer),
      rowNames: [...this.rowNames],
      rowLower: Float64Array.from(this.rowLower),
      rowUpper: Float64Array.from(this.rowUpper),
      lazy: Uint8Array.from(this.lazy),
      rows: this.compressRows(),
    };
  }

  private compressRows(): SparseMatrix {
    const starts = new Int32Array(this.rowCount + 1);
    const indices: number[] = [];
    const values: number[] = [];
    const latestEntry = new Int32Array(this.columnCount).fill(-1);
    this.terms.forEach((terms, row) => {
      for (const [column, coefficient] of terms) {
        if (latestEntry[column] >= starts[row]) {
          values[latestEntry[column]] += coefficient;
        } else {
          latestEntry[column] = indices.push(column) - 1;
          values.push(coefficient);
        }
      }
      starts[row + 1] = indices.length;
    });
    return { starts, indices: Int32Array.from(indices), values: Float64Array.from(values) };
  }
}

export function termsOf({ starts, indices, values }: SparseMatrix, row: number): Term[] {
  const terms: Term[] = [];
  for (let entry = starts[row]; entry < starts[row + 1]; entry++) terms.push([indices[entry], values[entry]]);
  return terms;
}

export function activityOf({ starts, indices, values }: SparseMatrix, row: number, point: Float64Array): number {
  let activity = 0;
  for (let entry = starts[row], end = starts[row + 1]; entry < end; entry++)
    activity += values[entry] * point[indices[entry]];
  return activity;
}

/** A copy whose numbers may be changed without touching the original. */
export function copyProgram<Program extends LinearProgram>(program: Program): Program {
  return {
    ...program,
    cost: program.cost.slice(),
    lower: program.lower.slice(),
    upper: program.upper.slice(),
    rowLower: program.rowLower.slice(),
    rowUpper: program.rowUpper.slice(),
    rows: { ...program.rows, values: program.rows.values.slice() },
  };
}

/** The program with `count` more columns, each fixed at 0 and in no row. */
export function withColumns(program: LinearProgram, count: number): LinearProgram {
  const size = program.cost.length + count;
  const [cost, lower, upper] = [program.cost, program.lower, program.upper].map((numbers) => {
    const longer = new Float64Array(size);
    longer.set(numbers);
    return longer;
  });
  const integer = new Uint8Array(size);
  integer.set(program.integer);
  const { constant, rowLower, rowUpper, rows, lazy, columnNames, rowNames } = program;
  return { cost, constant, lower, upper, integer, rowLower, rowUpper, rows, lazy, columnNames, rowNames };
}
