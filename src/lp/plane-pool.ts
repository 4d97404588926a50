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
  add(key: number, part: number, intercept: number, slopes: ArrayLike<number>): void {
    parcelFor(this.width).set(slopes);
    if (kernelModule.addPlane(this.address, key, part, intercept)) collectGarbage();
    this.parts.push(part);
  }

  truncate(count: number): void {
    this.parts.length = count;
    kernelModule.truncatePool(this.address, count);
  }

  /** The slopes of the highest plane at a point, in a pool of one part; zeros if it has none. */
  slopesAt(point: Float64Array): Float64Array {
    const [height, plane] = this.highestAt(point, 1);
    if (height === -Infinity) return new Float64Array(this.width);
    kernelModule.readSlopes(this.address, plane);
    return parcelFor(this.width).slice(0, this.width);
  }

  /** Each part's height at a point, −∞ if it has no plane, then each part's highest plane. Good until the next call. */
  highestAt(point: Float64Array, partCount: number): Float64Array {
    const parcel = parcelFor(this.width + 2 * partCount);
    parcel.set(point);
    kernelModule.findHeights(this.address, partCount);
    return parcel;
  }
}
