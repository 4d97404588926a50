import { orderByStage } from "../../program/graph-order.js";
import { showNumber } from "../../program/probabilities.js";
import type { Edge } from "../../program/program.js";
import type { JsonValue } from "../json-value.js";
import { checkLimit } from "../limits.js";
import type { FileEdge, FileNode, Layout } from "./layout.js";

/** Edges whose probabilities sum to 1, and what they summed to in the file. */
export interface Branching {
  edges: Edge[];
  total: number;
}

export interface ReachedNode extends Omit<FileNode, "successors"> {
  stage: number;
  next: Branching;
}

function readBranching(fileEdges: FileEdge[], indices: Map<string, number>): Branching {
  const weights = new Map<number, number>();
  let total = 0;
  for (const [name, json] of fileEdges) {
    const [node, probability] = [json.lookUp(indices, "node", name), json.probability()];
    if (probability > 0) weights.set(node, (weights.get(node) ?? 0) + probability);
    total += probability;
  }
  if (total > 1 + 1e-6) {
    throw fileEdges[0][1].error(`the probabilities of these successors sum to ${showNumber(total)}; the most is 1.`);
  }
  const edges = [...weights].map(([node, weight]) => ({ node, probability: weight / total }));
  return { edges, total: edges.length === 0 || total > 1 - 1e-12 ? 1 : total };
}

/** The nodes that can be reached, in order of stage; edges refer to this order. */
export function readGraph(layout: Layout, json: JsonValue): { first: Branching; nodes: ReachedNode[] } {
  checkLimit("nodes", layout.nodes.length, json.file);
  const indices = new Map(layout.nodes.map(({ name }, index) => [name, index]));
  const first = readBranching(layout.first, indices);
  if (first.edges.length === 0) throw json.get("root").error("the root has no successors.");
  const branchings = layout.nodes.map((node) => readBranching(node.successors, indices));
  const ordered = orderByStage(
    first.edges,
    branchings.map(({ edges }) => edges),
  );
  const nodes = ordered.nodes.map(({ original, stage, successors }) => ({
    ...layout.nodes[original],
    stage,
    next: { edges: successors, total: branchings[original].total },
  }));
  return { first: { edges: ordered.root, total: first.total }, nodes };
}
