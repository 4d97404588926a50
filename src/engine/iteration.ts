/** What the training loop asks of a method. */
import type { Effort } from "./stage/workspace.js";

/** In scaled losses. The sweep's cuts and bases are already in the policy. */
export interface SweepOutcome {
  bound: number;
  /** See `IterationRecord`. */
  stateValue: number;
  /** One for each of its iterations. */
  paths: { loss: number; luck: number }[];
  /** Whether the loss is the policy's own over all outcomes, and so an upper bound. */
  isExact: boolean;
  groupCount: number;
  effort: Effort;
}

/** Runs the next iterations, up to `lastIteration` at most. If it is aborted, the policy is unchanged. */
export type NextSweep = (request: { lastIteration: number; onStep?: () => void }) => Promise<SweepOutcome>;
