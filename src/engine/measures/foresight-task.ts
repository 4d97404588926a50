/** Wait-and-see: each path solved as one program, with all its outcomes known from the start. */
import { minimize, type Solution } from "../../lp/highs.js";
import { LinearProgramBuilder } from "../../lp/linear-program.js";
import type { Program } from "../../program/program.js";
import type { CutView } from "../cuts/cut-log.js";
import { layersOf } from "./layers.js";
import { PathModel, suitsInteriorPoint } from "./path-model.js";
import { type ScenarioBatch, scenariosIn } from "./scenarios.js";
import type { Prepared } from "../prepare/prepare.js";
import type { WeightedStep } from "../simulation/sampling.js";
import { placePath } from "../extensive/unroll.js";
import type { Workspace } from "../stage/workspace.js";

/** Ordering such a model takes as long as a solve, and no solve leaves anything in it for the next. */
const interiorModels = new WeakMap<Prepared, PathModel>();

/** Losses: costs, or minus profits. An infeasible path has ∞, and an unbounded one −∞. */
export function runForesightTask(
  workspace: Workspace,
  task: ScenarioBatch & { view: CutView; basis?: Float64Array },
): { losses: Float64Array } {
  const { prepared } = workspace;
  const { program } = prepared;
  workspace.begin(task.view);
  const paths = scenariosIn(prepared, task);
  workspace.solves += paths.length;
  const layers = layersOf(prepared);
  if (typeof layers === "string")
    return { losses: Float64Array.from(paths, (path) => lossOf(minimizePath(program, path))) };
  const model = (!task.basis && interiorModels.get(prepared)) || new PathModel(prepared, layers, task.basis);
  if (suitsInteriorPoint(prepared, layers) && !task.basis) interiorModels.set(prepared, model);
  try {
    const solve = (path: WeightedStep[]) =>
      model.solve(
        program.initialState,
        path.map((step, depth) => layers[depth].valuesAt(step)),
        task.source === "listed" ? "exact" : "sampled",
      );
    return { losses: Float64Array.from(paths, solve) };
  } finally {
    model.dispose();
  }
}

function minimizePath(program: Program, path: readonly WeightedStep[]): Solution {
  const builder = new LinearProgramBuilder();
  placePath(builder, program, path);
  return minimize(builder.build());
}

function lossOf({ status, objective }: Solution): number {
  return status === "unbounded" ? -Infinity : objective;
}
