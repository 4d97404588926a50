/** The same array if it holds `length` items, and otherwise a copy with room to grow. */
export function withRoom<Items extends Float64Array | Int32Array | Uint8Array>(array: Items, length: number): Items {
  if (length <= array.length) return array;
  const larger = new (array.constructor as new (length: number) => Items)(Math.max(length, 2 * array.length));
  larger.set(array);
  return larger;
}

export function dot(left: ArrayLike<number>, right: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < left.length; index++) total += left[index] * right[index];
  return total;
}

/** target += factor × source. */
export function addScaled(target: Float64Array, source: ArrayLike<number>, factor: number): void {
  for (let index = 0; index < target.length; index++) target[index] += factor * source[index];
}

export function largestMagnitude(values: ArrayLike<number>): number {
  let largest = 0;
  for (let index = 0; index < values.length; index++) largest = Math.max(largest, Math.abs(values[index]));
  return largest;
}

/** 0, 1, …, count − 1. */
export function indicesUpTo(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}

/** The first, on a tie. */
export function indexOfLargest(count: number, scoreOf: (index: number) => number): number {
  let best = 0;
  let bestScore = -Infinity;
  for (let index = 0; index < count; index++) {
    const score = scoreOf(index);
    if (score <= bestScore) continue;
    best = index;
    bestScore = score;
  }
  return best;
}
