/**
 * The rows that a solver leaves out until they are violated: a program's own lazy rows, and the planes of a pool.
 * A row's id is its index in the program, or the program's row count plus its index in the pool.
 */
import type { LinearProgram } from "./linear-program.js";
import { FEASIBILITY, PlanePool } from "./plane-pool.js";

/** Where a pool's planes sit in a program. */
export interface PlaneColumns {
  point: Int32Array;
  /** One column for each part. */
  heights: Int32Array;
}

export const PRIMAL_TOLERANCE = 1e-9;
const RELATIVE_PLANE_TOLERANCE = 1e-11;
const SHORT_LIST_SIZE = 32;

export class LazyRows {
  /** The rows that are never left out. */
  readonly permanent: Int32Array;
  readonly ownLazy: Int32Array;
  pool: PlanePool;
  /** Whether to search the whole pool, or only its selected planes. */
  isThorough = true;
  /** Spent searching whole pools. */
  searchMilliseconds = 0;
  /** The result of `findViolated`. */
  readonly violated: Int32Array;
  /** The result of `read`. */
  readonly row: { length: number; indices: Int32Array; values: Float64Array; lower: number; upper: number };

  private readonly ownRowCount: number;
  private readonly point: Float64Array;
  /** Planes that were lately violated: most searches end here, short of the whole pool. */
  private readonly shortList = new Int32Array(SHORT_LIST_SIZE);
  private shortListAdditions = 0;
  /** By part + 1, so that feasibility planes come first. */
  private readonly highest: Float64Array;
  private readonly highestPlane: Int32Array;

  constructor(
    private readonly program: LinearProgram,
    readonly columns: PlaneColumns,
  ) {
    const rows = Int32Array.from(program.lazy.keys());
    this.permanent = rows.filter((row) => !program.lazy[row]);
    this.ownLazy = rows.filter((row) => program.lazy[row]);
    this.ownRowCount = rows.length;
    this.pool = new PlanePool(columns.point.length);
    this.point = new Float64Array(columns.point.length);
    this.highest = new Float64Array(columns.heights.length + 1);
    this.highestPlane = new Int32Array(columns.heights.length + 1);
    this.violated = new Int32Array(this.ownLazy.length + this.highest.length);
    const size = program.cost.length;
    this.row = { length: 0, indices: new Int32Array(size), values: new Float64Array(size), lower: 0, upper: 0 };
  }

  attach(pool: PlanePool): void {
    this.pool = pool;
    this.shortListAdditions = 0;
  }

  get idCount(): number {
    return this.ownRowCount + this.pool.count;
  }

  isPlane(id: number): boolean {
    return id >= this.ownRowCount;
  }

  /** A name for the row that stays true as the pool changes. */
  keyOf(id: number): number {
    return this.isPlane(id) ? this.pool.keys[id - this.ownRowCount] : -1 - id;
  }

  /** The lazy row with that key, or -1. */
  idOf(key: number): number {
    if (key < 0) return this.program.lazy[-1 - key] ? -1 - key : -1;
    const plane = this.pool.find(key);
    return plane < 0 ? -1 : this.ownRowCount + plane;
  }

  /** Copies a row into `row`. */
  read(id: number): void {
    if (this.isPlane(id)) return this.readPlane(id - this.ownRowCount);
    const { row, program } = this;
    const { starts, indices, values } = program.rows;
    row.length = starts[id + 1] - starts[id];
    for (let entry = 0; entry < row.length; entry++) {
      row.indices[entry] = indices[starts[id] + entry];
      row.values[entry] = values[starts[id] + entry];
    }
    row.lower = program.rowLower[id];
    row.upper = program.rowUpper[id];
  }

