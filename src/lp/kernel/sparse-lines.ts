import { indices, Indices, numbers, Numbers, withRoom } from "./arrays";

/** Sparse vectors stored end to end, written one at a time and found by number. */
export class SparseLines {
  readonly starts: Indices;
  readonly ends: Indices;
  size: i32 = 0;
  private places: Indices = indices(0);
  private values: Numbers = numbers(0);

  constructor(lineCapacity: i32) {
    this.starts = indices(lineCapacity);
    this.ends = indices(lineCapacity);
  }

  /** Begins a line of at most `longest` entries. */
  open(line: i32, longest: i32): void {
    if (this.size + longest > this.places.length) {
      this.places = withRoom(this.places, this.size + longest);
      this.values = withRoom(this.values, this.size + longest);
    }
    this.starts[line] = this.size;
  }

  @inline push(place: i32, value: f64): void {
    this.places[this.size] = place;
    this.values[this.size++] = value;
  }

  close(line: i32): void {
    this.ends[line] = this.size;
  }

  @inline dot(line: i32, vector: Numbers): f64 {
    const places = this.places;
    const values = this.values;
    let total: f64 = 0;
    for (let entry = this.starts[line], end = this.ends[line]; entry < end; entry++)
      total += values[entry] * vector[places[entry]];
    return total;
  }

  @inline addTo(vector: Numbers, line: i32, factor: f64): void {
    const places = this.places;
    const values = this.values;
    for (let entry = this.starts[line], end = this.ends[line]; entry < end; entry++)
      vector[places[entry]] += factor * values[entry];
  }

  renumber(newPlace: Indices): void {
    const places = this.places;
    for (let entry = 0, size = this.size; entry < size; entry++) places[entry] = newPlace[places[entry]];
  }
}
