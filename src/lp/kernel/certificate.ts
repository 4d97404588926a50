import type { Variables } from "./variables.js";
import type { WorkingMatrix } from "./working-matrix.js";

const ROW_RESIDUAL = 1e-9;
const RELATIVE_GAP = 1e-9;
/** A reduced cost this small is taken as zero where its sign would call for an infinite bound. */
const ROUNDING_NOISE = 1e-9;

/** Whether each loaded row's activity, summed afresh, matches its slack. */
export function rowsHold(matrix: WorkingMatrix, value: Float64Array): boolean {
  const { columnCount, rowCount, rowStarts, rowColumns, rowValues } = matrix;
  for (let row = 0; row < rowCount; row++) {
    const slack = value[columnCount + row];
    const end = rowStarts[row + 1];
    let activity = 0;
    for (let entry = rowStarts[row]; entry < end; entry++) activity += rowValues[entry] * value[rowColumns[entry]];
    if (!(Math.abs(activity - slack) <= ROW_RESIDUAL * (1 + Math.abs(slack)))) return false;
  }
  return true;
}

/**
 * How far the objective at the variables' values lies above the Lagrangian bound of the duals behind `reducedCost`.
 * That bound holds for any duals, however they were found, so a small gap proves the solution.
 */
export function dualityGap(variables: Variables, reducedCost: Float64Array, count: number): number {
  const { value, lower, upper, direction } = variables;
  let gap = 0;
  for (let variable = 0; variable < count; variable++) {
    const slope = reducedCost[variable];
    const distance = value[variable] - (slope > 0 ? lower[variable] : upper[variable]);
    if (distance === 0) continue;
    if (Math.abs(distance) < Infinity) {
      gap += slope * distance;
      continue;
    }
    const restsOnArtificialBound =
      (direction[variable] === 1 && lower[variable] === -Infinity) ||
      (direction[variable] === -1 && upper[variable] === Infinity);
    if (restsOnArtificialBound || !(Math.abs(slope) <= ROUNDING_NOISE)) return Infinity;
  }
  return gap;
}

export function isSmallGap(gap: number, objective: number): boolean {
  return Math.abs(gap) <= RELATIVE_GAP * (1e-2 + Math.abs(objective));
}
