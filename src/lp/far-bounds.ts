/**
 * A huge bound is nearly always idle, yet the simplex method passes through it and loses the plan's digits there. So a
 * scaled program is solved without such bounds first. A solution that keeps to them all the same is the true one.
 */
import { activityOf, type LinearProgram } from "./linear-program.js";
import type { Solution, Solve } from "./solution.js";

/** In scaled units, where the plan's values are near 1. */
export const FAR = 1e6;

const isFarBelow = (bound: number) => bound <= -FAR && bound > -Infinity;
const isFarAbove = (bound: number) => bound >= FAR && bound < Infinity;

export function hasFarBounds({ lower, upper, rowLower, rowUpper }: LinearProgram): boolean {
  return lower.some(isFarBelow) || rowLower.some(isFarBelow) || upper.some(isFarAbove) || rowUpper.some(isFarAbove);
}

/** The program itself, if it has none. A range that lies far off as a whole is not idle, and stays. */
export function withoutFarBounds(program: LinearProgram): LinearProgram {
  if (!hasFarBounds(program)) return program;
  const open = (least: Float64Array, most: Float64Array) => [
    least.map((bound, index) => (isFarBelow(bound) && most[index] > -FAR ? -Infinity : bound)),
    most.map((bound, index) => (isFarAbove(bound) && least[index] < FAR ? Infinity : bound)),
  ];
  const [lower, upper] = open(program.lower, program.upper);
  const [rowLower, rowUpper] = open(program.rowLower, program.rowUpper);
  return { ...program, lower, upper, rowLower, rowUpper };
}

/** Whether `values` keeps to the bounds of `program` that `near` lacks. */
export function keepsToFarBounds(program: LinearProgram, near: LinearProgram, values: Float64Array): boolean {
  const { lower, upper, rowLower, rowUpper, rows } = program;
  const keepsColumn = (least: number, column: number) =>
    (least === near.lower[column] || values[column] >= least) &&
    (upper[column] === near.upper[column] || values[column] <= upper[column]);
  const keepsRow = (least: number, row: number) =>
    (least === near.rowLower[row] || activityOf(rows, row, values) >= least) &&
    (rowUpper[row] === near.rowUpper[row] || activityOf(rows, row, values) <= rowUpper[row]);
  return lower.every(keepsColumn) && rowLower.every(keepsRow);
}

export function solveNear(program: LinearProgram, solve: Solve): Solution {
  const near = withoutFarBounds(program);
  const solution = solve(near);
  if (near === program) return solution;
  const { status, objective, values } = solution;
  const holds = objective < Infinity ? keepsToFarBounds(program, near, values) : status !== "unbounded";
  return holds ? solution : solve(program);
}
