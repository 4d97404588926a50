/** Runs a policy over a batch of paths, stage by stage across the batch, so that each node is loaded once. */
import { InfeasibleError } from "../../common/errors.js";
import { randomStream } from "../../common/random.js";
import type { PathStep } from "../../program/program.js";
import type { Correction } from "../correction/correction.js";
import type { CutView } from "../cuts/cut-log.js";
import { type Decision, followPlan, rowDualsOf } from "../stage/decide.js";
import { decideWithinMakeUp } from "../stage/make-up.js";
import { type Prepared, scaledInitialState } from "../prepare/prepare.js";
import type { StageResult } from "../results.js";
import { samplePath, SMALLEST_SIMULATED_WEIGHT, type WeightedStep, weighPath } from "./sampling.js";
import type { Stage } from "../stage/stage.js";
import type { Workspace } from "../stage/workspace.js";

/** Paths `from` up to `to`: given ones, or those that the seed draws, of which `only` may list some. */
export interface PathBatch {
  from: number;
  to: number;
  source: { seed: number; stream: string; only?: number[] } | { paths: PathStep[][] };
}

export interface SimulationTask extends PathBatch {
  view: CutView;
  correction: Correction;
  keepsStages: boolean;
}

export interface SimulationResult {
  /** In the user's units and sense, like the stages. */
  costs: Float64Array;
  /** Path by path, each stage's cost, future cost, columns and row duals. One buffer is far cheaper to send than many. */
  stages: Float64Array;
}

export function pathsOf({ program, graph }: Prepared, { from, to, source }: PathBatch): WeightedStep[][] {
  if ("paths" in source) return source.paths.map((path) => weighPath(program, path));
  const smallestWeight = graph.isCyclic ? SMALLEST_SIMULATED_WEIGHT : 0;
  return Array.from({ length: to - from }, (_, index) =>
    samplePath(
      program,
      randomStream(source.seed, source.stream, source.only?.[from + index] ?? from + index),
      smallestWeight,
    ),
  );
}

export function recordSize({ program }: Prepared, node: number): number {
  const { cost, rowLower } = program.templates[program.nodes[node].template];
  return 2 + cost.length + rowLower.length;
}

export function runSimulationTask(workspace: Workspace, task: SimulationTask): SimulationResult {
  const { prepared } = workspace;
  workspace.begin(task.view);
  workspace.correct(task.correction);
  const paths = pathsOf(prepared, task);
  const states = paths.map(() => scaledInitialState(prepared));
  const costs = new Float64Array(paths.length);
  let size = 0;
  const nextRecords = paths.map((path) => {
    const start = size;
    if (task.keepsStages) for (const { node } of path) size += recordSize(prepared, node);
    return start;
  });
  const stages = new Float64Array(size);

  let running = [...paths.keys()];
  for (let step = 0; (running = running.filter((path) => step < paths[path].length)).length > 0; step++) {
    for (const path of running.toSorted((left, right) => paths[left][step].node - paths[right][step].node)) {
      const { node, outcome, values, weight } = paths[path][step];
      const stage = workspace.enter(node);
      stage.pose(values, 0, states[path]);
      // A plan holds for the program's own outcomes alone.
      const plan = outcome >= 0 ? workspace.cuts.of(prepared.graph.costToGoOf[node]).plan : undefined;
      const decision = (plan && followPlan(workspace, stage, plan)) ?? decideWithinMakeUp(workspace, stage);
      if (!decision) throw deadEnd(prepared, node, ` on simulated path ${task.from + path + 1}`);
      costs[path] += weight * stage.ownLoss(decision.values) * prepared.costUnit;
      states[path] = stage.outgoingState(decision.values);
      if (!task.keepsStages) continue;
      writeRecord(prepared, stage, decision, stages.subarray(nextRecords[path]));
      nextRecords[path] += recordSize(prepared, node);
    }
  }
  return { costs, stages };
}

export function deadEnd({ program, graph }: Prepared, node: number, where = ""): InfeasibleError {
  return new InfeasibleError(
    `The policy reaches "${program.nodes[node].name}"${where} in a state from which its hard limits cannot be met. ` +
      (graph.hasIntegers
        ? "Cuts may never exclude such a state of integer decisions; give those limits a price."
        : "Train for longer, or give those limits a price."),
  );
}

export function writeRecord(prepared: Prepared, stage: Stage, decision: Decision, record: Float64Array): void {
  const { columns, rows, cost } = prepared.scales[prepared.program.nodes[stage.node].template];
  const { lower, upper, integer } = stage.linearProgram;
  const { values } = decision;
  record[0] = stage.ownLoss(values) * cost;
  record[1] = stage.futureLoss(values) * cost;
  for (let column = 0; column < columns.length; column++) {
    const value = integer[column] ? Math.round(values[column]) : values[column];
    record[2 + column] = Math.min(upper[column], Math.max(lower[column], value)) * columns[column] + 0;
  }
  const duals = rowDualsOf(stage, decision);
  for (let row = 0; row < rows.length; row++) record[2 + columns.length + row] = duals[row] * rows[row] * cost + 0;
}

export function readRecord(prepared: Prepared, step: WeightedStep, record: Float64Array): StageResult {
  const { node, outcome, weight, values: randomValues } = step;
  const columnsEnd = 2 + prepared.program.templates[prepared.program.nodes[node].template].cost.length;
  const values = record.subarray(2, columnsEnd);
  const rowDuals = record.subarray(columnsEnd, recordSize(prepared, node));
  return { node, outcome, randomValues, weight, cost: record[0], futureCost: record[1], values, rowDuals };
}
