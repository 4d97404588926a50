/** The steps of a bounded dual simplex method on the working matrix. It allocates nothing once warm. */
import { copyInto, Indices, Numbers } from "./arrays";
import { BasisFactors } from "./basis-factors";
import { Factorizer } from "./factorizer";
import { PRIMAL_TOLERANCE } from "./lazy-rows";
import { LongStep } from "./long-step";
import { Pairs } from "./pairs";
import { RatioTest } from "./ratio-test";
import { SparseVector } from "./sparse-vector";
import { Tableau } from "./tableau";
import { Variables } from "./variables";
import { WorkingMatrix } from "./working-matrix";

/** Slots beyond the limit on updates, so that a long step that began within it can go on. */
const SPARE_SLOTS: i32 = 40;
/** With fewer, a dense pivot costs little more than a sparse one. */
const FEWEST_ROWS_FOR_LONG_STEPS: i32 = 200;

export enum PivotResult {
  Done,
  /** No variable can enter. */
  Blocked,
  Unstable,
}

export class DualSimplex {
  readonly variables: Variables;
  readonly factors: BasisFactors;
  readonly tableau: Tableau;
  private readonly factorizer: Factorizer;
  /** By variable. */
  private readonly pivotRow: SparseVector;
  private readonly ratioTest: RatioTest;
  readonly longStep: LongStep;
  /** By slot. */
  private readonly scratch: SparseVector;

  constructor(
    private readonly matrix: WorkingMatrix,
    updateLimit: i32,
    private readonly takesLongSteps: bool,
  ) {
    const variables = new Variables(matrix.columnCount + matrix.rowCapacity);
    const factors = new BasisFactors(matrix.rowCapacity + updateLimit + SPARE_SLOTS, variables.idle);
    const tableau = new Tableau(matrix, factors, variables);
    const pivotRow = new SparseVector(variables.capacity);
    const ratioTest = new RatioTest(variables, pivotRow);
    this.variables = variables;
    this.factors = factors;
    this.tableau = tableau;
    this.factorizer = new Factorizer(matrix, factors, variables.isBasic);
    this.pivotRow = pivotRow;
    this.ratioTest = ratioTest;
    this.longStep = new LongStep(tableau, factors, variables, pivotRow, ratioTest);
    this.scratch = new SparseVector(factors.slotCapacity);
  }

  /** Whether the basis was sound. If not, it is now another, and its duals and values must be computed. */
  factorize(): bool {
    const isSound = this.factorizer.factorize();
    this.tableau.scoreAfresh();
    return isSound;
  }

  /** Writes every variable's reduced cost under the given column costs; a slack's is its row's dual. */
  computeReducedCosts(cost: Numbers, reducedCost: Numbers): void {
    const factors = this.factors;
    const duals = this.scratch.values;
    const isBasic = this.variables.isBasic;
    const columnCount = this.matrix.columnCount;
    this.scratch.clear();
    this.scratch.makeDense(factors.slotCount);
    for (let slot = 0, end = factors.slotCount; slot < end; slot++) {
      const variable = factors.variableOfSlot[slot];
      duals[slot] = variable < columnCount ? cost[variable] : 0;
    }
    factors.solveTransposed(this.scratch);
    copyInto(reducedCost, cost, columnCount);
    for (let row = 0, end = this.matrix.rowCount; row < end; row++) {
      const dual: f64 = isBasic[columnCount + row] ? 0 : duals[factors.slotOfRow[row]];
      reducedCost[columnCount + row] = dual;
      if (dual !== 0) this.matrix.addRowTo(reducedCost, row, -dual);
    }
  }

  /** Puts the nonbasic variables on their bounds, and solves for the basic ones. */
  computeValues(leniency: f64): void {
    const scratch = this.scratch;
    const factors = this.factors;
    const columnCount = this.matrix.columnCount;
    const rowCount = this.matrix.rowCount;
    const value = this.variables.value;
    this.variables.placeAllOnBounds(columnCount + rowCount, leniency);
    scratch.clear();
    scratch.makeDense(factors.slotCount);
    for (let row = 0; row < rowCount; row++) {
      scratch.values[factors.slotOfRow[row]] = this.matrix.activityOf(row, value) - value[columnCount + row];
    }
    this.moveBasicsBy(scratch);
  }

