import { withRoom } from "../../common/arrays.js";
import type { LazyRows } from "../lazy-rows.js";
import type { LinearProgram } from "../linear-program.js";

/** The rows now loaded in the kernel, by row and by column: the permanent ones first, then lazy ones as they come. */
export class WorkingMatrix {
  readonly columnCount: number;
  readonly permanentCount: number;
  readonly rowCapacity: number;
  rowCount = 0;
  /** Each loaded row's id among the lazy rows. */
  readonly ids: Int32Array;
  readonly rowStarts: Int32Array;
  readonly rowColumns: Int32Array;
  readonly rowValues: Float64Array;
  /** Each column has room for every row that could be loaded at once. */
  readonly columnStarts: Int32Array;
  readonly columnEnds: Int32Array;
  readonly columnRows: Int32Array;
  readonly columnValues: Float64Array;

  private readonly planeCapacity: number;
  private planeCount = 0;
  private loadedIds: Uint8Array;

  constructor(
    program: LinearProgram,
    private readonly lazy: LazyRows,
  ) {
    const { point, heights } = lazy.columns;
    this.columnCount = program.cost.length;
    this.permanentCount = lazy.permanent.length;
    // No more planes can bind than they have columns; the rest is room for newcomers.
    this.planeCapacity = heights.length === 0 ? 0 : point.length + 3 * heights.length + 24;
    this.rowCapacity = program.rowLower.length + this.planeCapacity;
    this.ids = new Int32Array(this.rowCapacity);
    this.loadedIds = new Uint8Array(program.rowLower.length);

    this.columnStarts = new Int32Array(this.columnCount + 1);
    for (const column of program.rows.indices) this.columnStarts[column + 1]++;
    for (const column of [...point, ...heights]) this.columnStarts[column + 1] += this.planeCapacity;
    for (let column = 0; column < this.columnCount; column++) {
      this.columnStarts[column + 1] += this.columnStarts[column];
    }
    const entryCapacity = this.columnStarts[this.columnCount];
    this.columnEnds = this.columnStarts.slice(0, this.columnCount);
    this.columnRows = new Int32Array(entryCapacity);
    this.columnValues = new Float64Array(entryCapacity);
    this.rowStarts = new Int32Array(this.rowCapacity + 1);
    this.rowColumns = new Int32Array(entryCapacity);
    this.rowValues = new Float64Array(entryCapacity);
  }

  readonly isLoaded = (id: number): boolean => id < this.loadedIds.length && this.loadedIds[id] === 1;

  hasRoomForPlanes(count: number): boolean {
    return this.planeCount + count <= this.planeCapacity;
  }

  /** Loads a row, which `lazy.row` then holds, and returns its place. */
  append(id: number): number {
    const { rowColumns, rowValues, columnEnds, columnRows, columnValues } = this;
    this.lazy.read(id);
    const { length, indices, values } = this.lazy.row;
    const row = this.rowCount++;
    let end = this.rowStarts[row];
    for (let entry = 0; entry < length; entry++) {
      if (values[entry] === 0) continue;
      const column = indices[entry];
      rowColumns[end] = column;
      rowValues[end++] = values[entry];
      columnRows[columnEnds[column]] = row;
      columnValues[columnEnds[column]++] = values[entry];
    }
    this.rowStarts[row + 1] = end;
    this.ids[row] = id;
    this.loadedIds = withRoom(this.loadedIds, id + 1);
    this.loadedIds[id] = 1;
    if (this.lazy.isPlane(id)) this.planeCount++;
    return row;
  }

  /** Unloads the rows from `rowCount` on. Their ids stay readable until others are appended. */
  truncate(rowCount: number): void {
    const { rowStarts, rowColumns, columnEnds } = this;
    for (let entry = rowStarts[rowCount]; entry < rowStarts[this.rowCount]; entry++) columnEnds[rowColumns[entry]]--;
    for (let row = rowCount; row < this.rowCount; row++) {
      this.loadedIds[this.ids[row]] = 0;
      if (this.lazy.isPlane(this.ids[row])) this.planeCount--;
    }
    this.rowCount = rowCount;
  }
}
