/** Each run's cost and unserved energy against the first run's. */
import { type Estimate, confidenceInterval, estimateOf } from "../../common/estimate.js";
import { type ComparedRun, datesOf, readRows } from "./read-rows.js";

export interface Difference {
  mean: number;
  /** At 95%; null unless both runs are on sampled paths. */
  interval: [number, number] | null;
  /** Taken path by path, which cancels the luck that the runs share. */
  isPaired: boolean;
}

export interface CostDifferences {
  cost?: Difference;
  unservedMwh?: Difference;
  /** Why there are none. */
  obstacle?: string;
}

function obstacleTo(first: ComparedRun, other: ComparedRun): string | undefined {
  if (first.currency !== other.currency || first.sense !== other.sense)
    return "they do not share a known currency and objective";
  if (datesOf(first).join() !== datesOf(other).join()) return "they cover different dates";
  const sources = [first, other].map(({ summary }) => summary?.simulation?.source);
  return sources[0] === sources[1] ? undefined : "they were run on different kinds of path";
}

export function differenceOf(before: number[], after: number[], isRandom: boolean): Difference {
  const isPaired = before.length === after.length;
  const [from, to] = [estimateOf(before), estimateOf(after)];
  // Paths are independent of each other, so pairing them by number is valid whatever the runs share.
  const estimate: Estimate = isPaired
    ? estimateOf(after.map((value, path) => value - before[path]))
    : {
        mean: to.mean - from.mean,
        stdError: from.stdError === null || to.stdError === null ? null : Math.hypot(from.stdError, to.stdError),
        count: Math.min(from.count, to.count),
      };
  return { mean: estimate.mean, interval: isRandom ? confidenceInterval(estimate) : null, isPaired };
}

/** For each run after the first. */
export function costDifferences([first, ...others]: ComparedRun[]): CostDifferences[] {
  const base = readRows(first, "paths");
  return others.map((other) => {
    const obstacle = obstacleTo(first, other);
    const own = obstacle === undefined ? readRows(other, "paths") : undefined;
    if (!base?.length || !own?.length) return { obstacle };
    const isRandom = [first, other].every(({ summary }) => summary?.simulation?.interval);
    const of = (column: string) =>
      base[0][column] === ""
        ? undefined
        : differenceOf(
            base.map((row) => Number(row[column])),
            own.map((row) => Number(row[column])),
            isRandom,
          );
    return { cost: of("cost"), unservedMwh: of("deficit_mwh") };
  });
}
