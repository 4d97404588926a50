/**
 * Finds the independence in a tree or lattice that has one outcome a node. Going backwards, nodes with the same future
 * that every parent reaches in the same proportions become one node with a table of outcomes, and equal nodes become
 * one. A stagewise independent process so ends as one node a stage.
 */
import { targetValues, type CompiledStage } from "./draft.js";
import type { Edge, Noise, Program, ProgramNode } from "./program.js";
import { SharedList, sharedNoises } from "./sharing.js";

export interface LatticeNode {
  name: string;
  /** The stage's random values. */
  values: Float64Array;
  /** Into the next layer, all with probability above 0. */
  successors: Edge[];
}

export interface LatticeLayer {
  stage: CompiledStage;
  /** All reachable. */
  nodes: LatticeNode[];
}

interface Outcome {
  name: string;
  values: Float64Array;
  probability: number;
}

interface FoldedNode {
  outcomes: Map<string, Outcome>;
  successors: Edge[];
  futureKey: string;
}

const bytesOf = (numbers: Float64Array) => Buffer.from(numbers.buffer).toString("latin1");

/** Keeps 40 bits, so that probabilities that differ only by the rounding of a division compare equal. */
function coarse(probability: number): number {
  const scaled = probability * (2 ** 13 + 1);
  return scaled - (scaled - probability);
}

function edgesKey(edges: readonly Edge[], total = 1): string {
  const numbers = new Float64Array(2 * edges.length);
  edges.forEach(({ node, probability }, index) => {
    numbers[2 * index] = node;
    numbers[2 * index + 1] = coarse(probability / total);
  });
  return bytesOf(numbers);
}

function tableKey({ outcomes, futureKey }: FoldedNode): string {
  const rows = [...outcomes].map(([key, { probability }]) => key + bytesOf(Float64Array.of(coarse(probability))));
  return `${futureKey.length}:${futureKey}${rows.sort().join("")}`;
}

/** `futures` are the nodes' edges into the folded next layer; `parents` are the edge lists that lead here. */
function foldLayer({ nodes, stage }: LatticeLayer, futures: Edge[][], parents: Edge[][]) {
  const arrivals = nodes.map((): Edge[] => []);
  parents.forEach((edges, parent) => {
    for (const { node, probability } of edges) arrivals[node].push({ node: parent, probability });
  });
  const groups = new Map<string, FoldedNode>();
  const groupOf = nodes.map((node, index) => {
    const weight = arrivals[index].reduce((total, edge) => total + edge.probability, 0);
    const futureKey = edgesKey(futures[index]);
    const key = `${futureKey.length}:${futureKey}${edgesKey(arrivals[index], weight)}`;
    const group = groups.get(key) ?? { outcomes: new Map<string, Outcome>(), successors: futures[index], futureKey };
    groups.set(key, group);
    const values = targetValues(stage, node.values);
    const outcome = group.outcomes.get(bytesOf(values)) ?? { name: node.name, values, probability: 0 };
    group.outcomes.set(bytesOf(values), outcome);
    outcome.probability += weight;
    return group;
  });
  const folded = new SharedList(tableKey);
  const indexOf = new Map<FoldedNode, number>();
  for (const group of groups.values()) {
    const total = [...group.outcomes.values()].reduce((sum, outcome) => sum + outcome.probability, 0);
    for (const outcome of group.outcomes.values()) outcome.probability /= total;
    indexOf.set(group, folded.add(group));
  }
  const newIndices = groupOf.map((group) => indexOf.get(group)!);
  return { nodes: folded.items, parents: parents.map((edges) => redirect(edges, newIndices)) };
}

function redirect(edges: readonly Edge[], newIndices: readonly number[]): Edge[] {
  const totals = new Map<number, number>();
  for (const { node, probability } of edges)
    totals.set(newIndices[node], (totals.get(newIndices[node]) ?? 0) + probability);
  const merged = [...totals].map(([node, probability]) => ({ node, probability: totals.size === 1 ? 1 : probability }));
  return merged.sort((a, b) => a.node - b.node);
}

function noiseOf({ targets }: CompiledStage, outcomes: Outcome[]): Noise {
  const values = new Float64Array(outcomes.length * targets.length);
  outcomes.forEach((outcome, index) => values.set(outcome.values, index * targets.length));
  const probabilities = Float64Array.from(outcomes, (outcome) => outcome.probability);
  return { targets, values, probabilities, ...(outcomes.length > 1 && { labels: outcomes.map(({ name }) => name) }) };
}

export type ProgramGraph = Pick<Program, "templates" | "noises" | "nodes" | "root">;

/** Each node is named for the first of those it stands for. */
export function foldLattice(layers: readonly LatticeLayer[], first: Edge[]): ProgramGraph {
  const folded: FoldedNode[][] = [];
  let futures = layers[layers.length - 1].nodes.map((): Edge[] => []);
  for (let stage = layers.length - 1; stage >= 0; stage--) {
    const parents = stage === 0 ? [first] : layers[stage - 1].nodes.map((node) => node.successors);
    ({ nodes: folded[stage], parents: futures } = foldLayer(layers[stage], futures, parents));
  }
  const noises = sharedNoises();
  const nodes: ProgramNode[] = [];
  folded.forEach((layer, stage) => {
    const nextStart = nodes.length + layer.length;
    for (const { outcomes, successors } of layer) {
      const table = [...outcomes.values()];
      nodes.push({
        name: table[0].name,
        stage: stage + 1,
        template: stage,
        noise: noises.add(noiseOf(layers[stage].stage, table)),
        successors: successors.map(({ node, probability }) => ({ node: nextStart + node, probability })),
        discount: 1,
      });
    }
  });
  return { templates: layers.map((layer) => layer.stage.template), noises: noises.items, nodes, root: futures[0] };
}
