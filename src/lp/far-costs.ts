/**
 * Beside a huge penalty, real prices are lost in the rounding. So it is cut down to one that is merely large, which
 * gives a lower bound, and the true optimum too unless the penalty is paid.
 */
import { largestMagnitude } from "../common/arrays.js";
import { NumericalError } from "../common/errors.js";
import type { LinearProgram } from "./linear-program.js";
import type { Solution, Solve } from "./solution.js";

/** In scaled units. Cuts any steeper than this defeat the solvers. */
const FAR_COST = 2 ** 41;
const LARGEST_PAID_COST = 2 ** 30;
/** A plan that costs less than this in the coarse unit was chosen by prices that the solver could hardly see. */
const LEAST_PAID_TOTAL = 1;

/** The first column with such a cost, or -1. */
export function findFarCost({ cost }: LinearProgram): number {
  return cost.findIndex((price) => Math.abs(price) > FAR_COST);
}

export function farCostError(program: LinearProgram): NumericalError {
  const name = program.columnNames?.[findFarCost(program)];
  return new NumericalError(
    `The cost of ${name ? `"${name}"` : "a decision"} is so large that the solver cannot see the others beside it. Lower it.`,
  );
}

/** The program itself, if it has none. Only a cost that cannot turn into a gain may be cut. */
export function withoutFarCosts(program: LinearProgram): LinearProgram {
  if (findFarCost(program) < 0) return program;
  const cost = program.cost.map((price, column) => (program.lower[column] >= 0 ? Math.min(price, FAR_COST) : price));
  return { ...program, cost };
}

/** How much more `values` costs in `program` than in `milder`. */
export function unpaidPenalty(program: LinearProgram, milder: LinearProgram, values: Float64Array): number {
  if (program.cost === milder.cost) return 0;
  return program.cost.reduce(
    (sum, price, column) => sum + (price - milder.cost[column]) * Math.max(0, values[column]),
    0,
  );
}

/** Where a huge cost is paid after all, it sets the unit. */
export function solveMildly(program: LinearProgram, solve: Solve): Solution {
  const milder = withoutFarCosts(program);
  if (findFarCost(milder) < 0) {
    const solution = solve(milder);
    if (milder === program || solution.status === "infeasible") return solution;
    if (solution.status !== "unbounded" && unpaidPenalty(program, milder, solution.values) === 0) return solution;
  }
  const unit = 2 ** Math.ceil(Math.log2(largestMagnitude(program.cost) / LARGEST_PAID_COST));
  const coarse = { ...program, cost: program.cost.map((price) => price / unit), constant: program.constant / unit };
  const { status, objective, bound, values, ...duals } = solve(coarse);
  if (objective < Infinity && Math.abs(objective - coarse.constant) < LEAST_PAID_TOTAL) throw farCostError(program);
  const [rowDuals, reducedCosts] = [duals.rowDuals, duals.reducedCosts].map((list) => list.map((dual) => dual * unit));
  return { status, objective: objective * unit, bound: bound * unit, values, rowDuals, reducedCosts };
}
