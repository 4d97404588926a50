/** What the host may call; ../kernel-module.ts declares the same. Objects and arrays cross as their addresses. */
import { clear, flags, Flags, numbers, Numbers, takeCollectionDue, withRoom } from "./arrays";
import { Kernel } from "./kernel";
import { LazyRows } from "./lazy-rows";
import { packBasis } from "./packed-basis";
import { Highest, PlanePool } from "./plane-pool";
import { Program } from "./program";

/** Carries lists of numbers in and out of calls. */
let parcel: Numbers = numbers(0);
let highest: Highest = new Highest(0);
let spareFlags: Flags = flags(0);

export function parcelWithRoom(length: i32): Numbers {
  return (parcel = withRoom(parcel, length));
}

export function newPool(width: i32): PlanePool {
  return new PlanePool(width);
}

/** Returns whether it is time to collect garbage. */
export function addPlane(pool: PlanePool, key: f64, part: i32, intercept: f64): bool {
  pool.add(key, part, intercept, parcel);
  return takeCollectionDue();
}

export function truncatePool(pool: PlanePool, count: i32): void {
  pool.truncate(count);
}

export function readSlopes(pool: PlanePool, plane: i32): void {
  for (let axis = 0; axis < pool.width; axis++) parcel[axis] = pool.planes.at(plane, axis);
}

/** Replaces the point in the parcel by the height of each part there, then the plane that gives it. */
export function findHeights(pool: PlanePool, partCount: i32): void {
  if (highest.heights.length < partCount + 1) highest = new Highest(partCount);
  pool.findHighest(null, parcel, highest);
  for (let part = 0; part < partCount; part++) {
    parcel[part] = highest.heights[part + 1];
    parcel[partCount + part] = highest.planes[part + 1];
  }
}

export function newProgram(columnCount: i32, rowCount: i32, entryCount: i32, width: i32, partCount: i32): Program {
  return new Program(columnCount, rowCount, entryCount, width, partCount);
}

/** Puts the addresses of the program's arrays in the parcel, in the order of their declaration. */
export function listArrays(program: Program): void {
  const addresses: StaticArray<usize> = [
    changetype<usize>(program.cost),
    changetype<usize>(program.lower),
    changetype<usize>(program.upper),
    changetype<usize>(program.rowLower),
    changetype<usize>(program.rowUpper),
    changetype<usize>(program.isLazy),
    changetype<usize>(program.rowStarts),
    changetype<usize>(program.rowColumns),
    changetype<usize>(program.rowValues),
    changetype<usize>(program.point),
    changetype<usize>(program.heights),
  ];
  for (let index = 0; index < addresses.length; index++) parcel[index] = f64(addresses[index]);
}

export function newLazyRows(program: Program): LazyRows {
  return new LazyRows(program);
}

export function attachPool(lazy: LazyRows, pool: PlanePool): void {
  lazy.attach(pool);
}

export function searchMilliseconds(lazy: LazyRows): f64 {
  return lazy.searchMilliseconds;
}

export function keyOf(lazy: LazyRows, id: i32): f64 {
  return lazy.keyOf(id);
}

export function idOf(lazy: LazyRows, key: f64): i32 {
  return lazy.idOf(key);
}

/** Puts a row in the parcel: its bounds, its columns, then its coefficients. Returns the count of its entries. */
export function readRow(lazy: LazyRows, id: i32): i32 {
  lazy.read(id);
  parcel[0] = lazy.rowLower;
  parcel[1] = lazy.rowUpper;
  for (let entry = 0; entry < lazy.rowLength; entry++) {
    parcel[2 + entry] = lazy.rowColumns[entry];
    parcel[2 + lazy.rowLength + entry] = lazy.rowValues[entry];
  }
  return lazy.rowLength;
}

/** The parcel holds the columns' values, then the ids of the loaded rows; the violated rows' ids replace them. */
export function findViolated(lazy: LazyRows, loadedCount: i32): i32 {
  spareFlags = withRoom(spareFlags, lazy.ownRowCount + lazy.pool.count);
  clear(spareFlags, lazy.ownRowCount + lazy.pool.count);
  for (let index = 0; index < loadedCount; index++) spareFlags[i32(parcel[lazy.program.cost.length + index])] = 1;
  const count = lazy.findViolated(parcel, spareFlags);
  for (let index = 0; index < count; index++) parcel[index] = lazy.violated[index];
  return count;
}

export function newKernel(lazy: LazyRows, takesLongSteps: bool): Kernel {
  return new Kernel(lazy, takesLongSteps);
}

export function valuesOf(kernel: Kernel): Numbers {
  return kernel.variables.value;
}

export function reducedCostsOf(kernel: Kernel): Numbers {
  return kernel.reducedCosts;
}

export function adoptBasis(kernel: Kernel, length: i32): void {
  kernel.adopt(parcel, length);
}

export function writeBasis(kernel: Kernel): i32 {
  return packBasis(kernel.loader, parcel);
}

export function writeRowDuals(kernel: Kernel): void {
  kernel.writeRowDuals(parcel);
}

/** Puts the objective, the bound and the pivots in the parcel. */
export function solve(kernel: Kernel, hasNewCosts: bool, hasNewCoefficients: bool, takesAnyOptimum: bool): bool {
  kernel.takesAnyOptimum = takesAnyOptimum;
  if (hasNewCosts) kernel.hasStaleCosts = true;
  if (hasNewCoefficients) kernel.hasStaleCoefficients = true;
  const isOptimal = kernel.solve();
  parcel[0] = kernel.objective;
  parcel[1] = kernel.bound;
  parcel[2] = kernel.pivots;
  return isOptimal;
}
