import type { SolveStatus } from "./highs.js";
import type { PlanePool } from "./plane-pool.js";

/**
 * A starting point: the count of basic variables, those variables (a column, or the column count plus the place of a
 * permanent row), then the keys of the binding lazy rows. Any such list is accepted; what does not fit is repaired.
 */
export type Basis = Float64Array;

export function packBasis(basic: readonly number[], rowKeys: readonly number[]): Basis {
  const basis = new Float64Array(1 + basic.length + rowKeys.length);
  basis[0] = basic.length;
  basis.set(basic, 1);
  basis.set(rowKeys, 1 + basic.length);
  return basis;
}

/**
 * Solves one linear program again and again as its owner changes the numbers in place. Bounds may change freely;
 * changes to costs and coefficients must be announced. After `load`, results depend on nothing that came before it.
 */
export interface Resolver<Status = SolveStatus> {
  load(pool: PlanePool, basis: Basis | undefined): void;
  costsChanged(): void;
  coefficientsChanged(): void;
  /** Where optima tie, the kernel picks one that keeps most in the states, unless any will do, which is found sooner. */
  solve(takesAnyOptimum?: boolean): Status;
  /** Of `values`. */
  readonly objective: number;
  /** The value of the dual solution: a lower bound even where the solve was not exact. */
  readonly bound: number;
  /** By column. Overwritten by the next solve, like `reducedCosts`. */
  readonly values: Float64Array;
  readonly reducedCosts: Float64Array;
  /** By row of the program, in a new array unless one is given. */
  rowDuals(into?: Float64Array): Float64Array;
  basis(): Basis;
  /** Since it was made. */
  readonly pivots: number;
  dispose(): void;
}
