import { InputError } from "../../common/errors.js";
import { didYouMean } from "../../common/suggest.js";
import { orderByStage } from "../graph-order.js";
import { distributionFault, normalised } from "../probabilities.js";
import type { Edge } from "../program.js";
import { checkKeys } from "./check-keys.js";

/** Which stage problems follow which. `first` and `next` give probabilities by node name. */
export interface Graph<Data = undefined> {
  first: Record<string, number>;
  nodes: Record<
    string,
    {
      data?: Data;
      /** An arc's own discount takes the place of the model's. */
      next?: Record<string, number | { probability?: number; discount?: number }>;
      /** The probability that nothing follows, beside those of `next`. */
      end?: number;
    }
  >;
}

export interface Tree<Data> {
  data: Data;
  /** Default: the way from the root, such as "1.2.1". */
  name?: string;
  /** Given its parent; default: the same for all its siblings. */
  probability?: number;
  children?: Tree<Data>[];
}

const MOST_STAGES = 1_000_000;

/** @internal */
export function chain(length: number): Graph {
  if (!Number.isInteger(length) || length < 1 || length > MOST_STAGES) {
    throw new InputError(`The number of stages is ${length}; give a whole number from 1 to a million.`);
  }
  const nodes: Graph["nodes"] = {};
  for (let stage = 1; stage <= length; stage++) nodes[stage] = stage < length ? { next: { [stage + 1]: 1 } } : {};
  return { first: { 1: 1 }, nodes };
}

/** Stages "1" to `length`, repeated for ever. The model needs a discount below 1. */
export function cycle(length: number): Graph {
  const graph = chain(length);
  graph.nodes[length].next = { 1: 1 };
  return graph;
}

/**
 * `first[i]` is the chance of regime i in stage 1, and `transitions[t - 1][i][j]` that of going from regime i in stage t
 * to regime j. A node's data is its regime, counted from 0, and its name is "stage:regime".
 */
export function markovChain(
  first: readonly number[],
  transitions: readonly (readonly (readonly number[])[])[],
): Graph<number> {
  const into = (stage: number, row: readonly number[]) =>
    Object.fromEntries(row.map((probability, regime) => [`${stage}:${regime}`, probability]));
  const nodes: Graph<number>["nodes"] = {};
  let regimes = first.length;
  for (let stage = 1; stage <= transitions.length + 1; stage++) {
    const matrix = transitions.at(stage - 1);
    if (
      matrix &&
      (matrix.length !== regimes || matrix.some((row) => !Array.isArray(row) || row.length !== matrix[0].length))
    ) {
      throw new InputError(
        `The transitions after stage ${stage} need ${regimes} rows of equal length, one for each regime.`,
      );
    }
    for (let data = 0; data < regimes; data++)
      nodes[`${stage}:${data}`] = { data, next: matrix && into(stage + 1, matrix[data]) };
    regimes = matrix?.[0]?.length ?? 0;
  }
  return { first: into(1, first), nodes };
}

export function scenarioTree<Data>(root: Tree<Data>): Graph<Data> {
  const nodes = new Map<string, Graph<Data>["nodes"][string]>();
  const queue: [name: string, tree: Tree<Data>][] = [[root.name ?? "1", root]];
  for (const [name, tree] of queue) {
    checkKeys(`The tree's node "${name}"`, tree, ["data", "name", "probability", "children"]);
    if (nodes.has(name)) throw new InputError(`The tree has two nodes named "${name}".`);
    const next = (tree.children ?? []).map((child, index, { length }): [string, number] => {
      const childName = child.name ?? `${name}.${index + 1}`;
      queue.push([childName, child]);
      return [childName, child.probability ?? 1 / length];
    });
    nodes.set(name, { data: tree.data, next: Object.fromEntries(next) });
  }
  return { first: { [queue[0][0]]: root.probability ?? 1 }, nodes: Object.fromEntries(nodes) };
}

/** @internal */
export interface OrderedNode<Data> {
  name: string;
  stage: number;
  /** How messages name it. */
  place: string;
  data: Data;
  /** Their probabilities sum to 1 less `end`. */
  successors: (Edge & { discount?: number })[];
  end: number;
}

/** @internal The reachable nodes in order of stage, with edges of probability 0 left out. */
export function orderGraph<Data>(graph: Graph<Data>): { root: Edge[]; nodes: OrderedNode<Data>[] } {
  checkKeys("The graph", graph, ["first", "nodes"]);
  const entries = Object.entries(graph.nodes ?? {});
  const indices = new Map(entries.map(([name], index) => [name, index]));
  const edgesOf = (subject: string, chances: Record<string, number> = {}, end = 0): Edge[] => {
    const fault = distributionFault([...Object.values(chances), end]);
    if (fault) throw new InputError(`The probabilities of ${subject} ${fault}`);
    const probabilities = normalised([...Object.values(chances), end]);
    return Object.keys(chances).flatMap((name, at) => {
      const node = indices.get(name);
      if (node === undefined)
        throw new InputError(`"${name}" is among ${subject}, but is no node.${didYouMean(name, indices.keys())}`);
      return probabilities[at] > 0 ? [{ node, probability: probabilities[at] }] : [];
    });
  };
  const root = edgesOf("the first nodes", graph.first);
  const arcs = entries.map(([name, node]) => {
    checkKeys(`The node "${name}"`, node, ["data", "next", "end"]);
    return Object.entries(node.next ?? {}).map(([to, arc]) => {
      if (typeof arc !== "object" || arc === null) return { to, probability: arc, discount: undefined };
      checkKeys(`The arc from "${name}" to "${to}"`, arc, ["probability", "discount"]);
      return { to, probability: arc.probability ?? 1, discount: arc.discount };
    });
  });
  const successors = entries.map(([name, { end }], node) => {
    const chances = Object.fromEntries(arcs[node].map(({ to, probability }) => [to, probability]));
    return arcs[node].length === 0 && end === undefined ? [] : edgesOf(`the nodes after "${name}"`, chances, end);
  });
  const ordered = orderByStage(root, successors);
  const nodes = ordered.nodes.map(({ original, stage, successors }) => {
    const [name, { data, end = 0 }] = entries[original];
    const discountTo = (node: number) =>
      arcs[original].find(({ to }) => to === entries[ordered.nodes[node].original][0])!.discount;
    const place = name === String(stage) ? `stage ${stage}` : `node "${name}"`;
    return {
      name,
      stage,
      place,
      data: data as Data,
      end: successors.length > 0 ? end : 0,
      successors: successors.map((edge) => ({ ...edge, discount: discountTo(edge.node) })),
    };
  });
  return { root: ordered.root, nodes };
}
