/** Solves the multiblock model, and reads its plan. */
import { InfeasibleError } from "../../common/errors.js";
import { loadHighs } from "../../lp/highs.js";
import { termsOf } from "../../lp/linear-program.js";
import { HighsSteps, type NonlinearProgram } from "../../lp/linearized.js";
import type { SuccessiveOptions, SuccessiveSolution } from "../../lp/successive.js";
import { minimizeWithUnits } from "../nonlinear/commitment.js";
import { largestResidual, noPlanError, RESIDUAL_TOLERANCE, type Residual } from "../nonlinear/residual.js";
import { operationReader, type Operation } from "../../hydro/operation.js";
import type { StudyModel } from "../../hydro/translate.js";
import { buildMultiblock, type MultiblockProblem, type Placed } from "./problem.js";
import { measureCurve, onConvolution, type MeasuredCurve } from "./refine.js";

/**
 * The order of the levels makes the programs too degenerate for a cold simplex. The first point has idle turbines, so
 * the second program too is far from the one before it.
 */
const INTERIOR_SOLVES = 2;

const DEFAULT_ROUNDS = 500;
/** Of a stage's demand. */
export const CURVE_TOLERANCE = 1e-3;
const FINENESS = [2, 8, 32, 32];
const REFINING_RADIUS = 0.1;
/** The units are chosen again with each refinement, so each branch and bound is brief. */
const BRANCHING_WORK = 8000;
const HARD_LIMITS =
  "The multiblock model cannot keep every hard limit. Its first level has the record's least inflow in every stage, " +
  "so put a price on final volumes, releases and withdrawals.";

export type PlanOptions = Pick<SuccessiveOptions, "tolerance" | "iterations" | "timeLimitSeconds" | "onIteration">;

/** A state at the end of a stage, and the slope in it of all later costs, in that stage's money. */
export interface PlannedState {
  amount: number;
  slope: number;
}

export interface MultiblockPlan {
  problem: MultiblockProblem;
  solution: SuccessiveSolution;
  residual?: Residual;
  /** By stage, at the solution. */
  curves: MeasuredCurve[];
  /** As [level][stage − 1]. */
  rivers: Operation[][];
  thermals: Operation[];
  /** By stage but the last, and then by name: the thermals' states. */
  states: Map<string, PlannedState>[];
}

export async function planMultiblock(model: StudyModel, levels: number, options: PlanOptions): Promise<MultiblockPlan> {
  await loadHighs();
  const problem = await buildMultiblock(model, levels);
  const { solution, curves } = solveAndRefine(problem, options);
  const residual = largestResidual(problem.nonlinear, solution.violations);
  const operationsOf = (half: StudyModel, stages: Placed[]) => {
    const read = operationReader(half);
    return stages.map(({ step: { node, values: randomValues, weight }, columnOf, layout, loss }) => {
      const values = Float64Array.from(columnOf, (column) => solution.values[column]);
      const cost = loss.reduce((total, [column, price]) => total + price * solution.values[column], 0);
      const rowDuals = new Float64Array(layout.draft.lp.rowCount).fill(NaN);
      return read({ node, outcome: -1, randomValues, weight, cost, futureCost: NaN, values, rowDuals });
    });
  };
  return {
    problem,
    solution,
    residual,
    curves,
    rivers: problem.rivers.map((river) => operationsOf(problem.riverModel, river)),
    thermals: operationsOf(problem.thermalModel, problem.thermals),
    states: problem.thermals
      .slice(1)
      .map((next, step) => plannedStates(problem, solution, problem.thermals[step], next)),
  };
}

export const largestCurveError = (curves: MeasuredCurve[]): number => Math.max(...curves.map(({ error }) => error));

/** Solves on the fitted curves, and then on the convolution, ever less smoothed, until the plan's curves are true. */
function solveAndRefine(problem: MultiblockProblem, options: PlanOptions): Pick<MultiblockPlan, "solution" | "curves"> {
  const { tolerance, iterations = DEFAULT_ROUNDS, timeLimitSeconds = Infinity, onIteration } = options;
  const deadline = performance.now() + 1000 * timeLimitSeconds;
  let [rounds, basis]: [number, HighsSteps["basis"]] = [0, undefined];
  const solve = (program: NonlinearProgram, start: Float64Array, firstRadius: number) => {
    const solver = new HighsSteps(program, basis ? 0 : INTERIOR_SOLVES);
    solver.basis = basis;
    try {
      const solution = minimizeWithUnits(program, start, {
        ...{ solver, tolerance, firstRadius, residualTolerance: RESIDUAL_TOLERANCE, interiorSolves: INTERIOR_SOLVES },
        ...{ work: BRANCHING_WORK, firstReach: firstRadius },
        // The start loads every thermal. At a plan, an idle one has no slope, and seems unable to replace a turbine.
        branchesAtStart: start === problem.start,
        iterations: iterations - rounds,
        timeLimitSeconds: (deadline - performance.now()) / 1000,
        onIteration: (progress) => onIteration?.({ ...progress, iterations: rounds + progress.iterations }),
      });
      [rounds, basis] = [rounds + solution.iterations, solver.basis];
      return { solution, curves: problem.intervals.map((interval) => measureCurve(interval, solution.values)) };
    } catch (error) {
      throw error instanceof InfeasibleError ? new InfeasibleError(HARD_LIMITS) : error;
    } finally {
      solver.dispose();
    }
  };
  let plan = solve(problem, problem.start, 1);
  let { status } = plan.solution;
  if (status === "stuck") throw noPlanError(problem, plan.solution.violations);
  // One pass is always made: a fitted curve can be right at the plan, and yet hold it there by a wrong slope.
  for (let pass = 0, last = plan; pass < FINENESS.length && status === "converged"; pass++) {
    last = solve(onConvolution(problem, last.curves, FINENESS[pass]), last.solution.values, REFINING_RADIUS);
    if (last.solution.status === "stuck") break;
    status = last.solution.status;
    const error = largestCurveError(last.curves);
    if (status === "converged" && error <= Math.max(CURVE_TOLERANCE, largestCurveError(plan.curves))) plan = last;
    if (error <= CURVE_TOLERANCE) break;
  }
  return { ...plan, solution: { ...plan.solution, status, iterations: rounds } };
}

function plannedStates(
  { linear, thermalModel: { program } }: MultiblockProblem,
  { values, rowDuals }: SuccessiveSolution,
  stage: Placed,
  next: Placed,
) {
  const slopes = new Map<number, number>();
  for (let row = next.firstRow; row < next.firstRow + next.layout.draft.lp.rowCount; row++) {
    for (const [column, coefficient] of termsOf(linear.rows, row))
      slopes.set(column, (slopes.get(column) ?? 0) - coefficient * rowDuals[row]);
  }
  const { stateNames } = program.templates[program.nodes[stage.step.node].template];
  return new Map(
    stateNames.map((name, state): [string, PlannedState] => {
      const column = stage.outgoing[state];
      return [name, { amount: values[column], slope: (slopes.get(column) ?? 0) / stage.step.weight }];
    }),
  );
}
