/**
 * Factorises a basis: slacks and column singletons take the first slots, then row singletons, and the nucleus that
 * is left is eliminated column by column. Any set of variables is accepted: a dependent one is dropped from the
 * basis, and a row left without a pivot gets its slack. Steps are pushed between rows, and renumbered at the end.
 */
import { Flags, indices, Indices } from "./arrays";
import { BasisFactors } from "./basis-factors";
import { Nucleus, OPEN, SMALLEST_PIVOT } from "./nucleus";
import { WorkingMatrix } from "./working-matrix";

export class Factorizer {
  private readonly basicColumns: Indices;
  private basicCount: i32 = 0;
  /** Entries in rows without a pivot, for each column that still waits for one; otherwise 0. */
  private readonly columnCounts: Indices;
  /** Entries in waiting columns. */
  private readonly rowCounts: Indices;
  private readonly queue: Indices;
  private readonly nucleus: Nucleus;

  constructor(
    private readonly matrix: WorkingMatrix,
    private readonly factors: BasisFactors,
    /** By variable: the columns, then each row's slack. */
    private readonly isBasic: Flags,
  ) {
    const rowCounts = indices(matrix.rowCapacity);
    this.basicColumns = indices(matrix.columnCount);
    this.columnCounts = indices(matrix.columnCount);
    this.rowCounts = rowCounts;
    this.queue = indices(matrix.columnCount + matrix.rowCapacity);
    this.nucleus = new Nucleus(matrix, factors, rowCounts);
  }

  /** Whether the basis was sound as it stood. */
  factorize(): bool {
    const factors = this.factors;
    const isBasic = this.isBasic;
    const rowCount = this.matrix.rowCount;
    const columnCount = this.matrix.columnCount;
    factors.upper.stepCount = factors.lower.stepCount = factors.slotCount = 0;
    for (let row = 0; row < rowCount; row++) {
      this.rowCounts[row] = 0;
      factors.slotOfRow[row] = OPEN;
      if (isBasic[columnCount + row]) factors.assign(factors.slotCount++, row, columnCount + row, -1);
    }
    const slackCount = factors.slotCount;
    this.listBasicColumns();
    this.takeColumnSingletons(this.countEntries());
    this.takeRowSingletons();
    this.eliminateNucleus();
    const isSound = factors.slotCount === rowCount && slackCount + this.basicCount === rowCount;
    if (!isSound) this.repair();
    factors.factoredCount = rowCount;
    factors.upper.renumber(factors.slotOfRow, rowCount);
    factors.lower.renumber(factors.slotOfRow, rowCount);
    return isSound;
  }

  private repair(): void {
    const factors = this.factors;
    for (let index = 0; index < this.basicCount; index++) this.isBasic[this.basicColumns[index]] = 0;
    for (let row = 0; row < this.matrix.rowCount; row++) {
      if (factors.slotOfRow[row] === OPEN) factors.assign(factors.slotCount++, row, this.matrix.columnCount + row, -1);
    }
    for (let slot = 0; slot < factors.slotCount; slot++) this.isBasic[factors.variableOfSlot[slot]] = 1;
  }

  /** Reads sixteen flags at a time, since most are clear. */
  private listBasicColumns(): void {
    const columnCount = this.matrix.columnCount;
    const basicColumns = this.basicColumns;
    const flags = changetype<usize>(this.isBasic);
    let count = 0;
    for (let first = 0; first < columnCount; first += 16) {
      let bits = i8x16.bitmask(i8x16.neg(v128.load(flags + usize(first))));
      for (; bits !== 0 && first + ctz(bits) < columnCount; bits &= bits - 1) basicColumns[count++] = first + ctz(bits);
    }
    this.basicCount = count;
  }

  /** Makes every basic column wait for a pivot, and queues the singletons; returns the queue's length. */
  private countEntries(): i32 {
    const columnCounts = this.columnCounts;
    const rowCounts = this.rowCounts;
    const columnStarts = this.matrix.columnStarts;
    const columnEnds = this.matrix.columnEnds;
    const columnRows = this.matrix.columnRows;
    const slotOfRow = this.factors.slotOfRow;
    let queued = 0;
    let entryCount = 0;
    for (let index = 0; index < this.basicCount; index++) {
      const column = this.basicColumns[index];
      let count = 0;
      for (let entry = columnStarts[column], end = columnEnds[column]; entry < end; entry++) {
        count += i32(slotOfRow[columnRows[entry]] === OPEN);
        rowCounts[columnRows[entry]]++;
      }
      entryCount += columnEnds[column] - columnStarts[column];
      columnCounts[column] = count;
      this.queue[queued] = column;
      queued += i32(count === 1);
    }
    this.factors.upper.makeRoom(entryCount);
    this.factors.lower.makeRoom(entryCount);
    return queued;
  }

  /** A singleton changes no other column: its entries in rows with pivots go to U, and the rest to L. */
  private pivotOnSingleton(row: i32, column: i32, pivot: f64): void {
    const factors = this.factors;
    const columnRows = this.matrix.columnRows;
    const columnValues = this.matrix.columnValues;
    const slotOfRow = factors.slotOfRow;
    const inverse = 1 / pivot;
    for (let entry = this.matrix.columnStarts[column], end = this.matrix.columnEnds[column]; entry < end; entry++) {
      const other = columnRows[entry];
      if (slotOfRow[other] !== OPEN) factors.upper.push(other, row, -inverse * columnValues[entry]);
      else if (other !== row) factors.lower.push(row, other, -inverse * columnValues[entry]);
    }
    factors.assign(factors.slotCount++, row, column, inverse);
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

  /** Takes the sparsest columns first, in one pass for each count: there are only a few different ones. */
  private eliminateNucleus(): void {
    const columnCounts = this.columnCounts;
    const waiting = this.queue;
    let waitingCount = 0;
    for (let index = 0; index < this.basicCount; index++) {
      waiting[waitingCount] = this.basicColumns[index];
      waitingCount += i32(columnCounts[this.basicColumns[index]] > 0);
    }
    this.nucleus.begin();
    for (let most = 2; waitingCount > 0; most += 1 + (most >> 3)) {
      let kept = 0;
      for (let index = 0; index < waitingCount; index++) {
        const column = waiting[index];
        if (columnCounts[column] > most) {
          waiting[kept++] = column;
        } else {
          columnCounts[column] = 0;
          this.nucleus.eliminate(column);
        }
      }
      waitingCount = kept;
    }
  }
}
