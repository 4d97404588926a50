export const DUAL_TOLERANCE = 1e-10;
/** Stands in for an infinite bound, so that any basis can be made dual feasible by moving variables to bounds. */
export const ARTIFICIAL_BOUND = 1e6;
/** The direction of a nonbasic variable that has no bounds and no reason to move. */
export const EITHER_WAY = 2;

/** The kernel's variables: the program's columns, then one slack for each loaded row, equal to that row's activity. */
export class Variables {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly value: Float64Array;
  /** Under the perturbed costs. */
  readonly reducedCost: Float64Array;
  readonly isBasic: Uint8Array;
  /** The way a nonbasic variable can move: 1, −1 or EITHER_WAY; 0 if it is basic or fixed. */
  readonly direction: Int8Array;
  /** Dual steepest edge: the squared length of a basic variable's row of the inverse. */
  readonly edgeWeight: Float64Array;

  /** Whether the values have passed through an artificial bound since they were last computed afresh. */
  hasLostDigits = false;

  constructor(capacity: number) {
    this.lower = new Float64Array(capacity);
    this.upper = new Float64Array(capacity);
    this.value = new Float64Array(capacity);
    this.reducedCost = new Float64Array(capacity);
    this.isBasic = new Uint8Array(capacity);
    this.direction = new Int8Array(capacity);
    this.edgeWeight = new Float64Array(capacity);
  }

  /**
   * Puts a nonbasic variable on the bound that its reduced cost asks for. One that asks by no more than `leniency`
   * keeps its side, as if its cost were that much different; otherwise the ratio test's tolerance could be undone
   * here, again and again.
   */
  placeOnBound(variable: number, leniency: number): void {
    const lower = this.lower[variable];
    const upper = this.upper[variable];
    const reducedCost = this.reducedCost[variable];
    let direction: number;
    if (lower === upper) direction = 0;
    else if (reducedCost > leniency) direction = 1;
    else if (reducedCost < -leniency) direction = -1;
    else direction = this.sideOnTie(variable);
    this.direction[variable] = direction;
    if (direction === EITHER_WAY) this.value[variable] = 0;
    else if (direction < 0) this.value[variable] = upper < Infinity ? upper : this.artificialBound(lower, 1);
    else this.value[variable] = lower > -Infinity ? lower : this.artificialBound(upper, -1);
  }

  private sideOnTie(variable: number): number {
    const hasUpper = this.upper[variable] < Infinity;
    if (this.lower[variable] === -Infinity) return hasUpper ? -1 : EITHER_WAY;
    const preference = this.direction[variable] || this.reducedCost[variable];
    return preference < 0 && hasUpper ? -1 : 1;
  }

  private artificialBound(otherBound: number, sign: number): number {
    this.hasLostDigits = true;
    return sign * (Math.max(sign * otherBound, 0) + ARTIFICIAL_BOUND);
  }
}
