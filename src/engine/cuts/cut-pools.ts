import { dot, largestMagnitude } from "../../common/arrays.js";
import { collectGarbage } from "../../lp/kernel-module.js";
import { FEASIBILITY } from "../../lp/plane-pool.js";
import { partSharesOf } from "../prepare/branches.js";
import { CutIndex } from "./cut-index.js";
import { cutAt, type CutRecord, type CutView, packCuts, PLAN } from "./cut-log.js";
import { CutPool } from "./cut-pool.js";
import type { Prepared } from "../prepare/prepare.js";

/** Up to this many numbers in the log, a thread keeps every cost-to-go's slopes, which take about half as many. */
const LONGEST_KEPT_LOG = 2 ** 26;

/** One thread's scaled copy of the cuts, by cost-to-go and read as needed, with the running task's own cuts on top. */
export class CutPools {
  readonly index = new CutIndex();
  /** Whether the log is so long that each pool should be released as soon as its stage is left. */
  isPassing = false;
  partLimit = 1;
  private pools: (CutPool | undefined)[] = [];
  private made: CutRecord[] = [];

  constructor(
    private readonly prepared: Prepared,
    private readonly longestKeptLog = LONGEST_KEPT_LOG,
  ) {}

  /** Leaves exactly the cuts of the view. */
  show(view: CutView): void {
    for (const { costToGo } of this.made) this.pools[costToGo]?.truncate(this.pools[costToGo].loggedCount);
    this.made = [];
    this.partLimit = view.partLimit;
    this.isPassing = view.length > this.longestKeptLog;
    if (!this.index.follow(view) || this.isPassing) this.dispose();
  }

  of(costToGo: number): CutPool {
    const { prepared } = this;
    const pool = (this.pools[costToGo] ??= new CutPool(
      prepared.stateUnits[costToGo].length,
      partSharesOf(prepared, costToGo, this.partLimit),
    ));
    if (pool.readCount < this.index.countOf(costToGo)) this.readOn(costToGo, pool);
    return pool;
  }

  /** Frees a pool that holds only the log's cuts. */
  release(costToGo: number): void {
    const pool = this.pools[costToGo];
    if (!pool || pool.count > pool.loggedCount) return;
    pool.dispose();
    this.pools[costToGo] = undefined;
    collectGarbage();
  }

  /** Adds the scaled cut that has `value` and `slopes` at `state`. */
  add(costToGo: number, part: number, key: number, value: number, slopes: Float64Array, state: Float64Array): void {
    // A slope that is only the rounding error of a zero would fill the basis's factors for nothing.
    const noise = 1e-14 * Math.max(1, largestMagnitude(slopes));
    slopes = slopes.map((slope) => (Math.abs(slope) <= noise ? 0 : slope));
    const intercept = value - dot(slopes, state);
    const pool = this.of(costToGo);
    if (part !== PLAN) pool.add(key, part, intercept, slopes);
    if (part !== PLAN && pool.partShares.length > 1) pool.origins.push(state);
    const units = this.prepared.stateUnits[costToGo];
    const costUnit = this.costUnitOf(part);
    this.made.push({
      costToGo,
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

  private readOn(costToGo: number, pool: CutPool): void {
    const units = this.prepared.stateUnits[costToGo];
    const scaledSlopes = new Float64Array(units.length);
    const read = (numbers: Float64Array, at: number) => {
      const { part, key, intercept, slopes, state } = cutAt(numbers, at);
      const scaledState = () => units.map((unit, axis) => state[axis] / unit);
      if (part === PLAN) return void (pool.plan = scaledState());
      const costUnit = this.costUnitOf(part);
      for (let axis = 0; axis < units.length; axis++) scaledSlopes[axis] = (slopes[axis] * units[axis]) / costUnit;
      pool.add(key, part, intercept / costUnit, scaledSlopes);
      if (pool.partShares.length > 1) pool.origins.push(scaledState());
    };
    this.index.forEach(costToGo, read, pool.readCount);
    pool.readCount = this.index.countOf(costToGo);
    pool.loggedCount = pool.count;
  }

  private costUnitOf(part: number): number {
    return part === FEASIBILITY ? 1 : this.prepared.costUnit;
  }
}
