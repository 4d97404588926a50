/** Runs a policy over scenarios for their losses alone, from the start or from where a plan has left stage 1. */
import type { Correction } from "../correction/correction.js";
import type { CutView } from "../cuts/cut-log.js";
import { followPlan } from "../stage/decide.js";
import { decideWithinMakeUp } from "../stage/make-up.js";
import { scaledInitialState } from "../prepare/prepare.js";
import { Luck } from "../simulation/luck.js";
import type { Workspace } from "../stage/workspace.js";
import { type ScenarioBatch, scenariosIn } from "./scenarios.js";

export interface FollowTask extends ScenarioBatch {
  view: CutView;
  correction: Correction;
  /** Whether to measure each path's luck. */
  judgesLuck?: boolean;
  /** By path: the loss of stage 1 and the state after it, in the user's units. */
  starts?: { loss: number; state: Float64Array }[];
}

/** A path on which the policy meets a dead end has an infinite loss. */
export function runFollowTask(workspace: Workspace, task: FollowTask): { losses: Float64Array; lucks: Float64Array } {
  const { prepared } = workspace;
  const { starts } = task;
  workspace.begin(task.view);
  workspace.correct(task.correction);
  const paths = scenariosIn(prepared, task);
  const losses = Float64Array.from(paths, (_, path) => starts?.[path].loss ?? 0);
  const states = paths.map(([{ node }], path) =>
    starts
      ? prepared.stateUnits[prepared.graph.costToGoOf[node]].map((unit, index) => starts[path].state[index] / unit)
      : scaledInitialState(prepared),
  );
  const luck = new Luck(prepared, paths.length);
  const steps = Math.max(...paths.map(({ length }) => length));
  for (let step = starts ? 1 : 0; step < steps; step++) {
    const running = [...paths.keys()].filter((path) => step < paths[path].length && losses[path] < Infinity);
    for (const path of running.sort((left, right) => paths[left][step].node - paths[right][step].node)) {
      const { node, outcome, values, weight } = paths[path][step];
      const stage = workspace.enter(node);
      stage.pose(values, 0, states[path]);
      // As in simulation: a merged run has too few cuts to find its plan again.
      const plan = outcome >= 0 ? workspace.cuts.of(prepared.graph.costToGoOf[node]).plan : undefined;
      const decision = (plan && followPlan(workspace, stage, plan)) ?? decideWithinMakeUp(workspace, stage);
      losses[path] += decision ? weight * stage.ownLoss(decision.values) * Math.abs(prepared.costUnit) : Infinity;
      if (!decision) continue;
      if (task.judgesLuck && decision.bound > -Infinity) luck.witness(stage, path, paths[path][step], states[path]);
      states[path] = stage.outgoingState(decision.values);
    }
    luck.settle();
  }
  return { losses, lucks: luck.totals.map((total) => total * Math.abs(prepared.costUnit)) };
}
