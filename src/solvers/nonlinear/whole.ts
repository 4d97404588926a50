/** The nonlinear head model on a tree, as successive linear programs on its whole extensive form. */
import { InfeasibleError } from "../../common/errors.js";
import { buildExtensive, type TreeNode } from "../../engine/extensive/extensive.js";
import { analyzeGraph } from "../../engine/prepare/graph.js";
import type { StageResult } from "../../engine/results.js";
import type { SuccessiveSolution } from "../../lp/successive.js";
import { outcomeValues, type Program } from "../../program/program.js";
import type { StudyModel } from "../../hydro/translate.js";
import { minimizeWithUnits, PLAN_REACH } from "./commitment.js";
import { headRows, placeRow } from "./head-rows.js";
import { largestResidual, noPlanError, RESIDUAL_TOLERANCE } from "./residual.js";
import type { HeadOptions, HeadSolution } from "./visits.js";

/** `model` must have been made with `freeOutput`; `start` is by visit, and by column of its template. */
export function solveWhole(model: StudyModel, start: Float64Array[], options: HeadOptions): HeadSolution {
  const { program } = model;
  const { linearProgram: linear, treeNodes } = buildExtensive(program);
  const rowsOf = headRows(model);
  const point = new Float64Array(linear.cost.length);
  const nonlinear = treeNodes.flatMap(({ node, columnOf }, visit) => {
    const { template, name } = program.nodes[node];
    columnOf.forEach((column, source) => (point[column] = start[visit][source]));
    return rowsOf[template].map((row) => placeRow(row, columnOf, name));
  });
  const problem = { linear, nonlinear };
  let solution: SuccessiveSolution;
  try {
    solution = minimizeWithUnits(problem, point, {
      tolerance: options.gap,
      residualTolerance: RESIDUAL_TOLERANCE,
      iterations: options.iterations,
      timeLimitSeconds: (options.deadline - performance.now()) / 1000,
      onIteration: options.onIteration,
      firstReach: PLAN_REACH,
    });
  } catch (error) {
    throw error instanceof InfeasibleError ? noPlanError(problem) : error;
  }
  const { status, iterations, objective, violations } = solution;
  if (status === "stuck") throw noPlanError(problem, violations);
  const residual = largestResidual(nonlinear, violations);
  // Under a risk measure a node's weight in the objective is not its probability, so its duals are left undefined.
  const { isRiskAverse } = analyzeGraph(program);
  const stages = treeNodes.map((at) =>
    stageResult(program, at, solution, isRiskAverse ? NaN : at.probability * at.weight),
  );
  return { status, iterations, objective, residual, stages };
}

/** `share` is the weight of the node's cost in the objective that was solved. */
export function stageResult(
  program: Program,
  { node, outcome, columnOf, firstRow, loss, constantLoss, weight }: TreeNode,
  { values, rowDuals }: SuccessiveSolution,
  share: number,
): StageResult {
  const { template, noise } = program.nodes[node];
  return {
    node,
    outcome,
    randomValues: outcomeValues(program.noises[noise], outcome),
    weight,
    cost: loss.reduce((sum, [column, cost]) => sum + cost * values[column], constantLoss),
    futureCost: NaN,
    values: Float64Array.from(columnOf, (column) => values[column]),
    rowDuals: program.templates[template].rowLower.map((_, row) => rowDuals[firstRow + row] / share),
  };
}
