/**
 * When training ends if no rule is given and no proof is in reach: once more work would no longer change the answers,
 * or when a budget of work is spent. Work is counted, not timed, so it ends at the same iteration on any machine.
 */
import type { IterationRecord } from "./policy.js";
import type { Prepared } from "./prepare/prepare.js";
import { NARROW_GAP } from "./sddp/schedule.js";
import { estimatedGap, recentCost, type Settling, settlingOf, spansRefinement } from "./sddp/settling.js";
import { confidenceInterval } from "../common/estimate.js";
import { ABSOLUTE_GAP, DEFAULT_GAP, percent, type Verdict } from "./verdict.js";
import { workOf } from "./work.js";

/** In units of work. The larger is for a bound that still rises by this share over the last third of the iterations. */
const BUDGET = { usual: 7, whileClimbing: 12, climb: 0.05 };
/** The change that is worth half as much work again is this share × √(units of work done). */
const CHANGE_AT_UNIT_WORK = 6e-3;
/** Nobody waits for this much, about a second, so below it a far smaller change is worth going on for. */
const UNNOTICED_WORK = 0.05;
/** Near an optimum a slope's error is far larger than a cost's. */
const WATER_VALUE_ALLOWANCE = 3;
/** With dozens of states everything can stand nearly still while the policy is poor, which the paths' costs show. */
const LARGEST_PATH_EXCESS = 0.05;
const FEWEST_ITERATIONS = 100;

export function workBudgetOf(history: readonly IterationRecord[]): number {
  return (settlingOf(history)?.bound ?? Infinity) > BUDGET.climb ? BUDGET.whileClimbing : BUDGET.usual;
}

export function judgeByDefault(prepared: Prepared, history: readonly IterationRecord[]): Verdict | undefined {
  const last = history[history.length - 1];
  const work = workOf(prepared, last);
  if (work > workBudgetOf(history)) return outOfWork(history);
  const settling = history.length >= FEWEST_ITERATIONS && Number.isFinite(last.bound) && settlingOf(history);
  if (!settling || !areOutcomesFineEnough(prepared, history, settling)) return undefined;
  const tolerance = DEFAULT_GAP + CHANGE_AT_UNIT_WORK * Math.sqrt(work) * Math.min(1, work / UNNOTICED_WORK);
  const { bound, waterValues, cost } = settling;
  // On a kink the slope may jump for ever, though the cuts no longer change.
  const haveValuesSettled = bound <= DEFAULT_GAP || (waterValues ?? 0) <= WATER_VALUE_ALLOWANCE * tolerance;
  const hasCostSettled = !cost || cost.change <= tolerance + cost.margin;
  // With integer decisions, a gap may stay whatever the cuts do.
  const isNear = prepared.graph.hasIntegers || pathExcess(prepared, history) <= LARGEST_PATH_EXCESS;
  if (bound > tolerance || !haveValuesSettled || !hasCostSettled || !isNear) return undefined;
  return { status: "stalled", reason: describeSettling(settling) };
}

/** Merged outcomes level off below the optimum. That is a reason to refine them, unless the gap is far wider than their share. */
function areOutcomesFineEnough(prepared: Prepared, history: readonly IterationRecord[], { iterations }: Settling) {
  const isWide = (estimatedGap(prepared, history) ?? 0) > NARROW_GAP && pathExcess(prepared, history) > NARROW_GAP / 2;
  return isWide ? spansRefinement(history) : history[history.length - iterations].groupCount === Infinity;
}

export function outOfWork(history: readonly IterationRecord[]): Verdict {
  const settling = settlingOf(history);
  const sentences = [
    "The default budget of work ran out before the policy settled.",
    ...(settling ? [describeSettling(settling)] : []),
    "Give --time-limit, with --resume, to go on.",
  ];
  return { status: "work-limit", reason: sentences.join(" ") };
}

function describeSettling({ iterations, bound, waterValues, cost }: Settling): string {
  const others = [
    ...(cost ? [`the policy's cost by ${percent(cost.change)} ± ${percent(cost.margin)}`] : []),
    ...(waterValues === null ? [] : [`stage 1's water values (its slopes in the state) by ${percent(waterValues)}`]),
  ];
  const changes = new Intl.ListFormat("en").format([
    `The bound moved by ${percent(bound)} over the last ${iterations} iterations`,
    ...others,
  ]);
  return `${changes}.`;
}

/** How far the recent paths lie beyond the bound, at the near end of their 95% interval, as a share of it. */
function pathExcess({ costUnit }: Prepared, history: readonly IterationRecord[]): number {
  const cost = recentCost(history);
  if (!cost) return Infinity;
  const { bound } = history[history.length - 1];
  const near = confidenceInterval(cost)![costUnit > 0 ? 0 : 1];
  return (Math.sign(costUnit) * (near - bound)) / Math.max(Math.abs(bound), ABSOLUTE_GAP * Math.abs(costUnit));
}
