/** The scenarios that measures are taken over: all of a tree's, in order, or the first paths of a simulation. */
import { outcomeValues } from "../../program/program.js";
import { forEachBranch } from "../prepare/branches.js";
import { START } from "../prepare/graph.js";
import type { Prepared } from "../prepare/prepare.js";
import { measureRisk } from "../cuts/risk.js";
import type { WeightedStep } from "../simulation/sampling.js";
import { type PathBatch, pathsOf } from "../simulation/simulation-task.js";

export interface ScenarioBatch extends Omit<PathBatch, "source"> {
  source: PathBatch["source"] | "listed";
}

/** A cost-to-go's branches in order, with the count of scenarios before each; the last count is the total. */
interface Branches {
  nodes: number[];
  outcomes: number[];
  probabilities: number[];
  before: number[];
}

const knownBranches = new WeakMap<Prepared, Branches[]>();

/** By cost-to-go, for an acyclic graph. */
export function branchesOf(prepared: Prepared): Branches[] {
  if (knownBranches.has(prepared)) return knownBranches.get(prepared)!;
  const { costToGoOf, lastToFirst } = prepared.graph;
  const all: Branches[] = [];
  for (const costToGo of new Set([...lastToFirst.map((node) => costToGoOf[node]), START])) {
    const branches: Branches = (all[costToGo] = { nodes: [], outcomes: [], probabilities: [], before: [0] });
    forEachBranch(prepared, costToGo, (node, outcome, probability, rank) => {
      branches.nodes.push(node);
      branches.outcomes.push(outcome);
      branches.probabilities.push(probability);
      branches.before.push(branches.before[rank] + Math.max(1, all[costToGoOf[node]].before.at(-1)!));
    });
  }
  knownBranches.set(prepared, all);
  return all;
}

export function scenariosIn(prepared: Prepared, { from, to, source }: ScenarioBatch): WeightedStep[][] {
  if (source !== "listed") return pathsOf(prepared, { from, to, source });
  return Array.from({ length: to - from }, (_, index) => listedPath(prepared, from + index));
}

function listedPath(prepared: Prepared, index: number): WeightedStep[] {
  const { program, graph } = prepared;
  const all = branchesOf(prepared);
  const path: WeightedStep[] = [];
  for (let branches = all[START], weight = 1; branches.nodes.length > 0;) {
    let [rank, end] = [0, branches.nodes.length];
    while (end - rank > 1) {
      const middle = (rank + end) >> 1;
      if (branches.before[middle] <= index) rank = middle;
      else end = middle;
    }
    const [node, outcome] = [branches.nodes[rank], branches.outcomes[rank]];
    path.push({ node, outcome, weight, values: outcomeValues(program.noises[program.nodes[node].noise], outcome) });
    index -= branches.before[rank];
    weight *= program.nodes[node].discount;
    branches = all[graph.costToGoOf[node]];
  }
  return path;
}

export function* batchesOf(source: ScenarioBatch["source"], count: number, size: number): Generator<ScenarioBatch> {
  for (let from = 0; from < count; from += size) yield { from, to: Math.min(count, from + size), source };
}

/** The program's objective, nested risk measures and all, given every listed scenario's discounted loss. */
export function weighListed(prepared: Prepared, losses: Float64Array): number {
  const { program, graph } = prepared;
  const all = branchesOf(prepared);
  const weighAfter = (costToGo: number, first: number, weight: number): number => {
    const { nodes, probabilities, before } = all[costToGo];
    if (nodes.length === 0) return losses[first];
    const values = Float64Array.from(nodes, (node, rank) =>
      before[rank + 1] - before[rank] === 1
        ? losses[first + before[rank]]
        : weighAfter(graph.costToGoOf[node], first + before[rank], weight * program.nodes[node].discount),
    );
    // A risk measure weighs the money of its own stage. What all branches have already spent only shifts it.
    const unit = weight || 1;
    const inStageMoney = values.map((value) => value / unit);
    return unit * measureRisk(graph.costsToGo[costToGo].risk, inStageMoney, Float64Array.from(probabilities));
  };
  return weighAfter(START, 0, 1);
}

export function listedProbabilities(prepared: Prepared): Float64Array {
  const all = branchesOf(prepared);
  const shares = new Float64Array(prepared.graph.scenarioCount);
  const spread = (costToGo: number, first: number, share: number): void => {
    const { nodes, probabilities, before } = all[costToGo];
    nodes.forEach((node, rank) => {
      if (before[rank + 1] - before[rank] === 1) shares[first + before[rank]] = share * probabilities[rank];
      else spread(prepared.graph.costToGoOf[node], first + before[rank], share * probabilities[rank]);
    });
  };
  spread(START, 0, 1);
  return shares;
}
