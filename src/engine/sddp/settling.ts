/** What the history of SDDP shows, without a solve: the policy's likely cost, and how far things still move. */
import type { IterationRecord } from "../policy.js";
import type { Prepared } from "../prepare/prepare.js";
import { type Estimate, confidenceInterval, estimateOf } from "../../common/estimate.js";
import { withoutLuck } from "../simulation/luck.js";
import { relativeGap } from "../verdict.js";

/** Over the last third of the iterations, or as much more as makes whole sweeps. Changes are shares, never negative. */
export interface Settling {
  iterations: number;
  bound: number;
  /** Of stage 1's slopes in its state, which are the water values; null if they were not measured. */
  waterValues: number | null;
  /** Against the third before, with the half-width of its 95% interval; null if too few paths tell. */
  cost: { change: number; margin: number } | null;
}

const FEWEST_PATHS = 10;

/** The end of the last sweep that lies within the first two thirds of `count` iterations; 0 if there is none. */
export function twoThirdsOf(history: readonly IterationRecord[], count = history.length): number {
  let end = Math.floor((2 * count) / 3);
  while (end > 0 && history[end - 1].sweep === history[end].sweep) end--;
  return end;
}

/** Merged outcomes level off below the optimum, so a span in which they were not refined says nothing of it. */
export function spansRefinement(history: readonly IterationRecord[]): boolean {
  const { groupCount } = history[history.length - 1];
  return groupCount === Infinity || groupCount > (history[twoThirdsOf(history) - 1]?.groupCount ?? Infinity);
}

/** The mean cost under the plain cuts, from the paths after iteration `from` and up to `to`. */
export function recentCost(history: readonly IterationRecord[], from = twoThirdsOf(history), to = history.length) {
  const paths = history.slice(from, to).filter(({ policyCost }) => Number.isFinite(policyCost));
  if (paths.length < FEWEST_PATHS) return undefined;
  return estimateOf(
    withoutLuck(
      paths.map(({ policyCost }) => policyCost),
      paths.map(({ luck }) => luck),
    ),
  );
}

/** Between the bound and the recent paths' cost. It is no proof, and under risk a mean says nothing of the bound. */
export function estimatedGap({ costUnit, graph }: Prepared, history: readonly IterationRecord[]): number | undefined {
  const [cost, bound] = [recentCost(history), history.at(-1)?.bound ?? NaN];
  if (!cost || !Number.isFinite(bound) || graph.isRiskAverse) return undefined;
  return (cost.mean - bound) / costUnit > 0 ? relativeGap({ bound, upperBound: cost.mean }) : 0;
}

export function settlingOf(history: readonly IterationRecord[]): Settling | undefined {
  const start = twoThirdsOf(history);
  if (start === 0) return undefined;
  const [earlier, last] = [history[start - 1], history[history.length - 1]];
  const change = (from: number, to: number) => relativeGap({ bound: from, upperBound: to });
  const [before, recent] = [recentCost(history, twoThirdsOf(history, start), start), recentCost(history)];
  return {
    iterations: history.length - start,
    bound: change(earlier.bound, last.bound),
    waterValues: Number.isNaN(earlier.stateValue) ? null : change(earlier.stateValue, last.stateValue),
    cost: before && recent ? { change: change(before.mean, recent.mean), margin: marginOf(before, recent) } : null,
  };
}

function marginOf(before: Estimate, recent: Estimate): number {
  const stdError = Math.hypot(before.stdError!, recent.stdError!);
  const [, reach] = confidenceInterval({ mean: 0, stdError, count: Math.min(before.count, recent.count) })!;
  return reach === 0 ? 0 : Math.min(1, reach / Math.max(Math.abs(before.mean), Math.abs(recent.mean)));
}
