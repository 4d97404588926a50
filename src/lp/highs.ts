import { createRequire } from "node:module";
import type { Highs, Model, ModelData, OptionValue } from "highs";
import { NumericalError } from "../common/errors.js";
import { explainNoRoom } from "./address-space.js";
import { solveExactly } from "./big-m-search.js";
import { type Breach, breachError, findBreach } from "./breach.js";
import { type LinearProgram, withColumns } from "./linear-program.js";
import { applyScale, computeScales, type Scale } from "./scaling.js";
import type { Solution, SolveStatus } from "./solution.js";

export type { Solution, SolveStatus };

let runtime: Highs | undefined;
let loading: Promise<void> | undefined;

/** Compiles HiGHS for this thread, once. Await it before any synchronous solve. */
export function loadHighs(): Promise<void> {
  if (loading) return loading;
  const load = createRequire(import.meta.url)("highs") as (settings: object) => Promise<Highs>;
  // Whatever it would print of a failure is in the error too.
  loading = load({ printErr: () => {} }).then(
    (loaded) => void (runtime = loaded),
    (error: unknown) => Promise.reject(explainNoRoom(error) as Error),
  );
  return loading;
}

/** An empty, silent model. WebAssembly memory is not collected, so the caller must dispose of it. */
export function createHighsModel(): Model {
  if (!runtime) throw new Error("Await loadHighs() before solving.");
  const model = runtime.createModel();
  model.options.set({ output_flag: false, small_matrix_value: 1e-12, large_matrix_value: 1e30 });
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

const STATUS_NAMES: Partial<Record<number, SolveStatus | "time limit">> = {
  6: "optimal",
  7: "optimal",
  8: "infeasible",
  // All that HiGHS says of an integer program whose relaxation is unbounded.
  9: "unbounded",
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
export const MOST_RETRIES = RETRY_LADDER.length;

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
  for (let rung = 0; !status && rung < MOST_RETRIES; rung++) {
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
  mip_feasibility_tolerance: 1e-9,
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

/** Solves a scaled program as it stands, in place of whatever the model held. */
export function solveOn(model: Model, program: LinearProgram): Solution {
  const data = toModelData(program);
  model.passModel(data);
  // Presolve can mistake an unbounded or badly scaled program for an infeasible one.
  const status = runToVerdict(model, (verdict, retries) => verdict === "optimal" || retries > 0);
  const { colValue, rowDual, colDual } = model.getSolution();
  const isFeasible =
    status === "optimal" || (status === "time limit" && model.info.get("primal_solution_status") === 2);
  const objective = isFeasible ? model.getObjectiveValue() : Infinity;
  let bound = status === "optimal" ? objective : -Infinity;
  if (data.integrality && status !== "unbounded") bound = Math.min(objective, Number(model.info.get("mip_dual_bound")));
  return { status, objective, bound, values: colValue, rowDuals: rowDual, reducedCosts: colDual };
}

const MOST_RESCALINGS = 3;
/** A retry makes the breach this large in scaled units, which no tolerance can hide. */
const MAGNIFIED_BREACH = 1e-3;

/**
 * Solves one linear or mixed-integer program from scratch, in whatever units it comes. A plan that breaks the program
 * as stated is sought again in finer units, and the error names the limit if that does not help.
 */
export function minimize(program: LinearProgram, options: MinimizeOptions = {}): Solution {
  // HiGHS takes no program without columns.
  if (program.cost.length === 0)
    return { ...minimize(withColumns(program, 1), options), values: program.cost, reducedCosts: program.cost };
  const stated = options.relaxIntegers ? { ...program, integer: new Uint8Array(program.cost.length) } : program;
  const deadline = performance.now() + 1000 * (options.timeLimitSeconds ?? Infinity);
  const [usual] = computeScales([stated]);
  const first = solveScaled(stated, usual, options, deadline);
  if (!first.breach) return first.solution;
  let [scale, breach] = [usual, first.breach];
  for (let retry = 0; retry < MOST_RESCALINGS; retry++) {
    scale = magnify(stated, scale, breach);
    const next = unlessDefeated(() => solveScaled(stated, scale, options, deadline));
    // What misses by little more than a tolerance is on the edge of feasibility, and not beyond it.
    if (!next || (next.solution.objective === Infinity && first.breach.isNarrow)) break;
    if (!next.breach) return next.solution;
    breach = next.breach;
  }
  if (first.breach.isNarrow) return first.solution;
  throw breachError(program, first.breach, usual);
}

/** The result of a step that can be done without; undefined if it defeats the solver. */
export function unlessDefeated<Result>(step: () => Result): Result | undefined {
  try {
    return step();
  } catch (error) {
    if (error instanceof NumericalError) return undefined;
    throw error;
  }
}

function magnify({ integer }: LinearProgram, { columns, rows, cost }: Scale, { amount }: Breach): Scale {
  const factor = 2 ** Math.max(4, Math.ceil(Math.log2(MAGNIFIED_BREACH / amount)));
  return {
    columns: columns.map((unit, column) => (integer[column] ? unit : unit / factor)),
    rows: rows.map((multiplier) => multiplier * factor),
    cost: cost / factor,
  };
}

function solveScaled(stated: LinearProgram, scale: Scale, options: MinimizeOptions, deadline: number) {
  const { gap = 1e-9, nodeLimit, plainSearch } = options;
  const scaled = applyScale(stated, scale);
  const model = createHighsModel();
  try {
    model.options.set({ ...PRECISE_OPTIONS, mip_rel_gap: gap });
    if (nodeLimit !== undefined) model.options.set("mip_max_nodes", nodeLimit);
    if (plainSearch) model.options.set(PLAIN_SEARCH);
    const run = (posed: LinearProgram) => {
      if (deadline < Infinity) model.options.set("time_limit", Math.max(1e-3, (deadline - performance.now()) / 1000));
      return solveOn(model, posed);
    };
    const { status, objective, bound, values, rowDuals, reducedCosts } = solveExactly(scaled, run, gap);
    const solution: Solution = {
      status,
      objective: objective * scale.cost,
      bound: bound * scale.cost,
      values: values.map((value, column) => value * scale.columns[column]),
      rowDuals: rowDuals.map((dual, row) => dual * scale.rows[row] * scale.cost),
      reducedCosts: reducedCosts.map((slope, column) => (slope * scale.cost) / scale.columns[column]),
    };
    return { solution, breach: objective < Infinity ? findBreach(scaled, values, scale) : undefined };
  } finally {
    model.dispose();
  }
}
