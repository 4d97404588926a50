/** The policy's decision in a posed stage: whole where it must be, and finite even before the cuts bound it. */
import { UnboundedError } from "../../common/errors.js";
import { isIntegral } from "../../lp/integer-solver.js";
import type { LinearProgram } from "../../lp/linear-program.js";
import type { Stage } from "./stage.js";
import type { Workspace } from "./workspace.js";

const FIRST_REACH = 1e3;
const LAST_REACH = 1e9;

export interface Decision {
  /** Scaled, by column; valid until the stage is solved again. */
  values: Float64Array;
  /** At most the stage's true optimum, future included; −∞ where nothing bounds the future yet. */
  bound: number;
  rowDuals?: Float64Array;
}

/** How far from its bounds an unbounded state may be sent to look for cuts. It widens until the cuts turn it back. */
export function reachAt(iteration: number): number {
  return Math.min(LAST_REACH, FIRST_REACH * 2 ** iteration);
}

/** undefined if the stage is infeasible. */
export function decide(workspace: Workspace, stage: Stage, reach = LAST_REACH): Decision | undefined {
  workspace.solves++;
  const decision = solveWhole(stage);
  if (decision !== "unbounded") return decision;
  for (; ; reach *= 1e3) {
    const hold = ({ lower, upper }: LinearProgram) => {
      for (const column of stage.template.outgoing) {
        if (lower[column] === -Infinity) lower[column] = Math.min(upper[column], 0) - reach;
        if (upper[column] === Infinity) upper[column] = Math.max(lower[column], 0) + reach;
      }
    };
    const held = stage.withBounds(hold, () => solveWhole(stage));
    if (held === "unbounded" || (!held && reach > LAST_REACH)) {
      const { name } = workspace.prepared.program.nodes[stage.node];
      throw new UnboundedError(`The model is unbounded: in "${name}", some decision lacks a limit.`);
    }
    if (held) return { values: held.values, bound: -Infinity };
  }
}

function solveWhole(stage: Stage): Decision | "unbounded" | undefined {
  const { resolver, integerSolver, linearProgram } = stage;
  const status = resolver.solve();
  if (status !== "optimal") return status === "unbounded" ? status : undefined;
  const needsSearch = integerSolver && !isIntegral(linearProgram, resolver.values);
  const solution = needsSearch ? integerSolver.solve(linearProgram) : undefined;
  if (solution && solution.status !== "optimal") return undefined;
  const { values, bound } = solution ?? resolver;
  return { values, bound: stage.knowsFuture ? bound : -Infinity };
}

/** The decision that leaves a planned state, if that can be done. Its duals are the free decision's, which knows the future. */
export function followPlan(workspace: Workspace, stage: Stage, plan: Float64Array): Decision | undefined {
  const rowDuals = decide(workspace, stage) && stage.resolver.rowDuals();
  const fix = ({ lower, upper }: LinearProgram) =>
    stage.template.outgoing.forEach((column, axis) => (lower[column] = upper[column] = plan[axis]));
  const decision = rowDuals && stage.withBounds(fix, () => solveWhole(stage));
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
