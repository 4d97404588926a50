export const DUAL_TOLERANCE = 1e-10;
/** Stands in for an infinite bound, so that any basis can be made dual feasible by moving variables to bounds. */
export const ARTIFICIAL_BOUND = 1e7;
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

  constructor(capacity: number) {
    this.lower = new Float64Array(capacity);
    this.upper = new Float64Array(capacity);
    this.value = new Float64Array(capacity);
    this.reducedCost = new Float64Array(capacity);
    this.isBasic = new Uint8Array(capacity);
    this.direction = new Int8Array(capacity);
    this.edgeWeight = new Float64Array(capacity);
  }

  /** Puts a nonbasic variable on the bound that its reduced cost asks for; on a tie it keeps its side. */
  placeOnBound(variable: number): void {
    const lower = this.lower[variable];
    const upper = this.upper[variable];
    const reducedCost = this.reducedCost[variable];
    let direction: number;
    if (lower === upper) direction = 0;
    else if (reducedCost > DUAL_TOLERANCE) direction = 1;
    else if (reducedCost < -DUAL_TOLERANCE) direction = -1;
    else if (lower === -Infinity) direction = upper === Infinity ? EITHER_WAY : -1;
    else direction = this.direction[variable] === -1 && upper < Infinity ? -1 : 1;
    this.direction[variable] = direction;
    if (direction === EITHER_WAY) this.value[variable] = 0;
    else if (direction < 0) this.value[variable] = upper < Infinity ? upper : Math.max(lower, 0) + ARTIFICIAL_BOUND;
    else this.value[variable] = lower > -Infinity ? lower : Math.min(upper, 0) - ARTIFICIAL_BOUND;
  }
}
