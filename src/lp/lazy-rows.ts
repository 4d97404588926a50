/**
 * The rows that a solver leaves out until they are violated: a program's own lazy rows, and the planes of a pool.
 * A row's id is its index in the program, or the program's row count plus its index in the pool.
 */
import { kernelModule, KernelObject, numbersAt, parcelFor } from "./kernel-module.js";
import type { LinearProgram } from "./linear-program.js";
import { PlanePool } from "./plane-pool.js";

/** Where a pool's planes sit in a program. */
export interface PlaneColumns {
  point: Int32Array;
  /** One column for each part. */
  heights: Int32Array;
}

const NO_COLUMNS: PlaneColumns = { point: new Int32Array(0), heights: new Int32Array(0) };
export const NO_PLANES = new PlanePool(0);

type Copied = Record<"cost" | "lower" | "upper" | "rowLower" | "rowUpper" | "coefficients", Float64Array>;

/** Makes the kernel's copy of a program, and views of the numbers in it that can change. */
function copyToKernel(program: LinearProgram, { point, heights }: PlaneColumns): { address: number; copied: Copied } {
  const { starts, indices, values } = program.rows;
  const address = kernelModule.newProgram(
    program.cost.length,
    program.rowLower.length,
    values.length,
    point.length,
    heights.length,
  );
  const arrays = [
    program.cost,
    program.lower,
    program.upper,
    program.rowLower,
    program.rowUpper,
    program.lazy,
    starts,
    indices,
    values,
    point,
    heights,
  ];
  const addresses = parcelFor(arrays.length);
  kernelModule.listArrays(address);
  const memory = new Uint8Array(kernelModule.memory.buffer);
  arrays.forEach((array, index) =>
    memory.set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), addresses[index]),
  );
  const [cost, lower, upper, rowLower, rowUpper, coefficients] = [0, 1, 2, 3, 4, arrays.indexOf(values)].map((index) =>
    numbersAt(addresses[index], arrays[index].length),
  );
  return { address, copied: { cost, lower, upper, rowLower, rowUpper, coefficients } };
}

export class LazyRows extends KernelObject {
  /** The rows that are never left out. */
  readonly permanent: Int32Array;
  /** The kernel's copy of the program's numbers, which whoever solves brings up to date. */
  readonly copied: Copied;
  pool = NO_PLANES;

  constructor(
    readonly program: LinearProgram,
    readonly columns = NO_COLUMNS,
  ) {
    let copied: Copied | undefined;
    super(() => {
      const copy = copyToKernel(program, columns);
      copied = copy.copied;
      return kernelModule.newLazyRows(copy.address);
    });
    this.copied = copied!;
    this.permanent = Int32Array.from(program.lazy.keys()).filter((row) => !program.lazy[row]);
  }

  get idCount(): number {
    return this.program.rowLower.length + this.pool.count;
  }

  /** Spent searching whole pools. */
  get searchMilliseconds(): number {
    return kernelModule.searchMilliseconds(this.address);
  }

  attach(pool: PlanePool): void {
    this.pool = pool;
    kernelModule.attachPool(this.address, pool.address);
  }

  isPlane(id: number): boolean {
    return id >= this.program.rowLower.length;
  }

  /** A name for the row that stays true as the pool changes. */
  keyOf(id: number): number {
    return kernelModule.keyOf(this.address, id);
  }

  /** The lazy row with that key, or -1. */
  idOf(key: number): number {
    return kernelModule.idOf(this.address, key);
  }

  /** Its lists are good until the next call into the kernel. */
  read(id: number): { lower: number; upper: number; indices: ArrayLike<number>; values: ArrayLike<number> } {
    const { rowLower, rowUpper, rows } = this.program;
    if (!this.isPlane(id)) {
      const [indices, values] = [rows.indices, rows.values].map((list) =>
        list.subarray(rows.starts[id], rows.starts[id + 1]),
      );
      return { lower: rowLower[id], upper: rowUpper[id], indices, values };
    }
    const parcel = parcelFor(4 + 2 * this.pool.width);
    const length = kernelModule.readRow(this.address, id);
    const [indices, values] = [2, 2 + length].map((start) => parcel.subarray(start, start + length));
    return { lower: parcel[0], upper: parcel[1], indices, values };
  }

  /** The ids of some rows that are not loaded and that `values` breaks: none only if it breaks none. */
  findViolated(values: Float64Array, loaded: readonly number[]): number[] {
    const { program, copied } = this;
    if (this.permanent.length < program.rowLower.length) {
      copied.rowLower.set(program.rowLower);
      copied.rowUpper.set(program.rowUpper);
      copied.coefficients.set(program.rows.values);
    }
    const parcel = parcelFor(values.length + loaded.length + program.rowLower.length);
    parcel.set(values);
    parcel.set(loaded, values.length);
    return [...parcel.subarray(0, kernelModule.findViolated(this.address, loaded.length))];
  }
}
