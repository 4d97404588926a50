/** Dense planes `height[part] ≥ intercept + slopes·point`, in rising order of key. */
import { indices, Indices, numbers, Numbers, withRoom } from "./arrays";
import { Pairs } from "./pairs";
import { PlaneTable, withRoomForValues } from "./plane-table";

/** The part of a plane that limits the point itself: 0 ≥ intercept + slopes·point. */
export const FEASIBILITY: i32 = -1;

/** Working space for every pool. */
let values: Numbers = numbers(0);

export class PlanePool {
  count: i32 = 0;
  readonly planes: PlaneTable;
  parts: Indices = indices(0);
  keys: Numbers = numbers(0);
  private hasOtherParts: bool = false;

  constructor(readonly width: i32) {
    this.planes = new PlaneTable(width);
  }

  add(key: f64, part: i32, intercept: f64, slopes: Numbers): void {
    const width = this.width;
    const plane = this.count++;
    this.planes.makeRoom(this.count);
    this.parts = withRoom(this.parts, this.count);
    this.keys = withRoom(this.keys, this.count);
    values = withRoomForValues(values, this.count);
    for (let axis = 0; axis < width; axis++) this.planes.put(plane, axis, slopes[axis]);
    this.planes.put(plane, width, intercept);
    this.parts[plane] = part;
    this.keys[plane] = key;
    if (part !== 0) this.hasOtherParts = true;
  }

  truncate(count: i32): void {
    this.count = count;
  }

  /** The plane with that key, or -1. */
  find(key: f64): i32 {
    let low = 0;
    let high = this.count;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.keys[middle] < key) low = middle + 1;
      else high = middle;
    }
    return low < this.count && this.keys[low] === key ? low : -1;
  }

  /** Finds the highest plane of each part at a point, among all or those of an excerpt. */
  findHighest(excerpt: Excerpt | null, point: Numbers, highest: Highest): void {
    const count = excerpt ? excerpt.count : this.count;
    values = withRoomForValues(values, count);
    (excerpt ? excerpt.table : this.planes).evaluate(count, point, values);
    const heights = highest.heights;
    for (let part = 0; part < heights.length; part++) heights[part] = -Infinity;
    if (this.hasOtherParts) {
      for (let index = 0; index < count; index++) {
        const plane = excerpt ? excerpt.planes[index] : index;
        const part = this.parts[plane] + 1;
        if (!(values[index] > heights[part])) continue;
        heights[part] = values[index];
        highest.planes[part] = plane;
      }
    } else if (count > 0) {
      heights[1] = Pairs.greatest(values, count);
      if (heights[1] === -Infinity) return;
      const index = Pairs.find(values, 0, heights[1]);
      highest.planes[1] = excerpt ? excerpt.planes[index] : index;
    }
  }
}

/** A copy of some of a pool's planes, side by side for a quick search. */
export class Excerpt {
  count: i32 = 0;
  readonly table: PlaneTable;
  /** Their places in the pool. */
  planes: Indices = indices(0);

  constructor(width: i32) {
    this.table = new PlaneTable(width);
  }

  makeRoom(count: i32): void {
    this.table.makeRoom(count);
    this.planes = withRoom(this.planes, count);
  }
}

/** What a search found, by part + 1, so that feasibility planes come first. The height is −∞ where there is no plane. */
export class Highest {
  readonly heights: Numbers;
  readonly planes: Indices;

  constructor(partCount: i32) {
    this.heights = numbers(partCount + 1);
    this.planes = indices(partCount + 1);
  }
}
