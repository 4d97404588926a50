/**
 * The rows that a solver leaves out until they are violated: a program's own lazy rows, and the planes of a pool.
 * A row's id is its index in the program, or the program's row count plus its index in the pool.
 */
import { Flags, indices, Indices, numbers, Numbers } from "./arrays";
import { Excerpt, FEASIBILITY, Highest, PlanePool } from "./plane-pool";
import { Program } from "./program";

/** Milliseconds, from the host. */
declare function now(): f64;

export const PRIMAL_TOLERANCE: f64 = 1e-9;
const RELATIVE_PLANE_TOLERANCE: f64 = 1e-11;
const SHORT_LIST_SIZE: i32 = 32;
/** Fewer planes are searched in less time than a pivot on a lesser one would waste. */
const FEWEST_PLANES_FOR_SHORT_LIST: i32 = 256;
/** Reading the clock costs as much as a short search, so only some searches are timed. */
const TIMED_EVERY: i32 = 17;

export class LazyRows {
  pool: PlanePool;
  /** Spent searching whole pools. */
  searchMilliseconds: f64 = 0;
  /** The result of `findViolated`. */
  readonly violated: Indices;
  /** The result of `read`. */
  rowLength: i32 = 0;
  readonly rowColumns: Indices;
  readonly rowValues: Numbers;
  rowLower: f64 = 0;
  rowUpper: f64 = 0;

  readonly ownRowCount: i32;
  private readonly ownLazy: Indices;
  private readonly point: Numbers;
  /** Planes that were lately violated: most searches end here, short of the whole pool. */
  private readonly shortList: Excerpt;
  private shortListAdditions: i32 = 0;
  private searchCount: i32 = 0;
  private readonly highest: Highest;

  constructor(readonly program: Program) {
    const rowCount = program.isLazy.length;
    let lazyCount = 0;
    for (let row = 0; row < rowCount; row++) lazyCount += program.isLazy[row];
    const ownLazy = indices(lazyCount);
    for (let row = 0, place = 0; row < rowCount; row++) if (program.isLazy[row]) ownLazy[place++] = row;
    this.ownRowCount = rowCount;
    this.ownLazy = ownLazy;
    this.pool = new PlanePool(program.point.length);
    this.point = numbers(program.point.length);
    this.shortList = new Excerpt(program.point.length);
    this.highest = new Highest(program.heights.length);
    this.violated = indices(lazyCount + program.heights.length + 1);
    this.rowColumns = indices(program.cost.length);
    this.rowValues = numbers(program.cost.length);
  }

  attach(pool: PlanePool): void {
    this.pool = pool;
    this.shortList.count = this.shortListAdditions = 0;
  }

  isPlane(id: i32): bool {
    return id >= this.ownRowCount;
  }

  /** A name for the row that stays true as the pool changes. */
  keyOf(id: i32): f64 {
    return this.isPlane(id) ? this.pool.keys[id - this.ownRowCount] : f64(-1 - id);
  }

  /** The lazy row with that key, or -1. */
  idOf(key: f64): i32 {
    if (key < 0) return -1 - key < this.ownRowCount && this.program.isLazy[i32(-1 - key)] ? i32(-1 - key) : -1;
    const plane = this.pool.find(key);
    return plane < 0 ? -1 : this.ownRowCount + plane;
  }

  read(id: i32): void {
    this.rowLength = 0;
    if (this.isPlane(id)) return this.readPlane(id - this.ownRowCount);
    const program = this.program;
    for (let entry = program.rowStarts[id]; entry < program.rowStarts[id + 1]; entry++) {
      this.pushEntry(program.rowColumns[entry], program.rowValues[entry]);
    }
    this.rowLower = program.rowLower[id];
    this.rowUpper = program.rowUpper[id];
  }

