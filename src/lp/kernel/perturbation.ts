/** Tiny changes to the costs that break ties, always the same way. The next level is tried when one moved the optimum. */
import { Numbers } from "./arrays";
import { Pairs } from "./pairs";
import { Program } from "./program";
import { EITHER_WAY, Variables } from "./variables";

const SIZES: StaticArray<f64> = [1e-8, 1e-10, 0];
export const PERTURBATION_LEVELS: i32 = 3;
const GOLDEN_RATIO: f64 = 0.6180339887498949;
/** On a tie, keep what a state holds: water that looks worthless now is better stored than spilled. */
const STATE_FACTOR: f64 = -4;

export function perturbCosts(program: Program, level: i32, perturbed: Numbers): void {
  const cost = program.cost;
  for (let column = 0, count = cost.length; column < count; column++) {
    // Towards a finite bound, so that a bounded program stays bounded.
    const sign: f64 = program.lower[column] > -Infinity ? 1 : program.upper[column] < Infinity ? -1 : 0;
    perturbed[column] = cost[column] + sign * sizeOf(cost, column, level);
  }
  for (let axis = 0; axis < program.point.length; axis++) {
    const column = program.point[axis];
    if (program.upper[column] < Infinity) perturbed[column] = cost[column] + STATE_FACTOR * sizeOf(cost, column, level);
  }
  for (let part = 0; part < program.heights.length; part++)
    perturbed[program.heights[part]] = cost[program.heights[part]];
}

function sizeOf(cost: Numbers, column: i32, level: i32): f64 {
  const spread = f64(column) * GOLDEN_RATIO;
  return SIZES[level] * (0.5 + spread - floor(spread)) * (1 + abs(cost[column]));
}

const NARROWEST_RANGE: f64 = 0.01;

/**
 * Breaks ties in favour of the basis at hand instead, which then changes only as far as feasibility asks. A variable
 * with a wide range is the first to be drawn in, since it is the least likely to be thrown out again.
 */
export function leanOnBasis(variables: Variables, trueReducedCosts: Numbers, count: i32): void {
  const lower = variables.lower;
  const upper = variables.upper;
  const direction = variables.direction;
  const reducedCost = variables.reducedCost;
  const size = f64x2.splat(SIZES[0]);
  let spreads = f64x2(0, GOLDEN_RATIO);
  for (let at = 0; at < count; at += 2) {
    const ways = Pairs.at(direction, at);
    const signs = v128.and(ways, f64x2.ne(ways, f64x2.splat(EITHER_WAY)));
    const ranges = f64x2.sub(Pairs.at(upper, at), Pairs.at(lower, at));
    const isBoxed = f64x2.lt(ranges, f64x2.splat(Infinity));
    const widths = v128.bitselect(f64x2.pmax(ranges, f64x2.splat(NARROWEST_RANGE)), f64x2.splat(1), isBoxed);
    const spread = f64x2.add(f64x2.sub(spreads, f64x2.floor(spreads)), f64x2.splat(0.5));
    const costs = Pairs.at(trueReducedCosts, at);
    const wrongness = f64x2.pmax(f64x2.splat(0), f64x2.neg(f64x2.mul(signs, costs)));
    const shift = f64x2.add(wrongness, f64x2.div(f64x2.mul(size, spread), widths));
    Pairs.put(reducedCost, at, f64x2.add(costs, f64x2.mul(signs, shift)));
    spreads = f64x2.add(spreads, f64x2.splat(2 * GOLDEN_RATIO));
  }
}
