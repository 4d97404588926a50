import type { LinearProgram } from "../lp/linear-program.js";
import type { Scale } from "../lp/scaling.js";
import { findEntry } from "../lp/sparse.js";
import type { RandomTarget } from "../program/program.js";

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

interface Write {
  array: Float64Array;
  index: number;
  /** The target's place in an outcome. */
  source: number;
  factor: number;
  original: number;
}

/** Writes outcomes into a scaled stage, with every address looked up beforehand, and can take them out again. */
export class OutcomeWriter {
  readonly changesCosts: boolean;
  readonly changesCoefficients: boolean;
  private readonly writes: Write[] = [];
  private readonly constant: Float64Array;

  constructor(
    private readonly stage: LinearProgram,
    targets: readonly RandomTarget[],
    scale: Scale,
  ) {
    this.constant = Float64Array.of(stage.constant);
    this.changesCosts = targets.some(({ kind }) => kind === "cost");
    this.changesCoefficients = targets.some(({ kind }) => kind === "coefficient");
    targets.forEach((target, source) => {
      for (const [array, index] of this.addressesOf(target)) {
        this.writes.push({ array, index, source, factor: scaleOfTarget(target, scale), original: array[index] });
      }
    });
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

  private addressesOf(target: RandomTarget): [Float64Array, number][] {
    const { stage } = this;
    switch (target.kind) {
      case "rightSide":
        return [stage.rowLower, stage.rowUpper].map((bounds) => [bounds, target.row]);
      case "rowLower":
      case "rowUpper":
        return [[stage[target.kind], target.row]];
      case "lower":
      case "upper":
      case "cost":
        return [[stage[target.kind], target.column]];
      case "coefficient":
        return [[stage.rows.values, findEntry(stage.rows, target.row, target.column)]];
      case "constant":
        return [[this.constant, 0]];
    }
  }
}
