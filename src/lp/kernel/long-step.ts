/**
 * Carries a dual step along a dense row past the variables that cannot mend it. A dense row is a price that reaches
 * the whole program, and the variable that would enter is often held back by a limit nearby, as a plant is by its
 * river. Entering anyway would break that limit and call for another dense pivot. Instead it takes the place of the
 * basic variable that holds it back. Its reduced cost is 0 just then, so no dual moves, and the dense row changes only
 * by that variable's sparse one.
 */
import { clear, flags, Flags } from "./arrays";
import { BasisFactors } from "./basis-factors";
import { PRIMAL_TOLERANCE } from "./lazy-rows";
import { Pairs } from "./pairs";
import { RatioTest } from "./ratio-test";
import { SparseVector } from "./sparse-vector";
import { Tableau } from "./tableau";
import { EITHER_WAY, Variables } from "./variables";

const SMALLEST_PIVOT: f64 = 1e-5;
const NO_SLOT: i32 = -1;

export class LongStep {
  /** The row of the variable that leaves on the way. */
  private readonly sparseRow: SparseVector;
  /** By variable: whether its row was found dense in this solve. Like any pivot, a step may break its bounds. */
  private readonly hasDenseRow: Flags;
  private sign: f64 = 1;
  /** How far the duals have come. They are moved only once, at the end. */
  private length: f64 = 0;

  constructor(
    private readonly tableau: Tableau,
    private readonly factors: BasisFactors,
    private readonly variables: Variables,
    private readonly denseRow: SparseVector,
    private readonly ratioTest: RatioTest,
  ) {
    this.sparseRow = new SparseVector(variables.capacity);
    this.hasDenseRow = flags(variables.capacity);
  }

  forgetRows(): void {
    clear(this.hasDenseRow, this.variables.capacity);
  }

  begin(leaving: i32, sign: f64): void {
    this.hasDenseRow[leaving] = 1;
    this.sign = sign;
    this.length = 0;
  }

  /** Whether it moved the candidate, whose column is solved, to a limit short of the `distance` that mends the row. */
  pass(candidate: i32, distance: f64): bool {
    const tableau = this.tableau;
    const variables = this.variables;
    const direction = variables.direction[candidate];
    const range = variables.upper[candidate] - variables.lower[candidate];
    if (direction === EITHER_WAY || this.factors.slotCount + 2 > this.factors.slotCapacity) return false;
    const blocked = this.findBlocked(direction, min(range, distance));
    if (blocked === NO_SLOT) {
      if (range < distance) tableau.moveBasics(tableau.column, variables.flip(candidate));
      return range < distance;
    }
    const weight = tableau.priceRow(this.sparseRow);
    if (!tableau.agreesOn(blocked, this.sparseRow.values[candidate])) return false;
    tableau.exchange(blocked, candidate, direction * tableau.column.values[blocked] < 0, weight);
    this.eliminate(candidate);
    return true;
  }

  /** The slot with a sparse row that first meets a bound as the column's variable moves, with that row solved. */
  private findBlocked(direction: f64, distance: f64): i32 {
    let slot = this.findNearest(direction, distance);
    while (slot !== NO_SLOT && !this.factors.solveLeavingIfSparse(slot, this.tableau.inverseRow)) {
      this.hasDenseRow[this.factors.variableOfSlot[slot]] = 1;
      slot = this.findNearest(direction, distance);
    }
    return slot;
  }

  private findNearest(direction: f64, distance: f64): i32 {
    const slots = this.tableau.column.places;
    const entries = this.tableau.column.values;
    const variableOfSlot = this.factors.variableOfSlot;
    const value = this.variables.value;
    const lower = this.variables.lower;
    const upper = this.variables.upper;
    const hasDenseRow = this.hasDenseRow;
    let nearest = NO_SLOT;
    for (let index = 0, end = this.tableau.column.count; index < end; index++) {
      const variable = variableOfSlot[slots[index]];
      const fall = direction * entries[slots[index]];
      // Negative if the variable is already beyond that bound.
      const room = Pairs.choose(fall, value[variable] - lower[variable], upper[variable] - value[variable]);
      const reach = (room + PRIMAL_TOLERANCE) / abs(fall);
      const blocks = i32(reach < distance) & i32(reach >= 0) & i32(abs(fall) >= SMALLEST_PIVOT);
      if (blocks > hasDenseRow[variable]) {
        distance = reach;
        nearest = slots[index];
      }
    }
    return nearest;
  }

  /** Takes the variable that entered out of the dense row, so that no reduced cost jumps at this point of the step. */
  private eliminate(entered: i32): void {
    const sparseRow = this.sparseRow;
    const entries = this.denseRow.values;
    const reducedCost = this.variables.reducedCost;
    const factor = entries[entered] / sparseRow.values[entered];
    this.length = max(this.length, (this.sign * reducedCost[entered]) / entries[entered]);
    const taken = this.sign * this.length;
    for (let index = 0; index < sparseRow.count; index++) {
      const variable = sparseRow.places[index];
      const change = factor * sparseRow.values[variable];
      entries[variable] -= change;
      reducedCost[variable] -= taken * change;
      this.ratioTest.reconsider(variable, taken);
    }
    entries[entered] = reducedCost[entered] = 0;
  }
}
