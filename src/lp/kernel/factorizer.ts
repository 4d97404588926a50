/**
 * Factorises a basis: slacks and column singletons take the first slots, then row singletons, and the nucleus that
 * is left is eliminated column by column. Any set of variables is accepted: a dependent one is dropped from the
 * basis, and a row left without a pivot gets its slack.
 */
import { clear, Flags, indices, Indices, numbers, Numbers } from "./arrays";
import { BasisFactors, NEGLIGIBLE } from "./basis-factors";
import { WorkingMatrix } from "./working-matrix";

const SMALLEST_PIVOT = 1e-10;
/** A pivot may be this much smaller than the largest in its column, in return for less fill. */
const PIVOT_THRESHOLD = 0.02;
const OPEN = -1;

export class Factorizer {
  /** Entries in rows without a pivot, for each column that still waits for one; otherwise 0. */
  private readonly columnCounts: Indices;
  /** Entries in waiting columns. */
  private readonly rowCounts: Indices;
  private readonly queue: Indices;
  private readonly rowOfSlot: Indices;
  private readonly nucleusRows: Indices;
  private readonly dense: Numbers;
  private nextSlot: i32 = 0;

  constructor(
    private readonly matrix: WorkingMatrix,
    private readonly factors: BasisFactors,
    /** By variable: the columns, then each row's slack. */
    private readonly isBasic: Flags,
  ) {
    this.columnCounts = indices(matrix.columnCount);
    this.rowCounts = indices(matrix.rowCapacity);
    this.queue = indices(matrix.columnCount + matrix.rowCapacity);
    this.rowOfSlot = indices(matrix.rowCapacity);
    this.nucleusRows = indices(matrix.rowCapacity);
    this.dense = numbers(matrix.rowCapacity);
  }

