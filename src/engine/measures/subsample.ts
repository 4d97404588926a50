/**
 * A few paths that stand for many whose cost under the policy is known. Costs have a long tail, and the dear paths hold
 * most of what a measure can gain or lose, so the paths are ranked by cost and two are drawn from each stratum, with
 * strata that narrow towards the dear end.
 */
import { mean, sampleVariance, sum } from "simple-statistics";
import { indicesUpTo } from "../../common/arrays.js";
import type { Random } from "../../common/random.js";
import type { Estimate } from "../../common/estimate.js";

const DRAWS_PER_STRATUM = 2;

export interface Subsample {
  /** The paths that were drawn, stratum by stratum. */
  paths: number[];
  /** By drawn path: the share of all paths that it stands for. */
  weights: number[];
  /** How many paths each stratum has, and how many of them were drawn. */
  strata: { size: number; drawn: number }[];
}

/** At most `count` of the paths, and at least two. */
export function drawSubsample(losses: ArrayLike<number>, count: number, random: Random): Subsample {
  const all = indicesUpTo(losses.length);
  const strata = count >= all.length ? [all] : stratify(losses, Math.max(1, Math.floor(count / DRAWS_PER_STRATUM)));
  const drawn = strata.map((members) => {
    if (count >= all.length) return members;
    const left = [...members];
    return members.slice(0, DRAWS_PER_STRATUM).map(() => left.splice(Math.floor(random() * left.length), 1)[0]);
  });
  const sizes = strata.map(({ length }, stratum) => ({ size: length, drawn: drawn[stratum].length }));
  const weights = sizes.flatMap(({ size, drawn }) => new Array<number>(drawn).fill(size / drawn / all.length));
  return { paths: drawn.flat(), weights, strata: sizes };
}

/** Half of the strata go by the count of paths, and half by the squares of their losses above the least. */
function stratify(losses: ArrayLike<number>, count: number): number[][] {
  const ranked = indicesUpTo(losses.length).sort((left, right) => losses[right] - losses[left]);
  const squares = ranked.map((path) => (losses[path] - losses[ranked[ranked.length - 1]]) ** 2);
  const base = mean(squares) || 1;
  let [claims, next] = [sum(squares) + base * ranked.length, 0];
  return indicesUpTo(count).map((stratum) => {
    const [start, later] = [next, count - stratum - 1];
    const rest = (claims * later) / (later + 1);
    const end = ranked.length - DRAWS_PER_STRATUM * later;
    while (next < end && (later === 0 || claims > rest || next - start < DRAWS_PER_STRATUM))
      claims -= squares[next++] + base;
    return ranked.slice(start, next);
  });
}

/** `degrees` of freedom are Satterthwaite's, and are far fewer than the paths where one stratum holds the doubt. */
export interface SubsampleEstimate extends Estimate {
  degrees: number;
}

/**
 * The mean of `values`, which are by drawn path. Its error has two parts: which paths were drawn from the many, and
 * which the many were. If the estimate is added to a mean over the many, `totals` are the drawn paths' sums of both.
 */
export function estimateFrom({ strata, weights }: Subsample, values: number[], totals = values): SubsampleEstimate {
  const weighted = (numbers: number[]) => sum(numbers.map((number, place) => weights[place] * number));
  const [count, pathCount] = [values.length, sum(strata.map(({ size }) => size))];
  if (count < 2) return { mean: weighted(values), stdError: null, count, degrees: 0 };
  const center = weighted(totals);
  const parts = [
    { variance: weighted(totals.map((total) => (total - center) ** 2)) / (pathCount - 1), degrees: count - 1 },
  ];
  let next = 0;
  for (const { size, drawn } of strata) {
    const spread = sampleVariance(values.slice(next, (next += drawn)));
    parts.push({ variance: ((size / pathCount) ** 2 * (1 - drawn / size) * spread) / drawn, degrees: drawn - 1 });
  }
  return { mean: weighted(values), ...errorOf(parts, count) };
}

/** Adds an independent estimate. */
export function shifted(estimate: SubsampleEstimate, shift?: SubsampleEstimate): SubsampleEstimate {
  if (!shift) return estimate;
  const parts = [estimate, shift].map(({ stdError, degrees }) => ({ variance: stdError! ** 2, degrees }));
  return { mean: estimate.mean + shift.mean, ...errorOf(parts, estimate.count) };
}

function errorOf(parts: { variance: number; degrees: number }[], count: number) {
  const variance = sum(parts.map((part) => part.variance));
  const degrees = variance ** 2 / sum(parts.map((part) => part.variance ** 2 / part.degrees)) || count - 1;
  return { stdError: Math.sqrt(variance), count, degrees: Math.min(count - 1, Math.round(degrees)) };
}
