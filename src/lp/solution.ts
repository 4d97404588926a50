import type { LinearProgram } from "./linear-program.js";

export type SolveStatus = "optimal" | "infeasible" | "unbounded";

export interface Solution {
  status: SolveStatus | "time limit";
  /** Of `values`; ∞ when there are none. */
  objective: number;
  /** Proven to be at most the optimum. */
  bound: number;
  values: Float64Array;
  /** The objective's slope in each row's bound. Meaningless with integer columns. */
  rowDuals: Float64Array;
  reducedCosts: Float64Array;
}

export type Solve = (program: LinearProgram) => Solution;
