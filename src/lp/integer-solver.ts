import type { Model } from "highs";
import { indicesUpTo } from "../common/arrays.js";
import { createHighsModel, PRECISE_OPTIONS, type Solution, solveModel } from "./highs.js";
import { passColumns, passRows } from "./highs-rows.js";
import type { LazyRows } from "./lazy-rows.js";
import type { LinearProgram } from "./linear-program.js";

/** Each round of lazy rows is a whole new search, so few rows are better loaded at once. */
const MOST_ROWS_AT_ONCE = 300;
const INTEGER_TOLERANCE = 1e-7;

/** On programs as small as a stage, these heuristics cost more than the search that they shorten. */
const STAGE_OPTIONS = {
  ...PRECISE_OPTIONS,
  mip_rel_gap: 1e-9,
  mip_heuristic_run_feasibility_jump: false,
  mip_heuristic_run_rins: false,
  mip_heuristic_run_rens: false,
  mip_detect_symmetry: false,
};

export function isIntegral({ integer }: LinearProgram, values: Float64Array): boolean {
  return integer.every(
    (isInteger, column) => !isInteger || Math.abs(values[column] - Math.round(values[column])) <= INTEGER_TOLERANCE,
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
    passColumns(model, program, true);
    const loaded = new Set<number>();
    const load = (ids: number[]) => {
      passRows(model, lazy, ids);
      for (const id of ids) loaded.add(id);
    };
    const everything = indicesUpTo(lazy.idCount);
    const isEarly = (id: number) => id < program.rowLower.length || id >= lazy.idCount - MOST_ROWS_AT_ONCE;
    load(everything.filter(isEarly));
    for (;;) {
      const solution = solveModel(model, true);
      if (solution.status === "unbounded" && loaded.size < everything.length) {
        load(everything.filter((id) => !loaded.has(id)));
        continue;
      }
      const violated = solution.status === "optimal" ? lazy.findViolated(solution.values, [...loaded]) : [];
      if (violated.length === 0) return solution;
      load(violated);
    }
  }

  dispose(): void {
    this.model?.dispose();
    this.model = undefined;
  }
}
