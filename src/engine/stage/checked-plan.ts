/** No decision counts until it keeps to the stage's limits as the user stated them. */
import { indicesUpTo } from "../../common/arrays.js";
import { type Breach, breachError, findBreach } from "../../lp/breach.js";
import { minimize, unlessDefeated } from "../../lp/highs.js";
import { withRows } from "../../lp/highs-rows.js";
import { applyScale } from "../../lp/scaling.js";
import type { Prepared } from "../prepare/prepare.js";
import type { Stage } from "./stage.js";

export function breachOf(stage: Stage, values: Float64Array): Breach | undefined {
  return findBreach(stage.linearProgram, values, stage.scale);
}

/**
 * Solves a posed stage again, with all its cuts, in units chosen for this outcome and state alone. The result is in the
 * stage's scaled units; undefined if the first plan is as good as can be had.
 */
export function solveAgain(prepared: Prepared, stage: Stage, breach: Breach) {
  const { scale } = stage;
  const whole = withRows(stage.linearProgram, stage.lazy, indicesUpTo(stage.lazy.idCount));
  const columns = whole.cost.map((_, column) => 1 / (scale.columns[column] ?? 1));
  const rows = whole.rowLower.map((_, row) => 1 / (scale.rows[row] ?? 1));
  const solution = unlessDefeated(() => minimize(applyScale(whole, { columns, rows, cost: 1 })));
  if (solution?.status === "optimal") {
    const values = solution.values.map((value, column) => value * columns[column]);
    const rowDuals = stage.linearProgram.rowLower.map((_, row) => solution.rowDuals[row] * rows[row]);
    return { values, bound: solution.bound, rowDuals: stage.integerSolver ? undefined : rowDuals };
  }
  if (breach.isNarrow) return undefined;
  throw breachError(stage.linearProgram, breach, scale, ` in "${prepared.program.nodes[stage.node].name}"`);
}
