/**
 * The basis as L·U with Forrest–Tomlin updates. Vectors are indexed by slot: a pivot's place in U's triangular order.
 * A slot belongs to one basic variable. An update retires the leaving variable's slot and opens a new one at the end,
 * so nothing stored is ever edited: a retired slot has an inverse diagonal of 0, which silences it.
 */
import { clear, indices, Indices, numbers, Numbers } from "./arrays";
import { SparseLines } from "./sparse-lines";

export const NEGLIGIBLE: f64 = 1e-14;
export const RETIRED: i32 = -1;

export class BasisFactors {
  slotCount: i32 = 0;
  /** The slots that the last factorisation made; later ones come from updates. */
  factoredCount: i32 = 0;
  readonly variableOfSlot: Indices;
  /** Where a row's right side goes in, and where its dual comes out. */
  readonly slotOfRow: Indices;
  readonly inverseDiagonal: Numbers;
  readonly upper: SparseLines;
  /** Has columns only for the slots from `lowerStart` up to `lowerEnd`. */
  readonly lower: SparseLines;
  lowerStart: i32 = 0;
  lowerEnd: i32 = 0;
  /** For each later slot, the combination of earlier rows that makes its row. */
  readonly eliminations: SparseLines;

  constructor(slotCapacity: i32) {
    this.variableOfSlot = indices(slotCapacity);
    this.slotOfRow = indices(slotCapacity);
    this.inverseDiagonal = numbers(slotCapacity);
    this.upper = new SparseLines(slotCapacity);
    this.lower = new SparseLines(slotCapacity);
    this.eliminations = new SparseLines(slotCapacity);
  }

  clear(vector: Numbers): void {
    clear(vector, this.slotCount);
  }

  /** Turns a right side into the basic variables' values, in place. */
  solve(vector: Numbers): void {
    this.solveLower(vector);
    this.solveUpper(vector);
  }

  /** Like `solve`, for the column that `replace` will bring into the basis. */
  solveEntering(vector: Numbers): void {
    const upper = this.upper;
    const inverseDiagonal = this.inverseDiagonal;
    const slotCount = this.slotCount;
    this.solveLower(vector);
    upper.open(slotCount, slotCount);
    for (let slot = 0; slot < slotCount; slot++) {
      if (abs(vector[slot]) > NEGLIGIBLE && inverseDiagonal[slot] !== 0) upper.push(slot, vector[slot]);
    }
    upper.close(slotCount);
    this.solveUpper(vector);
  }

  /** Turns the basic variables' costs into row duals, in place. */
  solveTransposed(vector: Numbers): void {
    this.solveUpperTransposed(vector, 0);
    this.solveLowerTransposed(vector);
  }

  /** Writes the inverse's row for the slot that `replace` will retire. */
  solveLeaving(slot: i32, vector: Numbers): void {
    this.clear(vector);
    vector[slot] = 1;
    this.solveUpperTransposed(vector, slot);
    this.storeElimination(vector, slot, 1 / this.inverseDiagonal[slot]);
    this.solveLowerTransposed(vector);
  }

  /** Completes the exchange that `solveLeaving` and `solveEntering` prepared. */
  replace(slot: i32, variable: i32, pivot: f64): void {
    const added = this.slotCount++;
    this.inverseDiagonal[added] = this.inverseDiagonal[slot] / pivot;
    this.variableOfSlot[added] = variable;
    this.inverseDiagonal[slot] = 0;
    this.variableOfSlot[slot] = RETIRED;
    this.upper.ends[slot] = this.upper.starts[slot];
  }

  /** Borders the basis with a row and its slack. `vector` holds the row's basic coefficients, and is used up. */
  addRow(row: i32, slack: i32, vector: Numbers, firstSlot: i32): void {
    this.solveUpperTransposed(vector, firstSlot);
    this.storeElimination(vector, firstSlot, -1);
    const added = this.slotCount++;
    this.upper.open(added, 0);
    this.upper.close(added);
    this.inverseDiagonal[added] = -1;
    this.variableOfSlot[added] = slack;
    this.slotOfRow[row] = added;
  }

  private storeElimination(vector: Numbers, firstSlot: i32, factor: f64): void {
    const eliminations = this.eliminations;
    const slotCount = this.slotCount;
    eliminations.open(slotCount, slotCount);
    for (let slot = firstSlot; slot < slotCount; slot++) {
      const value = factor * vector[slot];
      if (abs(value) > NEGLIGIBLE) eliminations.push(slot, value);
    }
    eliminations.close(slotCount);
  }

  private solveLower(vector: Numbers): void {
    const lower = this.lower;
    const eliminations = this.eliminations;
    const lowerEnd = this.lowerEnd;
    const slotCount = this.slotCount;
    for (let slot = this.lowerStart; slot < lowerEnd; slot++) {
      if (vector[slot] !== 0) lower.addTo(vector, slot, -vector[slot]);
    }
    for (let slot = this.factoredCount; slot < slotCount; slot++) vector[slot] += eliminations.dot(slot, vector);
  }

  private solveUpper(vector: Numbers): void {
    const upper = this.upper;
    const inverseDiagonal = this.inverseDiagonal;
    for (let slot = this.slotCount - 1; slot >= 0; slot--) {
      if (vector[slot] === 0) continue;
      const value = vector[slot] * inverseDiagonal[slot];
      if (abs(value) > NEGLIGIBLE) {
        vector[slot] = value;
        upper.addTo(vector, slot, -value);
      } else {
        vector[slot] = 0;
      }
    }
  }

  private solveUpperTransposed(vector: Numbers, firstSlot: i32): void {
    const upper = this.upper;
    const inverseDiagonal = this.inverseDiagonal;
    const slotCount = this.slotCount;
    for (let slot = firstSlot; slot < slotCount; slot++) {
      vector[slot] = (vector[slot] - upper.dot(slot, vector)) * inverseDiagonal[slot];
    }
  }

  private solveLowerTransposed(vector: Numbers): void {
    const lower = this.lower;
    const eliminations = this.eliminations;
    const factoredCount = this.factoredCount;
    const lowerStart = this.lowerStart;
    for (let slot = this.slotCount - 1; slot >= factoredCount; slot--) {
      if (vector[slot] !== 0) eliminations.addTo(vector, slot, vector[slot]);
    }
    for (let slot = this.lowerEnd - 1; slot >= lowerStart; slot--) vector[slot] -= lower.dot(slot, vector);
  }
}
