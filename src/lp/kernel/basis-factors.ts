/**
 * The basis as L·U with Forrest–Tomlin updates. Vectors are indexed by slot: a pivot's place in U's triangular order.
 * A slot belongs to one basic variable. An update retires the leaving variable's slot and opens a new one at the end,
 * so nothing stored is ever edited: a retired slot has an inverse diagonal of 0, which silences it.
 */
import { SparseLines } from "./sparse-lines.js";

export const NEGLIGIBLE = 1e-14;
export const RETIRED = -1;

export class BasisFactors {
  slotCount = 0;
  /** The slots that the last factorisation made; later ones come from updates. */
  factoredCount = 0;
  readonly variableOfSlot: Int32Array;
  /** Where a row's right side goes in, and where its dual comes out. */
  readonly slotOfRow: Int32Array;
  readonly inverseDiagonal: Float64Array;
  readonly upper: SparseLines;
  /** Has columns only for the slots from `lowerStart` up to `lowerEnd`. */
  readonly lower: SparseLines;
  lowerStart = 0;
  lowerEnd = 0;
  /** For each later slot, the combination of earlier rows that makes its row. */
  readonly eliminations: SparseLines;

  constructor(readonly slotCapacity: number) {
    this.variableOfSlot = new Int32Array(slotCapacity);
    this.slotOfRow = new Int32Array(slotCapacity);
    this.inverseDiagonal = new Float64Array(slotCapacity);
    this.upper = new SparseLines(slotCapacity);
    this.lower = new SparseLines(slotCapacity);
    this.eliminations = new SparseLines(slotCapacity);
  }

  clear(vector: Float64Array): void {
    vector.fill(0, 0, this.slotCount);
  }

  /** Turns a right side into the basic variables' values, in place. */
  solve(vector: Float64Array): void {
    this.solveLower(vector);
    this.solveUpper(vector);
  }

  /** Like `solve`, for the column that `replace` will bring into the basis. */
  solveEntering(vector: Float64Array): void {
    const { upper, inverseDiagonal, slotCount } = this;
    this.solveLower(vector);
    upper.open(slotCount, slotCount);
    for (let slot = 0; slot < slotCount; slot++) {
      if (Math.abs(vector[slot]) > NEGLIGIBLE && inverseDiagonal[slot] !== 0) upper.push(slot, vector[slot]);
    }
    upper.close(slotCount);
    this.solveUpper(vector);
  }

  /** Turns the basic variables' costs into row duals, in place. */
  solveTransposed(vector: Float64Array): void {
    this.solveUpperTransposed(vector, 0);
    this.solveLowerTransposed(vector);
  }

  /** Writes the inverse's row for the slot that `replace` will retire. */
  solveLeaving(slot: number, vector: Float64Array): void {
    this.clear(vector);
    vector[slot] = 1;
    this.solveUpperTransposed(vector, slot);
    this.storeElimination(vector, slot, 1 / this.inverseDiagonal[slot]);
    this.solveLowerTransposed(vector);
  }

  /** Completes the exchange that `solveLeaving` and `solveEntering` prepared. */
  replace(slot: number, variable: number, pivot: number): void {
    const added = this.slotCount++;
    this.inverseDiagonal[added] = this.inverseDiagonal[slot] / pivot;
    this.variableOfSlot[added] = variable;
    this.inverseDiagonal[slot] = 0;
    this.variableOfSlot[slot] = RETIRED;
    this.upper.ends[slot] = this.upper.starts[slot];
  }

  /** Borders the basis with a row and its slack. `vector` holds the row's basic coefficients, and is used up. */
  addRow(row: number, slack: number, vector: Float64Array, firstSlot: number): void {
    this.solveUpperTransposed(vector, firstSlot);
    this.storeElimination(vector, firstSlot, -1);
    const added = this.slotCount++;
    this.upper.open(added, 0);
    this.upper.close(added);
    this.inverseDiagonal[added] = -1;
    this.variableOfSlot[added] = slack;
    this.slotOfRow[row] = added;
  }

  private storeElimination(vector: Float64Array, firstSlot: number, factor: number): void {
    const { eliminations, slotCount } = this;
    eliminations.open(slotCount, slotCount);
    for (let slot = firstSlot; slot < slotCount; slot++) {
      const value = factor * vector[slot];
      if (Math.abs(value) > NEGLIGIBLE) eliminations.push(slot, value);
    }
    eliminations.close(slotCount);
  }

  private solveLower(vector: Float64Array): void {
    const { lower, eliminations, lowerEnd, slotCount } = this;
    for (let slot = this.lowerStart; slot < lowerEnd; slot++) {
      if (vector[slot] !== 0) lower.addTo(vector, slot, -vector[slot]);
    }
    for (let slot = this.factoredCount; slot < slotCount; slot++) vector[slot] += eliminations.dot(slot, vector);
  }

  private solveUpper(vector: Float64Array): void {
    const { upper, inverseDiagonal } = this;
    for (let slot = this.slotCount - 1; slot >= 0; slot--) {
      if (vector[slot] === 0) continue;
      const value = vector[slot] * inverseDiagonal[slot];
      if (Math.abs(value) > NEGLIGIBLE) {
        vector[slot] = value;
        upper.addTo(vector, slot, -value);
      } else {
        vector[slot] = 0;
      }
    }
  }

  private solveUpperTransposed(vector: Float64Array, firstSlot: number): void {
    const { upper, inverseDiagonal, slotCount } = this;
    for (let slot = firstSlot; slot < slotCount; slot++) {
      vector[slot] = (vector[slot] - upper.dot(slot, vector)) * inverseDiagonal[slot];
    }
  }

  private solveLowerTransposed(vector: Float64Array): void {
    const { lower, eliminations, factoredCount, lowerStart } = this;
    for (let slot = this.slotCount - 1; slot >= factoredCount; slot--) {
      if (vector[slot] !== 0) eliminations.addTo(vector, slot, vector[slot]);
    }
    for (let slot = this.lowerEnd - 1; slot >= lowerStart; slot--) vector[slot] -= lower.dot(slot, vector);
  }
}
