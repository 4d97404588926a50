/** How far a plan is from the true output, and what may be said when a search finds none that meets it. */
import { InfeasibleError, NumericalError, type ForebayError } from "../../common/errors.js";
import { minimize } from "../../lp/highs.js";
import { LinearProgramBuilder, termsOf } from "../../lp/linear-program.js";
import type { NonlinearProgram } from "../../lp/linearized.js";

export interface Residual {
  row: string;
  mw: number;
  /** Of the machine's capacity. */
  share: number;
}

/** As a share of a plant's capacity. */
export const RESIDUAL_TOLERANCE = 1e-6;

export function largestResidual(rows: NonlinearProgram["nonlinear"], violations: Float64Array): Residual | undefined {
  let worst: Residual | undefined;
  rows.forEach(({ name, scale }, index) => {
    const share = violations[index] / scale;
    if (!worst || share > worst.share) worst = { row: name, mw: violations[index], share };
  });
  return worst;
}

const MEND = "Add a deficit tier, or put a price on the hard limits.";

/**
 * The error for a search that ended with no plan. It is an infeasibility only if the limits cannot be met even with
 * every plant at its best productivity and with parts of units running. `where` is such as " in stage 3".
 */
export function noPlanError(problem: NonlinearProgram, violations?: Float64Array, where = ""): ForebayError {
  const residual = violations && largestResidual(problem.nonlinear, violations);
  const missed = residual?.mw ? `: the ${residual.row} is off by ${residual.mw.toPrecision(3)}` : "";
  if (isProvenInfeasible(problem)) {
    return new InfeasibleError(`No plan meets every limit${where}, even at the plants' best output${missed}. ${MEND}`);
  }
  return new NumericalError(
    `The search is stuck${where}, with no plan that meets every limit under the true output${missed}. ` +
      `One may still exist. ${MEND}`,
  );
}

function isProvenInfeasible({ linear, nonlinear }: NonlinearProgram): boolean {
  const lp = new LinearProgramBuilder();
  linear.lower.forEach((lower, column) => lp.addColumn("", { lower, upper: linear.upper[column] }));
  linear.rowLower.forEach((lower, row) =>
    lp.addRow("", termsOf(linear.rows, row), { lower, upper: linear.rowUpper[row] }),
  );
  for (const { name, ceiling } of nonlinear) if (ceiling) lp.addRow(name, ceiling, { upper: 0 });
  return minimize(lp.build()).status === "infeasible";
}
