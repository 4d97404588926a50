export type Numbers = StaticArray<f64>;
export type Indices = StaticArray<i32>;
export type Flags = StaticArray<i8>;

export function numbers(length: i32): Numbers {
  return new StaticArray<f64>(length);
}

export function indices(length: i32): Indices {
  return new StaticArray<i32>(length);
}

export function flags(length: i32): Flags {
  return new StaticArray<i8>(length);
}

/** The next multiple of `size`, a power of two. */
export function roundUp(length: i32, size: i32): i32 {
  return (length + size - 1) & -size;
}

/** The same array if it holds `length` items, and otherwise a copy with room to grow. */
export function withRoom<Item>(array: StaticArray<Item>, length: i32): StaticArray<Item> {
  if (length <= array.length) return array;
  const larger = new StaticArray<Item>(max(length, 2 * array.length));
  copyInto(larger, array, array.length);
  return larger;
}

export function copyInto<Item>(target: StaticArray<Item>, source: StaticArray<Item>, length: i32): void {
  memory.copy(changetype<usize>(target), changetype<usize>(source), usize(length) * sizeof<Item>());
}

export function clear<Item>(array: StaticArray<Item>, length: i32): void {
  memory.fill(changetype<usize>(array), 0, usize(length) * sizeof<Item>());
}
