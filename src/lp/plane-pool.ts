import { withRoom } from "../common/arrays.js";

/** The part of a plane that limits the point itself: 0 ≥ intercept + slopes·point. */
export const FEASIBILITY = -1;

/** Dense planes `height[part] ≥ intercept + slopes·point`, in one flat array, in rising order of key. */
export class PlanePool {
  count = 0;
  /** Each plane's intercept, then its slopes. */
  numbers = new Float64Array(0);
  parts = new Int32Array(0);
  /** Names that outlive a plane's place in the pool, so that a stored basis can refer to it. */
  keys = new Float64Array(0);
  /** The planes that a quick search looks at. */
  selected = new Int32Array(0);
  selectedCount = 0;

  constructor(readonly width: number) {}

  add(key: number, part: number, intercept: number, slopes: ArrayLike<number>): void {
    const plane = this.count++;
    this.numbers = withRoom(this.numbers, this.count * (this.width + 1));
    this.parts = withRoom(this.parts, this.count);
    this.keys = withRoom(this.keys, this.count);
    this.selected = withRoom(this.selected, this.count);
    this.numbers[plane * (this.width + 1)] = intercept;
    this.numbers.set(slopes, plane * (this.width + 1) + 1);
    this.parts[plane] = part;
    this.keys[plane] = key;
    this.selected[this.selectedCount++] = plane;
  }

  truncate(count: number): void {
    this.count = count;
    while (this.selectedCount > 0 && this.selected[this.selectedCount - 1] >= count) this.selectedCount--;
  }

  valueAt(plane: number, point: Float64Array, pointStart = 0): number {
    const { numbers, width } = this;
    const start = plane * (width + 1) + 1;
    let value = numbers[start - 1];
    for (let axis = 0; axis < width; axis++) value += numbers[start + axis] * point[pointStart + axis];
    return value;
  }

  /** The plane with that key, or -1. */
  find(key: number): number {
    let low = 0;
    let high = this.count;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.keys[middle] < key) low = middle + 1;
      else high = middle;
    }
    return low < this.count && this.keys[low] === key ? low : -1;
  }
}
