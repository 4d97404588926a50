/** The nodes of a program's unrolled tree, in the order of its extensive form. */
import type { StageResult } from "../../engine/results.js";
import type { WeightedStep } from "../../engine/sampling.js";
import { copyProgram } from "../../lp/linear-program.js";
import { applyOutcome } from "../../program/patch.js";
import { certainNoise, outcomeValues, type Edge, type Program } from "../../program/program.js";
import type { Residual } from "./stage.js";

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
  status: "converged" | "stuck" | "iteration limit" | "time limit";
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

/** The same risk-neutral program with a node and a template for each visit, and nothing left random within a node. */
export function programOfVisits(program: Program, visits: Visit[]): Program {
  const root: Edge[] = [];
  const nodes = visits.map(({ node }, template) => ({
    ...program.nodes[node],
    template,
    noise: 0,
    successors: [] as Edge[],
    risk: undefined,
  }));
  const templates = visits.map(({ node, values, parent, probability }, index) => {
    const edge = { node: index, probability: probability / (visits[parent]?.probability ?? 1) };
    (nodes[parent]?.successors ?? root).push(edge);
    const { template, noise } = program.nodes[node];
    const stage = copyProgram(program.templates[template]);
    applyOutcome(stage, program.noises[noise].targets, values);
    return stage;
  });
  return { ...program, templates, noises: [certainNoise()], nodes, root, rootRisk: undefined };
}

export const outgoingOf = (program: Program, node: number, values: Float64Array): Float64Array =>
  Float64Array.from(program.templates[program.nodes[node].template].outgoing, (column) => values[column]);
