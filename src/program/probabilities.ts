import { sum } from "simple-statistics";

/** Enough for rounding in arithmetic, such as ten times 0.1. */
const ARITHMETIC_TOLERANCE = 1e-8;

export const showNumber = (value: number): string => String(Number(value.toPrecision(10)));

/** What keeps these numbers from being a distribution, as the end of a sentence about "the probabilities". */
export function distributionFault(
  probabilities: ArrayLike<number>,
  tolerance = ARITHMETIC_TOLERANCE,
): string | undefined {
  let total = 0;
  for (let index = 0; index < probabilities.length; index++) {
    const probability = probabilities[index];
    if (!(Number.isFinite(probability) && probability >= 0)) return `include ${probability}; each must be from 0 to 1.`;
    total += probability;
  }
  return Math.abs(total - 1) <= tolerance ? undefined : `sum to ${showNumber(total)}; they must sum to 1.`;
}

export function normalised(weights: number[]): number[] {
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}
