import type { Model } from "highs";
import { indicesUpTo } from "../common/arrays.js";
import { solveExactly } from "./big-m-search.js";
import { findBreach } from "./breach.js";
import { createHighsModel, PRECISE_OPTIONS, type Solution, solveOn } from "./highs.js";
import { withRows } from "./highs-rows.js";
import type { LazyRows } from "./lazy-rows.js";
import type { LinearProgram } from "./linear-program.js";

/** Each round of lazy rows is a whole new search, so few rows are better loaded at once. */
const MOST_ROWS_AT_ONCE = 300;
/** Rounding error and no more: a steep cut makes much of a small fraction. */
const INTEGER_TOLERANCE = 1e-13;

/** On programs as small as a stage, these heuristics cost more than the search that they shorten. */
const STAGE_OPTIONS = {
  ...PRECISE_OPTIONS,
  mip_rel_gap: 1e-9,
  mip_heuristic_run_feasibility_jump: false,
  mip_heuristic_run_rins: false,
  mip_heuristic_run_rens: false,
  mip_detect_symmetry: false,
};

/** Whether a relaxation's solution solves the scaled program itself. The relaxation may have left out a big M's row. */
export function isIntegral(program: LinearProgram, values: Float64Array): boolean {
  const isNearInteger = (value: number) =>
    Math.abs(value - Math.round(value)) <= INTEGER_TOLERANCE * (1 + Math.abs(value));
  return (
    program.integer.every((isInteger, column) => !isInteger || isNearInteger(values[column])) &&
    !findBreach(program, values)
  );
}

/** Solves scaled mixed-integer programs that share a set of lazy rows, each from scratch. */
export class IntegerSolver {
  private model: Model | undefined;

  constructor(private readonly lazy: LazyRows) {}

  /** `program` gives the columns; the rows are those of the lazy rows' own program. */
  solve(program: LinearProgram): Solution {
    const { lazy } = this;
    if (!this.model) (this.model = createHighsModel()).options.set(STAGE_OPTIONS);
    const { model } = this;
    const everything = indicesUpTo(lazy.idCount);
    let loaded = everything.filter((id) => id < program.rowLower.length || id >= lazy.idCount - MOST_ROWS_AT_ONCE);
    for (;;) {
      const solution = solveExactly(withRows(program, lazy, loaded), (posed) => solveOn(model, posed));
      if (solution.status === "unbounded" && loaded.length < everything.length) {
        loaded = everything;
        continue;
      }
      const violated = solution.status === "optimal" ? lazy.findViolated(solution.values, loaded) : [];
      if (violated.length === 0) return solution;
      loaded = loaded.concat(violated);
    }
  }

  dispose(): void {
    this.model?.dispose();
    this.model = undefined;
  }
}
