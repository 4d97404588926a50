/** The steps of a bounded dual simplex method on the working matrix. It allocates nothing once warm. */
import { PRIMAL_TOLERANCE } from "../lazy-rows.js";
import { BasisFactors, NEGLIGIBLE, RETIRED } from "./basis-factors.js";
import { Factorizer } from "./factorizer.js";
import { RatioTest } from "./ratio-test.js";
import { Variables } from "./variables.js";
import type { WorkingMatrix } from "./working-matrix.js";

const SMALLEST_EDGE_WEIGHT = 1e-4;
/** The pivot is computed twice, by row and by column; a larger disagreement means that the factors have decayed. */
const PIVOT_AGREEMENT = 1e-7;

export type PivotResult = "done" | "blocked" | "unstable";

export class DualSimplex {
  readonly variables: Variables;
  readonly factors: BasisFactors;
  readonly factorizer: Factorizer;
  private readonly ratioTest: RatioTest;
  /** By slot. */
  private readonly inverseRow: Float64Array;
  private readonly enteringColumn: Float64Array;
  private readonly scratch: Float64Array;
  /** By column; all zero between pivots. */
  private readonly denseRow: Float64Array;

  constructor(
    private readonly matrix: WorkingMatrix,
    updateLimit: number,
  ) {
    const slotCapacity = matrix.rowCapacity + updateLimit + 1;
    this.variables = new Variables(matrix.columnCount + matrix.rowCapacity);
    this.factors = new BasisFactors(slotCapacity);
    this.factorizer = new Factorizer(matrix, this.factors, this.variables.isBasic);
    this.ratioTest = new RatioTest(this.variables);
    this.inverseRow = new Float64Array(slotCapacity);
    this.enteringColumn = new Float64Array(slotCapacity);
    this.scratch = new Float64Array(slotCapacity);
    this.denseRow = new Float64Array(matrix.columnCount);
  }

  /** Writes every variable's reduced cost under the given column costs; a slack's is its row's dual. */
  computeReducedCosts(cost: Float64Array, reducedCost: Float64Array): void {
    const { scratch: duals, factors } = this;
    const { columnCount, rowCount, rowStarts, rowColumns, rowValues } = this.matrix;
    for (let slot = 0; slot < factors.slotCount; slot++) {
      const variable = factors.variableOfSlot[slot];
      duals[slot] = variable !== RETIRED && variable < columnCount ? cost[variable] : 0;
    }
    factors.solveTransposed(duals);
    reducedCost.set(cost);
    for (let row = 0; row < rowCount; row++) {
      const dual = this.variables.isBasic[columnCount + row] ? 0 : duals[factors.slotOfRow[row]];
      reducedCost[columnCount + row] = dual;
      if (dual === 0) continue;
      const end = rowStarts[row + 1];
      for (let entry = rowStarts[row]; entry < end; entry++) reducedCost[rowColumns[entry]] -= dual * rowValues[entry];
    }
  }

  /** Puts the nonbasic variables on their bounds, and solves for the basic ones. */
  computeValues(leniency: number): void {
    const { scratch, factors, variables } = this;
    const { columnCount, rowCount, rowStarts, rowColumns, rowValues } = this.matrix;
    const { value, isBasic, direction } = variables;
    variables.hasLostDigits = false;
    for (let variable = 0; variable < columnCount + rowCount; variable++) {
      if (isBasic[variable]) value[variable] = direction[variable] = 0;
      else variables.placeOnBound(variable, leniency);
    }
    factors.clear(scratch);
    for (let row = 0; row < rowCount; row++) {
      let activity = -value[columnCount + row];
      const end = rowStarts[row + 1];
      for (let entry = rowStarts[row]; entry < end; entry++) activity += rowValues[entry] * value[rowColumns[entry]];
      scratch[factors.slotOfRow[row]] = activity;
    }
    factors.solve(scratch);
    this.moveBasics(scratch, 1);
  }

