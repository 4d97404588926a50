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
  }

  /** `diagonal` holds D, then E. Left-looking: each column takes in the earlier ones that have an entry in its row. */
  factorize(diagonal: Float64Array): void {
    const { order, starts, places, entries, pivots, slots, work } = this;
    entries.fill(0);
    for (let entry = 0; entry < slots.length; entry++) entries[slots[entry]] = this.matrix.values[entry];
    // Each finished column waits in the list of the next row in which it has an entry.
    const firstWaiting = new Int32Array(order.length).fill(-1);
    const nextWaiting = new Int32Array(order.length);
    const cursors = new Int32Array(order.length);
    const waitAt = (column: number, cursor: number) => {
      if (cursor === starts[column + 1]) return;
      cursors[column] = cursor;
      nextWaiting[column] = firstWaiting[places[cursor]];
      firstWaiting[places[cursor]] = column;
    };
    for (let column = 0; column < order.length; column++) {
      const sign = order[column] < this.columnCount ? -1 : 1;
      let pivot = sign * diagonal[order[column]];
      for (let at = starts[column]; at < starts[column + 1]; at++) work[places[at]] = entries[at];
      for (let earlier = firstWaiting[column]; earlier >= 0;) {
        const cursor = cursors[earlier];
        const following = nextWaiting[earlier];
        const factor = entries[cursor] * pivots[earlier];
        pivot -= factor * entries[cursor];
        for (let at = cursor + 1, end = starts[earlier + 1]; at < end; at++) work[places[at]] -= factor * entries[at];
        waitAt(earlier, cursor + 1);
        earlier = following;
      }
      pivots[column] = pivot = sign * pivot > SMALLEST_PIVOT ? pivot : sign * IDLE_PIVOT;
      for (let at = starts[column]; at < starts[column + 1]; at++) entries[at] = work[places[at]] / pivot;
      waitAt(column, starts[column]);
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

  private forEachEntry(visit: (columnNode: number, rowNode: number, entry: number) => void): void {
    const { starts, indices } = this.matrix;
    for (let row = 0; row + 1 < starts.length; row++) {
      for (let entry = starts[row]; entry < starts[row + 1]; entry++) {
        visit(indices[entry], this.columnCount + row, entry);
      }
    }
  }
}
