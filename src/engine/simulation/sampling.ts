import { drawIndex, type Random } from "../../common/random.js";
import { outcomeValues, type PathStep, type Program } from "../../program/program.js";

/** A path around a cycle keeps its weight from falling below this, and ends by chance instead, which adds no bias. */
export const SMALLEST_SIMULATED_WEIGHT = 1e-3;

export interface WeightedStep extends PathStep {
  /** The row of the node's noise table, or -1 for values from outside it. */
  outcome: number;
  /** The product of the discounts before it. */
  weight: number;
}

export function samplePath(program: Program, random: Random, smallestWeight = 0): WeightedStep[] {
  const path: WeightedStep[] = [];
  let edges = program.root;
  let weight = 1;
  while (edges.length > 0) {
    const edge = edges.length > 1 ? drawIndex(edges.map(probabilityOf), random) : 0;
    const { node } = edges[edge];
    const { noise, discount, successors } = program.nodes[node];
    const outcome = drawIndex(program.noises[noise].probabilities, random);
    path.push({ node, outcome, weight, values: outcomeValues(program.noises[noise], outcome) });
    weight *= discount;
    if (weight < smallestWeight) {
      if (random() * smallestWeight >= weight) break;
      weight = smallestWeight;
    }
    edges = successors;
  }
  return path;
}

function probabilityOf({ probability }: { probability: number }): number {
  return probability;
}

export function weighPath(program: Program, path: readonly PathStep[]): WeightedStep[] {
  let next = 1;
  return path.map(({ node, values }) => {
    const weight = next;
    next *= program.nodes[node].discount;
    return { node, values, outcome: -1, weight };
  });
}
