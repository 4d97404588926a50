/** The steps of a bounded dual simplex method on the working matrix. It allocates nothing once warm. */
import { copyInto, Indices, numbers, Numbers } from "./arrays";
import { BasisFactors, NEGLIGIBLE, RETIRED } from "./basis-factors";
import { Factorizer } from "./factorizer";
import { PRIMAL_TOLERANCE } from "./lazy-rows";
import { RatioTest } from "./ratio-test";
import { Variables } from "./variables";
import { WorkingMatrix } from "./working-matrix";

/** With fewer, a solve takes so few pivots that steepest edges save less than they cost. */
const FEWEST_ROWS_FOR_WEIGHTS: i32 = 24;
const SMALLEST_EDGE_WEIGHT = 1e-4;
/** The pivot is computed twice, by row and by column; a larger disagreement means that the factors have decayed. */
const PIVOT_AGREEMENT = 1e-7;

export enum PivotResult {
  Done,
  /** No variable can enter. */
  Blocked,
  Unstable,
}

export class DualSimplex {
  readonly variables: Variables;
  readonly factors: BasisFactors;
  readonly factorizer: Factorizer;
  private readonly ratioTest: RatioTest;
  /** By slot. */
  private readonly inverseRow: Numbers;
  private readonly enteringColumn: Numbers;
  private readonly scratch: Numbers;
  /** By column; all zero between pivots. */
  private readonly denseRow: Numbers;

  constructor(
    private readonly matrix: WorkingMatrix,
    updateLimit: i32,
  ) {
    const slotCapacity = matrix.rowCapacity + updateLimit + 1;
    const variables = new Variables(matrix.columnCount + matrix.rowCapacity);
    const factors = new BasisFactors(slotCapacity);
    this.variables = variables;
    this.factors = factors;
    this.factorizer = new Factorizer(matrix, factors, variables.isBasic);
    this.ratioTest = new RatioTest(variables);
    this.inverseRow = numbers(slotCapacity);
    this.enteringColumn = numbers(slotCapacity);
    this.scratch = numbers(slotCapacity);
    this.denseRow = numbers(matrix.columnCount);
  }

  /** Writes every variable's reduced cost under the given column costs; a slack's is its row's dual. */
  computeReducedCosts(cost: Numbers, reducedCost: Numbers): void {
    const duals = this.scratch;
    const factors = this.factors;
    const columnCount = this.matrix.columnCount;
    const rowCount = this.matrix.rowCount;
    for (let slot = 0; slot < factors.slotCount; slot++) {
      const variable = factors.variableOfSlot[slot];
      duals[slot] = variable !== RETIRED && variable < columnCount ? cost[variable] : 0;
    }
    factors.solveTransposed(duals);
    copyInto(reducedCost, cost, columnCount);
    for (let row = 0; row < rowCount; row++) {
      const dual: f64 = this.variables.isBasic[columnCount + row] ? 0 : duals[factors.slotOfRow[row]];
      reducedCost[columnCount + row] = dual;
      if (dual === 0) continue;
      this.matrix.addRowTo(reducedCost, row, -dual);
    }
  }

  /** Puts the nonbasic variables on their bounds, and solves for the basic ones. */
  computeValues(leniency: f64): void {
    const scratch = this.scratch;
    const factors = this.factors;
    const variables = this.variables;
    const columnCount = this.matrix.columnCount;
    const rowCount = this.matrix.rowCount;
    const value = variables.value;
    const isBasic = variables.isBasic;
    const direction = variables.direction;
    variables.hasLostDigits = false;
    for (let variable = 0; variable < columnCount + rowCount; variable++) {
      if (isBasic[variable]) {
        value[variable] = 0;
        direction[variable] = 0;
      } else variables.placeOnBound(variable, leniency);
    }
    factors.clear(scratch);
    for (let row = 0; row < rowCount; row++) {
      scratch[factors.slotOfRow[row]] = this.matrix.activityOf(row, value) - value[columnCount + row];
    }
    factors.solve(scratch);
    this.moveBasics(scratch, 1);
  }

  /** Moves the listed variables, where nonbasic, to their new bounds, and the basic ones with them. */
  followBounds(changed: Indices, count: i32, leniency: f64): void {
    const scratch = this.scratch;
    const factors = this.factors;
    const variables = this.variables;
    const value = variables.value;
    const isBasic = variables.isBasic;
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
  borderWith(row: i32): void {
    const scratch = this.scratch;
    const factors = this.factors;
    const denseRow = this.denseRow;
    const columnCount = this.matrix.columnCount;
    const rowStarts = this.matrix.rowStarts;
    const rowColumns = this.matrix.rowColumns;
    const value = this.variables.value;
    this.matrix.addRowTo(denseRow, row, 1);
    let firstSlot = factors.slotCount;
    for (let slot = factors.slotCount - 1; slot >= 0; slot--) {
      const variable = factors.variableOfSlot[slot];
      scratch[slot] = variable !== RETIRED && variable < columnCount ? denseRow[variable] : 0;
      if (scratch[slot] !== 0) firstSlot = slot;
    }
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) denseRow[rowColumns[entry]] = 0;
    factors.addRow(row, columnCount + row, scratch, firstSlot);
    value[columnCount + row] = this.matrix.activityOf(row, value);
  }

