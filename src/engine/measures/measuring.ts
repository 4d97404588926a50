/** What the exact and the sampled measures share. Inside, every value is a loss: a cost, or minus a profit. */
import type { Program } from "../../program/program.js";
import type { CutView } from "../cuts/cut-log.js";
import type { Session } from "../session.js";
import type { TrainingResult } from "../train.js";
import type { Workload } from "./effort.js";
import type { FollowTask } from "./follow-task.js";
import { batchesOf, type ScenarioBatch } from "./scenarios.js";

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

/** A loss known exactly, the losses of the first sampled paths, or a sentence on why there is neither. */
export type Finding = number | Float64Array | string;

export interface Findings extends Record<"rp" | "ws" | "ev" | "eev" | "ess" | "replanning", Finding> {
  /** Whether `rp` is the optimum, and not only a policy's value or a bound. */
  isOptimal: boolean;
  notes: string[];
}

export const NO_CUTS: CutView = { id: "none", numbers: new Float64Array(0), length: 0, partLimit: 1 };

export const DEAD_END = "The policy reaches a state from which the hard limits cannot be met; train for longer.";

type Source = ScenarioBatch["source"];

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

/** Each scenario's loss under the trained policy; undefined if it meets a dead end. */
export async function follow(
  measuring: Measuring,
  source: Source,
  count: number,
  starts?: FollowTask["starts"],
): Promise<Float64Array | undefined> {
  const { session, trained, workload, onProgress, signal } = measuring;
  const losses = new Float64Array(count);
  const view = trained.policy.cuts.view();
  const taskOf = (batch: ScenarioBatch) => ({ ...batch, view, starts: starts?.slice(batch.from, batch.to) });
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
