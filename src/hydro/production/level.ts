import type { LevelCurve } from "./types.js";

/** Coefficients start with the constant. */
export function polynomialAt(coefficients: readonly number[], argument: number): number {
  let value = 0;
  for (let power = coefficients.length - 1; power >= 0; power--) value = value * argument + coefficients[power];
  return value;
}

/** The forebay elevation in metres at a volume in hm³; NaN where a volume polynomial never rises through it. */
export function levelAt(curve: LevelCurve, volume: number): number {
  if (curve.kind === "level") return polynomialAt(curve.coefficients, volume);
  if (curve.kind === "volume") return curve.referenceLevel + heightHolding(curve.coefficients, volume);
  const { volumes, levels } = curve;
  if (volumes.length === 1) return levels[0];
  let right = 1;
  while (right < volumes.length - 1 && volumes[right] < volume) right++;
  const share = (volume - volumes[right - 1]) / (volumes[right] - volumes[right - 1]);
  return levels[right - 1] + share * (levels[right] - levels[right - 1]);
}

/** The last double in [low, high] at which `isBelow` holds, given that it holds at `low` and not at `high`. */
export function bisect(low: number, high: number, isBelow: (argument: number) => boolean): number {
  for (let step = 0; step < 100; step++) {
    const middle = (low + high) / 2;
    if (middle === low || middle === high) break;
    if (isBelow(middle)) low = middle;
    else high = middle;
  }
  return low;
}

const FARTHEST_HEIGHT = 1e4;
const knownBranches = new WeakMap<readonly number[], [low: number, high: number][]>();

/** Solves polynomial(height) = volume on a stretch where it rises, preferring heights above the reference level. */
function heightHolding(coefficients: readonly number[], volume: number): number {
  const slack = 1e-9 * (1 + Math.abs(volume));
  const branch = risingBranches(coefficients).find(
    ([low, high]) =>
      polynomialAt(coefficients, low) <= volume + slack && volume - slack <= polynomialAt(coefficients, high),
  );
  return branch ? bisect(...branch, (height) => polynomialAt(coefficients, height) <= volume) : NaN;
}

function risingBranches(coefficients: readonly number[]): [number, number][] {
  let branches = knownBranches.get(coefficients);
  if (branches) return branches;
  const rising = monotoneStretches(coefficients, -FARTHEST_HEIGHT, FARTHEST_HEIGHT).filter(
    ([low, high]) => polynomialAt(coefficients, low) < polynomialAt(coefficients, high),
  );
  branches = [...rising.filter(([, high]) => high > 0), ...rising.filter(([, high]) => high <= 0).reverse()];
  knownBranches.set(coefficients, branches);
  return branches;
}

/** Splits [low, high] at the polynomial's turning points. */
export function monotoneStretches(coefficients: readonly number[], low: number, high: number): [number, number][] {
  if (coefficients.length <= 2) return [[low, high]];
  const slope = coefficients.slice(1).map((coefficient, power) => coefficient * (power + 1));
  const rises = (argument: number) => polynomialAt(slope, argument) >= 0;
  const turns = monotoneStretches(slope, low, high)
    .filter(([from, to]) => rises(from) !== rises(to))
    .map(([from, to]) => bisect(from, to, (argument) => rises(argument) === rises(from)));
  return [low, ...turns].map((from, index) => [from, turns[index] ?? high]);
}
