import { flags, Flags, numbers, Numbers, roundUp } from "./arrays";

export const DUAL_TOLERANCE = 1e-10;
/** Stands in for an infinite bound, so that any basis can be made dual feasible by moving variables to bounds. */
const ARTIFICIAL_BOUND: f64 = 1e6;
/** The direction of a nonbasic variable that has no bounds and no reason to move. */
export const EITHER_WAY: f64 = 2;
/** Arrays by variable are padded to whole blocks, which passes over them rely on. */
export const VARIABLE_BLOCK: i32 = 16;

/** The kernel's variables: the program's columns, then one slack for each loaded row, equal to that row's activity. */
export class Variables {
  readonly capacity: i32;
  /** One more variable, free and in no row, for a slot that has none. */
  readonly idle: i32;
  readonly lower: Numbers;
  readonly upper: Numbers;
  readonly value: Numbers;
  /** Under the perturbed costs. */
  readonly reducedCost: Numbers;
  readonly isBasic: Flags;
  /** The way a nonbasic variable can move: 1, −1 or EITHER_WAY; 0 if it is basic or fixed. */
  readonly direction: Numbers;
  /** An estimate of the squared length of a basic variable's row of the inverse. */
  readonly edgeWeight: Numbers;

  /** Whether the values have passed through an artificial bound since they were last computed afresh. */
  hasLostDigits: bool = false;

  constructor(count: i32) {
    const capacity = roundUp(count + 2, VARIABLE_BLOCK);
    this.capacity = capacity;
    this.idle = capacity - 1;
    this.lower = numbers(capacity);
    this.upper = numbers(capacity);
    this.value = numbers(capacity);
    this.reducedCost = numbers(capacity);
    this.isBasic = flags(capacity);
    this.direction = numbers(capacity);
    this.edgeWeight = numbers(capacity);
    this.lower[this.idle] = -Infinity;
    this.upper[this.idle] = Infinity;
  }

  /** Moves a nonbasic variable to its other bound, and returns how far. */
  flip(variable: i32): f64 {
    const before = this.value[variable];
    this.value[variable] = this.direction[variable] > 0 ? this.upper[variable] : this.lower[variable];
    this.direction[variable] = -this.direction[variable];
    return this.value[variable] - before;
  }

  /** Basic variables are set to 0. */
  placeAllOnBounds(count: i32, leniency: f64): void {
    this.hasLostDigits = false;
    for (let variable = 0; variable < count; variable++) {
      if (this.isBasic[variable]) this.value[variable] = this.direction[variable] = 0;
      else this.placeOnBound(variable, leniency);
    }
  }

  /**
   * Puts a nonbasic variable on the bound that its reduced cost asks for. One that asks by no more than `leniency`
   * keeps its side, as if its cost were that much different; otherwise the ratio test's tolerance could be undone
   * here, again and again.
   */
  @inline placeOnBound(variable: i32, leniency: f64): void {
    const lower = this.lower[variable];
    const upper = this.upper[variable];
    const reducedCost = this.reducedCost[variable];
    let direction: f64;
    if (lower === upper) direction = 0;
    else if (reducedCost > leniency) direction = 1;
    else if (reducedCost < -leniency) direction = -1;
    else direction = this.sideOnTie(variable);
    this.direction[variable] = direction;
    if (direction === EITHER_WAY) this.value[variable] = 0;
    else if (direction < 0) this.value[variable] = upper < Infinity ? upper : this.artificialBound(lower, 1);
    else this.value[variable] = lower > -Infinity ? lower : this.artificialBound(upper, -1);
  }

  private sideOnTie(variable: i32): f64 {
    const hasUpper = this.upper[variable] < Infinity;
    if (this.lower[variable] === -Infinity) return hasUpper ? -1 : EITHER_WAY;
    const preference = this.direction[variable] === 0 ? this.reducedCost[variable] : this.direction[variable];
    return preference < 0 && hasUpper ? -1 : 1;
  }

  private artificialBound(otherBound: f64, sign: f64): f64 {
    this.hasLostDigits = true;
    return sign * (max(sign * otherBound, 0) + ARTIFICIAL_BOUND);
  }
}
