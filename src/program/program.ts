/**
 * A multistage stochastic program as plain data: one graph for chains, trees, lattices and cycles.
 * On entering a node one outcome is drawn and written into its template, the incoming state is fixed, the stage is
 * solved, and the outgoing state passes to a successor. All numbers are in the user's own units and sense.
 */
import type { NamedProgram } from "../lp/linear-program.js";

export interface StageTemplate extends NamedProgram {
  /** Columns that are fixed to the previous node's outgoing state, in its order. Their own bounds are not used. */
  incoming: Int32Array;
  /** Columns that pass to the next node; all distinct, and none of them incoming. */
  outgoing: Int32Array;
  /** One for each outgoing column. */
  stateNames: string[];
  makeUps?: MakeUp[];
}

/**
 * A policy's decisions keep column ≤ factor × max(0, −covered), where `covered` follows from the state and the outcome.
 * That is not convex, so training knows only the column's own bounds, and its bound stays valid.
 */
export interface MakeUp {
  column: number;
  covered: number;
  factor: number;
}

/** A number in a template that an outcome replaces. `rightSide` sets both of a row's bounds. */
export type RandomTarget =
  | { kind: "rightSide" | "rowLower" | "rowUpper"; row: number }
  | { kind: "lower" | "upper" | "cost"; column: number }
  /** The template must hold an entry there, if only a zero. */
  | { kind: "coefficient"; row: number; column: number }
  | { kind: "constant" };

/** A table of outcomes. A deterministic node has one outcome. */
export interface Noise {
  targets: RandomTarget[];
  /** Outcome k's value for target j is at `k * targets.length + j`. */
  values: Float64Array;
  probabilities: Float64Array;
  /** What to call each outcome in messages and results, such as a year of the record. */
  labels?: string[];
}

export interface Edge {
  node: number;
  probability: number;
}

/** A risk measure as data, so that it can travel to workers. */
export type RiskSetting =
  | { kind: "mean" }
  /** (1 − lambda) × mean + lambda × the mean of the worst alpha share. */
  | { kind: "cvar"; lambda: number; alpha: number }
  | { kind: "worst" }
  /** log E[exp(gamma × cost)] / gamma, with gamma per unit of cost. */
  | { kind: "entropic"; gamma: number }
  /** The worst probabilities within this Euclidean distance of the given ones. */
  | { kind: "chi-squared"; radius: number }
  /**
   * The worst probabilities that moving the given ones can reach, at a mean distance of at most `radius`. `points` are
   * the outcomes' random values, for each branch that can happen, in order.
   */
  | { kind: "wasserstein"; radius: number; points: number[][] }
  /**
   * A user's convex measure: the weights (and penalty) with which weights·costs − penalty equals it at `costs`, and
   * is at most it elsewhere. Costs are losses even when maximising. A function cannot travel, so one thread is used.
   */
  | { kind: "custom"; weigh: (costs: number[], probabilities: number[]) => { weights: number[]; penalty?: number } };

/** Before it meets the outcomes that it weighs. */
export type RiskChoice = Exclude<RiskSetting, { kind: "wasserstein" }> | { kind: "wasserstein"; radius: number };

export interface ProgramNode {
  name: string;
  /** Counted from 1; in a cycle, the stage of the first visit. */
  stage: number;
  template: number;
  noise: number;
  /** Probabilities sum to 1; a last node has none. */
  successors: Edge[];
  /** Multiplies everything after this node. Around a cycle with no way out, the product must be below 1. */
  discount: number;
  /** How this node weighs its successors' outcomes; default: the mean. */
  risk?: RiskSetting;
}

export interface Program {
  name: string;
  sense: "minimize" | "maximize";
  templates: StageTemplate[];
  noises: Noise[];
  nodes: ProgramNode[];
  /** The first nodes. */
  root: Edge[];
  rootRisk?: RiskSetting;
  initialState: Float64Array;
  /**
   * States that stand in for one another, such as lakes by their stored energy: a weight for each, and 0 for those
   * outside the pool. It guides training, and changes no optimum.
   */
  statePool?: number[];
  /** The share lost in standing in, where those states are not quite alike. */
  statePoolLoss?: number;
  /** Ways in which this program only approximates its input (a sample, a fit); results repeat them. */
  caveats: string[];
}

export function certainNoise(): Noise {
  return { targets: [], values: new Float64Array(0), probabilities: Float64Array.of(1) };
}

export function outcomeValues(noise: Noise, outcome: number): Float64Array {
  const width = noise.targets.length;
  return noise.values.subarray(outcome * width, (outcome + 1) * width);
}

export function meanValues(noise: Noise): Float64Array {
  const width = noise.targets.length;
  const mean = new Float64Array(width);
  noise.probabilities.forEach((probability, outcome) => {
    if (probability === 0) return;
    for (let target = 0; target < width; target++) mean[target] += probability * noise.values[outcome * width + target];
  });
  return mean;
}

/** One step of a path through the graph, with any values for the node's random targets, in its table or not. */
export interface PathStep {
  node: number;
  values: Float64Array;
}

export function stageCountOf({ nodes }: Program): number {
  return nodes.reduce((most, { stage }) => Math.max(most, stage), 1);
}
