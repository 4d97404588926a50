import { numbers, Numbers, roundUp, withRoom } from "./arrays";
import { Pairs } from "./pairs";

const BLOCK: i32 = 8;

/**
 * Affine functions of a point, laid out to be evaluated all at once: in blocks of eight, each with its members' slopes
 * side by side for one axis after another, and their intercepts as one axis more.
 */
export class PlaneTable {
  private cells: Numbers = numbers(0);

  constructor(readonly width: i32) {}

  @inline makeRoom(count: i32): void {
    const length = roundUp(count, BLOCK) * (this.width + 1);
    if (length > this.cells.length) this.cells = withRoom(this.cells, length);
  }

  /** A slope, or with `axis` equal to the width, the intercept. */
  @inline at(plane: i32, axis: i32): f64 {
    return this.cells[this.startOf(plane) + axis * BLOCK];
  }

  @inline put(plane: i32, axis: i32, value: f64): void {
    this.cells[this.startOf(plane) + axis * BLOCK] = value;
  }

  @inline copyPlane(plane: i32, source: PlaneTable, sourcePlane: i32): void {
    const cells = this.cells;
    const sourceCells = source.cells;
    const start = this.startOf(plane);
    const sourceStart = source.startOf(sourcePlane);
    for (let at = 0, end = this.width * BLOCK; at <= end; at += BLOCK)
      cells[start + at] = sourceCells[sourceStart + at];
  }

  /** Writes the first `count` planes' values at a point. Up to the end of the last block, it adds −∞. */
  evaluate(count: i32, point: Numbers, values: Numbers): void {
    const cells = this.cells;
    const width = this.width;
    let at = 0;
    for (let plane = 0; plane < count; plane += BLOCK) {
      const intercepts = at + width * BLOCK;
      let first = Pairs.at(cells, intercepts);
      let second = Pairs.at(cells, intercepts + 2);
      let third = Pairs.at(cells, intercepts + 4);
      let fourth = Pairs.at(cells, intercepts + 6);
      for (let axis = 0; axis < width; axis++, at += BLOCK) {
        const coordinate = f64x2.splat(point[axis]);
        first = f64x2.add(first, f64x2.mul(coordinate, Pairs.at(cells, at)));
        second = f64x2.add(second, f64x2.mul(coordinate, Pairs.at(cells, at + 2)));
        third = f64x2.add(third, f64x2.mul(coordinate, Pairs.at(cells, at + 4)));
        fourth = f64x2.add(fourth, f64x2.mul(coordinate, Pairs.at(cells, at + 6)));
      }
      at += BLOCK;
      Pairs.put(values, plane, first);
      Pairs.put(values, plane + 2, second);
      Pairs.put(values, plane + 4, third);
      Pairs.put(values, plane + 6, fourth);
    }
    for (let plane = count; plane % BLOCK !== 0; plane++) values[plane] = -Infinity;
  }

  @inline private startOf(plane: i32): i32 {
    return (plane & -BLOCK) * (this.width + 1) + (plane & (BLOCK - 1));
  }
}

/** The same array if it has room for the values of `count` planes, and otherwise a larger one. */
export function withRoomForValues(values: Numbers, count: i32): Numbers {
  return withRoom(values, roundUp(count, BLOCK));
}