  /** Moves the listed variables, where nonbasic, to their new bounds, and the basic ones with them. */
  followBounds(changed: Indices, count: i32, leniency: f64): void {
    const variables = this.variables;
    const value = variables.value;
    this.scratch.clear();
    for (let index = 0; index < count; index++) {
      const variable = changed[index];
      if (variables.isBasic[variable]) {
        this.tableau.score(this.factors.slotOfVariable[variable]);
        continue;
      }
      const before = value[variable];
      variables.placeOnBound(variable, leniency);
      this.tableau.addColumn(this.scratch, variable, value[variable] - before);
    }
    this.moveBasicsBy(this.scratch);
  }

  /** Brings a row just appended to the matrix into the factors, with its slack basic. */
  borderWith(row: i32): void {
    const matrix = this.matrix;
    const factors = this.factors;
    this.scratch.clear();
    for (let entry = matrix.rowStarts[row]; entry < matrix.rowStarts[row + 1]; entry++) {
      const column = matrix.rowColumns[entry];
      if (this.variables.isBasic[column]) this.scratch.add(factors.slotOfVariable[column], matrix.rowValues[entry]);
    }
    factors.addRow(row, matrix.columnCount + row, this.scratch);
    this.tableau.score(factors.slotCount - 1);
  }

  /** Moves the variable in `slot` out of the basis, to the bound that it breaks. */
  pivot(slot: i32): PivotResult {
    const tableau = this.tableau;
    const variables = this.variables;
    const leaving = this.factors.variableOfSlot[slot];
    const isAbove = variables.value[leaving] > variables.upper[leaving];
    const excess = variables.value[leaving] - (isAbove ? variables.upper[leaving] : variables.lower[leaving]);
    this.factors.solveLeaving(slot, tableau.inverseRow);
    const weight = tableau.priceRow(this.pivotRow);
    const entering = this.chooseEntering(leaving, excess);
    if (entering < 0) return PivotResult.Blocked;
    if (!tableau.agreesOn(slot, this.pivotRow.values[entering])) return PivotResult.Unstable;
    this.moveDuals(entering);
    if (this.scratch.count > 0) this.moveBasicsBy(this.scratch);
    tableau.exchange(slot, entering, isAbove, weight);
    return PivotResult.Done;
  }

  /**
   * The entering variable, with its column solved, or -1. A boxed variable whose whole range cannot mend the row is
   * flipped instead, so one pivot crosses a whole merit order. What the flips do to the rows is left in `scratch`.
   */
  private chooseEntering(leaving: i32, excess: f64): i32 {
    const tableau = this.tableau;
    const variables = this.variables;
    const sign: f64 = excess > 0 ? 1 : -1;
    let remaining = abs(excess) - PRIMAL_TOLERANCE;
    let isLong = this.takesLongSteps && this.pivotRow.isDense() && this.matrix.rowCount >= FEWEST_ROWS_FOR_LONG_STEPS;
    if (isLong) this.longStep.begin(leaving, sign);
    this.scratch.clear();
    this.ratioTest.begin(sign);
    for (let candidate = this.ratioTest.next(); candidate >= 0; candidate = this.ratioTest.next()) {
      const size = abs(this.pivotRow.values[candidate]);
      const before = variables.value[candidate];
      const canFlip = size * (variables.upper[candidate] - variables.lower[candidate]) < remaining;
      let hasPassed: bool = false;
      // A variable in a single row has no limit nearby.
      if (!canFlip || (isLong && !this.matrix.isSingleton(candidate))) {
        tableau.solveColumn(candidate);
        isLong = isLong && !tableau.column.isDense();
        hasPassed = isLong && this.longStep.pass(candidate, remaining / size);
        if (!hasPassed && !canFlip) return candidate;
      }
      if (!hasPassed) tableau.addColumn(this.scratch, candidate, variables.flip(candidate));
      remaining -= size * abs(variables.value[candidate] - before);
    }
    return -1;
  }

  private moveDuals(entering: i32): void {
    const row = this.pivotRow;
    const reducedCost = this.variables.reducedCost;
    // A reduced cost that the tolerance let cross zero would send the step backwards.
    const isAhead = this.variables.direction[entering] * reducedCost[entering] > 0;
    const step: f64 = isAhead ? reducedCost[entering] / row.values[entering] : 0;
    if (row.isDense()) {
      Pairs.addScaled(reducedCost, row.values, row.count, -step);
    } else {
      for (let index = 0; index < row.count; index++) {
        reducedCost[row.places[index]] -= step * row.values[row.places[index]];
      }
    }
    reducedCost[entering] = 0;
  }

  /** Makes up for a change in the rows' activities. */
  private moveBasicsBy(change: SparseVector): void {
    this.factors.solve(change);
    this.tableau.moveBasics(change, 1);
  }
}
