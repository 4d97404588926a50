/** Solves the multiblock model, and reads its plan. */
import { InfeasibleError } from "../../common/errors.js";
import { loadHighs } from "../../lp/highs.js";
import { termsOf } from "../../lp/linear-program.js";
import { minimizeSuccessively, type SuccessiveOptions, type SuccessiveSolution } from "../../lp/successive.js";
import { largestResidual, RESIDUAL_TOLERANCE, type Residual } from "../nonlinear/stage.js";
import { operationReader, type Operation } from "../../hydro/operation.js";
import type { StudyModel } from "../../hydro/translate.js";
import { buildMultiblock, type MultiblockProblem, type Placed } from "./problem.js";

/**
 * The order of the levels makes the programs too degenerate for a cold simplex. The first point has idle turbines, so
 * the second program too is far from the one before it.
 */
const INTERIOR_SOLVES = 2;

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
  /** As [level][stage − 1]. */
  rivers: Operation[][];
  thermals: Operation[];
  /** By stage but the last, and then by name: the thermals' states. */
  states: Map<string, PlannedState>[];
}

export async function planMultiblock(model: StudyModel, levels: number, options: PlanOptions): Promise<MultiblockPlan> {
  await loadHighs();
  const problem = await buildMultiblock(model, levels);
  const solution = solveOrExplain(problem, options);
  const residual = largestResidual(problem.nonlinear, solution.violations);
  if (solution.status === "stuck") {
    throw new InfeasibleError(
      `No multiblock plan was found that meets every limit: the ${residual?.row} is off by ` +
        `${residual?.mw.toPrecision(3)} MW. Put a price on the hard limits.`,
    );
  }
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
    rivers: problem.rivers.map((river) => operationsOf(problem.riverModel, river)),
    thermals: operationsOf(problem.thermalModel, problem.thermals),
    states: problem.thermals
      .slice(1)
      .map((next, step) => plannedStates(problem, solution, problem.thermals[step], next)),
  };
}

function solveOrExplain(problem: MultiblockProblem, options: PlanOptions): SuccessiveSolution {
  try {
    return minimizeSuccessively(problem, problem.start, {
      ...options,
      residualTolerance: RESIDUAL_TOLERANCE,
      firstRadius: 1,
      interiorSolves: INTERIOR_SOLVES,
    });
  } catch (error) {
    if (!(error instanceof InfeasibleError)) throw error;
    throw new InfeasibleError(
      "The multiblock model cannot keep every hard limit. Its first level has the record's least inflow in every " +
        "stage, so put a price on final volumes, releases and withdrawals.",
    );
  }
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
