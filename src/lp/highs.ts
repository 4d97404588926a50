import { createRequire } from "node:module";
import type { Highs, Model, ModelData, OptionValue } from "highs";
import { NumericalError } from "../common/errors.js";
import { type LinearProgram, withColumns } from "./linear-program.js";
import { applyScale, computeScales } from "./scaling.js";

let runtime: Highs | undefined;
let loading: Promise<void> | undefined;

/** Compiles HiGHS for this thread, once. Await it before any synchronous solve. */
export function loadHighs(): Promise<void> {
  loading ??= (createRequire(import.meta.url)("highs") as () => Promise<Highs>)().then((loaded) => {
    runtime = loaded;
  });
  return loading;
}

/** An empty, silent model. WebAssembly memory is not collected, so the caller must dispose of it. */
export function createHighsModel(): Model {
  if (!runtime) throw new Error("Await loadHighs() before solving.");
  const model = runtime.createModel();
  model.options.set({ output_flag: false, small_matrix_value: 1e-12 });
  return model;
}

export function toModelData(program: LinearProgram, keepIntegers = true): ModelData {
  const size = { numCols: program.cost.length, numRows: program.rowLower.length };
  return {
    ...size,
    offset: program.constant,
    colCost: program.cost,
    colLower: program.lower,
    colUpper: program.upper,
    rowLower: program.rowLower,
    rowUpper: program.rowUpper,
    matrix: { format: "csr", ...size, ...program.rows },
    ...(keepIntegers && program.integer.includes(1) ? { integrality: Int32Array.from(program.integer) } : {}),
  };
}

export type SolveStatus = "optimal" | "infeasible" | "unbounded";

const STATUS_NAMES: Partial<Record<number, SolveStatus | "time limit">> = {
  6: "optimal",
  7: "optimal",
  8: "infeasible",
  10: "unbounded",
  13: "time limit",
  // The limit on nodes, which stands in for the clock.
  16: "time limit",
};

/** Tried in turn, each from scratch, when a solve ends without a verdict. */
const RETRY_LADDER: Record<string, OptionValue>[] = [
  { presolve: "off", primal_feasibility_tolerance: 1e-7 },
  { presolve: "off", simplex_scale_strategy: 2, simplex_strategy: 4 },
  { presolve: "on", simplex_scale_strategy: 2, primal_feasibility_tolerance: 1e-7, dual_feasibility_tolerance: 1e-7 },
  { presolve: "off", solver: "ipm" },
  { presolve: "off", simplex_scale_strategy: 4, primal_feasibility_tolerance: 1e-6, dual_feasibility_tolerance: 1e-6 },
];

/** Runs the model until HiGHS gives a verdict that `trusts` accepts, climbing the retry ladder if need be. */
export function runToVerdict(
  model: Model,
  trusts: (status: SolveStatus, retries: number) => boolean = () => true,
): SolveStatus | "time limit" {
  const attempt = (retries: number) => {
    model.raw.run();
    const status = STATUS_NAMES[model.getModelStatus()];
    return status === "time limit" || (status && trusts(status, retries)) ? status : undefined;
  };
  let status = attempt(0);
  for (let rung = 0; !status && rung < RETRY_LADDER.length; rung++) {
    const settings = RETRY_LADDER[rung];
    const usual = Object.fromEntries(Object.keys(settings).map((name) => [name, model.options.get(name)]));
    model.clearSolver();
    model.options.set(settings);
    status = attempt(rung + 1);
    model.options.set(usual);
  }
  if (status) return status;
  throw new NumericalError(
    "HiGHS could not solve a linear program under any of its settings. Look for extreme numbers in the input.",
  );
}

/** For a scaled program, whose numbers are near 1. */
export const PRECISE_OPTIONS = {
  primal_feasibility_tolerance: 1e-9,
  dual_feasibility_tolerance: 1e-9,
  mip_abs_gap: 0,
};

const PLAIN_SEARCH = {
  mip_heuristic_run_rins: false,
  mip_heuristic_run_rens: false,
  mip_heuristic_run_root_reduced_cost: false,
  mip_allow_restart: false,
};

export interface MinimizeOptions {
  timeLimitSeconds?: number;
  /** Where integer columns are present, the relative gap at which to stop; default 1e-9. */
  gap?: number;
  /** The most nodes of branch and bound. It ends a search as the time limit does, but alike on every machine. */
  nodeLimit?: number;
  /** For a small search tree, where restarts and the heuristics that solve programs of their own only cost time. */
  plainSearch?: boolean;
  relaxIntegers?: boolean;
}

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

/** Runs a loaded model and reads its solution. */
export function solveModel(model: Model, hasIntegers: boolean): Solution {
  // Presolve can mistake an unbounded or badly scaled program for an infeasible one.
  const status = runToVerdict(model, (verdict, retries) => verdict === "optimal" || retries > 0);
  const { colValue, rowDual, colDual } = model.getSolution();
  const isFeasible =
    status === "optimal" || (status === "time limit" && model.info.get("primal_solution_status") === 2);
  const objective = isFeasible ? model.getObjectiveValue() : Infinity;
  let bound = status === "optimal" ? objective : -Infinity;
  if (hasIntegers && status !== "unbounded") bound = Math.min(objective, Number(model.info.get("mip_dual_bound")));
  return { status, objective, bound, values: colValue, rowDuals: rowDual, reducedCosts: colDual };
}

/** Solves one linear or mixed-integer program from scratch, in whatever units it comes. */
export function minimize(program: LinearProgram, options: MinimizeOptions = {}): Solution {
  // HiGHS takes no program without columns.
  if (program.cost.length === 0)
    return { ...minimize(withColumns(program, 1), options), values: program.cost, reducedCosts: program.cost };
  const stated = options.relaxIntegers ? { ...program, integer: new Uint8Array(program.cost.length) } : program;
  const [scale] = computeScales([stated]);
  const model = createHighsModel();
  try {
    const data = toModelData(applyScale(stated, scale));
    model.options.set({ ...PRECISE_OPTIONS, mip_rel_gap: options.gap ?? 1e-9 });
    const { timeLimitSeconds = Infinity, nodeLimit, plainSearch } = options;
    if (timeLimitSeconds < Infinity) model.options.set("time_limit", timeLimitSeconds);
    if (nodeLimit !== undefined) model.options.set("mip_max_nodes", nodeLimit);
    if (plainSearch) model.options.set(PLAIN_SEARCH);
    model.passModel(data);
    const solution = solveModel(model, data.integrality !== undefined);
    return {
      status: solution.status,
      objective: solution.objective * scale.cost,
      bound: solution.bound * scale.cost,
      values: solution.values.map((value, column) => value * scale.columns[column]),
      rowDuals: solution.rowDuals.map((dual, row) => dual * scale.rows[row] * scale.cost),
      reducedCosts: solution.reducedCosts.map((slope, column) => (slope * scale.cost) / scale.columns[column]),
    };
  } finally {
    model.dispose();
  }
}
