/** The library's public types. They name nothing of the engine, so that it can change while they do not. */
import type { ScenarioStep, Situation, StageSolution } from "../program/modelling.js";

export interface ReadOptions {
  /** Overrides of a case's settings, by dotted key. Those under `risk.` also apply to the standard formats. */
  set?: Record<string, string | number | boolean>;
  /** Decides trees, lattices and samples of outcomes; default 1. */
  seed?: number;
  /** For a standard format with too many outcomes to list: how many to draw for a stage. */
  sampleSize?: number;
  /** Threads; default: one a core. */
  workers?: number;
}

/** A case, or a file in a standard format, as `readProblem` gives it. */
export interface Problem {
  readonly name: string;
  readonly sense: "minimize" | "maximize";
  /** `states` are those that leave the node, and `random` its random numbers. */
  readonly nodes: readonly { name: string; stage: number; states: readonly string[]; random: readonly string[] }[];
  readonly initial: Readonly<Record<string, number>>;
  /** How the input was understood, where it left room for doubt. */
  readonly notices: readonly string[];
}

export interface RunOptions {
  /** Of the sampling; default: that of the training, of `readProblem`, or 1. */
  seed?: number;
  /** Threads; default: one a core. Results do not depend on it. */
  workers?: number;
  /** "highs" turns the re-solve kernel off. */
  solver?: "auto" | "highs";
  /** The Redis server that `forebay worker` processes watch, which then do the stage work. */
  cluster?: string;
  /** Seconds to wait for a worker, or for a lost server; default 60. */
  clusterWait?: number;
  /** Told what is worth knowing, and no fault. */
  onNotice?: (notice: string) => void;
  signal?: AbortSignal;
}

export interface Progress {
  iteration: number;
  /** Proven; infinite until there is one. */
  bound: number;
  /** The proven bound on the other side (below, when maximising); infinite until there is one. */
  upperBound: number;
  solves: number;
  seconds: number;
}

/** Any stopping rule that is given replaces the default one; with several, the first that is met ends training. */
export interface TrainOptions extends RunOptions {
  /** In all, counting those of a resumed policy. */
  iterations?: number;
  timeLimitSeconds?: number;
  /** The relative gap between the bounds: proven where that is possible, and otherwise statistical. */
  gap?: number;
  /** The relative gap between the bound and the far end of the simulated cost's 95% interval. */
  statisticalGap?: number;
  /** Stops when the last third of the iterations moves the bound by less than this share. */
  stall?: number;
  untilBound?: number;
  /** Your own stopping rule, asked after each iteration. SDDP then takes one path at a time, on one thread. */
  stopWhen?: (progress: Progress) => boolean;
  /** Default: "benders" for a small tree, else "sddp". */
  method?: "sddp" | "benders" | "extensive";
  cuts?: "single" | "multi";
  integerCuts?: "benders" | "strengthened" | "lagrangian" | "l-shaped";
  /** The paths in each sweep of SDDP; by default they grow as training goes on. */
  paths?: number;
  /** Whether SDDP merges like outcomes at first; default true, unless `iterations` is the only rule. */
  groups?: boolean;
  /** False keeps every cut, also those that later ones have covered. */
  cutSelection?: boolean;
  /** False keeps nested Benders from solving a run of stages that does not branch as one program. */
  mergeRuns?: boolean;
  /** Whether to end with a proven upper bound, where the method does not give one anyway. */
  upperBound?: boolean;
  /** Whether to decide by the cuts alone, with no fitted correction to the future cost. */
  plainCuts?: boolean;
  /** A policy to go on from. It stays as it is. Imported cuts are taken on trust, and the bound then rests on them. */
  resume?: Policy;
  /** The policy of a related problem, or its folder. Only those of its cuts that are provably valid enter the bound. */
  warmStart?: Policy | string;
  onProgress?: (progress: Progress) => void;
}