  /** Moves the listed variables, where nonbasic, to their new bounds, and the basic ones with them. */
  followBounds(changed: Int32Array, count: number, leniency: number): void {
    const { scratch, factors, variables } = this;
    const { value, isBasic } = variables;
    factors.clear(scratch);
    for (let index = 0; index < count; index++) {
      const variable = changed[index];
      if (isBasic[variable]) continue;
      const before = value[variable];
      variables.placeOnBound(variable, leniency);
      this.addColumn(scratch, variable, value[variable] - before);
    }
    factors.solve(scratch);
    this.moveBasics(scratch, 1);
  }

  /** Brings a row just appended to the matrix into the factors, with its slack basic. */
  borderWith(row: number): void {
    const { scratch, factors, denseRow } = this;
    const { columnCount, rowStarts, rowColumns, rowValues } = this.matrix;
    const { value } = this.variables;
    let activity = 0;
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
      denseRow[rowColumns[entry]] = rowValues[entry];
      activity += rowValues[entry] * value[rowColumns[entry]];
    }
    let firstSlot = factors.slotCount;
    for (let slot = factors.slotCount - 1; slot >= 0; slot--) {
      const variable = factors.variableOfSlot[slot];
      scratch[slot] = variable !== RETIRED && variable < columnCount ? denseRow[variable] : 0;
      if (scratch[slot] !== 0) firstSlot = slot;
    }
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) denseRow[rowColumns[entry]] = 0;
    factors.addRow(row, columnCount + row, scratch, firstSlot);
    value[columnCount + row] = activity;
  }

  /** The slot of the basic variable that is most steeply out of bounds, or -1. */
  chooseLeaving(): number {
    const { variableOfSlot, slotCount } = this.factors;
    const { value, lower, upper, edgeWeight } = this.variables;
    let best = -1;
    let bestScore = 0;
    for (let slot = 0; slot < slotCount; slot++) {
      const variable = variableOfSlot[slot];
      if (variable === RETIRED) continue;
      let violation = lower[variable] - value[variable];
      if (violation <= PRIMAL_TOLERANCE) violation = value[variable] - upper[variable];
      if (violation <= PRIMAL_TOLERANCE || violation * violation <= bestScore * edgeWeight[variable]) continue;
      best = slot;
      bestScore = (violation * violation) / edgeWeight[variable];
    }
    return best;
  }

  /** Moves the variable in `slot` out of the basis, to the bound that it breaks. */
  pivot(slot: number): PivotResult {
    const { factors, ratioTest, enteringColumn } = this;
    const { value, lower, upper, isBasic, direction } = this.variables;
    const leaving = factors.variableOfSlot[slot];
    const isAbove = value[leaving] > upper[leaving];
    const target = isAbove ? upper[leaving] : lower[leaving];

    factors.solveLeaving(slot, this.inverseRow);
    const leavingWeight = this.computePivotRow();
    const place = ratioTest.choose(value[leaving] - target);
    if (place < 0) return "blocked";
    const entering = ratioTest.rowVariables[place];

    factors.clear(enteringColumn);
    this.addColumn(enteringColumn, entering, 1);
    factors.solveEntering(enteringColumn);
    const pivot = enteringColumn[slot];
    if (!(Math.abs(pivot - ratioTest.rowValues[place]) <= PIVOT_AGREEMENT * Math.abs(pivot))) return "unstable";

    this.moveDuals(place, leaving);
    if (ratioTest.flipCount > 0) this.flipBounds();
    const step = (value[leaving] - target) / pivot;
    this.moveBasicsAndWeights(step, pivot, leavingWeight);
    this.variables.edgeWeight[entering] = Math.max(SMALLEST_EDGE_WEIGHT, leavingWeight / (pivot * pivot));
    value[entering] += step;
    value[leaving] = target;
    isBasic[entering] = 1;
    isBasic[leaving] = 0;
    direction[entering] = 0;
    direction[leaving] = lower[leaving] === upper[leaving] ? 0 : isAbove ? -1 : 1;
    factors.replace(slot, entering, pivot);
    return "done";
  }

  /** Fills the ratio test's row, copies the inverse's row to `scratch`, and returns that row's squared length. */
  private computePivotRow(): number {
    const { inverseRow, denseRow, scratch, ratioTest } = this;
    const { columnCount, rowCount, rowStarts, rowColumns, rowValues: entries } = this.matrix;
    const { rowVariables, rowValues } = ratioTest;
    const { slotOfRow } = this.factors;
    const { isBasic } = this.variables;
    let length = 0;
    let weight = 0;
    this.factors.clear(scratch);
    for (let row = 0; row < rowCount; row++) {
      const multiplier = inverseRow[slotOfRow[row]];
      if (Math.abs(multiplier) <= NEGLIGIBLE) continue;
      scratch[slotOfRow[row]] = multiplier;
      weight += multiplier * multiplier;
      const end = rowStarts[row + 1];
      for (let entry = rowStarts[row]; entry < end; entry++) denseRow[rowColumns[entry]] += multiplier * entries[entry];
      if (isBasic[columnCount + row]) continue;
      rowVariables[length] = columnCount + row;
      rowValues[length++] = -multiplier;
    }
    for (let column = 0; column < columnCount; column++) {
      const entry = denseRow[column];
      if (entry === 0) continue;
      denseRow[column] = 0;
      if (isBasic[column]) continue;
      rowVariables[length] = column;
      rowValues[length++] = entry;
    }
    ratioTest.rowLength = length;
    return weight;
  }

  private moveDuals(place: number, leaving: number): void {
    const { rowVariables, rowValues, rowLength } = this.ratioTest;
    const { reducedCost, direction } = this.variables;
    const entering = rowVariables[place];
    // A reduced cost that the tolerance let cross zero would send the step backwards.
    const step = direction[entering] * reducedCost[entering] > 0 ? reducedCost[entering] / rowValues[place] : 0;
    if (step !== 0) {
      for (let index = 0; index < rowLength; index++) reducedCost[rowVariables[index]] -= step * rowValues[index];
    }
    reducedCost[entering] = 0;
    reducedCost[leaving] = -step;
  }

  private flipBounds(): void {
    const { inverseRow: change, factors } = this;
    const { flips, flipCount } = this.ratioTest;
    const { value, lower, upper, direction } = this.variables;
    factors.clear(change);
    for (let index = 0; index < flipCount; index++) {
      const variable = flips[index];
      const bound = direction[variable] > 0 ? upper[variable] : lower[variable];
      this.addColumn(change, variable, bound - value[variable]);
      value[variable] = bound;
      direction[variable] = -direction[variable];
    }
    factors.solve(change);
    this.moveBasics(change, 1);
  }

  private moveBasics(change: Float64Array, step: number): void {
    const { variableOfSlot, slotCount } = this.factors;
    const { value } = this.variables;
    for (let slot = 0; slot < slotCount; slot++) {
      if (change[slot] !== 0) value[variableOfSlot[slot]] -= step * change[slot];
    }
  }

  private moveBasicsAndWeights(step: number, pivot: number, leavingWeight: number): void {
    const { enteringColumn, scratch: overlap } = this;
    const { variableOfSlot, slotCount } = this.factors;
    const { value, edgeWeight } = this.variables;
    this.factors.solve(overlap);
    const inversePivot = 1 / pivot;
    for (let slot = 0; slot < slotCount; slot++) {
      if (enteringColumn[slot] === 0) continue;
      const variable = variableOfSlot[slot];
      value[variable] -= step * enteringColumn[slot];
      const ratio = enteringColumn[slot] * inversePivot;
      const weight = edgeWeight[variable] + ratio * (ratio * leavingWeight - 2 * overlap[slot]);
      edgeWeight[variable] = weight > SMALLEST_EDGE_WEIGHT ? weight : SMALLEST_EDGE_WEIGHT;
    }
  }

  private addColumn(vector: Float64Array, variable: number, factor: number): void {
    const { columnCount, columnStarts, columnEnds, columnRows, columnValues } = this.matrix;
    const { slotOfRow } = this.factors;
    if (variable >= columnCount) {
      vector[slotOfRow[variable - columnCount]] -= factor;
      return;
    }
    const end = columnEnds[variable];
    for (let entry = columnStarts[variable]; entry < end; entry++) {
      vector[slotOfRow[columnRows[entry]]] += factor * columnValues[entry];
    }
  }
}
