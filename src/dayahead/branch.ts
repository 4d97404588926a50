/** A mixed-integer solve with HiGHS set for schedules. */
import { createHighsModel, PRECISE_OPTIONS, solveModel, toModelData, type Solution } from "../lp/highs.js";
import type { LinearProgram } from "../lp/linear-program.js";
import { applyScale, computeScales } from "../lp/scaling.js";

export type WholeSolution = Pick<Solution, "status" | "objective" | "bound" | "values">;

/** A schedule's tree is small, so the heuristics that solve programs of their own take most of the time for nothing. */
const PLAIN_SEARCH = {
  mip_heuristic_run_rins: false,
  mip_heuristic_run_rens: false,
  mip_heuristic_run_root_reduced_cost: false,
  mip_allow_restart: false,
};

export function branchAndBound(program: LinearProgram, gap: number, seconds: number): WholeSolution {
  const [scale] = computeScales([program]);
  const model = createHighsModel();
  try {
    model.options.set({ ...PRECISE_OPTIONS, ...PLAIN_SEARCH, mip_rel_gap: gap });
    if (Number.isFinite(seconds)) model.options.set("time_limit", seconds);
    model.passModel(toModelData(applyScale(program, scale)));
    const { status, objective, bound, values } = solveModel(model, program.integer.includes(1));
    return {
      status,
      objective: objective * scale.cost,
      bound: bound * scale.cost,
      values: values.map((value, column) => value * scale.columns[column]),
    };
  } finally {
    model.dispose();
  }
}
