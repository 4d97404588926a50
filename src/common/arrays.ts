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

const GOLDEN_RATIO = 0.6180339887498949;

/** A number from 0 up to 1 for each whole one, such that any run of them covers that span evenly. */
export function spreadEvenly(index: number): number {
  return (index * GOLDEN_RATIO) % 1;
}

/** Deals items out like cards into hands of about `size`, so that each hand spans the whole list. */
export function dealOut<Item>(items: readonly Item[], size: number): Item[][] {
  const wanted = Math.ceil(items.length / size);
  // An even count leaves neither of two cores idle at the end.
  const count = wanted > 1 ? Math.min(items.length, wanted + (wanted % 2)) : wanted;
  const hands = indicesUpTo(count).map((): Item[] => []);
  items.forEach((item, place) => hands[place % count].push(item));
  return hands;
}
