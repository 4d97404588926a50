/** Wait-and-see: each path solved as one program, with all its outcomes known from the start. */
import { UnboundedError } from "../common/errors.js";
import { minimize } from "../lp/highs.js";
import { LinearProgramBuilder } from "../lp/linear-program.js";
import type { Program } from "../program/program.js";
import type { CutView } from "./cut-log.js";
import type { WeightedStep } from "./sampling.js";
import { type PathBatch, pathsOf } from "./simulation-task.js";
import { placePath } from "./unroll.js";
import type { Workspace } from "./workspace.js";

export function runForesightTask(workspace: Workspace, task: PathBatch & { view: CutView }): { costs: Float64Array } {
  workspace.begin(task.view);
  const { program } = workspace.prepared;
  return { costs: Float64Array.from(pathsOf(workspace.prepared, task), (path) => solvePath(program, path).cost) };
}

/** The path's best cost in the program's own sense, which is infinite if it is infeasible, and each stage's columns. */
export function solvePath(program: Program, path: readonly WeightedStep[]) {
  const builder = new LinearProgramBuilder();
  const stages = placePath(builder, program, path);
  const { status, objective, values } = minimize(builder.build());
  if (status === "unbounded") throw new UnboundedError("With perfect foresight, the model is unbounded.");
  const valuesOf = (step: number) => Float64Array.from(stages[step].columnOf, (column) => values[column]);
  return { cost: program.sense === "maximize" ? -objective : objective, valuesOf };
}
