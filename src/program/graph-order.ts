import type { Edge } from "./program.js";

type EdgeLists = readonly (readonly Edge[])[];

/** The nodes that are neither on a cycle nor after one, each after all that lead to it. */
export function acyclicOrder(successors: EdgeLists): number[] {
  const waiting = successors.map(() => 0);
  for (const edges of successors) for (const { node } of edges) waiting[node]++;
  const order = [...waiting.keys()].filter((node) => waiting[node] === 0);
  for (const from of order) for (const { node } of successors[from]) if (--waiting[node] === 0) order.push(node);
  return order;
}

/**
 * The reachable nodes in order of stage, with their stages counted from 1. Without cycles every edge leads to a later
 * stage; with them, a node's stage is that of its earliest visit.
 */
export function stagesOf(root: readonly Edge[], successors: EdgeLists): Map<number, number> {
  const stages = new Map(root.map(({ node }) => [node, 1]));
  for (const [from, stage] of stages) {
    for (const { node } of successors[from]) if (!stages.has(node)) stages.set(node, stage + 1);
  }
  const reachable = successors.map((edges, node) => (stages.has(node) ? edges : []));
  const order = acyclicOrder(reachable);
  if (order.length < successors.length) return stages;
  for (const from of order) {
    for (const { node } of reachable[from]) stages.set(node, Math.max(stages.get(node)!, stages.get(from)! + 1));
  }
  return new Map([...stages].sort((a, b) => a[1] - b[1]));
}

/** The reachable part of a graph, renumbered in order of stage, with each list of edges in order of node. */
export function orderByStage(root: readonly Edge[], successors: EdgeLists) {
  const stages = stagesOf(root, successors);
  const newIndices = new Map([...stages.keys()].map((node, index) => [node, index]));
  const renumbered = (edges: readonly Edge[]): Edge[] =>
    edges
      .map(({ node, probability }) => ({ node: newIndices.get(node)!, probability }))
      .sort((a, b) => a.node - b.node);
  const nodes = [...stages].map(([original, stage]) => ({
    original,
    stage,
    successors: renumbered(successors[original]),
  }));
  return { root: renumbered(root), nodes };
}
