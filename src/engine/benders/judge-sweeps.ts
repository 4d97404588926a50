/** When nested Benders has converged, or can go no further. */
import { findFarCost } from "../../lp/far-costs.js";
import { applyScale } from "../../lp/scaling.js";
import { CUT_CHOICE_COUNT } from "../cuts/cut-choice.js";
import type { Policy } from "../policy.js";
import type { Prepared } from "../prepare/prepare.js";
import { mayBeHeld } from "../stage/decide.js";
import { converged, isWithin, type Verdict } from "../verdict.js";
import { isAnchored, PLAIN_EVERY } from "./anchor.js";
import { mergesRunsAfter } from "./iterations.js";

const PROMISED_GAP = 1e-6;
/** A cut that moves the plan by less than the solver's tolerance is made again in every sweep. */
const MOST_REPEATS = 50;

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
  const isRepeated = (count: number) =>
    history
      .slice(-count)
      .every(
        ({ bound, policyCost }) =>
          isWithin(prepared, 1e-13, bound, last.bound) && isWithin(prepared, 1e-13, policyCost, last.policyCost),
      );
  const isSpent = isPlanned
    ? isRepeated(3)
    : history.at(-1 - patience)?.cutLogLength === last.cutLogLength ||
      (!prepared.graph.hasIntegers && history.length > MOST_REPEATS && isRepeated(MOST_REPEATS));
  if (!isSpent || !Number.isFinite(last.bound)) return undefined;
  if (isWithin(prepared, PROMISED_GAP, last.bound, last.upperBound)) return converged(prepared, last);
  if (mayBeHeld(prepared, last.iteration)) return undefined;
  return { status: "stalled", reason: `No further cut raises the bound.${blamePenalty(prepared)}` };
}

function blamePenalty({ program, scales }: Prepared): string {
  for (const [index, template] of program.templates.entries()) {
    const name = template.columnNames[findFarCost(applyScale(template, scales[index]))];
    if (name)
      return ` The cost of "${name}" is too far above the others for cuts: lower it, or use --method extensive.`;
  }
  return "";
}
