/** What the training loop asks of a method. */
import type { Effort } from "./stage/workspace.js";

/** In scaled losses. The iteration's cuts and bases are already in the policy. */
export interface IterationOutcome {
  bound: number;
  policyLoss: number;
  /** Whether `policyLoss` is exact, and so an upper bound. */
  isExact: boolean;
  groupCount: number;
  effort: Effort;
}

/** Runs the iteration after those in the policy's history. If it is aborted, the policy is unchanged. */
export type NextIteration = () => Promise<IterationOutcome>;
