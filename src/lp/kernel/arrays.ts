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

/** A class, since only a method can ask to be inlined. */
export class Dense {
  /** Two products at a time. */
  @inline static dot(left: Numbers, leftStart: i32, right: Numbers, rightStart: i32, length: i32): f64 {
    const from = changetype<usize>(left) + (usize(leftStart) << 3);
    const other = changetype<usize>(right) + (usize(rightStart) << 3);
    const pairedBytes = usize(length & ~1) << 3;
    let sums = f64x2.splat(0);
    for (let at: usize = 0; at < pairedBytes; at += 16) {
      sums = f64x2.add(sums, f64x2.mul(v128.load(from + at), v128.load(other + at)));
    }
    const total = f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
    return length & 1 ? total + load<f64>(from + pairedBytes) * load<f64>(other + pairedBytes) : total;
  }

  /** The least of the first `length` values, of which there is at least one. */
  @inline static least(values: Numbers, length: i32): f64 {
    const from = changetype<usize>(values);
    let least = f64x2.splat(values[length - 1]);
    for (let at: usize = 0, pairedBytes = usize(length & ~1) << 3; at < pairedBytes; at += 16) {
      least = f64x2.pmin(least, v128.load(from + at));
    }
    return min(f64x2.extract_lane(least, 0), f64x2.extract_lane(least, 1));
  }
}