  /** The slot of the basic variable that is most steeply out of bounds, or -1. */
  chooseLeaving(): i32 {
    const variableOfSlot = this.factors.variableOfSlot;
    const slotCount = this.factors.slotCount;
    const value = this.variables.value;
    const lower = this.variables.lower;
    const upper = this.variables.upper;
    const edgeWeight = this.variables.edgeWeight;
    let best = -1;
    let bestScore: f64 = 0;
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
  pivot(slot: i32): PivotResult {
    const factors = this.factors;
    const ratioTest = this.ratioTest;
    const enteringColumn = this.enteringColumn;
    const value = this.variables.value;
    const lower = this.variables.lower;
    const upper = this.variables.upper;
    const isBasic = this.variables.isBasic;
    const direction = this.variables.direction;
    const leaving = factors.variableOfSlot[slot];
    const isAbove = value[leaving] > upper[leaving];
    const target = isAbove ? upper[leaving] : lower[leaving];

    factors.solveLeaving(slot, this.inverseRow);
    const leavingWeight = this.computePivotRow();
    const place = ratioTest.choose(value[leaving] - target);
    if (place < 0) return PivotResult.Blocked;
    const entering = ratioTest.rowVariables[place];

    factors.clear(enteringColumn);
    this.addColumn(enteringColumn, entering, 1);
    factors.solveEntering(enteringColumn);
    const pivot = enteringColumn[slot];
    if (!(abs(pivot - ratioTest.rowValues[place]) <= PIVOT_AGREEMENT * abs(pivot))) return PivotResult.Unstable;

    this.moveDuals(place, leaving);
    if (ratioTest.flipCount > 0) this.flipBounds();
    const step = (value[leaving] - target) / pivot;
    if (this.matrix.permanentCount < FEWEST_ROWS_FOR_WEIGHTS) {
      this.moveBasics(enteringColumn, step);
    } else {
      this.moveBasicsAndWeights(step, pivot, leavingWeight);
      this.variables.edgeWeight[entering] = max(SMALLEST_EDGE_WEIGHT, leavingWeight / (pivot * pivot));
    }
    value[entering] += step;
    value[leaving] = target;
    isBasic[entering] = 1;
    isBasic[leaving] = 0;
    direction[entering] = 0;
    direction[leaving] = lower[leaving] === upper[leaving] ? 0 : isAbove ? -1 : 1;
    factors.replace(slot, entering, pivot);
    return PivotResult.Done;
  }

  /** Fills the ratio test's row, copies the inverse's row to `scratch`, and returns that row's squared length. */
  private computePivotRow(): f64 {
    const inverseRow = this.inverseRow;
    const denseRow = this.denseRow;
    const scratch = this.scratch;
    const ratioTest = this.ratioTest;
    const columnCount = this.matrix.columnCount;
    const rowCount = this.matrix.rowCount;
    const rowVariables = ratioTest.rowVariables;
    const rowValues = ratioTest.rowValues;
    const slotOfRow = this.factors.slotOfRow;
    const isBasic = this.variables.isBasic;
    let length = 0;
    let weight: f64 = 0;
    this.factors.clear(scratch);
    for (let row = 0; row < rowCount; row++) {
      const multiplier = inverseRow[slotOfRow[row]];
      if (abs(multiplier) <= NEGLIGIBLE) continue;
      scratch[slotOfRow[row]] = multiplier;
      weight += multiplier * multiplier;
      this.matrix.addRowTo(denseRow, row, multiplier);
      if (isBasic[columnCount + row]) continue;
      rowVariables[length] = columnCount + row;
      rowValues[length++] = -multiplier;
    }
    for (let column = 0; column < columnCount; column++) {
      const entry = denseRow[column];
      denseRow[column] = 0;
      // Written whether or not it is kept, which is cheaper than a branch.
      rowVariables[length] = column;
      rowValues[length] = entry;
      length += i32(entry !== 0) & (1 - i32(isBasic[column]));
    }
    ratioTest.rowLength = length;
    return weight;
  }

  private moveDuals(place: i32, leaving: i32): void {
    const rowVariables = this.ratioTest.rowVariables;
    const rowValues = this.ratioTest.rowValues;
    const rowLength = this.ratioTest.rowLength;
    const reducedCost = this.variables.reducedCost;
    const direction = this.variables.direction;
    const entering = rowVariables[place];
    // A reduced cost that the tolerance let cross zero would send the step backwards.
    const step: f64 =
      f64(direction[entering]) * reducedCost[entering] > 0 ? reducedCost[entering] / rowValues[place] : 0;
    if (step !== 0) {
      for (let index = 0; index < rowLength; index++) reducedCost[rowVariables[index]] -= step * rowValues[index];
    }
    reducedCost[entering] = 0;
    reducedCost[leaving] = -step;
  }

  private flipBounds(): void {
    const change = this.inverseRow;
    const factors = this.factors;
    const flips = this.ratioTest.flips;
    const flipCount = this.ratioTest.flipCount;
    const value = this.variables.value;
    const lower = this.variables.lower;
    const upper = this.variables.upper;
    const direction = this.variables.direction;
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

  private moveBasics(change: Numbers, step: f64): void {
    const variableOfSlot = this.factors.variableOfSlot;
    const slotCount = this.factors.slotCount;
    const value = this.variables.value;
    for (let slot = 0; slot < slotCount; slot++) {
      if (change[slot] !== 0) value[variableOfSlot[slot]] -= step * change[slot];
    }
  }

  private moveBasicsAndWeights(step: f64, pivot: f64, leavingWeight: f64): void {
    const enteringColumn = this.enteringColumn;
    const overlap = this.scratch;
    const variableOfSlot = this.factors.variableOfSlot;
    const slotCount = this.factors.slotCount;
    const value = this.variables.value;
    const edgeWeight = this.variables.edgeWeight;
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

  private addColumn(vector: Numbers, variable: i32, factor: f64): void {
    const columnCount = this.matrix.columnCount;
    const columnStarts = this.matrix.columnStarts;
    const columnEnds = this.matrix.columnEnds;
    const columnRows = this.matrix.columnRows;
    const columnValues = this.matrix.columnValues;
    const slotOfRow = this.factors.slotOfRow;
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
