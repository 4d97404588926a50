import type { LinearProgram } from "../lp/linear-program.js";
import { findEntry } from "../lp/sparse.js";
import type { RandomTarget } from "./program.js";

/** Writes an outcome's values into a stage's linear program. */
export function applyOutcome(stage: LinearProgram, targets: readonly RandomTarget[], values: ArrayLike<number>): void {
  targets.forEach((target, index) => {
    const value = values[index];
    switch (target.kind) {
      case "rightSide":
        stage.rowLower[target.row] = stage.rowUpper[target.row] = value;
        break;
      case "rowLower":
      case "rowUpper":
        stage[target.kind][target.row] = value;
        break;
      case "lower":
      case "upper":
      case "cost":
        stage[target.kind][target.column] = value;
        break;
      case "coefficient":
        stage.rows.values[findEntry(stage.rows, target.row, target.column)] = value;
        break;
      case "constant":
        stage.constant = value;
    }
  });
}
