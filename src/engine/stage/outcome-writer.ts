import type { LinearProgram } from "../../lp/linear-program.js";
import type { Scale } from "../../lp/scaling.js";
import { findEntry } from "../../lp/sparse.js";
import type { RandomTarget } from "../../program/program.js";

/** What turns a target's value into scaled units. */
export function scaleOfTarget(target: RandomTarget, { rows, columns, cost }: Scale): number {
  switch (target.kind) {
    case "rightSide":
    case "rowLower":
    case "rowUpper":
      return rows[target.row];
    case "lower":
    case "upper":
      return 1 / columns[target.column];
    case "cost":
      return columns[target.column] / cost;
    case "coefficient":
      return rows[target.row] * columns[target.column];
    case "constant":
      return 1 / cost;
  }
}

/** How a slope in the state changes with a random value that multiplies that state. */
export interface Twist {
  axis: number;
  target: number;
  rate: number;
  /** The random value at which the slope was taken. */
  origin: number;
}

type Field = "rowLower" | "rowUpper" | "lower" | "upper" | "cost" | "coefficient" | "constant";

interface Write {
  field: Field;
  array: Float64Array;
  index: number;
  /** The target's place in an outcome. */
  source: number;
  factor: number;
  original: number;
  /** The target's row, and its column's place in the incoming state; -1 for none. */
  row: number;
  axis: number;
}

const NO_TWISTS: Twist[] = [];

/** Writes outcomes into a scaled stage, with every address looked up beforehand, and can take them out again. */
export class OutcomeWriter {
  readonly changesCosts: boolean;
  readonly changesCoefficients: boolean;
  private readonly writes: Write[];
  private readonly constant: Float64Array;

  constructor(
    private readonly stage: LinearProgram,
    targets: readonly RandomTarget[],
    scale: Scale,
    private readonly incoming: Int32Array = new Int32Array(0),
  ) {
    this.constant = Float64Array.of(stage.constant);
    this.changesCosts = targets.some(({ kind }) => kind === "cost");
    this.changesCoefficients = targets.some(({ kind }) => kind === "coefficient");
    // Of two writes to one address, only the later counts.
    const writes = new Map<string, Write>();
    targets.forEach((target, source) => {
      const factor = scaleOfTarget(target, scale);
      const row = "row" in target ? target.row : -1;
      const axis = "column" in target ? incoming.indexOf(target.column) : -1;
      for (const field of target.kind === "rightSide" ? (["rowLower", "rowUpper"] as const) : [target.kind]) {
        const array = field === "constant" ? this.constant : field === "coefficient" ? stage.rows.values : stage[field];
        const index = indexOf(stage, target);
        writes.set(`${field}/${index}`, { field, array, index, source, factor, original: array[index], row, axis });
      }
    });
    this.writes = [...writes.values()];
  }

  /** The outcome's values begin at `start`. */
  write(values: Float64Array, start: number): void {
    for (const { array, index, source, factor } of this.writes) array[index] = factor * values[start + source];
    this.stage.constant = this.constant[0];
  }

  undo(): void {
    for (const { array, index, original } of this.writes) array[index] = original;
    this.stage.constant = this.constant[0];
  }

  /**
   * Writes the slopes, in the outcome's values, of the bound that a solve's duals give. It is exactly linear in them, so
   * long as every random cost and coefficient is on the incoming state.
   */
  differentiate(
    gradient: Float64Array,
    rowDuals: Float64Array,
    reducedCosts: Float64Array,
    values: Float64Array,
    start: number,
  ): Twist[] {
    const twists = this.changesCosts || this.changesCoefficients ? [] : NO_TWISTS;
    gradient.fill(0);
    for (const { field, index, source, factor, row, axis } of this.writes) {
      if (field === "rowLower") gradient[source] += factor * Math.max(0, rowDuals[row]);
      else if (field === "rowUpper") gradient[source] += factor * Math.min(0, rowDuals[row]);
      else if (field === "constant") gradient[source] += factor;
      else if (field === "cost" || field === "coefficient") {
        const rate = field === "cost" ? factor : -factor * rowDuals[row];
        gradient[source] += rate * this.stage.lower[this.incoming[axis]];
        twists.push({ axis, target: source, rate, origin: values[start + source] });
      } else if (axis < 0) {
        // The state itself overwrites any bound on an incoming column.
        gradient[source] += factor * (field === "lower" ? Math.max : Math.min)(0, reducedCosts[index]);
      }
    }
    return twists;
  }
}

/** In the array that holds the target. */
function indexOf({ rows }: LinearProgram, target: RandomTarget): number {
  if (target.kind === "coefficient") return findEntry(rows, target.row, target.column);
  return "row" in target ? target.row : "column" in target ? target.column : 0;
}
