export type Numbers = StaticArray<f64>;
export type Indices = StaticArray<i32>;
export type Flags = StaticArray<i8>;

const PAGE_BYTES: f64 = 65536;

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

/** Outgrown arrays since the last collection. */
let outgrownBytes: f64 = 0;

/** The same array if it holds `length` items, and otherwise a copy with a quarter more room: cuts fill most memory. */
export function withRoom<Item>(array: StaticArray<Item>, length: i32): StaticArray<Item> {
  if (length <= array.length) return array;
  const larger = new StaticArray<Item>(max(length, array.length + (array.length >> 2) + 4));
  copyInto(larger, array, array.length);
  outgrownBytes += f64(array.length) * f64(sizeof<Item>());
  return larger;
}

/** True once each time that outgrown arrays come to a sixteenth of the memory, which never shrinks. */
export function takeCollectionDue(): bool {
  if (16 * outgrownBytes < f64(memory.size()) * PAGE_BYTES) return false;
  outgrownBytes = 0;
  return true;
}

export function copyInto<Item>(target: StaticArray<Item>, source: StaticArray<Item>, length: i32): void {
  memory.copy(changetype<usize>(target), changetype<usize>(source), usize(length) * sizeof<Item>());
}

export function clear<Item>(array: StaticArray<Item>, length: i32): void {
  memory.fill(changetype<usize>(array), 0, usize(length) * sizeof<Item>());
}
