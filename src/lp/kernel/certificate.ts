import { Numbers } from "./arrays";
import { Pairs } from "./pairs";
import { Variables } from "./variables";
import { WorkingMatrix } from "./working-matrix";

const ROW_RESIDUAL = 1e-9;
const RELATIVE_GAP = 1e-9;
/** A reduced cost this small is taken as zero where its sign would call for an infinite bound. */
const ROUNDING_NOISE = 1e-9;

/** Whether each loaded row's activity, summed afresh, matches its slack. */
export function rowsHold(matrix: WorkingMatrix, value: Numbers): bool {
  for (let row = 0; row < matrix.rowCount; row++) {
    const slack = value[matrix.columnCount + row];
    const activity = matrix.activityOf(row, value);
    if (!(abs(activity - slack) <= ROW_RESIDUAL * (1 + abs(slack)))) return false;
  }
  return true;
}

/**
 * How far the objective at the variables' values lies above the Lagrangian bound of the duals behind `reducedCost`.
 * That bound holds for any duals, however they were found, so a small gap proves the solution. The reduced cost
 * after the last variable's must be 0.
 */
export function dualityGap(variables: Variables, reducedCost: Numbers, count: i32): f64 {
  const value = variables.value;
  const lower = variables.lower;
  const upper = variables.upper;
  if (variables.hasLostDigits) return Infinity;
  let gaps = f64x2.splat(0);
  for (let at = 0; at < count; at += 2) {
    const slopes = Pairs.at(reducedCost, at);
    const bounds = v128.bitselect(Pairs.at(lower, at), Pairs.at(upper, at), f64x2.gt(slopes, f64x2.splat(0)));
    const distances = f64x2.sub(Pairs.at(value, at), bounds);
    const isNoise = v128.and(
      f64x2.eq(f64x2.abs(bounds), f64x2.splat(Infinity)),
      f64x2.le(f64x2.abs(slopes), f64x2.splat(ROUNDING_NOISE)),
    );
    gaps = f64x2.add(gaps, v128.andnot(f64x2.mul(slopes, distances), isNoise));
  }
  return Pairs.sum(gaps);
}

export function isSmallGap(gap: f64, objective: f64): bool {
  return abs(gap) <= RELATIVE_GAP * (1e-2 + abs(objective));
}
