/** Outcome tables made from independent factors: every combination, or a sample of them. */
import { shuffleInPlace } from "simple-statistics";
import type { Random } from "../common/random.js";
import type { CompiledStage } from "./draft.js";
import type { Noise } from "./program.js";

/** The most outcomes that are listed for one stage. */
export const MOST_OUTCOMES = 1_000_000;

/** A random vector, independent of all others, that sets some of a stage's random values. */
export interface Factor {
  /** Where its values go among the stage's random values. */
  slots: readonly number[];
  /** For each outcome, one value a slot. */
  outcomes: readonly (readonly number[])[];
  probabilities: readonly number[];
  /** For a continuous factor, which can only be sampled: its values at a share of its distribution. */
  quantile?: (probability: number) => readonly number[];
}

export function setFactor({ slots, outcomes }: Factor, outcome: number, values: Float64Array): void {
  for (let index = 0; index < slots.length; index++) values[slots[index]] = outcomes[outcome][index];
}

export const combinationCount = (factors: readonly Factor[]): number =>
  factors.reduce((count, factor) => count * factor.outcomes.length, 1);

/** Writes one combination into `values` and returns its probability. The last factor turns fastest. */
export function setCombination(factors: readonly Factor[], combination: number, values: Float64Array): number {
  let probability = 1;
  for (let index = factors.length - 1; index >= 0; index--) {
    const { probabilities } = factors[index];
    const outcome = combination % probabilities.length;
    combination = (combination - outcome) / probabilities.length;
    setFactor(factors[index], outcome, values);
    probability *= probabilities[outcome];
  }
  return probability;
}

/** `fill` writes an outcome's random values over a copy of `base` and returns its probability. */
export function tabulate(
  { targets, formulas }: CompiledStage,
  base: Float64Array,
  count: number,
  fill: (outcome: number, values: Float64Array) => number,
): Noise {
  const scratch = base.slice();
  const values = new Float64Array(count * targets.length);
  const probabilities = new Float64Array(count);
  for (let outcome = 0, next = 0; outcome < count; outcome++) {
    probabilities[outcome] = fill(outcome, scratch);
    for (const formula of formulas) values[next++] = formula(scratch);
  }
  return { targets, values, probabilities };
}

export function listOutcomes(stage: CompiledStage, base: Float64Array, factors: readonly Factor[]): Noise {
  return tabulate(stage, base, combinationCount(factors), (outcome, values) =>
    setCombination(factors, outcome, values),
  );
}

/** One draw from each of `size` equally likely slices of the distribution, in random order. */
function stratifiedDraws({ outcomes, probabilities, quantile }: Factor, size: number, random: Random) {
  let outcome = 0;
  let cumulative = probabilities[0];
  const draws = Array.from({ length: size }, (_, slice) => {
    const share = (slice + random()) / size;
    if (quantile) return quantile(share);
    while (share >= cumulative && outcome + 1 < probabilities.length) cumulative += probabilities[++outcome];
    return outcomes[outcome];
  });
  return shuffleInPlace(draws, random);
}

/** A Latin hypercube sample: each outcome by itself has the true distribution, so sample means are unbiased. */
export function sampleOutcomes(
  stage: CompiledStage,
  base: Float64Array,
  factors: readonly Factor[],
  size: number,
  random: Random,
): Noise {
  const drawn = factors.map((factor) => ({ ...factor, outcomes: stratifiedDraws(factor, size, random) }));
  return tabulate(stage, base, size, (outcome, values) => {
    for (const factor of drawn) setFactor(factor, outcome, values);
    return 1 / size;
  });
}
