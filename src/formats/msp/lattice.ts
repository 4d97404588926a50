import { didYouMean } from "../../common/suggest.js";
import type { LatticeNode } from "../../program/fold-lattice.js";
import type { JsonValue } from "../json-value.js";
import { checkLimit, LIMITS } from "../limits.js";
import { fileDistribution } from "../standard-problem.js";
import type { RandomNames } from "./problem.js";

interface FileNode {
  id: string;
  stage: number;
  json: JsonValue;
  /** Its place in its layer, once it is known to be reachable. */
  index?: number;
}

/** A name that no node has is a mistake; one that only some nodes lack is 0 there, as SDDP.jl reads it. */
function checkNames(nodes: FileNode[], randomNames: RandomNames[]): void {
  const known = new Set(
    nodes.flatMap(({ json }) =>
      json
        .get("state")
        .entries()
        .map(([name]) => name),
    ),
  );
  for (const [name, { use }] of randomNames.flatMap((names) => [...names])) {
    if (!known.has(name)) throw use.error(`no node of the lattice has a value "${name}".${didYouMean(name, known)}`);
  }
}

function valuesOf({ json }: FileNode, names: RandomNames, notices: Set<string>): Float64Array {
  const state = json.get("state");
  return Float64Array.from(names.keys(), (name) => {
    const value = state.optional(name);
    if (!value) notices.add(`Some nodes of the lattice have no value "${name}"; it is taken as 0 there.`);
    return value?.number() ?? 0;
  });
}

/** Also adds the successors to `nextLayer`. */
function edgesOf(node: FileNode, nodes: Map<string, FileNode>, nextLayer: FileNode[], notices: Set<string>) {
  const json = node.json.get("successors");
  const entries = json.entries();
  const given = entries.map(([, probability]) => probability.probability());
  const probabilities = fileDistribution(given, `the successors of node ${node.id}`, notices, (text) =>
    json.error(text),
  );
  const edges: LatticeNode["successors"] = [];
  entries.forEach(([id, entry], at) => {
    const next = entry.lookUp(nodes, "node", id);
    if (probabilities[at] === 0) return;
    if (next.stage !== node.stage + 1)
      throw entry.error(`a node of stage ${node.stage} cannot lead to stage ${next.stage}.`);
    edges.push({ node: (next.index ??= nextLayer.push(next) - 1), probability: probabilities[at] });
  });
  return edges;
}

/** The reachable nodes of each of the problem's stages. */
export function readLattice(json: JsonValue, randomNames: RandomNames[], notices: Set<string>): LatticeNode[][] {
  const all = json
    .entries()
    .map(([id, node]): FileNode => ({ id, stage: node.get("stage").wholeNumber(LIMITS.stages), json: node }));
  checkLimit("nodes", all.length, json.file);
  const stageCount = all.reduce((count, node) => Math.max(count, node.stage + 1), 0);
  if (stageCount < randomNames.length)
    throw json.error(`the lattice has ${stageCount} stages, but the problem has ${randomNames.length}.`);
  if (stageCount > randomNames.length)
    notices.add(`The problem uses only ${randomNames.length} of the lattice's ${stageCount} stages.`);
  checkNames(all, randomNames);
  const nodes = new Map(all.map((node) => [node.id, node]));
  let layer = all.filter((node) => node.stage === 0);
  if (layer.length === 0) throw json.error("the lattice has no node of stage 0.");
  return randomNames.map((names, stage) => {
    const current = layer;
    layer = [];
    return current.map((node) => ({
      name: node.id,
      values: valuesOf(node, names, notices),
      successors: stage + 1 < randomNames.length ? edgesOf(node, nodes, layer, notices) : [],
    }));
  });
}
