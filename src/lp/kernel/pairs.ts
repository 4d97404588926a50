import { Numbers } from "./arrays";

/**
 * Numbers two at a time, with no branch that depends on them. A class, since only a method can ask to be inlined.
 * Except in `dot`, an odd length takes in one number more, which the array must have.
 */
export class Pairs {
  @inline static at(values: Numbers, index: i32): v128 {
    return v128.load(changetype<usize>(values) + (usize(index) << 3));
  }

  @inline static put(values: Numbers, index: i32, pair: v128): void {
    v128.store(changetype<usize>(values) + (usize(index) << 3), pair);
  }

  @inline static sum(pair: v128): f64 {
    return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
  }

  /** The built-in `max` branches. */
  @inline static larger(left: f64, right: f64): f64 {
    return f64x2.extract_lane(f64x2.pmax(f64x2.splat(left), f64x2.splat(right)), 0);
  }

  @inline static choose(sign: f64, ifPositive: f64, otherwise: f64): f64 {
    const isPositive = f64x2.gt(f64x2.splat(sign), f64x2.splat(0));
    return f64x2.extract_lane(v128.bitselect(f64x2.splat(ifPositive), f64x2.splat(otherwise), isPositive), 0);
  }

  @inline static smallerHalf(pair: v128): f64 {
    return f64x2.extract_lane(f64x2.pmin(pair, f64x2.splat(f64x2.extract_lane(pair, 1))), 0);
  }

  @inline static fill(values: Numbers, length: i32, value: f64): void {
    const pair = f64x2.splat(value);
    for (let index = 0; index < length; index += 2) Pairs.put(values, index, pair);
  }

  @inline static addScaled(target: Numbers, source: Numbers, length: i32, factor: f64): void {
    const factors = f64x2.splat(factor);
    for (let index = 0; index < length; index += 2) {
      Pairs.put(target, index, f64x2.add(Pairs.at(target, index), f64x2.mul(factors, Pairs.at(source, index))));
    }
  }

  @inline static multiply(target: Numbers, factors: Numbers, length: i32): void {
    for (let index = 0; index < length; index += 2) {
      Pairs.put(target, index, f64x2.mul(Pairs.at(target, index), Pairs.at(factors, index)));
    }
  }

  @inline static dot(left: Numbers, right: Numbers, length: i32): f64 {
    const paired = length & ~1;
    let sums = f64x2.splat(0);
    for (let index = 0; index < paired; index += 2) {
      sums = f64x2.add(sums, f64x2.mul(Pairs.at(left, index), Pairs.at(right, index)));
    }
    return length & 1 ? Pairs.sum(sums) + left[paired] * right[paired] : Pairs.sum(sums);
  }

  /** Goes four at a time, so `to − from` is rounded up to a multiple of that. It passes over what is not a number. */
  @inline static least(values: Numbers, from: i32, to: i32): f64 {
    let first = f64x2.splat(Infinity);
    let second = first;
    for (let index = from; index < to; index += 4) {
      first = f64x2.pmin(first, Pairs.at(values, index));
      second = f64x2.pmin(second, Pairs.at(values, index + 2));
    }
    return Pairs.smallerHalf(f64x2.pmin(first, second));
  }

  /** Like `least`, from the start. */
  @inline static greatest(values: Numbers, length: i32): f64 {
    let first = f64x2.splat(-Infinity);
    let second = first;
    for (let index = 0; index < length; index += 4) {
      first = f64x2.pmax(first, Pairs.at(values, index));
      second = f64x2.pmax(second, Pairs.at(values, index + 2));
    }
    return -Pairs.smallerHalf(f64x2.neg(f64x2.pmax(first, second)));
  }

  /** The first index of a value that is known to be there. */
  @inline static find(values: Numbers, from: i32, value: f64): i32 {
    const wanted = f64x2.splat(value);
    let index = from - 4;
    let matches = 0;
    while (matches === 0) {
      index += 4;
      matches =
        i64x2.bitmask(f64x2.eq(Pairs.at(values, index), wanted)) |
        (i64x2.bitmask(f64x2.eq(Pairs.at(values, index + 2), wanted)) << 2);
    }
    return index + ctz(matches);
  }
}
