/**
 * Dense planes `height[part] ≥ intercept + slopes·point`, in rising order of key, with level-1 selection: a plane is
 * selected while it is the highest of its part at some point where a plane of that part was made.
 */
import { indices, Indices, numbers, Numbers, withRoom } from "./arrays";
import { Pairs } from "./pairs";

/** The part of a plane that limits the point itself: 0 ≥ intercept + slopes·point. */
export const FEASIBILITY: i32 = -1;

export class PlanePool {
  count: i32 = 0;
  intercepts: Numbers = numbers(0);
  slopes: Numbers = numbers(0);
  parts: Indices = indices(0);
  keys: Numbers = numbers(0);
  /** Where each plane was made. */
  origins: Numbers = numbers(0);
  selected: Indices = indices(0);
  selectedCount: i32 = 0;

  /** The planes that selection has seen. */
  private rankedCount: i32 = 0;
  /** By plane: the highest plane at its origin, that plane's value there, and the origins at which it is highest. */
  private champions: Indices = indices(0);
  private championValues: Numbers = numbers(0);
  private winCounts: Indices = indices(0);

  constructor(readonly width: i32) {}

  /** `given` holds the slopes, then the origin. */
  add(key: f64, part: i32, intercept: f64, given: Numbers): void {
    const width = this.width;
    const plane = this.count++;
    this.intercepts = withRoom(this.intercepts, this.count);
    this.slopes = withRoom(this.slopes, this.count * width);
    this.origins = withRoom(this.origins, this.count * width);
    this.parts = withRoom(this.parts, this.count);
    this.keys = withRoom(this.keys, this.count);
    this.selected = withRoom(this.selected, this.count);
    for (let axis = 0; axis < width; axis++) {
      this.slopes[plane * width + axis] = given[axis];
      this.origins[plane * width + axis] = given[width + axis];
    }
    this.intercepts[plane] = intercept;
    this.parts[plane] = part;
    this.keys[plane] = key;
    this.selected[this.selectedCount++] = plane;
  }

  /** Only planes that selection has not seen may go. */
  truncate(count: i32): void {
    this.count = count;
    while (this.selectedCount > 0 && this.selected[this.selectedCount - 1] >= count) this.selectedCount--;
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

  /** Finds the highest plane of each part at a point, by part + 1, among those listed or else the first `count`. */
  findHighest(list: Indices | null, count: i32, point: Numbers, highest: Numbers, planes: Indices, size: i32): void {
    const intercepts = this.intercepts;
    const slopes = this.slopes;
    const parts = this.parts;
    const width = this.width;
    for (let part = 0; part < size; part++) highest[part] = -Infinity;
    for (let index = 0; index < count; index++) {
      const plane = list ? list[index] : index;
      const value = intercepts[plane] + Pairs.dot(slopes, plane * width, point, 0, width);
      const part = parts[plane] + 1;
      if (value > highest[part]) {
        highest[part] = value;
        planes[part] = plane;
      }
    }
  }

  hasOrigin(point: Numbers, tolerance: f64): bool {
    for (let plane = this.count - 1; plane >= 0; plane--) {
      let axis = 0;
      while (axis < this.width && abs(point[axis] - this.origins[plane * this.width + axis]) <= tolerance) axis++;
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
    this.selectedCount = 0;
    for (let plane = 0; plane < this.count; plane++) {
      if (plane >= count || this.winCounts[plane] > 0) this.selected[this.selectedCount++] = plane;
    }
  }

  private rank(plane: i32): void {
    const parts = this.parts;
    const championValues = this.championValues;
    this.champions[plane] = plane;
    championValues[plane] = this.valueAtOrigin(plane, plane);
    this.winCounts[plane] = 1;
    if (parts[plane] === FEASIBILITY) return;
    for (let other = 0; other < plane; other++) {
      if (parts[other] !== parts[plane]) continue;
      const there = this.valueAtOrigin(plane, other);
      if (there > championValues[other]) this.crown(plane, other, there);
      const here = this.valueAtOrigin(other, plane);
      if (here > championValues[plane]) this.crown(other, plane, here);
    }
  }

  @inline private valueAtOrigin(plane: i32, origin: i32): f64 {
    const width = this.width;
    return this.intercepts[plane] + Pairs.dot(this.slopes, plane * width, this.origins, origin * width, width);
  }

  private crown(winner: i32, origin: i32, value: f64): void {
    this.winCounts[this.champions[origin]]--;
    this.winCounts[winner]++;
    this.champions[origin] = winner;
    this.championValues[origin] = value;
  }
}
