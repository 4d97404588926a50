/** Why training ended, and the gaps that a verdict speaks of. */
import { NumericalError } from "../common/errors.js";
import type { IterationRecord } from "./policy.js";
import type { Prepared } from "./prepare/prepare.js";

/** Only `converged` claims a proven gap. */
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

export interface Verdict {
  status: Status;
  reason: string;
}

/** A tenth of the promised 1e-6, so that the promise also holds against a reference with its own rounding. */
export const DEFAULT_GAP = 1e-7;
/** In scaled units: the gap that counts as none when the optimum is 0. */
export const ABSOLUTE_GAP = 1e-9;

/** Bounds that cross by more than this are wrong, and not merely rounded. */
const LARGEST_CROSSING = 1e-5;

export function relativeGap({ bound, upperBound }: Pick<IterationRecord, "bound" | "upperBound">): number {
  const gap = Math.abs(upperBound - bound);
  return gap === 0 ? 0 : gap < Infinity ? gap / Math.max(Math.abs(upperBound), Math.abs(bound)) : Infinity;
}

export function percent(share: number): string {
  return share !== 0 && share < 1e-5 ? share.toExponential(1) : `${Number((100 * share).toPrecision(2))}%`;
}

export function isWithin({ costUnit }: Prepared, gap: number, bound: number, upperBound: number): boolean {
  return Math.abs(upperBound - bound) <= ABSOLUTE_GAP * Math.abs(costUnit) || relativeGap({ bound, upperBound }) <= gap;
}

export function converged(prepared: Prepared, last: IterationRecord): Verdict {
  const closeness = isWithin(prepared, 0, last.bound, last.upperBound) ? "rounding error" : percent(relativeGap(last));
  return { status: "converged", reason: `The bound is proven to be within ${closeness} of the optimum.` };
}

/** The better of a record's upper bound and a scaled loss. Rounding may not carry it past the bound. */
export function tighterUpperBound(
  { costUnit }: Prepared,
  record: Pick<IterationRecord, "bound" | "upperBound">,
  loss: number,
): number {
  if (record.bound / costUnit - loss > LARGEST_CROSSING * (1 + Math.abs(loss))) {
    throw new NumericalError(
      `The bound ${record.bound} has passed the cost of a plan, ${loss * costUnit}, so the cuts have lost their digits. ` +
        "Look for extreme numbers in the input, or use --method extensive.",
    );
  }
  return Math.max(record.bound / costUnit, Math.min(record.upperBound / costUnit, loss)) * costUnit + 0;
}

/** A gap that was shown holds for the cuts as they are, so nothing may then change the policy. */
export function showsGap(status: Status): boolean {
  return status === "converged" || status === "statistical-gap";
}
