/**
 * On a tree, a run of stages that does not branch can be solved as one linear program. Cuts then have to describe the
 * state only where the tree forks, which with dozens of states saves thousands of sweeps. The program's duals still
 * give every stage of the run a cut, and its decisions are kept as a plan: one cut is too little to find them again.
 */
import { copyProgram, LinearProgramBuilder, termsOf } from "../../lp/linear-program.js";
import { certainNoise, outcomeValues, type StageTemplate } from "../../program/program.js";
import { applyOutcome } from "../../program/patch.js";
import { applyScale } from "../../lp/scaling.js";
import { PLAN } from "../cuts/cut-log.js";
import type { Prepared } from "../prepare/prepare.js";
import type { Stage } from "../stage/stage.js";
import { addLoss, type PlacedStage, placeStage } from "../extensive/unroll.js";
import type { Workspace } from "../stage/workspace.js";

/** Shorter runs converge well enough stage by stage. */
const SHORTEST_LONGEST_RUN = 4;

export interface RunStep extends PlacedStage {
  node: number;
  /** The product of the run's discounts before it. */
  weight: number;
}

/** The program with each run's first node standing for the whole run. Its costs-to-go are the original's. */
export interface MergedPrepared extends Prepared {
  original: Prepared;
  /** By first node. */
  steps: Map<number, RunStep[]>;
}

/** The nodes of each run, or none unless every node with a cost-to-go is visited once and some run is long. */
export function findRuns({ program, graph }: Prepared): number[][] {
  if (graph.isCyclic || graph.hasIntegers) return [];
  const parentCounts = new Int32Array(program.nodes.length);
  for (const { successors, nodes } of graph.costsToGo) {
    for (const { node } of successors) parentCounts[node] += Math.max(1, nodes.length);
  }
  const isSingle = (node: number) =>
    parentCounts[node] === 1 && program.noises[program.nodes[node].noise].probabilities.length === 1;
  const successorsOf = (node: number) => graph.costsToGo[graph.costToGoOf[node]].successors;
  if (graph.lastToFirst.some((node) => successorsOf(node).length > 0 && !isSingle(node))) return [];

  const runOf = new Map<number, number[]>();
  for (const node of graph.lastToFirst.filter(isSingle)) {
    const next = successorsOf(node).length === 1 ? successorsOf(node)[0].node : -1;
    const rest = runOf.get(next) ?? [];
    runOf.delete(next);
    rest.push(node);
    runOf.set(node, rest);
  }
  const runs = [...runOf.values()].map((run) => run.reverse());
  return runs.some(({ length }) => length >= SHORTEST_LONGEST_RUN) ? runs : [];
}

export function mergeRuns(original: Prepared): MergedPrepared {
  const { program, graph } = original;
  const [templates, scales, nodes] = [[...program.templates], [...original.scales], [...program.nodes]];
  const costToGoOf = graph.costToGoOf.slice();
  const steps = new Map<number, RunStep[]>();
  for (const run of findRuns(original)) {
    const merged = mergeRun(original, run);
    const [first, last] = [run[0], run[run.length - 1]];
    const discount = merged.steps[run.length - 1].weight * program.nodes[last].discount;
    scales.push(merged.scale);
    const template = templates.push(merged.template) - 1;
    nodes[first] = { ...nodes[first], template, noise: program.noises.length, discount };
    costToGoOf[first] = graph.costToGoOf[last];
    steps.set(first, merged.steps);
  }
  const noises = [...program.noises, certainNoise()];
  return {
    ...original,
    original,
    steps,
    scales,
    program: { ...program, templates, noises, nodes },
    graph: { ...graph, costToGoOf },
  };
}

function mergeRun({ program, scales, costUnit }: Prepared, run: number[]) {
  const builder = new LinearProgramBuilder();
  const templateOf = (node: number) => program.nodes[node].template;
  const incoming = program.templates[templateOf(run[0])].incoming.map(() => builder.addColumn("incoming state"));
  const steps: RunStep[] = [];
  let weight = 1;
  for (const node of run) {
    const values = outcomeValues(program.noises[program.nodes[node].noise], 0);
    const placed = placeStage(builder, program, { node, values }, steps.at(-1)?.outgoing ?? incoming);
    // Templates keep the program's own sense, and a placed stage's costs are losses.
    addLoss(builder, placed, Math.sign(costUnit) * weight);
    steps.push({ ...placed, node, weight });
    weight *= program.nodes[node].discount;
  }
  const scale = {
    columns: new Float64Array(builder.columnCount),
    rows: new Float64Array(builder.rowCount),
    cost: costUnit,
  };
  for (const { node, columnOf, firstRow } of steps) {
    const { columns, rows } = scales[templateOf(node)];
    columns.forEach((unit, column) => (scale.columns[columnOf[column]] = unit));
    scale.rows.set(rows, firstRow);
  }
  const { node, outgoing } = steps[steps.length - 1];
  const template: StageTemplate = {
    ...builder.build(),
    incoming,
    outgoing,
    stateNames: program.templates[templateOf(node)].stateNames,
  };
  return { template, scale, steps };
}

function stateAfter({ outgoing }: RunStep, values: Float64Array): Float64Array {
  return Float64Array.from(outgoing, (column) => values[column]);
}

/** Logs the plan of a run that was just solved and, if its objective is a bound, its cuts. */
export function logRun(workspace: Workspace, stage: Stage, isBound: boolean): void {
  const merged = workspace.prepared as MergedPrepared;
  const { graph } = merged.original;
  for (const step of merged.steps.get(stage.node) ?? []) {
    const costToGo = graph.costToGoOf[step.node];
    const state = stateAfter(step, stage.resolver.values);
    if (graph.costsToGo[costToGo].branchCount === 0) continue;
    workspace.cuts.add(costToGo, PLAN, workspace.nextKey++, 0, new Float64Array(state.length), state);
  }
  for (const { costToGo, value, slopes, state } of isBound ? cutsOfRun(merged, stage) : []) {
    workspace.cuts.add(costToGo, 0, workspace.nextKey++, value, slopes, state);
  }
}

/** A cut after each stage of a solved run but the last: the later stages, with their rows' duals, are a solved program too. */
function* cutsOfRun({ steps, original }: MergedPrepared, stage: Stage) {
  const { program, graph, scales } = original;
  const run = steps.get(stage.node) ?? [];
  const { values, objective, bound } = stage.resolver;
  const duals = stage.resolver.rowDuals();
  let later = stage.futureLoss(values) - (objective - bound);
  for (let index = run.length - 1; index > 0; index--) {
    const { node, weight, columnOf, firstRow } = run[index];
    if (weight === 0) continue;
    const { template, noise } = program.nodes[node];
    const posed = copyProgram(program.templates[template]);
    applyOutcome(posed, program.noises[noise].targets, outcomeValues(program.noises[noise], 0));
    const { cost, constant, rows, rowLower, incoming } = applyScale(posed, scales[template]);
    later += weight * cost.reduce((sum, price, column) => sum + price * values[columnOf[column]], constant);
    for (let row = 0; row < rowLower.length; row++) {
      const dual = duals[firstRow + row] / weight;
      if (dual !== 0) for (const [column, coefficient] of termsOf(rows, row)) cost[column] -= dual * coefficient;
    }
    const before = run[index - 1];
    const slopes = Float64Array.from(incoming, (column) => cost[column]);
    yield { costToGo: graph.costToGoOf[before.node], value: later / weight, slopes, state: stateAfter(before, values) };
  }
}
