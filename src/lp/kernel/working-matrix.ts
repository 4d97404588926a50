import { flags, Flags, indices, Indices, numbers, Numbers, withRoom } from "./arrays";
import { LazyRows } from "./lazy-rows";
import { SparseVector } from "./sparse-vector";

/** The rows now loaded in the kernel, by row and by column: the permanent ones first, then lazy ones as they come. */
export class WorkingMatrix {
  readonly columnCount: i32;
  readonly rowCapacity: i32;
  permanentCount: i32 = 0;
  rowCount: i32 = 0;
  /** Each loaded row's id among the lazy rows. */
  readonly ids: Indices;
  /** By id. */
  isLoaded: Flags;
  readonly rowStarts: Indices;
  readonly rowColumns: Indices;
  readonly rowValues: Numbers;
  /** Each column has room for every row that could be loaded at once. */
  readonly columnStarts: Indices;
  readonly columnEnds: Indices;
  readonly columnRows: Indices;
  readonly columnValues: Numbers;

  private readonly planeCapacity: i32;
  private planeCount: i32 = 0;

  constructor(private readonly lazy: LazyRows) {
    const program = lazy.program;
    const columnCount = program.cost.length;
    const partCount = program.heights.length;
    // No more planes can bind than they have columns; the rest is room for newcomers.
    const planeCapacity = partCount === 0 ? 0 : program.point.length + 3 * partCount + 24;
    const starts = indices(columnCount + 1);
    for (let entry = 0; entry < program.rowColumns.length; entry++) starts[program.rowColumns[entry] + 1]++;
    for (let axis = 0; axis < program.point.length; axis++) starts[program.point[axis] + 1] += planeCapacity;
    for (let part = 0; part < partCount; part++) starts[program.heights[part] + 1] += planeCapacity;
    for (let column = 0; column < columnCount; column++) starts[column + 1] += starts[column];

    const rowCapacity = lazy.ownRowCount + planeCapacity;
    this.columnCount = columnCount;
    this.planeCapacity = planeCapacity;
    this.rowCapacity = rowCapacity;
    this.ids = indices(rowCapacity);
    this.isLoaded = flags(lazy.ownRowCount);
    this.columnStarts = starts;
    this.columnEnds = starts.slice<Indices>(0, columnCount);
    this.columnRows = indices(starts[columnCount]);
    this.columnValues = numbers(starts[columnCount]);
    this.rowStarts = indices(rowCapacity + 1);
    this.rowColumns = indices(starts[columnCount]);
    this.rowValues = numbers(starts[columnCount]);
    for (let row = 0; row < lazy.ownRowCount; row++) if (!program.isLazy[row]) this.append(row);
    this.permanentCount = this.rowCount;
  }

  /** The columns and the loaded rows' slacks. */
  @inline variableCount(): i32 {
    return this.columnCount + this.rowCount;
  }

  hasRoomForPlanes(count: i32): bool {
    return this.planeCount + count <= this.planeCapacity;
  }

  /** Whether a variable, which may be a slack, is in one loaded row only. */
  isSingleton(variable: i32): bool {
    return variable >= this.columnCount || this.columnEnds[variable] - this.columnStarts[variable] === 1;
  }

  holds(id: i32): bool {
    return id < this.isLoaded.length && this.isLoaded[id] === 1;
  }

  /** Loads a row, whose bounds the lazy rows then hold, and returns its place. */
  append(id: i32): i32 {
    const lazy = this.lazy;
    lazy.read(id);
    const row = this.rowCount++;
    const start = this.rowStarts[row];
    for (let entry = 0; entry < lazy.rowLength; entry++) {
      const column = lazy.rowColumns[entry];
      const place = this.columnEnds[column]++;
      this.rowColumns[start + entry] = column;
      this.rowValues[start + entry] = this.columnValues[place] = lazy.rowValues[entry];
      this.columnRows[place] = row;
    }
    this.rowStarts[row + 1] = start + lazy.rowLength;
    this.ids[row] = id;
    this.isLoaded = withRoom(this.isLoaded, id + 1);
    this.isLoaded[id] = 1;
    if (lazy.isPlane(id)) this.planeCount++;
    return row;
  }

  /** Unloads the rows from `rowCount` on. Their ids stay readable until others are appended. */
  truncate(rowCount: i32): void {
    for (let entry = this.rowStarts[rowCount], end = this.rowStarts[this.rowCount]; entry < end; entry++) {
      this.columnEnds[this.rowColumns[entry]]--;
    }
    for (let row = rowCount; row < this.rowCount; row++) {
      this.isLoaded[this.ids[row]] = 0;
      if (this.lazy.isPlane(this.ids[row])) this.planeCount--;
    }
    this.rowCount = rowCount;
  }

  @inline activityOf(row: i32, values: Numbers): f64 {
    const columns = this.rowColumns;
    const coefficients = this.rowValues;
    let activity: f64 = 0;
    for (let entry = this.rowStarts[row], end = this.rowStarts[row + 1]; entry < end; entry++) {
      activity += coefficients[entry] * values[columns[entry]];
    }
    return activity;
  }

  /** byColumn += factor × the row. */
  @inline addRowTo(byColumn: Numbers, row: i32, factor: f64): void {
    const columns = this.rowColumns;
    const coefficients = this.rowValues;
    for (let entry = this.rowStarts[row], end = this.rowStarts[row + 1]; entry < end; entry++) {
      byColumn[columns[entry]] += factor * coefficients[entry];
    }
  }

  @inline addRowToSparse(byColumn: SparseVector, row: i32, factor: f64): void {
    const columns = this.rowColumns;
    const coefficients = this.rowValues;
    for (let entry = this.rowStarts[row], end = this.rowStarts[row + 1]; entry < end; entry++) {
      byColumn.add(columns[entry], factor * coefficients[entry]);
    }
  }
}
