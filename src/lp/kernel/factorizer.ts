/**
 * Factorises a basis: slacks and column singletons take the first slots, then row singletons, and the nucleus that
 * is left is eliminated column by column. Any set of variables is accepted: a dependent one is dropped from the
 * basis, and a row left without a pivot gets its slack.
 */
import { type BasisFactors, NEGLIGIBLE } from "./basis-factors.js";
import type { WorkingMatrix } from "./working-matrix.js";

const SMALLEST_PIVOT = 1e-10;
/** A pivot may be this much smaller than the largest in its column, in return for less fill. */
const PIVOT_THRESHOLD = 0.02;
const OPEN = -1;

export class Factorizer {
  /** Entries in rows without a pivot, for each column that still waits for one; otherwise 0. */
  private readonly columnCounts: Int32Array;
  /** Entries in waiting columns. */
  private readonly rowCounts: Int32Array;
  private readonly queue: Int32Array;
  private readonly rowOfSlot: Int32Array;
  private readonly nucleusRows: Int32Array;
  private readonly dense: Float64Array;
  private nextSlot = 0;

  constructor(
    private readonly matrix: WorkingMatrix,
    private readonly factors: BasisFactors,
    /** By variable: the columns, then each row's slack. */
    private readonly isBasic: Uint8Array,
  ) {
    this.columnCounts = new Int32Array(matrix.columnCount);
    this.rowCounts = new Int32Array(matrix.rowCapacity);
    this.queue = new Int32Array(matrix.columnCount + matrix.rowCapacity);
    this.rowOfSlot = new Int32Array(matrix.rowCapacity);
    this.nucleusRows = new Int32Array(matrix.rowCapacity);
    this.dense = new Float64Array(matrix.rowCapacity);
  }

  factorize(): void {
    const { factors, isBasic } = this;
    const { rowCount, columnCount } = this.matrix;
    factors.upper.size = factors.lower.size = factors.eliminations.size = 0;
    factors.slotCount = factors.factoredCount = rowCount;
    this.nextSlot = 0;
    for (let row = 0; row < rowCount; row++) {
      this.rowCounts[row] = 0;
      factors.slotOfRow[row] = OPEN;
      if (isBasic[columnCount + row]) this.pivotOnSlack(row);
    }
    this.takeColumnSingletons(this.countEntries());
    factors.lowerStart = this.nextSlot;
    this.takeRowSingletons();
    this.eliminateNucleus();
    factors.lowerEnd = this.nextSlot;
    for (let row = 0; row < rowCount; row++) if (factors.slotOfRow[row] === OPEN) this.pivotOnSlack(row);
    factors.upper.renumber(factors.slotOfRow);
    factors.lower.renumber(factors.slotOfRow);
  }

  private assign(slot: number, row: number, variable: number, pivot: number): void {
    this.factors.slotOfRow[row] = slot;
    this.factors.variableOfSlot[slot] = variable;
    this.factors.inverseDiagonal[slot] = 1 / pivot;
    this.rowOfSlot[slot] = row;
    this.isBasic[variable] = 1;
  }

  private pivotOnSlack(row: number): void {
    const slot = this.nextSlot++;
    this.factors.upper.open(slot, 0);
    this.factors.upper.close(slot);
    this.assign(slot, row, this.matrix.columnCount + row, -1);
  }

  /** Makes every basic column wait for a pivot, and queues the singletons; returns the queue's length. */
  private countEntries(): number {
    const { columnCounts, rowCounts, isBasic } = this;
    const { columnStarts, columnEnds, columnRows, columnCount } = this.matrix;
    const { slotOfRow } = this.factors;
    let queued = 0;
    for (let column = 0; column < columnCount; column++) {
      if (!isBasic[column]) continue;
      isBasic[column] = 0;
      let count = 0;
      for (let entry = columnStarts[column]; entry < columnEnds[column]; entry++) {
        if (slotOfRow[columnRows[entry]] !== OPEN) continue;
        count++;
        rowCounts[columnRows[entry]]++;
      }
      columnCounts[column] = count;
      if (count === 1) this.queue[queued++] = column;
    }
    return queued;
  }

  /** A singleton changes no other column: its entries in rows with pivots go to U, and the rest to L. */
  private pivotOnSingleton(row: number, column: number, pivot: number): void {
    const { columnStarts, columnEnds, columnRows, columnValues } = this.matrix;
    const { upper, lower, slotOfRow } = this.factors;
    const slot = this.nextSlot++;
    upper.open(slot, columnEnds[column] - columnStarts[column]);
    lower.open(slot, columnEnds[column] - columnStarts[column]);
    for (let entry = columnStarts[column]; entry < columnEnds[column]; entry++) {
      const other = columnRows[entry];
      if (slotOfRow[other] !== OPEN) upper.push(other, columnValues[entry]);
      else if (other !== row) lower.push(other, columnValues[entry] / pivot);
    }
    upper.close(slot);
    lower.close(slot);
    this.assign(slot, row, column, pivot);
    this.columnCounts[column] = 0;
  }

