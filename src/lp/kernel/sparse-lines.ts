import { withRoom } from "../../common/arrays.js";

/** Sparse vectors stored end to end, written one at a time and found by number. */
export class SparseLines {
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  indices = new Int32Array(256);
  values = new Float64Array(256);
  size = 0;

  constructor(lineCapacity: number) {
    this.starts = new Int32Array(lineCapacity);
    this.ends = new Int32Array(lineCapacity);
  }

  /** Begins a line of at most `longest` entries. */
  open(line: number, longest: number): void {
    if (this.size + longest > this.indices.length) {
      this.indices = withRoom(this.indices, this.size + longest);
      this.values = withRoom(this.values, this.size + longest);
    }
    this.starts[line] = this.size;
  }

  push(index: number, value: number): void {
    this.indices[this.size] = index;
    this.values[this.size++] = value;
  }

  close(line: number): void {
    this.ends[line] = this.size;
  }

  dot(line: number, vector: Float64Array): number {
    const { indices, values } = this;
    const end = this.ends[line];
    let total = 0;
    for (let entry = this.starts[line]; entry < end; entry++) total += values[entry] * vector[indices[entry]];
    return total;
  }

  addTo(vector: Float64Array, line: number, factor: number): void {
    const { indices, values } = this;
    const end = this.ends[line];
    for (let entry = this.starts[line]; entry < end; entry++) vector[indices[entry]] += factor * values[entry];
  }

  renumber(newIndex: Int32Array): void {
    const { indices, size } = this;
    for (let entry = 0; entry < size; entry++) indices[entry] = newIndex[indices[entry]];
  }
}
