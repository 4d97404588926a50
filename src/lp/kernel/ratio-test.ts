import { numbers, Numbers, roundUp } from "./arrays";
import { Pairs } from "./pairs";
import { SparseVector } from "./sparse-vector";
import { DUAL_TOLERANCE, EITHER_WAY, VARIABLE_BLOCK, Variables } from "./variables";

const SMALLEST_PIVOT: f64 = 1e-9;

/**
 * Hands out a pivot row's nonbasic variables in the order in which a growing dual step would turn their reduced costs.
 * Each may pass zero by the tolerance first, as in Harris's test, so that a tie goes to the largest pivot.
 */
export class RatioTest {
  /** By index in the row's list; infinite for a variable that the step does not threaten. */
  private readonly ratios: Numbers;
  /** The least of each block of ratios, so that a long row is searched in full only once. */
  private readonly blockRatios: Numbers;
  private blockCount: i32 = 0;
  private sign: f64 = 1;

  constructor(
    private readonly variables: Variables,
    private readonly row: SparseVector,
  ) {
    this.ratios = numbers(variables.capacity);
    this.blockRatios = numbers(roundUp(variables.capacity / VARIABLE_BLOCK, 4));
  }

  /** `sign` is 1 if the leaving variable is above its bounds, and −1 if below. */
  begin(sign: f64): void {
    const count = this.row.count;
    this.sign = sign;
    this.blockCount = roundUp(count, VARIABLE_BLOCK) / VARIABLE_BLOCK;
    if (this.row.isDense()) this.rateEveryVariable();
    else this.rateListed();
    for (let block = 0; block < this.blockCount; block++) this.summarize(block);
    for (let block = this.blockCount; block & 3; block++) this.blockRatios[block] = Infinity;
  }

  /** The nearest variable not yet handed out, or -1. */
  next(): i32 {
    const least = Pairs.least(this.blockRatios, 0, this.blockCount);
    if (least === Infinity) return -1;
    const block = Pairs.find(this.blockRatios, 0, least);
    const index = Pairs.find(this.ratios, block * VARIABLE_BLOCK, least);
    this.ratios[index] = Infinity;
    this.summarize(block);
    return this.row.places[index];
  }

  /** Rates a variable of a dense row again, after its entry changed when the step had come to `taken`. */
  reconsider(variable: i32, taken: f64): void {
    const entry = this.row.values[variable];
    const reducedCost = this.variables.reducedCost[variable] - taken * entry;
    const direction = this.variables.direction[variable];
    const further = this.ratiosOf(f64x2.splat(entry), f64x2.splat(direction), f64x2.splat(reducedCost));
    this.ratios[variable] = abs(taken) + f64x2.extract_lane(further, 0);
    this.summarize(variable / VARIABLE_BLOCK);
  }

  private rateEveryVariable(): void {
    const entries = this.row.values;
    const direction = this.variables.direction;
    const reducedCost = this.variables.reducedCost;
    const ratios = this.ratios;
    for (let at = 0, end = this.blockCount * VARIABLE_BLOCK; at < end; at += 2) {
      Pairs.put(ratios, at, this.ratiosOf(Pairs.at(entries, at), Pairs.at(direction, at), Pairs.at(reducedCost, at)));
    }
  }

  private rateListed(): void {
    const places = this.row.places;
    const entries = this.row.values;
    const direction = this.variables.direction;
    const reducedCost = this.variables.reducedCost;
    const ratios = this.ratios;
    Pairs.fill(ratios, this.blockCount * VARIABLE_BLOCK, Infinity);
    for (let index = 0, end = this.row.count; index < end; index++) {
      const at = places[index];
      const pair = this.ratiosOf(f64x2.splat(entries[at]), f64x2.splat(direction[at]), f64x2.splat(reducedCost[at]));
      ratios[index] = f64x2.extract_lane(pair, 0);
    }
  }

  @inline private ratiosOf(entries: v128, directions: v128, reducedCosts: v128): v128 {
    const isFree = f64x2.eq(directions, f64x2.splat(EITHER_WAY));
    const signed = f64x2.mul(f64x2.mul(directions, entries), f64x2.splat(this.sign));
    const sizes = v128.bitselect(f64x2.abs(entries), signed, isFree);
    const rooms = f64x2.pmax(f64x2.splat(0), f64x2.mul(directions, reducedCosts));
    // Dividing by a size that is masked to 0 gives ∞.
    const safeSizes = v128.and(sizes, f64x2.ge(sizes, f64x2.splat(SMALLEST_PIVOT)));
    return f64x2.div(f64x2.add(rooms, f64x2.splat(DUAL_TOLERANCE)), safeSizes);
  }

  @inline private summarize(block: i32): void {
    this.blockRatios[block] = Pairs.least(this.ratios, block * VARIABLE_BLOCK, (block + 1) * VARIABLE_BLOCK);
  }
}
