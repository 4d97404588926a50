/**
 * Guesses from a program's numbers how large its plan and its costs are. Sizes are logarithms to base 2. Too fine a
 * unit costs the solver effort, but too coarse a one hides real limits in its tolerances, so doubts go to the finer.
 */

/** The most that bounds which may be idle can lift a unit above the numbers that surely matter. */
const IDLE_LIFT_BITS = 5;
/** Up to this, in the user's units, a number is an epsilon or a rounded zero, and is not sure to matter. */
const NEGLIGIBLE = 1e-6;

function quantile(values: number[], share: number): number {
  return Float64Array.from(values).sort()[Math.floor(share * (values.length - 1))];
}

/** What the bounds of one block of connected rows and columns say of its values. */
export class BlockSizes {
  private readonly all: number[] = [];
  /** Of bounds that exclude 0, such as a demand. Any other may be idle, however large. */
  private readonly forcing: number[] = [];
  private smallest = Infinity;
  private readonly costs: number[] = [];
  /** Whether a bound, a cost or an integer column may drive it from 0. */
  private isDriven = false;

  noteColumn(lower: number, upper: number, cost: number, exponent: number): void {
    this.note(lower, lower > 0, -exponent);
    this.note(upper, upper < 0, -exponent);
    if (cost !== 0) this.costs.push(Math.log2(Math.abs(cost)) + exponent);
    if (cost < 0 || (cost > 0 && lower < 0)) this.isDriven = true;
  }

  /** An integer column's coefficient acts as one more bound on the rest of the row. */
  noteRow(lower: number, upper: number, integerTerms: readonly number[], exponent: number): void {
    this.note(lower, lower > 0, exponent);
    this.note(upper, upper < 0, exponent);
    if (integerTerms.length === 0) return;
    this.isDriven = true;
    const total = integerTerms.reduce((sum, term) => sum + term);
    for (const bound of [...integerTerms, lower - total, upper - total]) this.note(bound, false, exponent);
  }

  /** The median bound, held near those that matter; undefined for a block that stays at 0, or has no bounds. */
  get typical(): number | undefined {
    if (!this.isDriven || this.all.length === 0) return undefined;
    const sure = this.forcing.length > 0 ? quantile(this.forcing, 0.5) : this.smallest;
    return Math.min(quantile(this.all, 0.5), sure + IDLE_LIFT_BITS);
  }

  /** For a block of no typical size: the one at which its costs are like all others. */
  shiftByCost(costUnit: number): number {
    if (this.costs.length > 0) return Math.log2(costUnit) - quantile(this.costs, 0.5);
    return this.all.length > 0 ? Math.min(0, quantile(this.all, 0.5)) : 0;
  }

  private note(bound: number, isForcing: boolean, exponent: number): void {
    if (bound === 0 || !Number.isFinite(bound)) return;
    const size = Math.log2(Math.abs(bound)) + exponent;
    this.all.push(size);
    this.isDriven ||= isForcing;
    if (Math.abs(bound) <= NEGLIGIBLE) return;
    this.smallest = Math.min(this.smallest, size);
    if (isForcing) this.forcing.push(size);
  }
}

/** For a row of integer columns alone: their mean size, unless a big M among them would sink the least. */
export function integerRowExponent(terms: readonly number[]): number {
  const sizes = terms.map((term) => Math.log2(Math.abs(term)));
  const mean = sizes.reduce((sum, size) => sum + size) / sizes.length;
  return -Math.min(mean, quantile(sizes, 0) + IDLE_LIFT_BITS);
}

export interface Price {
  stated: number;
  /** Of one scaled unit of its column. */
  size: number;
}

/** Scaled costs stay below this, unless they are penalties. */
const USUAL_COST_BITS = 30;
/** Costs beyond a leap this wide are penalties, which may be idle. They can sink real prices only so far. */
const PENALTY_LEAP_BITS = 16;
const PENALTY_LIFT_BITS = 7;

/** The median cost, unless penalties outnumber or dwarf the real prices, which would then sink into the tolerances. */
export function chooseCostUnit(prices: readonly Price[]): number {
  if (prices.length === 0) return 1;
  const sizes = prices.map(({ size }) => size);
  const [least, median, most] = [0.05, 0.5, 1].map((share) => quantile(sizes, share));
  const usual = Math.max(Math.min(median, (least + most) / 2), most - USUAL_COST_BITS);
  const real = prices.filter(({ stated }) => Math.abs(stated) > NEGLIGIBLE).map(({ size }) => size);
  real.sort((left, right) => left - right);
  const firstPenalty = real.findIndex((size, place) => place > 0 && size - real[place - 1] > PENALTY_LEAP_BITS);
  const highest = (real[(firstPenalty < 0 ? real.length : firstPenalty) >> 1] ?? Infinity) + PENALTY_LIFT_BITS;
  return 2 ** Math.round(Math.min(usual, highest));
}