  private readPlane(plane: number): void {
    const { row, columns } = this;
    const { numbers, width, parts } = this.pool;
    const start = plane * (width + 1) + 1;
    let steepest = 1;
    for (let axis = 0; axis < width; axis++) steepest = Math.max(steepest, Math.abs(numbers[start + axis]));
    // Halfway between a steep slope and the height's 1, so that neither looks like rounding noise.
    const scale = 1 / Math.sqrt(steepest);
    let length = 0;
    for (let axis = 0; axis < width; axis++) {
      if (numbers[start + axis] === 0) continue;
      row.indices[length] = columns.point[axis];
      row.values[length++] = -scale * numbers[start + axis];
    }
    if (parts[plane] !== FEASIBILITY) {
      row.indices[length] = columns.heights[parts[plane]];
      row.values[length++] = scale;
    }
    row.length = length;
    row.lower = scale * numbers[start - 1];
    row.upper = Infinity;
  }

  /** Lists in `violated` some rows that `values` breaks, and returns their count: 0 only if it breaks none. */
  findViolated(values: Float64Array, isLoaded: (id: number) => boolean): number {
    let count = this.findViolatedOwnRows(values, isLoaded);
    const { pool, point, shortList } = this;
    if (pool.count === 0) return count;
    for (let axis = 0; axis < point.length; axis++) point[axis] = values[this.columns.point[axis]];
    if (this.shortListAdditions > 0) {
      this.findHighest(shortList, Math.min(this.shortListAdditions, SHORT_LIST_SIZE));
      count = this.listHighest(values, isLoaded, count);
      if (count > 0) return count;
    }
    const firstPlane = count;
    const start = performance.now();
    if (this.isThorough) this.findHighest(undefined, pool.count);
    else this.findHighest(pool.selected, pool.selectedCount);
    this.searchMilliseconds += performance.now() - start;
    count = this.listHighest(values, isLoaded, count);
    for (let index = firstPlane; index < count; index++) {
      shortList[this.shortListAdditions++ % SHORT_LIST_SIZE] = this.violated[index] - this.ownRowCount;
    }
    return count;
  }

  /** Neighbouring rows that start with the same column are rivals, like a pool's planes: only the worst is listed. */
  private findViolatedOwnRows(columnValues: Float64Array, isLoaded: (id: number) => boolean): number {
    const { ownLazy, violated } = this;
    const { rowLower, rowUpper } = this.program;
    const { starts, indices, values } = this.program.rows;
    let count = 0;
    let family = -1;
    let worst = 0;
    for (let index = 0; index < ownLazy.length; index++) {
      const row = ownLazy[index];
      let activity = 0;
      for (let entry = starts[row]; entry < starts[row + 1]; entry++) {
        activity += values[entry] * columnValues[indices[entry]];
      }
      const violation = Math.max(rowLower[row] - activity, activity - rowUpper[row]);
      if (violation <= PRIMAL_TOLERANCE || isLoaded(row)) continue;
      if (count === 0 || indices[starts[row]] !== family) count++;
      else if (violation <= worst) continue;
      family = indices[starts[row]];
      worst = violation;
      violated[count - 1] = row;
    }
    return count;
  }

  /** Finds the highest plane of each part at `point`, among the listed ones or else the first `count`. */
  private findHighest(list: Int32Array | undefined, count: number): void {
    const { pool, point, highest, highestPlane } = this;
    const { parts } = pool;
    for (let part = 0; part < highest.length; part++) highest[part] = -Infinity;
    for (let index = 0; index < count; index++) {
      const plane = list ? list[index] : index;
      const value = pool.valueAt(plane, point);
      const part = parts[plane] + 1;
      if (value > highest[part]) {
        highest[part] = value;
        highestPlane[part] = plane;
      }
    }
  }

  private listHighest(values: Float64Array, isLoaded: (id: number) => boolean, count: number): number {
    for (let part = 0; part < this.highest.length; part++) {
      const height = part === 0 ? 0 : values[this.columns.heights[part - 1]];
      if (this.highest[part] - height <= PRIMAL_TOLERANCE + RELATIVE_PLANE_TOLERANCE * Math.abs(height)) continue;
      const id = this.ownRowCount + this.highestPlane[part];
      if (!isLoaded(id)) this.violated[count++] = id;
    }
    return count;
  }
}
