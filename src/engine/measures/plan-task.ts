/** Mean-value plans: each knows its own stage's outcome, and takes every later stage at its mean. */
import type { Basis } from "../../lp/resolver.js";
import { outcomeValues } from "../../program/program.js";
import type { CutView } from "../cuts/cut-log.js";
import type { Workspace } from "../stage/workspace.js";
import { type Layer, layersOf, meansAfter } from "./layers.js";
import { type Accuracy, PathModel } from "./path-model.js";

export interface PlanTask {
  view: CutView;
  /** The layer at which the plans start. */
  depth: number;
  /** By plan. */
  nodes: number[];
  outcomes: number[];
  /** The incoming states, end to end. */
  states: Float64Array;
  /** From the task of the layer before. */
  basis?: Basis;
  accuracy: Accuracy;
}

/** By plan, as losses in the money of its first stage. A plan whose total is not finite has nothing else. */
export interface PlanResult {
  totals: Float64Array;
  firstLosses: Float64Array;
  /** The outgoing states, end to end. */
  states: Float64Array;
  /** Of the first plan: for paths from this layer on, and from the next. */
  bases?: { whole: Basis; later: Basis };
}

export function runPlanTask(workspace: Workspace, task: PlanTask): PlanResult {
  const { prepared } = workspace;
  const { program } = prepared;
  workspace.begin(task.view);
  const layers = layersOf(prepared) as Layer[];
  const layer = layers[task.depth];
  const [widthIn, widthOut] = [layer.template.incoming.length, layer.template.outgoing.length];
  const { length } = task.nodes;
  const result: PlanResult = {
    totals: new Float64Array(length),
    firstLosses: new Float64Array(length),
    states: new Float64Array(length * widthOut),
  };
  const model = new PathModel(prepared, layers.slice(task.depth), task.basis);
  try {
    task.nodes.forEach((node, plan) => {
      const values = layer.valuesAt({
        node,
        values: outcomeValues(program.noises[program.nodes[node].noise], task.outcomes[plan]),
      });
      const incoming = task.states.subarray(plan * widthIn, (plan + 1) * widthIn);
      result.totals[plan] = model.solve(incoming, [values, ...meansAfter(prepared, layers, node)], task.accuracy);
      workspace.solves++;
      if (!Number.isFinite(result.totals[plan])) return;
      const { loss, state } = model.firstStage(values);
      result.firstLosses[plan] = loss;
      result.states.set(state, plan * widthOut);
      result.bases ??= model.bases();
    });
    return result;
  } finally {
    model.dispose();
  }
}
