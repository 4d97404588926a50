import { largestMagnitude } from "../../common/arrays.js";
import { solveNear } from "../../lp/far-bounds.js";
import { createHighsModel, PRECISE_OPTIONS, solveOn } from "../../lp/highs.js";
import { withRows } from "../../lp/highs-rows.js";
import { type LinearProgram, LinearProgramBuilder, termsOf } from "../../lp/linear-program.js";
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
    const weightOf = (row: number) => (row < rowLower.length ? ownRowWeight : 1);
    const elastic = elasticProgram(withRows(linearProgram, lazy, ids), weightOf);
    const { objective, reducedCosts, values } = solveNear(elastic, (posed) => solveOn(model, posed));
    template.incoming.forEach((column, index) => (slopes[index] = reducedCosts[column]));
    // A cut with faint slopes would be lost in the tolerance of the stage that must obey it.
    const size = Math.min(1, largestMagnitude(slopes) || 1);
    return { total: objective, value: objective / size, slopes: slopes.map((slope) => slope / size), values };
  } finally {
    model.dispose();
  }
}

/** The program with no costs of its own, and each row free to be broken either way at its weight. */
function elasticProgram({ lower, upper, rowLower, rowUpper, rows }: LinearProgram, weightOf: (row: number) => number) {
  const builder = new LinearProgramBuilder();
  lower.forEach((least, column) => builder.addColumn("", { lower: least, upper: upper[column] }));
  rowLower.forEach((least, row) => {
    builder.addRow("", termsOf(rows, row), { lower: least, upper: rowUpper[row] });
    for (const side of [1, -1]) builder.addTerm(row, builder.addColumn("", { cost: weightOf(row) }), side);
  });
  return builder.build();
}
