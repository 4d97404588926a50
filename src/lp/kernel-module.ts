/** This thread's instance of the WebAssembly kernel, whose source is in ./kernel; its exports.ts explains each call. */
import { readFileSync } from "node:fs";
import { NumericalError } from "../common/errors.js";
import { explainNoRoom } from "./address-space.js";

type Address = number;
type Flag = number;

interface KernelExports {
  memory: WebAssembly.Memory;
  __pin(object: Address): Address;
  __unpin(object: Address): void;
  __collect(): void;
  parcelWithRoom(length: number): Address;
  newPool(width: number): Address;
  addPlane(pool: Address, key: number, part: number, intercept: number): Flag;
  truncatePool(pool: Address, count: number): void;
  readSlopes(pool: Address, plane: number): void;
  findHeights(pool: Address, partCount: number): void;
  newProgram(columnCount: number, rowCount: number, entryCount: number, width: number, partCount: number): Address;
  listArrays(program: Address): void;
  newLazyRows(program: Address): Address;
  attachPool(lazy: Address, pool: Address): void;
  searchMilliseconds(lazy: Address): number;
  keyOf(lazy: Address, id: number): number;
  idOf(lazy: Address, key: number): number;
  readRow(lazy: Address, id: number): number;
  findViolated(lazy: Address, loadedCount: number): number;
  newKernel(lazy: Address, takesLongSteps: Flag): Address;
  valuesOf(kernel: Address): Address;
  reducedCostsOf(kernel: Address): Address;
  adoptBasis(kernel: Address, length: number): void;
  writeBasis(kernel: Address): number;
  writeRowDuals(kernel: Address): void;
  solve(kernel: Address, hasNewCosts: Flag, hasNewCoefficients: Flag, takesAnyOptimum: Flag): Flag;
}

function abort(): never {
  throw new NumericalError("The cuts have outgrown the solver's memory. Train for fewer iterations.");
}

const compiled = new WebAssembly.Module(readFileSync(new URL("kernel.wasm", import.meta.url)));
const imports = { env: { abort }, "lazy-rows": { now: () => performance.now() } };

function instantiate(): KernelExports {
  try {
    return new WebAssembly.Instance(compiled, imports).exports as unknown as KernelExports;
  } catch (error) {
    throw explainNoRoom(error);
  }
}

export const kernelModule = instantiate();

/** The memory is shared, so it grows in place and a view stays good for as long as its owner lives. */
export function numbersAt(address: Address, length: number): Float64Array {
  return new Float64Array(kernelModule.memory.buffer, address >>> 0, length);
}

let parcel = numbersAt(0, 0);

/** The list of numbers that goes in and out of calls, with room for at least `length`. */
export function parcelFor(length: number): Float64Array {
  if (length > parcel.length) parcel = numbersAt(kernelModule.parcelWithRoom(2 * length), 2 * length);
  return parcel;
}

/** Collecting walks every live object, so it waits until many have been let go. */
const RELEASES_PER_COLLECTION = 16;
let releases = 0;

function release(address: Address): void {
  kernelModule.__unpin(address);
  releases++;
}

export function collectGarbage(): void {
  releases = 0;
  kernelModule.__collect();
}

const forgotten = new FinalizationRegistry(release);

/** Keeps an object in the kernel's memory until it is disposed of, or itself collected. */
export class KernelObject {
  readonly address: Address;

  constructor(create: () => Address) {
    if (releases >= RELEASES_PER_COLLECTION) collectGarbage();
    this.address = kernelModule.__pin(create());
    forgotten.register(this, this.address, this);
  }

  dispose(): void {
    if (forgotten.unregister(this)) release(this.address);
  }
}
