import { collectGarbage, kernelModule, KernelObject, parcelFor } from "./kernel-module.js";

/** The part of a plane that limits the point itself: 0 ≥ intercept + slopes·point. */
export const FEASIBILITY = -1;

/** Dense planes `height[part] ≥ intercept + slopes·point`, in the kernel's memory. */
export class PlanePool extends KernelObject {
  /** By plane. */
  readonly parts: number[] = [];

  constructor(readonly width: number) {
    super(() => kernelModule.newPool(width));
  }

  get count(): number {
    return this.parts.length;
  }

  /** Keys must rise. They outlive a plane's place in the pool, so that a stored basis can refer to it. */
  add(key: number, part: number, intercept: number, slopes: ArrayLike<number>, origin: ArrayLike<number> = []): void {
    const parcel = parcelFor(2 * this.width).fill(0, this.width, 2 * this.width);
    parcel.set(slopes);
    parcel.set(origin, this.width);
    if (kernelModule.addPlane(this.address, key, part, intercept)) collectGarbage();
    this.parts.push(part);
  }

  truncate(count: number): void {
    this.parts.length = count;
    kernelModule.truncatePool(this.address, count);
  }

  /** Narrows a quick search, among the first `count` planes, to those that are the highest at some plane's origin. */
  select(count: number): void {
    kernelModule.selectPlanes(this.address, count);
  }

  /** Each part's height at a point, −∞ if it has no plane, then each part's highest plane. Good until the next call. */
  highestAt(point: Float64Array, partCount: number): Float64Array {
    const parcel = parcelFor(this.width + 2 * partCount);
    parcel.set(point);
    kernelModule.findHeights(this.address, partCount);
    return parcel;
  }

  hasOrigin(point: Float64Array, tolerance: number): boolean {
    parcelFor(this.width).set(point);
    return kernelModule.hasOrigin(this.address, tolerance) === 1;
  }
}
