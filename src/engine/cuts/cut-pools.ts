import { dot, largestMagnitude } from "../../common/arrays.js";
import { FEASIBILITY } from "../../lp/plane-pool.js";
import { partSharesOf } from "../prepare/branches.js";
import { cutAt, type CutRecord, cutStarts, type CutView, packCuts, PLAN } from "./cut-log.js";
import { CutPool } from "./cut-pool.js";
import type { Prepared } from "../prepare/prepare.js";

/** One thread's scaled copy of the cut log, by future, with the running task's own cuts on top. */
export class CutPools {
  private pools: (CutPool | undefined)[] = [];
  private logId = "";
  private lengthRead = 0;
  private partLimit = 1;
  private made: CutRecord[] = [];

  constructor(private readonly prepared: Prepared) {}

  /** Leaves exactly the cuts of the view. */
  show(view: CutView): void {
    for (const { future } of this.made) this.of(future).truncate(this.of(future).loggedCount);
    this.made = [];
    if (view.id !== this.logId || view.length < this.lengthRead) {
      this.dispose();
      this.logId = view.id;
      this.lengthRead = 0;
      this.partLimit = view.partLimit;
    }
    for (const [at] of cutStarts(view.numbers, this.lengthRead, view.length)) {
      const { future, part, key, intercept, slopes, state } = cutAt(view.numbers, at);
      const units = this.prepared.stateUnits[future];
      const costUnit = this.costUnitOf(part);
      const scaledSlopes = units.map((unit, index) => (slopes[index] * unit) / costUnit);
      const scaledState = units.map((unit, index) => state[index] / unit);
      if (part === PLAN) this.of(future).plan = scaledState;
      else this.of(future).add(key, part, intercept / costUnit, scaledSlopes, scaledState);
      this.of(future).loggedCount = this.of(future).count;
    }
    this.lengthRead = view.length;
  }

  of(future: number): CutPool {
    const { prepared } = this;
    return (this.pools[future] ??= new CutPool(
      prepared.stateUnits[future].length,
      partSharesOf(prepared, future, this.partLimit),
    ));
  }

  /** Adds the scaled cut that has `value` and `slopes` at `state`. */
  add(future: number, part: number, key: number, value: number, slopes: Float64Array, state: Float64Array): void {
    // A slope that is only the rounding error of a zero would fill the basis's factors for nothing.
    const noise = 1e-14 * Math.max(1, largestMagnitude(slopes));
    slopes = slopes.map((slope) => (Math.abs(slope) <= noise ? 0 : slope));
    const intercept = value - dot(slopes, state);
    if (part !== PLAN) this.of(future).add(key, part, intercept, slopes, state);
    const units = this.prepared.stateUnits[future];
    const costUnit = this.costUnitOf(part);
    this.made.push({
      future,
      part,
      key,
      intercept: intercept * costUnit,
      slopes: units.map((unit, index) => (slopes[index] * costUnit) / unit),
      state: units.map((unit, index) => state[index] * unit),
    });
  }

  /** The task's own cuts, ready for the log. */
  packMade(): Float64Array {
    return packCuts(this.made);
  }

  dispose(): void {
    for (const pool of this.pools) pool?.dispose();
    this.pools = [];
  }

  private costUnitOf(part: number): number {
    return part === FEASIBILITY ? 1 : this.prepared.costUnit;
  }
}