  private takeColumnSingletons(queued: number): void {
    const { columnCounts, queue } = this;
    const { columnStarts, columnRows, columnValues, rowStarts, rowColumns } = this.matrix;
    const { slotOfRow } = this.factors;
    while (queued > 0) {
      const column = queue[--queued];
      if (columnCounts[column] !== 1) continue;
      let entry = columnStarts[column];
      while (slotOfRow[columnRows[entry]] !== OPEN) entry++;
      if (Math.abs(columnValues[entry]) < SMALLEST_PIVOT) continue;
      const row = columnRows[entry];
      this.pivotOnSingleton(row, column, columnValues[entry]);
      for (entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
        const other = rowColumns[entry];
        if (columnCounts[other] > 0 && --columnCounts[other] === 1) queue[queued++] = other;
      }
    }
  }

  private takeRowSingletons(): void {
    const { columnCounts, rowCounts, queue } = this;
    const { columnStarts, columnEnds, columnRows, rowStarts, rowColumns, rowValues, rowCount } = this.matrix;
    const { slotOfRow } = this.factors;
    let queued = 0;
    for (let row = 0; row < rowCount; row++) if (slotOfRow[row] === OPEN && rowCounts[row] === 1) queue[queued++] = row;
    while (queued > 0) {
      const row = queue[--queued];
      if (rowCounts[row] !== 1) continue;
      let entry = rowStarts[row];
      while (columnCounts[rowColumns[entry]] === 0) entry++;
      if (Math.abs(rowValues[entry]) < SMALLEST_PIVOT) continue;
      const column = rowColumns[entry];
      this.pivotOnSingleton(row, column, rowValues[entry]);
      for (entry = columnStarts[column]; entry < columnEnds[column]; entry++) {
        const other = columnRows[entry];
        if (slotOfRow[other] === OPEN && --rowCounts[other] === 1) queue[queued++] = other;
      }
    }
  }

  private eliminateNucleus(): void {
    const { columnCounts, queue, nucleusRows } = this;
    const { columnCount, rowCount } = this.matrix;
    const firstSlot = this.nextSlot;
    let openRows = 0;
    for (let row = 0; row < rowCount; row++) if (this.factors.slotOfRow[row] === OPEN) nucleusRows[openRows++] = row;
    // Sparse columns first, by insertion: the list is short.
    let waiting = 0;
    for (let column = 0; column < columnCount; column++) {
      if (columnCounts[column] === 0) continue;
      let place = waiting++;
      for (; place > 0 && columnCounts[queue[place - 1]] > columnCounts[column]; place--) {
        queue[place] = queue[place - 1];
      }
      queue[place] = column;
    }
    for (let index = 0; index < waiting; index++) {
      columnCounts[queue[index]] = 0;
      if (this.eliminateColumn(queue[index], firstSlot, openRows)) openRows--;
    }
  }

  /** Pivots a column on one of the first `openRows` of `nucleusRows`, if it is independent of those before it. */
  private eliminateColumn(column: number, nucleusStart: number, openRows: number): boolean {
    const { dense, nucleusRows, rowOfSlot } = this;
    const { columnStarts, columnEnds, columnRows, columnValues, rowCount } = this.matrix;
    const { upper, lower, slotOfRow } = this.factors;
    const slot = this.nextSlot;
    upper.open(slot, rowCount);
    for (let entry = columnStarts[column]; entry < columnEnds[column]; entry++) {
      const row = columnRows[entry];
      if (slotOfRow[row] !== OPEN && slotOfRow[row] < nucleusStart) {
        upper.push(row, columnValues[entry]);
      } else {
        dense[row] = columnValues[entry];
        this.rowCounts[row]--;
      }
    }
    for (let earlier = nucleusStart; earlier < slot; earlier++) {
      const value = dense[rowOfSlot[earlier]];
      if (value === 0) continue;
      dense[rowOfSlot[earlier]] = 0;
      if (Math.abs(value) <= NEGLIGIBLE) continue;
      upper.push(rowOfSlot[earlier], value);
      lower.addTo(dense, earlier, -value);
    }
    upper.close(slot);

    const place = this.choosePivot(openRows);
    if (place < 0) {
      dense.fill(0);
      return false;
    }
    const pivotRow = nucleusRows[place];
    const pivot = dense[pivotRow];
    dense[pivotRow] = 0;
    nucleusRows[place] = nucleusRows[openRows - 1];
    lower.open(slot, openRows);
    for (let index = 0; index < openRows - 1; index++) {
      const row = nucleusRows[index];
      if (Math.abs(dense[row]) > NEGLIGIBLE) lower.push(row, dense[row] / pivot);
      dense[row] = 0;
    }
    lower.close(slot);
    this.assign(this.nextSlot++, pivotRow, column, pivot);
    return true;
  }

  /** The place in `nucleusRows` of the sparsest row with a safe pivot, or -1. */
  private choosePivot(openRows: number): number {
    const { dense, nucleusRows, rowCounts } = this;
    let largest = 0;
    for (let index = 0; index < openRows; index++) largest = Math.max(largest, Math.abs(dense[nucleusRows[index]]));
    if (largest < SMALLEST_PIVOT) return -1;
    let best = -1;
    let bestScore = Infinity;
    for (let index = 0; index < openRows; index++) {
      const size = Math.abs(dense[nucleusRows[index]]);
      if (size < PIVOT_THRESHOLD * largest) continue;
      const score = rowCounts[nucleusRows[index]] + largest / size;
      if (score < bestScore) {
        best = index;
        bestScore = score;
      }
    }
    return best;
  }
}