  factorize(): void {
    const factors = this.factors;
    const isBasic = this.isBasic;
    const rowCount = this.matrix.rowCount;
    const columnCount = this.matrix.columnCount;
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

  private assign(slot: i32, row: i32, variable: i32, pivot: f64): void {
    this.factors.slotOfRow[row] = slot;
    this.factors.variableOfSlot[slot] = variable;
    this.factors.inverseDiagonal[slot] = 1 / pivot;
    this.rowOfSlot[slot] = row;
    this.isBasic[variable] = 1;
  }

  private pivotOnSlack(row: i32): void {
    const slot = this.nextSlot++;
    this.factors.upper.open(slot, 0);
    this.factors.upper.close(slot);
    this.assign(slot, row, this.matrix.columnCount + row, -1);
  }

  /** Makes every basic column wait for a pivot, and queues the singletons; returns the queue's length. */
  private countEntries(): i32 {
    const columnCounts = this.columnCounts;
    const rowCounts = this.rowCounts;
    const isBasic = this.isBasic;
    const columnStarts = this.matrix.columnStarts;
    const columnEnds = this.matrix.columnEnds;
    const columnRows = this.matrix.columnRows;
    const columnCount = this.matrix.columnCount;
    const slotOfRow = this.factors.slotOfRow;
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
  private pivotOnSingleton(row: i32, column: i32, pivot: f64): void {
    const columnStarts = this.matrix.columnStarts;
    const columnEnds = this.matrix.columnEnds;
    const columnRows = this.matrix.columnRows;
    const columnValues = this.matrix.columnValues;
    const upper = this.factors.upper;
    const lower = this.factors.lower;
    const slotOfRow = this.factors.slotOfRow;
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

  private takeColumnSingletons(queued: i32): void {
    const columnCounts = this.columnCounts;
    const queue = this.queue;
    const columnStarts = this.matrix.columnStarts;
    const columnRows = this.matrix.columnRows;
    const columnValues = this.matrix.columnValues;
    const rowStarts = this.matrix.rowStarts;
    const rowColumns = this.matrix.rowColumns;
    const slotOfRow = this.factors.slotOfRow;
    while (queued > 0) {
      const column = queue[--queued];
      if (columnCounts[column] !== 1) continue;
      let entry = columnStarts[column];
      while (slotOfRow[columnRows[entry]] !== OPEN) entry++;
      if (abs(columnValues[entry]) < SMALLEST_PIVOT) continue;
      const row = columnRows[entry];
      this.pivotOnSingleton(row, column, columnValues[entry]);
      for (entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
        const other = rowColumns[entry];
        if (columnCounts[other] > 0 && --columnCounts[other] === 1) queue[queued++] = other;
      }
    }
  }

  private takeRowSingletons(): void {
    const columnCounts = this.columnCounts;
    const rowCounts = this.rowCounts;
    const queue = this.queue;
    const columnStarts = this.matrix.columnStarts;
    const columnEnds = this.matrix.columnEnds;
    const columnRows = this.matrix.columnRows;
    const rowStarts = this.matrix.rowStarts;
    const rowColumns = this.matrix.rowColumns;
    const rowValues = this.matrix.rowValues;
    const rowCount = this.matrix.rowCount;
    const slotOfRow = this.factors.slotOfRow;
    let queued = 0;
    for (let row = 0; row < rowCount; row++) if (slotOfRow[row] === OPEN && rowCounts[row] === 1) queue[queued++] = row;
    while (queued > 0) {
      const row = queue[--queued];
      if (rowCounts[row] !== 1) continue;
      let entry = rowStarts[row];
      while (columnCounts[rowColumns[entry]] === 0) entry++;
      if (abs(rowValues[entry]) < SMALLEST_PIVOT) continue;
      const column = rowColumns[entry];
      this.pivotOnSingleton(row, column, rowValues[entry]);
      for (entry = columnStarts[column]; entry < columnEnds[column]; entry++) {
        const other = columnRows[entry];
        if (slotOfRow[other] === OPEN && --rowCounts[other] === 1) queue[queued++] = other;
      }
    }
  }

  private eliminateNucleus(): void {
    const columnCounts = this.columnCounts;
    const queue = this.queue;
    const nucleusRows = this.nucleusRows;
    const columnCount = this.matrix.columnCount;
    const rowCount = this.matrix.rowCount;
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
  private eliminateColumn(column: i32, nucleusStart: i32, openRows: i32): bool {
    const dense = this.dense;
    const nucleusRows = this.nucleusRows;
    const rowOfSlot = this.rowOfSlot;
    const columnStarts = this.matrix.columnStarts;
    const columnEnds = this.matrix.columnEnds;
    const columnRows = this.matrix.columnRows;
    const columnValues = this.matrix.columnValues;
    const rowCount = this.matrix.rowCount;
    const upper = this.factors.upper;
    const lower = this.factors.lower;
    const slotOfRow = this.factors.slotOfRow;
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
      if (abs(value) <= NEGLIGIBLE) continue;
      upper.push(rowOfSlot[earlier], value);
      lower.addTo(dense, earlier, -value);
    }
    upper.close(slot);

    const place = this.choosePivot(openRows);
    if (place < 0) {
      clear(dense, rowCount);
      return false;
    }
    const pivotRow = nucleusRows[place];
    const pivot = dense[pivotRow];
    dense[pivotRow] = 0;
    nucleusRows[place] = nucleusRows[openRows - 1];
    lower.open(slot, openRows);
    for (let index = 0; index < openRows - 1; index++) {
      const row = nucleusRows[index];
      if (abs(dense[row]) > NEGLIGIBLE) lower.push(row, dense[row] / pivot);
      dense[row] = 0;
    }
    lower.close(slot);
    this.assign(this.nextSlot++, pivotRow, column, pivot);
    return true;
  }

  /** The place in `nucleusRows` of the sparsest row with a safe pivot, or -1. */
  private choosePivot(openRows: i32): i32 {
    const dense = this.dense;
    const nucleusRows = this.nucleusRows;
    const rowCounts = this.rowCounts;
    let largest: f64 = 0;
    for (let index = 0; index < openRows; index++) largest = max(largest, abs(dense[nucleusRows[index]]));
    if (largest < SMALLEST_PIVOT) return -1;
    let best = -1;
    let bestScore: f64 = Infinity;
    for (let index = 0; index < openRows; index++) {
      const size = abs(dense[nucleusRows[index]]);
      if (size < PIVOT_THRESHOLD * largest) continue;
      const score = f64(rowCounts[nucleusRows[index]]) + largest / size;
      if (score < bestScore) {
        best = index;
        bestScore = score;
      }
    }
    return best;
  }
}
