/** The policy's decision in a posed stage: integer where it must be, and finite even before the cuts bound it. */
import { UnboundedError } from "../../common/errors.js";
import { findBigMs } from "../../lp/big-m.js";
import { FAR, hasFarBounds } from "../../lp/far-bounds.js";
import { unlessDefeated } from "../../lp/highs.js";
import { isIntegral } from "../../lp/integer-solver.js";
import type { LinearProgram } from "../../lp/linear-program.js";
import { applyScale } from "../../lp/scaling.js";
import type { Prepared } from "../prepare/prepare.js";
import { breachOf, solveAgain } from "./checked-plan.js";
import type { Stage } from "./stage.js";
import type { Workspace } from "./workspace.js";

const FIRST_REACH = 1e3;
const LAST_REACH = 1e9;

export interface Decision {
  /** Scaled, by column; valid until the stage is solved again. */
  values: Float64Array;
  /** At most the stage's true optimum, cost-to-go included; −∞ where nothing bounds the cost-to-go yet. */
  bound: number;
  rowDuals?: Float64Array;
}

/** How far from its bounds an unbounded state may be sent to look for cuts. It widens until the cuts turn it back. */
export function reachAt(iteration: number): number {
  return Math.min(LAST_REACH, FIRST_REACH * 2 ** iteration);
}

/** Whether decisions may still be held short of a far bound, so that a sweep with no new cut is not the last. */
export function mayBeHeld({ program, scales }: Prepared, iteration: number): boolean {
  if (reachAt(iteration - 1) === LAST_REACH) return false;
  const scaled = program.templates.map((template, index) => applyScale(template, scales[index]));
  return scaled.some((template) => hasFarBounds(template) || findBigMs(template).size > 0);
}

/** undefined if the stage is infeasible. */
export function decide(workspace: Workspace, stage: Stage, reach = LAST_REACH): Decision | undefined {
  const { prepared } = workspace;
  workspace.solves++;
  const decision = solveInteger(prepared, stage);
  const isUnbounded = decision === "unbounded";
  // A cut made at a far bound would have lost its digits by the time it came back to where the plan is.
  const distance = isUnbounded ? Infinity : decision && reach < LAST_REACH ? furthestState(stage, decision) : 0;
  if (!isUnbounded && distance < Math.max(FAR, reach)) return decision;
  for (; reach <= distance; reach *= 1e3) {
    const hold = ({ lower, upper }: LinearProgram) => {
      for (const column of stage.template.outgoing) {
        if (lower[column] <= -FAR) lower[column] = Math.max(lower[column], Math.min(upper[column], 0) - reach);
        if (upper[column] >= FAR) upper[column] = Math.min(upper[column], Math.max(lower[column], 0) + reach);
      }
    };
    const held = stage.withBounds(hold, () => solveInteger(prepared, stage));
    if (held === "unbounded" || (!held && isUnbounded && reach > LAST_REACH)) {
      const { name } = prepared.program.nodes[stage.node];
      throw new UnboundedError(`The model is unbounded: in "${name}", some decision lacks a limit.`);
    }
    if (held) return { values: held.values, bound: -Infinity };
  }
  return decide(workspace, stage);
}

function furthestState({ template }: Stage, { values }: Decision): number {
  return template.outgoing.reduce((most, column) => Math.max(most, Math.abs(values[column])), 0);
}

function solveInteger(prepared: Prepared, stage: Stage): Decision | "unbounded" | undefined {
  const { resolver, integerSolver, linearProgram } = stage;
  const status = resolver.solve();
  if (status === "infeasible") return undefined;
  if (status === "unbounded" && !integerSolver) return status;
  const needsSearch = integerSolver && (status === "unbounded" || !isIntegral(linearProgram, resolver.values));
  const solution = needsSearch ? integerSolver.solve(linearProgram) : undefined;
  if (solution && solution.status !== "optimal") return solution.status === "unbounded" ? "unbounded" : undefined;
  const first = solution ?? resolver;
  const breach = breachOf(stage, first.values);
  const decision = (breach && solveAgain(prepared, stage, breach)) ?? { values: first.values, bound: first.bound };
  return stage.boundsCostToGo ? decision : { ...decision, bound: -Infinity };
}

/** The decision that leaves a planned state, if that can be done. Its duals are the free decision's, which knows the future. */
export function followPlan(workspace: Workspace, stage: Stage, plan: Float64Array): Decision | undefined {
  const rowDuals = decide(workspace, stage) && stage.resolver.rowDuals();
  const fix = ({ lower, upper }: LinearProgram) =>
    stage.template.outgoing.forEach((column, axis) => (lower[column] = upper[column] = plan[axis]));
  const decision =
    rowDuals && stage.withBounds(fix, () => unlessDefeated(() => solveInteger(workspace.prepared, stage)));
  return typeof decision === "object" ? { ...decision, rowDuals } : undefined;
}

/** The row duals behind a decision; with integer columns, those of the program with them fixed. */
export function rowDualsOf(stage: Stage, { values, rowDuals }: Decision): Float64Array {
  if (rowDuals) return rowDuals;
  if (values === stage.resolver.values) return stage.resolver.rowDuals();
  const fix = ({ integer, lower, upper }: LinearProgram) =>
    integer.forEach((isInteger, column) => {
      if (isInteger) lower[column] = upper[column] = Math.round(values[column]);
    });
  return stage.withBounds(fix, () =>
    stage.resolver.solve() === "optimal" ? stage.resolver.rowDuals() : stage.template.rowLower.map(() => NaN),
  );
}
