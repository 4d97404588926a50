import { PlanePool } from "../../lp/plane-pool.js";

/** One future's scaled cuts. */
export class CutPool extends PlanePool {
  /** The cuts that came from the log, which alone are subject to selection; any after them are the running task's. */
  loggedCount = 0;
  /** The scaled state that a sweep over merged runs planned to leave here. */
  plan: Float64Array | undefined;

  constructor(
    width: number,
    /** The probability of each part. */
    readonly partShares: Float64Array,
  ) {
    super(width);
  }
}
