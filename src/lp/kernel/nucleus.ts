/** Left-looking elimination of the basic columns that are not singletons, which touches only their nonzeros. */
import { indices, Indices } from "./arrays";
import { BasisFactors } from "./basis-factors";
import { Pairs } from "./pairs";
import { NEGLIGIBLE, SparseVector } from "./sparse-vector";
import { WorkingMatrix } from "./working-matrix";

/** The slot of a row that has no pivot yet. */
export const OPEN: i32 = -1;
export const SMALLEST_PIVOT: f64 = 1e-10;
/** A pivot may be this much smaller than the largest in its column, in return for less fill. */
const PIVOT_THRESHOLD: f64 = 0.02;

export class Nucleus {
  private firstSlot: i32 = 0;
  /** By slot: where its steps in L begin. They end where the next slot's begin. */
  private readonly lowerStarts: Indices;
  /** By row. */
  private readonly column: SparseVector;
  /** One bit for each slot whose steps the column has yet to take. */
  private readonly reached: StaticArray<u64>;

  constructor(
    private readonly matrix: WorkingMatrix,
    private readonly factors: BasisFactors,
    /** Entries in the columns that still wait. */
    private readonly rowCounts: Indices,
  ) {
    this.lowerStarts = indices(matrix.rowCapacity + 1);
    this.column = new SparseVector(matrix.rowCapacity);
    this.reached = new StaticArray<u64>((matrix.rowCapacity >> 6) + 1);
  }

  begin(): void {
    this.firstSlot = this.factors.slotCount;
    this.lowerStarts[this.firstSlot] = this.factors.lower.stepCount;
  }

  /** Gives the column the next slot, if it is independent of those before it. */
  eliminate(column: i32): void {
    const matrix = this.matrix;
    for (let entry = matrix.columnStarts[column], end = matrix.columnEnds[column]; entry < end; entry++) {
      this.add(matrix.columnRows[entry], matrix.columnValues[entry]);
      this.rowCounts[matrix.columnRows[entry]]--;
    }
    this.takeEarlierSteps();
    const row = this.choosePivotRow();
    if (row >= 0) this.pivot(row, column);
    this.column.clear();
  }

  @inline private add(row: i32, value: f64): void {
    const slot = this.factors.slotOfRow[row];
    this.column.add(row, value);
    if (slot >= this.firstSlot) this.reached[slot >> 6] |= u64(1) << u64(slot);
  }

  private takeEarlierSteps(): void {
    const reached = this.reached;
    const lower = this.factors.lower;
    for (let word = this.firstSlot >> 6, lastWord = this.factors.slotCount >> 6; word <= lastWord; word++) {
      for (let bits = reached[word]; bits !== 0; bits = reached[word]) {
        const slot = (word << 6) + i32(ctz(bits));
        const value = this.column.values[this.factors.rowOfSlot[slot]];
        reached[word] = bits & (bits - 1);
        if (abs(value) <= NEGLIGIBLE) continue;
        for (let step = this.lowerStarts[slot], end = this.lowerStarts[slot + 1]; step < end; step++) {
          this.add(lower.targets[step], lower.factors[step] * value);
        }
      }
    }
  }

  /** The sparsest open row with a safe pivot, or -1. */
  private choosePivotRow(): i32 {
    const rows = this.column.places;
    const values = this.column.values;
    const count = this.column.count;
    const slotOfRow = this.factors.slotOfRow;
    let largest: f64 = 0;
    for (let index = 0; index < count; index++) {
      largest = Pairs.larger(largest, f64(slotOfRow[rows[index]] === OPEN) * abs(values[rows[index]]));
    }
    if (largest < SMALLEST_PIVOT) return -1;
    let best = -1;
    let bestScore: f64 = Infinity;
    for (let index = 0; index < count; index++) {
      const row = rows[index];
      const size = abs(values[row]);
      if (slotOfRow[row] !== OPEN || size < PIVOT_THRESHOLD * largest) continue;
      const score = f64(this.rowCounts[row]) + largest / size;
      if (score < bestScore) {
        best = row;
        bestScore = score;
      }
    }
    return best;
  }

  private pivot(row: i32, column: i32): void {
    const factors = this.factors;
    const rows = this.column.places;
    const values = this.column.values;
    const count = this.column.count;
    const inverse = 1 / values[row];
    factors.upper.makeRoom(count);
    factors.lower.makeRoom(count);
    for (let index = 0; index < count; index++) {
      const other = rows[index];
      if (other === row || abs(values[other]) <= NEGLIGIBLE) continue;
      if (factors.slotOfRow[other] !== OPEN) factors.upper.push(other, row, -inverse * values[other]);
      else factors.lower.push(row, other, -inverse * values[other]);
    }
    factors.assign(factors.slotCount++, row, column, inverse);
    this.lowerStarts[factors.slotCount] = factors.lower.stepCount;
  }
}
