import { indices, Indices, numbers, Numbers, roundUp } from "./arrays";
import { Pairs } from "./pairs";

export const NEGLIGIBLE: f64 = 1e-14;
/** Keeps a sum that cancels from looking like a place that was never listed. */
const TRACE: f64 = 1e-100;

/** A vector with a list of the places where it may be nonzero. Once too many are, the list is simply every place. */
export class SparseVector {
  readonly values: Numbers;
  places: Indices;
  count: i32 = 0;
  private readonly listed: Indices;
  private readonly everyPlace: Indices;

  constructor(capacity: i32) {
    const listed = indices(capacity + 1);
    const everyPlace = indices(capacity);
    for (let place = 0; place < capacity; place++) everyPlace[place] = place;
    this.values = numbers(roundUp(capacity, 2));
    this.places = listed;
    this.listed = listed;
    this.everyPlace = everyPlace;
  }

  @inline isDense(): bool {
    return this.places === this.everyPlace;
  }

  @inline makeDense(length: i32): void {
    this.places = this.everyPlace;
    this.count = length;
  }

  clear(): void {
    const values = this.values;
    const listed = this.listed;
    const count = this.count;
    if (this.isDense()) Pairs.fill(values, count, 0);
    else for (let index = 0; index < count; index++) values[listed[index]] = 0;
    this.places = listed;
    this.count = 0;
  }

  /** Only while it is not dense. */
  @inline add(place: i32, value: f64): void {
    const before = this.values[place];
    this.listed[this.count] = place;
    this.count += i32(before === 0);
    this.values[place] = before + value + TRACE;
  }
}

/** A sparse vector's entries side by side, to be kept while the vector goes on to other work. */
export class PackedVector {
  readonly places: Indices;
  readonly values: Numbers;
  count: i32 = 0;

  constructor(capacity: i32) {
    this.places = indices(capacity + 1);
    this.values = numbers(capacity + 1);
  }

  /** Leaves out the places where `isLive` is 0. */
  take(vector: SparseVector, isLive: Numbers): void {
    const places = this.places;
    const values = this.values;
    const givenPlaces = vector.places;
    const givenValues = vector.values;
    let count = 0;
    for (let index = 0, end = vector.count; index < end; index++) {
      const place = givenPlaces[index];
      const value = givenValues[place];
      // Written whether or not it is kept, which is cheaper than a branch.
      places[count] = place;
      values[count] = value;
      count += i32(abs(value) > NEGLIGIBLE) & i32(isLive[place] !== 0);
    }
    this.count = count;
  }
}
