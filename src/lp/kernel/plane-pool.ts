/**
 * Dense planes `height[part] ≥ intercept + slopes·point`, in rising order of key, with level-1 selection: a plane is
 * selected while it is the highest of its part at some point where a plane of that part was made.
 */
import { indices, Indices, numbers, Numbers, withRoom } from "./arrays";
import { Pairs } from "./pairs";
import { PlaneTable, withRoomForValues } from "./plane-table";

/** The part of a plane that limits the point itself: 0 ≥ intercept + slopes·point. */
export const FEASIBILITY: i32 = -1;

/** Working space for every pool. */
let values: Numbers = numbers(0);
let coordinates: Numbers = numbers(0);

export class PlanePool {
  count: i32 = 0;
  readonly planes: PlaneTable;
  parts: Indices = indices(0);
  keys: Numbers = numbers(0);
  /** Changes whenever the planes or their selection do. */
  edition: i32 = 0;

  /** Where each plane was made, as slopes, so that one plane can be valued at them all. */
  private readonly origins: PlaneTable;
  private hasOtherParts: bool = false;
  /** The planes that selection has seen. */
  private rankedCount: i32 = 0;
  /** By plane: the highest plane at its origin, that plane's value there, and the origins at which it is highest. */
  private champions: Indices = indices(0);
  private championValues: Numbers = numbers(0);
  private winCounts: Indices = indices(0);

  constructor(readonly width: i32) {
    this.planes = new PlaneTable(width);
    this.origins = new PlaneTable(width);
    coordinates = withRoom(coordinates, width);
  }

  /** `given` holds the slopes, then the origin. */
  add(key: f64, part: i32, intercept: f64, given: Numbers): void {
    const width = this.width;
    const plane = this.count++;
    this.planes.makeRoom(this.count);
    this.origins.makeRoom(this.count);
    this.parts = withRoom(this.parts, this.count);
    this.keys = withRoom(this.keys, this.count);
    values = withRoomForValues(values, this.count);
    for (let axis = 0; axis < width; axis++) {
      this.planes.put(plane, axis, given[axis]);
      this.origins.put(plane, axis, given[width + axis]);
    }
    this.planes.put(plane, width, intercept);
    this.parts[plane] = part;
    this.keys[plane] = key;
    if (part !== 0) this.hasOtherParts = true;
    this.edition++;
  }

  /** Only planes that selection has not seen may go. */
  truncate(count: i32): void {
    this.count = count;
    this.edition++;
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

  hasOrigin(point: Numbers, tolerance: f64): bool {
    for (let plane = this.count - 1; plane >= 0; plane--) {
      let axis = 0;
      while (axis < this.width && abs(point[axis] - this.origins.at(plane, axis)) <= tolerance) axis++;
      if (axis === this.width) return true;
    }
    return false;
  }

  /** Selects among the first `count` planes; any after them stay selected. */
  select(count: i32): void {
    if (this.rankedCount === count) return;
    this.champions = withRoom(this.champions, count);
    this.championValues = withRoom(this.championValues, count);
    this.winCounts = withRoom(this.winCounts, count);
    while (this.rankedCount < count) this.rank(this.rankedCount++);
    this.edition++;
  }

  copySelected(excerpt: Excerpt): void {
    excerpt.makeRoom(this.count);
    const planes = excerpt.planes;
    const winCounts = this.winCounts;
    let count = 0;
    for (let plane = 0, end = this.rankedCount; plane < end; plane++) {
      planes[count] = plane;
      count += i32(winCounts[plane] > 0);
    }
    for (let plane = this.rankedCount; plane < this.count; plane++) planes[count++] = plane;
    for (let index = 0; index < count; index++) excerpt.table.copyPlane(index, this.planes, planes[index]);
    excerpt.count = count;
  }

  private rank(plane: i32): void {
    const width = this.width;
    const parts = this.parts;
    const part = parts[plane];
    const championValues = this.championValues;
    const found = values;
    this.champions[plane] = plane;
    this.winCounts[plane] = 1;
    if (part === FEASIBILITY) return;

    for (let axis = 0; axis < width; axis++) coordinates[axis] = this.planes.at(plane, axis);
    this.origins.evaluate(plane, coordinates, found);
    const intercept = this.planes.at(plane, width);
    for (let origin = 0; origin < plane; origin++) {
      const there = intercept + found[origin];
      if (there > championValues[origin] && parts[origin] === part) this.crown(plane, origin, there);
    }

    for (let axis = 0; axis < width; axis++) coordinates[axis] = this.origins.at(plane, axis);
    this.planes.evaluate(plane + 1, coordinates, found);
    championValues[plane] = found[plane];
    if (!(Pairs.greatest(found, plane + 1) > found[plane])) return;
    for (let other = 0; other < plane; other++) {
      if (found[other] > championValues[plane] && parts[other] === part) this.crown(other, plane, found[other]);
    }
  }

  private crown(winner: i32, origin: i32, value: f64): void {
    this.winCounts[this.champions[origin]]--;
    this.winCounts[winner]++;
    this.champions[origin] = winner;
    this.championValues[origin] = value;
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