  private readPlane(plane: i32): void {
    const pool = this.pool;
    let steepest: f64 = 1;
    for (let axis = 0; axis < pool.width; axis++) steepest = max(steepest, abs(pool.planes.at(plane, axis)));
    // Halfway between a steep slope and the height's 1, so that neither looks like rounding noise.
    const scale = 1 / sqrt(steepest);
    for (let axis = 0; axis < pool.width; axis++)
      this.pushEntry(this.program.point[axis], -scale * pool.planes.at(plane, axis));
    if (pool.parts[plane] !== FEASIBILITY) this.pushEntry(this.program.heights[pool.parts[plane]], scale);
    this.rowLower = scale * pool.planes.at(plane, pool.width);
    this.rowUpper = Infinity;
  }

  private pushEntry(column: i32, value: f64): void {
    if (value === 0) return;
    this.rowColumns[this.rowLength] = column;
    this.rowValues[this.rowLength++] = value;
  }

  /** Lists in `violated` some rows that `values` breaks, and returns their count: 0 only if it breaks none. */
  findViolated(values: Numbers, isLoaded: Flags): i32 {
    let count = this.findViolatedOwnRows(values, isLoaded);
    const pool = this.pool;
    if (pool.count === 0) return count;
    for (let axis = 0; axis < pool.width; axis++) this.point[axis] = values[this.program.point[axis]];
    if (this.shortList.count > 0) {
      pool.findHighest(this.shortList, this.point, this.highest);
      count = this.listHighest(values, isLoaded, count);
      if (count > 0) return count;
    }
    const firstPlane = count;
    this.searchPool();
    count = this.listHighest(values, isLoaded, count);
    if (pool.count < FEWEST_PLANES_FOR_SHORT_LIST) return count;
    for (let index = firstPlane; index < count; index++) this.addToShortList(this.violated[index] - this.ownRowCount);
    return count;
  }

  private searchPool(): void {
    const isTimed = this.searchCount++ % TIMED_EVERY === 0;
    const start = isTimed ? now() : 0;
    this.pool.findHighest(null, this.point, this.highest);
    if (isTimed) this.searchMilliseconds += TIMED_EVERY * (now() - start);
  }

  private addToShortList(plane: i32): void {
    const shortList = this.shortList;
    const index = this.shortListAdditions++ % SHORT_LIST_SIZE;
    shortList.count = min(this.shortListAdditions, SHORT_LIST_SIZE);
    shortList.makeRoom(shortList.count);
    shortList.table.copyPlane(index, this.pool.planes, plane);
    shortList.planes[index] = plane;
  }

  /** Neighbouring rows that start with the same column are rivals, like a pool's planes: only the worst is listed. */
  private findViolatedOwnRows(values: Numbers, isLoaded: Flags): i32 {
    const program = this.program;
    const starts = program.rowStarts;
    const columns = program.rowColumns;
    const coefficients = program.rowValues;
    let count = 0;
    let family = -1;
    let worst: f64 = 0;
    for (let index = 0, lazyCount = this.ownLazy.length; index < lazyCount; index++) {
      const row = this.ownLazy[index];
      if (isLoaded[row]) continue;
      let activity: f64 = 0;
      for (let entry = starts[row], end = starts[row + 1]; entry < end; entry++) {
        activity += coefficients[entry] * values[columns[entry]];
      }
      let violation = activity - program.rowUpper[row];
      if (violation <= PRIMAL_TOLERANCE) violation = program.rowLower[row] - activity;
      if (violation <= PRIMAL_TOLERANCE) continue;
      const firstColumn = starts[row] < starts[row + 1] ? columns[starts[row]] : -1;
      if (count === 0 || firstColumn !== family) count++;
      else if (violation <= worst) continue;
      family = firstColumn;
      worst = violation;
      this.violated[count - 1] = row;
    }
    return count;
  }

  private listHighest(values: Numbers, isLoaded: Flags, count: i32): i32 {
    for (let part = 0; part < this.highest.heights.length; part++) {
      const height: f64 = part === 0 ? 0 : values[this.program.heights[part - 1]];
      if (this.highest.heights[part] - height <= PRIMAL_TOLERANCE + RELATIVE_PLANE_TOLERANCE * abs(height)) continue;
      const id = this.ownRowCount + this.highest.planes[part];
      if (id >= isLoaded.length || !isLoaded[id]) this.violated[count++] = id;
    }
    return count;
  }
}
