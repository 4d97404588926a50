/** What the exact and the sampled measures share. Inside, every value is a loss: a cost, or minus a profit. */
import type { Program } from "../../program/program.js";
import type { CutView } from "../cuts/cut-log.js";
import type { Session } from "../session.js";
import { SIMULATION_STREAM } from "../simulation/simulate.js";
import type { TrainingResult } from "../train.js";
import type { Workload } from "./effort.js";
import type { FollowTask } from "./follow-task.js";
import { batchesOf, type ScenarioBatch } from "./scenarios.js";
import type { Subsample, SubsampleEstimate } from "./subsample.js";

export interface MeasureOptions {
  seed?: number;
  /** Paths to sample for each measure, where the scenarios cannot be listed; default: by the program's size. */
  paths?: number;
  /** The policy's costs on the paths that `simulate` has already sampled with this seed, in order. */
  costs?: readonly number[];
  /** Why the program's paths mean nothing one by one, where only the caller can know it. */
  whyNoPaths?: string;
  /** Opens a session on a variant of the program. */
  withSession: <Result>(program: Program, work: (session: Session) => Promise<Result>) => Promise<Result>;
  onProgress?: (text: string) => void;
  signal?: AbortSignal;
}

export interface Measuring extends MeasureOptions {
  session: Session;
  trained: TrainingResult;
  workload: Workload;
  /** Turns a value in the program's sense into a loss, and back. */
  sign: number;
}

/** The losses on some of the policy's sampled paths. */
export interface Drawn {
  subsample: Subsample;
  losses: Float64Array;
  /** Where the losses are approximate: the mean that must be added to them, as found on other paths. */
  shift?: SubsampleEstimate;
}

/** A loss known exactly, the losses of all the sampled paths or of some, or a sentence on why there is none. */
export type Finding = number | Float64Array | Drawn | string;

export interface Findings extends Record<"rp" | "ws" | "ev" | "eev" | "ess" | "replanning", Finding> {
  /** Whether `rp` is the optimum, and not only a policy's value or a bound. */
  isOptimal: boolean;
  notes: string[];
  /** Where the scenarios are listed: the loss of each with perfect foresight. */
  foreseen?: Float64Array;
}

export const NO_CUTS: CutView = { id: "none", segments: [], length: 0, partLimit: 1 };

export const DEAD_END = "The policy reaches a state from which the hard limits cannot be met; train for longer.";

type Source = ScenarioBatch["source"];
export type SolvePaths = (source: Source, count: number) => Promise<Float64Array | string>;
/** Draws so many of the policy's paths, from all of them or from the first `among`, and solves them. */
export type OnSome = (count: number, solve: SolvePaths, among?: number) => Promise<Drawn | string>;

/** The paths that `simulate` samples. */
export function policyPaths({ seed = 1 }: Measuring) {
  return { seed, stream: SIMULATION_STREAM };
}

/** Each scenario's loss with perfect foresight. */
export async function foresee(
  { session, workload, onProgress, signal }: Measuring,
  source: Source,
  count: number,
  basis: Float64Array | undefined,
): Promise<Float64Array | string> {
  const losses = new Float64Array(count);
  const batches = batchesOf(source, count, workload.batch.foresight);
  for await (const [batch, result] of session.runInOrder(
    "foresight",
    batches,
    (each) => ({ ...each, view: NO_CUTS, basis }),
    signal,
  )) {
    if (result.losses.includes(-Infinity)) return "With perfect foresight, some scenario is unbounded.";
    if (result.losses.includes(Infinity)) return "Some scenario is infeasible even with perfect foresight.";
    losses.set(result.losses, batch.from);
    onProgress?.(`Perfect foresight: ${batch.to.toLocaleString("en")} of ${count.toLocaleString("en")} scenarios`);
  }
  return losses;
}

/** Each scenario's loss under the trained policy, or other cuts; undefined if it meets a dead end. */
export async function follow(
  measuring: Measuring,
  source: Source,
  count: number,
  { starts, ...others }: Partial<Pick<FollowTask, "starts" | "view" | "correction">> = {},
): Promise<Float64Array | undefined> {
  const { session, trained, workload, onProgress, signal } = measuring;
  const losses = new Float64Array(count);
  const decisions = { view: trained.policy.cuts.view(), correction: trained.policy.correction, ...others };
  const taskOf = (batch: ScenarioBatch) => ({ ...batch, ...decisions, starts: starts?.slice(batch.from, batch.to) });
  for await (const [batch, result] of session.runInOrder(
    "follow",
    batchesOf(source, count, workload.batch.policy),
    taskOf,
    signal,
  )) {
    if (result.losses.includes(Infinity)) return undefined;
    losses.set(result.losses, batch.from);
    onProgress?.(`Following the policy: ${batch.to.toLocaleString("en")} of ${count.toLocaleString("en")} scenarios`);
  }
  return losses;
}
