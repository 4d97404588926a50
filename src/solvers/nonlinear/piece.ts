/** A connected part of a tree under the true head, solved by successive linear programs from a given state. */
import type { Basis } from "highs";
import { dot } from "../../common/arrays.js";
import { InfeasibleError, NumericalError } from "../../common/errors.js";
import type { StageResult } from "../../engine/results.js";
import { addLoss, placeStage, type PlacedStage } from "../../engine/extensive/unroll.js";
import { loadHighs } from "../../lp/highs.js";
import type { DensePlane } from "../../lp/kernel-steps.js";
import { LinearProgramBuilder, type Term } from "../../lp/linear-program.js";
import { HighsSteps, typicalCost, type NonlinearProgram } from "../../lp/linearized.js";
import type { NonlinearRow } from "../../lp/successive.js";
import type { Program } from "../../program/program.js";
import type { Study } from "../../hydro/system.js";
import type { StudyModel, TranslateOptions } from "../../hydro/translate.js";
import { minimizeWithUnits, PLAN_REACH } from "./commitment.js";
import { headRows, placeRow } from "./head-rows.js";
import { largestResidual, RESIDUAL_TOLERANCE } from "./residual.js";
import { shareOf, type HeadSolution, type Visit } from "./visits.js";
import { stageResult } from "./whole.js";

/** Plain data, from which a thread can build the model. */
export interface PieceJob {
  study: Study;
  options: TranslateOptions;
}

export interface PieceTask {
  /** Their parents are places in this list; the first has none. */
  visits: Visit[];
  /** By visit, and by column of its template. */
  start: Float64Array[];
  incoming: Float64Array;
  /** Fixes the state after the last visit. */
  outgoing?: Float64Array;
  /** For each branch after the last visit, planes for its share of the expected cost. */
  cuts?: DensePlane[][];
  /** Used only if it is of the right size. */
  basis?: Basis;
  tolerance: number;
  /** On the clock of `Date.now()`, which threads share. */
  deadline: number;
}

export interface PieceSolution extends Pick<HeadSolution, "status" | "residual" | "stages"> {
  /** Its share of the expected cost, without and with that of the cuts. */
  cost: number;
  objective: number;
  /** Of `objective`, in the incoming state. */
  slopes: Float64Array;
  outgoing: Float64Array;
  basis: Basis | undefined;
}

/** Gives undefined where it finds no plan. A result depends on its task alone, and so not on the thread. */
export type PieceRunner = (task: PieceTask) => Promise<PieceSolution | undefined>;

/** `model` must have been made with `freeOutput`. */
export function pieceRunner(model: StudyModel): PieceRunner {
  const rows = headRows(model);
  return async (task) => {
    await loadHighs();
    try {
      return solvePiece(model.program, rows, task);
    } catch (error) {
      if (error instanceof InfeasibleError || error instanceof NumericalError) return undefined;
      throw error;
    }
  };
}

function solvePiece(program: Program, rows: NonlinearRow[][], task: PieceTask): PieceSolution | undefined {
  const { visits, incoming, basis, tolerance, deadline } = task;
  // Costs are stated as if the piece were certain, which keeps them at the size that the solver's prices expect.
  const unit = visits.length > 0 ? shareOf(visits[0]) : 1;
  const { linear, placed, outgoing, point } = layOut(program, task, unit);
  const nonlinear = visits.flatMap(({ node }, visit) => {
    const { template, name } = program.nodes[node];
    return rows[template].map((row) => placeRow(row, placed[visit].columnOf, name));
  });
  const problem = { linear, nonlinear };
  const solver = new HighsSteps(problem);
  if (basis && fits(basis, problem)) solver.basis = basis;
  try {
    const timeLimitSeconds = (deadline - Date.now()) / 1000;
    const options = { solver, tolerance, residualTolerance: RESIDUAL_TOLERANCE, timeLimitSeconds };
    const solution = minimizeWithUnits(problem, point, { ...options, firstReach: PLAN_REACH });
    if (solution.status === "stuck") return undefined;
    const stages = visits.map((visit, index): StageResult =>
      stageResult(program, { ...visit, ...placed[index] }, solution, shareOf(visit) / unit),
    );
    return {
      status: solution.status,
      residual: largestResidual(nonlinear, solution.violations),
      stages,
      cost: stages.reduce((sum, { cost }, visit) => sum + shareOf(visits[visit]) * cost, 0),
      objective: unit * solution.objective,
      slopes: incoming.map((_, state) => unit * solution.rowDuals[state]),
      outgoing: Float64Array.from(outgoing, (column) => solution.values[column]),
      basis: solver.basis,
    };
  } finally {
    solver.dispose();
  }
}

/** The first-order model has a row and two slack columns for each nonlinear row. */
const fits = ({ colStatus, rowStatus }: Basis, { linear, nonlinear }: NonlinearProgram) =>
  colStatus.length === linear.cost.length + 2 * nonlinear.length &&
  rowStatus.length === linear.rowLower.length + nonlinear.length;

/** The first rows hold the incoming state, so that their duals price it. */
function layOut(program: Program, task: PieceTask, unit: number) {
  const builder = new LinearProgramBuilder();
  const hold = (column: number, value: number) => builder.addRow("held state", [[column, 1]], { equals: value });
  const incoming = Int32Array.from(task.incoming, () => builder.addColumn("incoming state", { lower: -Infinity }));
  incoming.forEach((column, state) => hold(column, task.incoming[state]));
  const placed: PlacedStage[] = [];
  for (const visit of task.visits) {
    const stage = placeStage(builder, program, visit, placed[visit.parent]?.outgoing ?? incoming);
    addLoss(builder, stage, shareOf(visit) / unit);
    placed.push(stage);
  }
  const outgoing = placed.at(-1)?.outgoing ?? incoming;
  task.outgoing?.forEach((value, state) => hold(outgoing[state], value));
  // Sums of money in their own unit would dwarf every other column.
  const price = typicalCost(program.templates[0]);
  const money = price * unit;
  const costsToGo = (task.cuts ?? []).map((cuts) => {
    const column = builder.addColumn("cost of a branch", { lower: -Infinity, cost: price });
    for (const { intercept, slopes } of cuts) {
      const terms = Array.from(slopes, (slope, state): Term => [outgoing[state], -slope / money]);
      builder.addRow("cut", [...terms, [column, 1]], { lower: intercept / money });
    }
    return { column, cuts };
  });

  const point = new Float64Array(builder.columnCount);
  placed.forEach(({ columnOf }, visit) => columnOf.forEach((at, column) => (point[at] = task.start[visit][column])));
  incoming.forEach((column, state) => (point[column] = task.incoming[state]));
  const end = Float64Array.from(outgoing, (column) => point[column]);
  for (const { column, cuts } of costsToGo) {
    point[column] = Math.max(...cuts.map(({ intercept, slopes }) => intercept + dot(slopes, end))) / money;
  }
  return { linear: builder.build(), placed, outgoing, point };
}
