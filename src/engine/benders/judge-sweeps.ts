/** When nested Benders has converged, or can go no further. */
import { CUT_CHOICE_COUNT } from "../cuts/cut-choice.js";
import type { Policy } from "../policy.js";
import type { Prepared } from "../prepare/prepare.js";
import { converged, isWithin, type Verdict } from "../verdict.js";
import { isAnchored, PLAIN_EVERY } from "./anchor.js";
import { mergesRunsAfter } from "./iterations.js";

const PROMISED_GAP = 1e-6;

export function judgeSweeps(prepared: Prepared, policy: Policy, provenGap: number | undefined): Verdict | undefined {
  const { history, settings } = policy;
  const last = history[history.length - 1];
  // The cost is that of the policy before this sweep; against that policy's own bound, it vouches for what is saved.
  // A plan is saved as it was priced.
  const previous = history.at(-2);
  const isPlanned = mergesRunsAfter(prepared, previous, settings);
  const before = isPlanned ? last.bound : (previous?.bound ?? -Math.sign(prepared.costUnit) * Infinity);
  const isOwnCost = !isAnchored(prepared, last.iteration);
  if (provenGap !== undefined && isOwnCost && isWithin(prepared, provenGap, before, last.policyCost))
    return converged(prepared, last);
  const patience =
    prepared.graph.hasIntegers && settings.integerCuts === "auto"
      ? CUT_CHOICE_COUNT + 1
      : isAnchored(prepared, last.iteration)
        ? PLAIN_EVERY
        : 1;
  const isSpent = isPlanned
    ? history
        .slice(-3)
        .every(
          ({ bound, policyCost }) =>
            isWithin(prepared, 1e-13, bound, last.bound) && isWithin(prepared, 1e-13, policyCost, last.policyCost),
        )
    : history.at(-1 - patience)?.cutLogLength === last.cutLogLength;
  if (!isSpent || !Number.isFinite(last.bound)) return undefined;
  if (isWithin(prepared, PROMISED_GAP, last.bound, last.upperBound)) return converged(prepared, last);
  return { status: "stalled", reason: "No further cut raises the bound." };
}
