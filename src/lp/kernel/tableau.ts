/** Rows and columns of the basis's inverse times the matrix, and the exchange of one basic variable for another. */
import { numbers, Numbers, roundUp } from "./arrays";
import { BasisFactors, NO_ROW } from "./basis-factors";
import { PRIMAL_TOLERANCE } from "./lazy-rows";
import { Pairs } from "./pairs";
import { NEGLIGIBLE, SparseVector } from "./sparse-vector";
import { Variables } from "./variables";
import { WorkingMatrix } from "./working-matrix";

/** With fewer, a solve takes so few pivots that edge weights save less than they cost. */
const FEWEST_ROWS_FOR_WEIGHTS: i32 = 24;
const SMALLEST_EDGE_WEIGHT: f64 = 1e-4;
/** The pivot is computed twice, by row and by column; a larger disagreement means that the factors have decayed. */
const PIVOT_AGREEMENT: f64 = 1e-7;

export class Tableau {
  /** By slot: the entering variable's column, and the leaving one's row of the inverse. */
  readonly column: SparseVector;
  readonly inverseRow: SparseVector;
  /** By slot: minus the squared violation of its variable's bounds, over its edge weight. */
  private readonly scores: Numbers;

  constructor(
    private readonly matrix: WorkingMatrix,
    private readonly factors: BasisFactors,
    private readonly variables: Variables,
  ) {
    this.column = new SparseVector(factors.slotCapacity);
    this.inverseRow = new SparseVector(factors.slotCapacity);
    this.scores = numbers(roundUp(factors.slotCapacity, 4));
  }

  /** The slot of the basic variable that is most steeply out of bounds, or -1. */
  chooseLeaving(): i32 {
    const least = Pairs.least(this.scores, 0, this.factors.slotCount);
    return least < 0 ? Pairs.find(this.scores, 0, least) : -1;
  }

  /** Needed when slots or bounds have changed other than through this class. */
  scoreAfresh(): void {
    Pairs.fill(this.scores, this.scores.length, 0);
    for (let slot = 0, end = this.factors.slotCount; slot < end; slot++) this.score(slot);
  }

  @inline score(slot: i32): void {
    const variables = this.variables;
    const variable = this.factors.variableOfSlot[slot];
    const value = variables.value[variable];
    const violation = Pairs.larger(variables.lower[variable] - value, value - variables.upper[variable]);
    const excess = Pairs.larger(0, violation - PRIMAL_TOLERANCE);
    this.scores[slot] = (-excess * excess) / variables.edgeWeight[variable];
  }

  solveColumn(variable: i32): void {
    this.column.clear();
    this.addColumn(this.column, variable, 1);
    this.factors.solveEntering(this.column);
  }

  /** By slot. */
  addColumn(vector: SparseVector, variable: i32, factor: f64): void {
    const matrix = this.matrix;
    const slotOfRow = this.factors.slotOfRow;
    if (variable >= matrix.columnCount) {
      vector.add(slotOfRow[variable - matrix.columnCount], -factor);
      return;
    }
    const rows = matrix.columnRows;
    const values = matrix.columnValues;
    for (let entry = matrix.columnStarts[variable], end = matrix.columnEnds[variable]; entry < end; entry++) {
      vector.add(slotOfRow[rows[entry]], factor * values[entry]);
    }
  }

  /** Multiplies `inverseRow` into the matrix, by variable, and returns its squared length. */
  priceRow(row: SparseVector): f64 {
    const matrix = this.matrix;
    const slots = this.inverseRow.places;
    const multipliers = this.inverseRow.values;
    const rowOfSlot = this.factors.rowOfSlot;
    const isDense = this.inverseRow.isDense();
    let weight: f64 = 0;
    row.clear();
    if (isDense) row.makeDense(matrix.variableCount());
    for (let index = 0, end = this.inverseRow.count; index < end; index++) {
      const slot = slots[index];
      const multiplier = multipliers[slot];
      const source = rowOfSlot[slot];
      if (source === NO_ROW || abs(multiplier) <= NEGLIGIBLE) continue;
      weight += multiplier * multiplier;
      if (isDense) {
        matrix.addRowTo(row.values, source, multiplier);
        row.values[matrix.columnCount + source] = -multiplier;
      } else {
        matrix.addRowToSparse(row, source, multiplier);
        row.add(matrix.columnCount + source, -multiplier);
      }
    }
    return weight;
  }

  /** Whether `column` agrees on a pivot with the row that gave `entry`. */
  agreesOn(slot: i32, entry: f64): bool {
    const pivot = this.column.values[slot];
    return abs(pivot - entry) <= PIVOT_AGREEMENT * abs(pivot);
  }

  /** The basic variables, by slot, go down by `step` × `change`. */
  moveBasics(change: SparseVector, step: f64): void {
    const slots = change.places;
    const amounts = change.values;
    const variableOfSlot = this.factors.variableOfSlot;
    const value = this.variables.value;
    for (let index = 0, end = change.count; index < end; index++) {
      const slot = slots[index];
      value[variableOfSlot[slot]] -= step * amounts[slot];
      this.score(slot);
    }
  }

  /** Puts the slot's variable on a bound and `entering` in its place, given `column` and the row's weight. */
  exchange(slot: i32, entering: i32, goesToUpper: bool, weight: f64): void {
    const variables = this.variables;
    const leaving = this.factors.variableOfSlot[slot];
    const target = goesToUpper ? variables.upper[leaving] : variables.lower[leaving];
    const pivot = this.column.values[slot];
    const step = (variables.value[leaving] - target) / pivot;
    if (this.matrix.permanentCount >= FEWEST_ROWS_FOR_WEIGHTS) this.updateWeights(entering, weight / (pivot * pivot));
    this.moveBasics(this.column, step);
    variables.value[entering] += step;
    variables.value[leaving] = target;
    variables.isBasic[entering] = 1;
    variables.isBasic[leaving] = 0;
    variables.direction[entering] = 0;
    variables.direction[leaving] = variables.lower[leaving] === variables.upper[leaving] ? 0 : goesToUpper ? -1 : 1;
    this.factors.replace(slot, entering, pivot);
    this.scores[slot] = 0;
    this.score(this.factors.slotCount - 1);
  }

  /** Devex, from the leaving row's true length. Exact steepest edges cost up to a third more, and save few pivots. */
  private updateWeights(entering: i32, enteringWeight: f64): void {
    const slots = this.column.places;
    const entries = this.column.values;
    const variableOfSlot = this.factors.variableOfSlot;
    const edgeWeight = this.variables.edgeWeight;
    edgeWeight[entering] = Pairs.larger(SMALLEST_EDGE_WEIGHT, enteringWeight);
    for (let index = 0, end = this.column.count; index < end; index++) {
      const variable = variableOfSlot[slots[index]];
      const entry = entries[slots[index]];
      edgeWeight[variable] = Pairs.larger(edgeWeight[variable], entry * entry * enteringWeight);
    }
  }
}
