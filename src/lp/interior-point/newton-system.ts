/**
 * The system [−D Aᵀ; A E] of an interior-point step, with D and E positive and diagonal, as sparse LDLᵀ factors. Such a
 * matrix can be factorised in any order, so the order is chosen once, for sparsity. Its nodes are A's columns, then rows.
 */
import type { SparseMatrix } from "../sparse.js";
import { eliminateByDegree } from "./elimination-order.js";

/** A pivot that rounding has brought this near to zero, or past it, is made so large that its unknown drops out. */
const SMALLEST_PIVOT = 1e-14;
const IDLE_PIVOT = 1e30;

export class NewtonSystem {
  private readonly order: Int32Array;
  /** The factor's columns below the diagonal, in the order of elimination. */
  private readonly starts: Int32Array;
  private readonly places: Int32Array;
  private readonly entries: Float64Array;
  private readonly pivots: Float64Array;
  /** By entry of A: its place among `entries`. */
  private readonly slots: Int32Array;
  private readonly work: Float64Array;
  private readonly blockStarts: Int32Array;
  private readonly firstWaiting: Int32Array;
  private readonly nextWaiting: Int32Array;
  private readonly cursors: Int32Array;

  constructor(
    private readonly matrix: SparseMatrix,
    private readonly columnCount: number,
  ) {
    const count = columnCount + matrix.starts.length - 1;
    const neighbors = Array.from({ length: count }, (): number[] => []);
    this.forEachEntry((column, row) => {
      neighbors[column].push(row);
      neighbors[row].push(column);
    });
    const { order, cliques } = eliminateByDegree(neighbors);
    const placeOf = new Int32Array(count);
    this.order = order;
    this.starts = new Int32Array(count + 1);
    order.forEach((node, place) => {
      placeOf[node] = place;
      this.starts[place + 1] = this.starts[place] + cliques[node].length;
    });
    this.places = new Int32Array(this.starts[count]);
    order.forEach((node, place) => {
      cliques[node].forEach((other, index) => (this.places[this.starts[place] + index] = placeOf[other]));
      this.places.subarray(this.starts[place], this.starts[place + 1]).sort();
    });
    this.slots = new Int32Array(matrix.values.length);
    this.forEachEntry((column, row, entry) => {
      const [first, second] = [Math.min(placeOf[column], placeOf[row]), Math.max(placeOf[column], placeOf[row])];
      this.slots[entry] = this.places.indexOf(second, this.starts[first]);
    });
    this.entries = new Float64Array(this.places.length);
    this.pivots = new Float64Array(count);
    this.work = new Float64Array(count);
    this.blockStarts = this.findBlocks();
    [this.firstWaiting, this.nextWaiting, this.cursors] = [0, 1, 2].map(() => new Int32Array(count));
  }

  /** `diagonal` holds D, then E. Left-looking: each column takes in the earlier ones that have an entry in its row. */
  factorize(diagonal: Float64Array): void {
    const { order, starts, places, entries, pivots, slots, work, blockStarts, firstWaiting, nextWaiting, cursors } =
      this;
    const { values } = this.matrix;
    entries.fill(0);
    for (let entry = 0; entry < slots.length; entry++) entries[slots[entry]] = values[entry];
    firstWaiting.fill(-1);
    for (let column = 0; column < order.length; column++) {
      const sign = order[column] < this.columnCount ? -1 : 1;
      work[column] = sign * diagonal[order[column]];
      for (let at = starts[column]; at < starts[column + 1]; at++) work[places[at]] = entries[at];
      for (let earlier = blockStarts[column]; earlier < column; earlier++) {
        this.subtractColumn(earlier, starts[earlier] + column - earlier - 1);
      }
      for (let last = firstWaiting[column], following; last >= 0; last = following) {
        following = nextWaiting[last];
        if (blockStarts[last] === last) this.subtractColumn(last, cursors[last]);
        else this.subtractBlock(last, cursors[last]);
        this.waitAt(last, cursors[last] + 1);
      }
      const pivot = (pivots[column] = sign * work[column] > SMALLEST_PIVOT ? work[column] : sign * IDLE_PIVOT);
      for (let at = starts[column]; at < starts[column + 1]; at++) entries[at] = work[places[at]] / pivot;
      if (column + 1 === order.length || blockStarts[column + 1] > column) this.waitAt(column, starts[column]);
    }
  }

  /** Replaces a right side by the solution. */
  solve(vector: Float64Array): void {
    const { order, starts, places, entries, pivots, work } = this;
    for (let place = 0; place < order.length; place++) work[place] = vector[order[place]];
    for (let column = 0; column < order.length; column++) {
      const value = work[column];
      for (let at = starts[column], end = starts[column + 1]; at < end; at++) work[places[at]] -= value * entries[at];
    }
    for (let column = order.length - 1; column >= 0; column--) {
      let value = work[column] / pivots[column];
      for (let at = starts[column], end = starts[column + 1]; at < end; at++) value -= entries[at] * work[places[at]];
      vector[order[column]] = work[column] = value;
    }
  }

  /** A finished block waits, by its last column, in the list of the next row in which it has an entry. */
  private waitAt(last: number, cursor: number): void {
    if (cursor === this.starts[last + 1]) return;
    this.cursors[last] = cursor;
    this.nextWaiting[last] = this.firstWaiting[this.places[cursor]];
    this.firstWaiting[this.places[cursor]] = last;
  }

  private subtractColumn(column: number, cursor: number): void {
    const { places, entries, work } = this;
    const factor = entries[cursor] * this.pivots[column];
    for (let at = cursor, end = this.starts[column + 1]; at < end; at++) work[places[at]] -= factor * entries[at];
  }

  /** Most of the time goes on reaching `work`, so a block's columns share each visit to it. */
  private subtractBlock(last: number, cursor: number): void {
    const { starts, places, entries, pivots, work } = this;
    const end = starts[last + 1];
    const back1 = end - starts[last];
    const back2 = end - starts[last - 1];
    const back3 = end - starts[last - 2];
    const factor0 = entries[cursor] * pivots[last];
    const factor1 = entries[cursor - back1] * pivots[last - 1];
    const factor2 = entries[cursor - back2] * pivots[last - 2];
    const factor3 = entries[cursor - back3] * pivots[last - 3];
    for (let at = cursor; at < end; at++) {
      work[places[at]] -=
        factor0 * entries[at] +
        factor1 * entries[at - back1] +
        factor2 * entries[at - back2] +
        factor3 * entries[at - back3];
    }
  }

  /** By column: the first of its block, a run of four columns that have the same pattern below them, or else itself. */
  private findBlocks(): Int32Array {
    const { starts, places, order } = this;
    const blockStarts = order.map((_, column) => column);
    const leadsOn = (column: number) =>
      starts[column + 1] - starts[column] === starts[column + 2] - starts[column + 1] + 1 &&
      places[starts[column]] === column + 1;
    for (let first = 0; first + 4 <= order.length; first++) {
      if (!leadsOn(first) || !leadsOn(first + 1) || !leadsOn(first + 2)) continue;
      blockStarts.fill(first, first, first + 4);
      first += 3;
    }
    return blockStarts;
  }

  private forEachEntry(visit: (columnNode: number, rowNode: number, entry: number) => void): void {
    const { starts, indices } = this.matrix;
    for (let row = 0; row + 1 < starts.length; row++) {
      for (let entry = starts[row]; entry < starts[row + 1]; entry++) {
        visit(indices[entry], this.columnCount + row, entry);
      }
    }
  }
}
