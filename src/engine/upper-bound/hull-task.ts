/** Upper bounds on some costs-to-go at given states, or on their slopes, from the hulls of the stage after. */
import type { CutView } from "../cuts/cut-log.js";
import { type Hull, HullStage } from "./hull-stage.js";
import { measureRisk } from "../cuts/risk.js";
import type { Workspace } from "../stage/workspace.js";

export interface HullTask {
  view: CutView;
  /** Relatives, whose successors are solved once for all of them. */
  costsToGo: number[];
  /** Those of the successors' costs-to-go. */
  hulls: { costToGo: number; hull: Hull }[];
  /** Scaled states end to end, or none to ask for rays. */
  states?: Float64Array;
  count: number;
}

/** `losses` holds, for each cost-to-go, one number for each state or ray. */
export function runHullTask(workspace: Workspace, task: HullTask): { losses: Float64Array[] } {
  const { program, graph, stateUnits, costUnit } = workspace.prepared;
  workspace.begin(task.view);
  const width = stateUnits[task.costsToGo[0]].length;
  const hulls = new Map(task.hulls.map(({ costToGo, hull }) => [costToGo, hull]));
  const nodes = new Set(
    task.costsToGo.flatMap((costToGo) => graph.costsToGo[costToGo].successors.map(({ node }) => node)),
  );
  const byNode = new Map(
    [...nodes].map((node) => [node, valueNode(workspace, node, hulls.get(graph.costToGoOf[node]), task, width)]),
  );

  const losses = task.costsToGo.map((costToGo) => {
    const { successors, risk } = graph.costsToGo[costToGo];
    const shares = successors.flatMap(({ node, probability }) => {
      const { probabilities } = program.noises[program.nodes[node].noise];
      return Array.from(workspace.tour(node).order, (outcome) => probability * probabilities[outcome]);
    });
    const probabilities = Float64Array.from(shares);
    // No risk measure rises faster than its steepest branch.
    const measure = task.states || risk.kind === "mean" ? risk : ({ kind: "worst" } as const);
    return Float64Array.from({ length: task.count }, (_, index) => {
      const branches = Float64Array.from(successors.flatMap(({ node }) => [...byNode.get(node)![index]]));
      return measureRisk(measure, branches, probabilities, Math.abs(costUnit));
    });
  });
  return { losses };
}

/** For each state or ray, a number for each outcome in solving order. */
function valueNode(workspace: Workspace, node: number, hull: Hull | undefined, task: HullTask, width: number) {
  const { program } = workspace.prepared;
  const { targets } = program.noises[program.nodes[node].noise];
  const { values, order } = workspace.tour(node);
  const { states } = task;
  const stage = new HullStage(
    workspace.prepared,
    node,
    hull && !states ? { ...hull, points: new Float64Array(0), cornerCount: 0 } : hull,
  );
  // Right sides drop out of a slope, so then one outcome speaks for all.
  const hasOneSlope = targets.every(({ kind }) => kind === "rightSide" || kind === "constant");
  try {
    return Array.from({ length: task.count }, (_, index) => {
      const losses = new Float64Array(order.length);
      const state = states?.subarray(index * width, (index + 1) * width) ?? rayOf(index, width);
      for (let step = 0; step < order.length; step++) {
        // Back and forth, so that each state starts near where the last one ended.
        const place = index % 2 === 0 ? step : order.length - 1 - step;
        const start = order[place] * targets.length;
        workspace.solves++;
        losses[place] = states ? stage.loss(values, start, state) : stage.slope(values, start, state);
        if (losses[place] === Infinity || (!states && hasOneSlope)) return losses.fill(losses[place]);
      }
      return losses;
    });
  } finally {
    stage.dispose();
  }
}

function rayOf(index: number, width: number): Float64Array {
  const ray = new Float64Array(width);
  ray[index % width] = index < width ? 1 : -1;
  return ray;
}
