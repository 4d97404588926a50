/**
 * The basis as L·U·D with Forrest–Tomlin updates. Vectors are indexed by slot: a pivot's place in the triangular order.
 * A slot belongs to one basic variable. An update retires the leaving variable's slot and opens a new one at the end,
 * so nothing stored is ever moved: a retired slot has an inverse diagonal of 0, which silences it.
 */
import { indices, Indices, numbers, Numbers } from "./arrays";
import { Pairs } from "./pairs";
import { PackedVector, SparseVector } from "./sparse-vector";
import { Triangle } from "./triangle";

export const NO_ROW: i32 = -1;

export class BasisFactors {
  slotCount: i32 = 0;
  /** The slots that the last factorisation made; later ones come from updates. */
  factoredCount: i32 = 0;
  /** A retired slot has the idle variable. */
  readonly variableOfSlot: Indices;
  /** Of the basic ones. */
  readonly slotOfVariable: Indices;
  /** Where a row's right side goes in, and where its dual comes out. */
  readonly slotOfRow: Indices;
  readonly rowOfSlot: Indices;
  readonly inverseDiagonal: Numbers;
  /** L, then for each later slot the combination of earlier rows that makes its row. */
  readonly lower: Triangle;
  /** The transpose of U. */
  readonly upper: Triangle;
  /** The halves of the next update: its column of U, and its row of L. */
  private readonly spike: PackedVector;
  private readonly elimination: PackedVector;
  /** The slot that `elimination` would retire. */
  private eliminatedSlot: i32 = -1;
  private readonly scratch: SparseVector;

  constructor(
    readonly slotCapacity: i32,
    private readonly idleVariable: i32,
  ) {
    this.variableOfSlot = indices(slotCapacity);
    this.slotOfVariable = indices(idleVariable + 1);
    this.slotOfRow = indices(slotCapacity);
    this.rowOfSlot = indices(slotCapacity);
    this.inverseDiagonal = numbers(slotCapacity + 1);
    this.lower = new Triangle(slotCapacity);
    this.upper = new Triangle(slotCapacity);
    this.spike = new PackedVector(slotCapacity);
    this.elimination = new PackedVector(slotCapacity);
    this.scratch = new SparseVector(slotCapacity);
  }

  @inline assign(slot: i32, row: i32, variable: i32, inverseDiagonal: f64): void {
    if (row !== NO_ROW) this.slotOfRow[row] = slot;
    this.rowOfSlot[slot] = row;
    this.variableOfSlot[slot] = variable;
    this.slotOfVariable[variable] = slot;
    this.inverseDiagonal[slot] = inverseDiagonal;
  }

  /** Turns a right side into the basic variables' values, in place. */
  solve(vector: SparseVector): void {
    this.lower.forwards(vector, this.slotCount);
    this.upper.backwards(vector, this.slotCount);
    this.divideByDiagonal(vector);
  }

  /** Like `solve`, for the column that `replace` will bring into the basis. */
  solveEntering(vector: SparseVector): void {
    this.lower.forwards(vector, this.slotCount);
    this.spike.take(vector, this.inverseDiagonal);
    this.upper.backwards(vector, this.slotCount);
    this.divideByDiagonal(vector);
  }

  /** Turns the basic variables' costs into row duals, in place. A slot without a row is left with rubbish. */
  solveTransposed(vector: SparseVector): void {
    this.divideByDiagonal(vector);
    this.upper.forwards(vector, this.slotCount);
    this.lower.backwards(vector, this.slotCount);
  }

  /** Writes a slot's row of the inverse. */
  solveLeaving(slot: i32, vector: SparseVector): void {
    this.eliminate(slot, vector);
    this.lower.backwards(vector, this.slotCount);
  }

  /** Like `solveLeaving`, but it gives up on a row that proves dense, and says whether it finished. */
  solveLeavingIfSparse(slot: i32, vector: SparseVector): bool {
    vector.clear();
    vector.add(slot, this.inverseDiagonal[slot]);
    this.upper.forwards(vector, this.slotCount, false);
    if (vector.isDense()) return false;
    this.keepElimination(slot, vector);
    this.lower.backwards(vector, this.slotCount, false);
    return !vector.isDense();
  }

  /** Gives a slot's place to the variable whose column went through `solveEntering` last. */
  replace(slot: i32, variable: i32, pivot: f64): void {
    if (this.eliminatedSlot !== slot) this.eliminate(slot, this.scratch);
    const inverseDiagonal = this.inverseDiagonal[slot];
    this.inverseDiagonal[slot] = 0;
    this.variableOfSlot[slot] = this.idleVariable;
    this.upper.silenceStepsInto(slot);
    this.openSlot(NO_ROW, variable, inverseDiagonal / pivot, 1 / inverseDiagonal);
  }

  /** Borders the basis with a row and its slack. `vector` holds the row's basic coefficients, and is used up. */
  addRow(row: i32, slack: i32, vector: SparseVector): void {
    this.divideByDiagonal(vector);
    this.upper.forwards(vector, this.slotCount);
    this.elimination.take(vector, this.inverseDiagonal);
    this.spike.count = 0;
    this.openSlot(row, slack, -1, -1);
  }

  private eliminate(slot: i32, vector: SparseVector): void {
    vector.clear();
    vector.add(slot, this.inverseDiagonal[slot]);
    this.upper.forwards(vector, this.slotCount);
    this.keepElimination(slot, vector);
  }

  private keepElimination(slot: i32, vector: SparseVector): void {
    this.elimination.take(vector, this.inverseDiagonal);
    this.eliminatedSlot = slot;
  }

  private openSlot(row: i32, variable: i32, inverseDiagonal: f64, eliminationFactor: f64): void {
    const slot = this.slotCount++;
    this.assign(slot, row, variable, inverseDiagonal);
    this.upper.addSlot(slot, this.spike, -inverseDiagonal);
    this.lower.addSlot(slot, this.elimination, eliminationFactor);
    this.eliminatedSlot = -1;
  }

  @inline private divideByDiagonal(vector: SparseVector): void {
    const values = vector.values;
    const places = vector.places;
    const inverseDiagonal = this.inverseDiagonal;
    if (vector.isDense()) return Pairs.multiply(values, inverseDiagonal, vector.count);
    for (let index = 0, end = vector.count; index < end; index++) {
      values[places[index]] *= inverseDiagonal[places[index]];
    }
  }
}
