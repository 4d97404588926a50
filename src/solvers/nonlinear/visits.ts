/** The nodes of a program's unrolled tree, in the order of its extensive form. */
import type { StageResult } from "../../engine/results.js";
import type { WeightedStep } from "../../engine/simulation/sampling.js";
import { outcomeValues, type Program } from "../../program/program.js";
import type { Residual } from "./residual.js";

export interface Visit extends WeightedStep {
  /** -1 in the first stage. Parents come before their children. */
  parent: number;
  /** Of the whole path to it. */
  probability: number;
}

export interface HeadProgress {
  iterations: number;
  objective: number;
}

export interface HeadSolution extends HeadProgress {
  status: "converged" | "iteration limit" | "time limit";
  residual: Residual | undefined;
  /** By visit. */
  stages: StageResult[];
}

export interface HeadOptions {
  /** Stop once a round promises less than this share of the cost. */
  gap: number;
  iterations: number;
  /** On the clock of `performance.now()`. */
  deadline: number;
  onIteration: (progress: HeadProgress) => void;
}

export function visitsOf(program: Program): Visit[] {
  const visits: Visit[] = [];
  for (let parent = -1; parent < visits.length; parent++) {
    const from = parent < 0 ? undefined : visits[parent];
    const weight = from ? from.weight * program.nodes[from.node].discount : 1;
    for (const { node, probability: chance } of from ? program.nodes[from.node].successors : program.root) {
      const noise = program.noises[program.nodes[node].noise];
      noise.probabilities.forEach((share, outcome) => {
        const probability = (from?.probability ?? 1) * chance * share;
        if (chance === 0 || share === 0) return;
        visits.push({ node, outcome, values: outcomeValues(noise, outcome), weight, parent, probability });
      });
    }
  }
  return visits;
}

/** The weight of a visit's cost in the expected cost. */
export const shareOf = ({ probability, weight }: Visit): number => probability * weight;

/** Places among the visits: those before the tree's first fork, and each subtree after it. Parents come first. */
export function splitAtFork(visits: readonly Visit[]): { trunk: number[]; branches: number[][] } {
  const trunk: number[] = [];
  const branches: number[][] = [];
  const branchOf = new Map<number, number[]>();
  visits.forEach(({ parent }, visit) => {
    // Siblings stand side by side.
    const isOnlyChild = visits[visit + 1]?.parent !== parent;
    if (branches.length === 0 && isOnlyChild) return trunk.push(visit);
    const branch = branchOf.get(parent) ?? [];
    if (branch.push(visit) === 1) branches.push(branch);
    branchOf.set(visit, branch);
  });
  return { trunk, branches };
}

export const outgoingOf = (program: Program, node: number, values: Float64Array): Float64Array =>
  Float64Array.from(program.templates[program.nodes[node].template].outgoing, (column) => values[column]);
