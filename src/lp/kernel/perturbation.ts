/** Tiny changes to the costs that break ties, always the same way. The next level is tried when one moved the optimum. */
import { Numbers } from "./arrays";
import { Program } from "./program";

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
