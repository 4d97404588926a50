/** The nonlinear head model on a whole scenario tree. */
import { buildExtensive, type TreeNode } from "../../engine/extensive.js";
import type { StageResult } from "../../engine/results.js";
import type { NonlinearProgram, NonlinearRow, SuccessiveSolution } from "../../lp/successive.js";
import { outcomeValues } from "../../program/program.js";
import type { StudyModel } from "../translate.js";
import { headRows } from "./head-rows.js";

export interface HeadTree extends NonlinearProgram {
  treeNodes: TreeNode[];
}

/** `model` must have been made with `freeOutput`. */
export function buildHeadTree(model: StudyModel): HeadTree {
  const { linearProgram, treeNodes } = buildExtensive(model.program);
  const rowsOf = headRows(model);
  const nonlinear = treeNodes.flatMap(({ node, columnOf }) => {
    const { template, name } = model.program.nodes[node];
    return rowsOf[template].map((row) => placeRow(row, columnOf, name));
  });
  return { linear: linearProgram, nonlinear, treeNodes };
}

export function placeRow(row: NonlinearRow, columnOf: Int32Array, place: string): NonlinearRow {
  return {
    ...row,
    name: `${row.name} in ${place}`,
    inputs: row.inputs.map((column) => columnOf[column]),
    terms: row.terms.map(([column, coefficient]) => [columnOf[column], coefficient]),
  };
}

/** The tree's columns, from each node's values by column of its template. */
export function joinNodes({ linear, treeNodes }: HeadTree, byNode: Float64Array[]): Float64Array {
  const values = new Float64Array(linear.cost.length);
  treeNodes.forEach(({ columnOf }, index) =>
    columnOf.forEach((column, source) => (values[column] = byNode[index][source])),
  );
  return values;
}

/** Under a risk measure a node's weight in the objective is not its probability, so its duals are left undefined. */
export function stageResults(
  { program }: StudyModel,
  treeNodes: TreeNode[],
  { values, rowDuals }: Pick<SuccessiveSolution, "values" | "rowDuals">,
  isRiskAverse: boolean,
): StageResult[] {
  return treeNodes.map(({ node, outcome, columnOf, firstRow, loss, constantLoss, probability, weight }) => {
    const { template, noise } = program.nodes[node];
    const ownDuals = (_: number, row: number) => (isRiskAverse ? NaN : rowDuals[firstRow + row] / (probability * weight));
    return {
      node,
      outcome,
      randomValues: outcomeValues(program.noises[noise], outcome),
      weight,
      cost: loss.reduce((sum, [column, cost]) => sum + cost * values[column], constantLoss),
      futureCost: NaN,
      values: Float64Array.from(columnOf, (column) => values[column]),
      rowDuals: program.templates[template].rowLower.map(ownDuals),
    };
  });
}
