import { PlanePool } from "../../lp/plane-pool.js";

/** One cost-to-go's scaled cuts. */
export class CutPool extends PlanePool {
  /** The cuts that came from the log; any after them are the running task's. */
  loggedCount = 0;
  /** The log's records that have been read, plans among them. */
  readCount = 0;
  /** Where multi-cuts were made, by cut. */
  readonly origins: Float64Array[] = [];
  /** The scaled state that a sweep over merged runs planned to leave here. */
  plan: Float64Array | undefined;

  constructor(
    width: number,
    /** The probability of each part. */
    readonly partShares: Float64Array,
  ) {
    super(width);
  }

  override truncate(count: number): void {
    super.truncate(count);
    this.origins.splice(count);
  }

  hasOrigin(state: Float64Array, tolerance: number): boolean {
    const isNear = (origin: Float64Array) => origin.every((value, axis) => Math.abs(value - state[axis]) <= tolerance);
    return this.origins.findLastIndex(isNear) >= 0;
  }
}