/** Only "converged" claims a proven gap. */
export type Status =
  | "converged"
  | "statistical-gap"
  | "stalled"
  | "bound-reached"
  | "iteration-limit"
  | "time-limit"
  | "work-limit"
  | "interrupted"
  | "user-rule";

export interface Training {
  policy: Policy;
  /** Proven, in the model's own sense; null if training stopped before there was one. */
  bound: number | null;
  /** The proven bound on the other side (below, when maximising), where one was computed. */
  upperBound?: number;
  /** Relative, between the two proven bounds. */
  gap?: number;
  status: Status;
  /** Why it stopped, as a sentence. */
  reason: string;
  method: "sddp" | "benders" | "extensive";
  iterations: number;
  solves: number;
  seconds: number;
  /** What the policy's decisions multiply the cuts' future cost by. */
  futureCostFactor: number;
  /** Ways in which what was solved only approximates the input, such as a sample of its outcomes. */
  caveats: string[];
}

/** Trained decisions for one model or problem. It never changes, and holds nothing that must be closed. */
export interface Policy {
  simulate(options?: SimulateOptions): Promise<Simulation>;
  decide(situation?: Situation): Promise<StageSolution>;
  /** Of everything after a node, for the state that leaves it. */
  futureCost(node: string, state: Record<string, number>): FutureCost;
  measure(options?: MeasureOptions): Promise<Measures>;
  /** Writes `policy.forebay` into the folder, as `forebay train` does. */
  save(folder: string): Promise<void>;
}

export interface LoadOptions {
  /** Accepts a policy that was trained on other numbers. It then proves no bound. */
  whatIf?: boolean;
}

export interface FutureCost {
  /** A profit when maximising. In the next stage's money, so before the node's discount. */
  value: number;
  /** By state: the change in the value for each further unit. */
  slopes: Record<string, number>;
}

export interface SimulateOptions extends RunOptions {
  /** Paths to sample; default: 1,000, or fewer for a large model. */
  count?: number;
  /** Paths to follow instead of sampled ones. For a case, "record" gives one for each year of its inflow record. */
  scenarios?: readonly (readonly ScenarioStep[])[] | "record";
  /** Incoming states of the first stage, in place of their initial values. */
  state?: Record<string, number>;
  /** Whether to leave out the policy's fitted correction. */
  plainCuts?: boolean;
  /** Called for each path in order. No path is kept otherwise. */
  onPath?: (path: SimulatedPath) => void;
}

export interface SimulatedPath {
  /** Counted from 0. */
  index: number;
  /** The discounted total. */
  objective: number;
  stages: StageSolution[];
}

export interface Simulation {
  mean: number;
  /** Like `interval`, null unless there are several sampled paths. */
  stdError: number | null;
  /** For the mean, with 95% confidence. */
  interval: [low: number, high: number] | null;
  count: number;
  caveats: string[];
}

export interface MeasureOptions extends RunOptions {
  /** Paths to sample for each measure, where the scenarios are too many to list. */
  count?: number;
}

export type MeasureName = "rp" | "ws" | "ev" | "eev" | "evpi" | "vss" | "ess" | "replanning" | "vsp";

/** In the model's own sense and units; `evpi`, `vss` and `vsp` are gains in either sense. */
export interface Measures extends Record<MeasureName, number | null> {
  /** Whether every scenario was solved and the optimum proven. */
  exact: boolean;
  /** With 95% confidence, for each measure that is estimated from sampled paths. */
  intervals: Partial<Record<MeasureName, { low: number; high: number; stdError: number; count: number }>>;
  /** Where the policy is not proven optimal: the least and most that each gain can be, wherever the optimum lies. */
  ranges: Partial<Record<MeasureName, [least: number, most: number]>>;
  /** The far end of the wait-and-see interval, where that is a better bound on the optimum than the cuts give. */
  statisticalBound?: number;
  /** For each measure that is null. */
  reasons: Partial<Record<MeasureName, string>>;
  notes: string[];
}
