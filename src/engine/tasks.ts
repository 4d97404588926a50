/** The work that a runner can be given. Each task is a pure function of the prepared program and its own data. */
import { ForebayError, InfeasibleError, InputError, NumericalError, UnboundedError } from "../common/errors.js";
import type { CutView } from "./cuts/cut-log.js";
import { runForesightTask } from "./measures/foresight-task.js";
import { runHullTask } from "./upper-bound/hull-task.js";
import { runFollowTask } from "./measures/follow-task.js";
import { runPlanTask } from "./measures/plan-task.js";
import { runBackwardTask, runBoundTask, runCutTask, runSolveTask } from "./sddp/backward-task.js";
import { runForwardTask } from "./sddp/forward-task.js";
import { runCurveTask } from "./correction/curve-task.js";
import { runSelectionTask } from "./cuts/selection-task.js";
import { runSimulationTask } from "./simulation/simulation-task.js";
import { runSweepTask } from "./benders/sweep.js";
import type { Effort, Workspace } from "./stage/workspace.js";

const TASKS = {
  forward: runForwardTask,
  backward: runBackwardTask,
  solve: runSolveTask,
  cut: runCutTask,
  curve: runCurveTask,
  selection: runSelectionTask,
  sweep: runSweepTask,
  simulation: runSimulationTask,
  hull: runHullTask,
  foresight: runForesightTask,
  plan: runPlanTask,
  follow: runFollowTask,
  bound: runBoundTask,
};

export type TaskKind = keyof typeof TASKS;
export const TASK_KINDS = Object.keys(TASKS) as TaskKind[];
export type TaskData<Kind extends TaskKind> = Parameters<(typeof TASKS)[Kind]>[1];
export type TaskResult<Kind extends TaskKind> = ReturnType<(typeof TASKS)[Kind]> & { effort: Effort };

/** Plain data throughout: numbers, strings, lists, objects and Float64Arrays. Every task's data has a `view`. */
export interface Task {
  kind: TaskKind;
  data: { view: CutView };
}

/** An error's class does not survive a message, so its name travels instead. */
export type TaskReply = { result: { effort: Effort } } | { error: { name: string; message: string } };

export function runTask(workspace: Workspace, { kind, data }: Task): TaskReply {
  // A task that works in another workspace reports its own effort.
  const withEffort = (result: object) => ({ effort: workspace.effort(), ...result });
  try {
    const run = TASKS[kind] as (workspace: Workspace, data: unknown) => object;
    return { result: withEffort(run(workspace, data)) };
  } catch (error) {
    if (!(error instanceof ForebayError)) throw error;
    return { error: { name: error.name, message: error.message } };
  }
}

export function reviveError({ name, message }: { name: string; message: string }): ForebayError {
  const kinds = [InputError, InfeasibleError, UnboundedError, NumericalError];
  return new (kinds.find((kind) => kind.name === name) ?? ForebayError)(message);
}
