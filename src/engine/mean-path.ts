/**
 * First cuts from the mean-value problem, solved as one linear program. They are valid wherever merged outcomes are
 * (Jensen), and give every state a sensible price from the start, which cuts from a cold start take hundreds of
 * iterations to find when there are dozens of states.
 */
import { meanValues } from "../program/program.js";
import type { CutView } from "./cut-log.js";
import { START } from "./graph.js";
import { isConvexInNoise } from "./outcome-groups.js";
import { type Prepared, scaledInitialState } from "./prepare.js";
import { cutsOfRun, mergeRuns } from "./runs.js";
import { Workspace } from "./workspace.js";

/** The time to solve it grows faster than its size. */
const MOST_COLUMNS = 100_000;
const MOST_ROWS = 15_000;
/** With fewer, ordinary cuts find the prices as soon. */
const FEWEST_STATES = 6;

function suitsMeanPath({ program, graph }: Prepared): boolean {
  const nodes = graph.lastToFirst.map((node) => program.nodes[node]);
  const total = (list: "cost" | "rowLower") =>
    nodes.reduce((sum, { template }) => sum + program.templates[template][list].length, 0);
  return (
    graph.futures.every(({ successors }) => successors.length <= 1) &&
    nodes.every(({ template, noise }) => isConvexInNoise(program.templates[template], program.noises[noise])) &&
    program.initialState.length >= FEWEST_STATES &&
    total("cost") <= MOST_COLUMNS &&
    total("rowLower") <= MOST_ROWS
  );
}

/** Adds the cuts to the running task's, if the graph is a chain that allows it and the mean problem has an optimum. */
export function cutAlongMeanPath(workspace: Workspace, view: CutView): void {
  const { prepared } = workspace;
  if (!suitsMeanPath(prepared)) return;
  const noises = prepared.program.noises.map((noise) => ({
    ...noise,
    values: meanValues(noise),
    probabilities: Float64Array.of(1),
  }));
  const merged = mergeRuns({ ...prepared, program: { ...prepared.program, noises } });
  if (merged.steps.size === 0) return;
  const scratch = new Workspace(merged);
  try {
    scratch.begin({ ...view, length: 0 });
    const stage = scratch.enter(prepared.graph.futures[START].successors[0].node);
    stage.pose(new Float64Array(0), 0, scaledInitialState(prepared));
    if (stage.resolver.solve() !== "optimal") return;
    for (const { future, value, slopes, state } of cutsOfRun(merged, stage)) {
      workspace.cuts.add(future, 0, workspace.nextKey++, value, slopes, state);
    }
  } finally {
    scratch.dispose();
  }
}
