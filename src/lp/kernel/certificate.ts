import { Numbers } from "./arrays";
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
 * That bound holds for any duals, however they were found, so a small gap proves the solution.
 */
export function dualityGap(variables: Variables, reducedCost: Numbers, count: i32): f64 {
  const value = variables.value;
  const lower = variables.lower;
  const upper = variables.upper;
  const direction = variables.direction;
  let gap: f64 = 0;
  for (let variable = 0; variable < count; variable++) {
    const slope = reducedCost[variable];
    const distance = value[variable] - (slope > 0 ? lower[variable] : upper[variable]);
    if (distance === 0) continue;
    if (abs(distance) < Infinity) {
      gap += slope * distance;
      continue;
    }
    const restsOnArtificialBound =
      (direction[variable] === 1 && lower[variable] === -Infinity) ||
      (direction[variable] === -1 && upper[variable] === Infinity);
    if (restsOnArtificialBound || !(abs(slope) <= ROUNDING_NOISE)) return Infinity;
  }
  return gap;
}

export function isSmallGap(gap: f64, objective: f64): bool {
  return abs(gap) <= RELATIVE_GAP * (1e-2 + abs(objective));
}
