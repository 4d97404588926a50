import { largestMagnitude } from "../../common/arrays.js";
import { createHighsModel, PRECISE_OPTIONS, solveModel } from "../../lp/highs.js";
import { passColumns, passRows } from "../../lp/highs-rows.js";
import { FEASIBILITY } from "../../lp/plane-pool.js";
import type { Stage } from "./stage.js";

/** A convex function's value and slopes at the scaled incoming state. */
export interface Tangent {
  value: number;
  slopes: Float64Array;
}

export interface Violation extends Tangent {
  /** Before the cut was steepened. */
  total: number;
  /** The scaled decisions that come nearest to being feasible. */
  values: Float64Array;
}

/**
 * The least total by which a posed stage's rows and feasibility cuts must be broken. It is convex in the incoming
 * state and 0 wherever the stage is feasible, so its tangent is a feasibility cut.
 */
export function measureViolation(stage: Stage, ownRowWeight = 1): Violation {
  const { linearProgram, lazy, template } = stage;
  const { lower, upper, rowLower, rowUpper } = linearProgram;
  const slopes = new Float64Array(template.incoming.length);
  if (lower.some((least, column) => least > upper[column]) || rowLower.some((least, row) => least > rowUpper[row])) {
    return { value: 1, total: Infinity, slopes, values: lower };
  }
  const ids = [...rowLower.keys()];
  for (let cut = 0; cut < lazy.pool.count; cut++)
    if (lazy.pool.parts[cut] === FEASIBILITY) ids.push(rowLower.length + cut);

  const model = createHighsModel();
  try {
    model.options.set({ ...PRECISE_OPTIONS, presolve: "off" });
    passColumns(model, { ...linearProgram, cost: new Float64Array(lower.length), constant: 0 }, false);
    passRows(model, lazy, ids);
    const count = 2 * ids.length;
    const matrix = {
      format: "csc" as const,
      numRows: ids.length,
      numCols: count,
      starts: Int32Array.from({ length: count + 1 }, (_, column) => column),
      indices: Int32Array.from({ length: count }, (_, column) => column >> 1),
      values: Float64Array.from({ length: count }, (_, column) => (column % 2 === 0 ? 1 : -1)),
    };
    const filled = (value: number) => new Float64Array(count).fill(value);
    const cost = filled(1).fill(ownRowWeight, 0, 2 * rowLower.length);
    if (count > 0) model.addCols({ cost, lower: filled(0), upper: filled(Infinity), matrix });
    const { objective, reducedCosts, values } = solveModel(model, false);
    template.incoming.forEach((column, index) => (slopes[index] = reducedCosts[column]));
    // A cut with faint slopes would be lost in the tolerance of the stage that must obey it.
    const size = Math.min(1, largestMagnitude(slopes) || 1);
    return { total: objective, value: objective / size, slopes: slopes.map((slope) => slope / size), values };
  } finally {
    model.dispose();
  }
}
