/** Lays stage problems side by side in one linear program, each reading its parent's outgoing state. */
import { copyProgram, type LinearProgramBuilder, type Term } from "../lp/linear-program.js";
import { applyOutcome } from "../program/patch.js";
import type { PathStep, Program } from "../program/program.js";

export interface PlacedStage {
  /** By column of the template. An incoming column is its parent's outgoing one. */
  columnOf: Int32Array;
  /** The template's rows follow from here, in order. */
  firstRow: number;
  outgoing: Int32Array;
  /** The stage's own cost, as a loss; the caller decides how it enters the objective. */
  loss: Term[];
  constantLoss: number;
}

/** Fixed columns that hold a state, for a first stage to read. */
export function placeState(builder: LinearProgramBuilder, state: Float64Array): Int32Array {
  return Int32Array.from(state, (value, index) =>
    builder.addColumn(`initial state ${index + 1}`, { lower: value, upper: value }),
  );
}

/** `suffix` tells this copy's names from the others'. */
export function placeStage(
  builder: LinearProgramBuilder,
  program: Program,
  { node, values }: PathStep,
  incoming: Int32Array,
  suffix = "",
): PlacedStage {
  const { template, noise } = program.nodes[node];
  const stage = copyProgram(program.templates[template]);
  applyOutcome(stage, program.noises[noise].targets, values);
  const sign = program.sense === "maximize" ? -1 : 1;

  const columnOf = new Int32Array(stage.cost.length).fill(-1);
  stage.incoming.forEach((column, index) => (columnOf[column] = incoming[index]));
  const loss: Term[] = [];
  stage.cost.forEach((cost, column) => {
    if (columnOf[column] < 0) {
      const limits = { lower: stage.lower[column], upper: stage.upper[column], integer: stage.integer[column] === 1 };
      columnOf[column] = builder.addColumn(stage.columnNames[column] + suffix, limits);
    }
    if (cost !== 0) loss.push([columnOf[column], sign * cost]);
  });

  const firstRow = builder.rowCount;
  const { starts, indices, values: coefficients } = stage.rows;
  stage.rowNames.forEach((name, row) => {
    const terms: Term[] = [];
    for (let entry = starts[row]; entry < starts[row + 1]; entry++) {
      terms.push([columnOf[indices[entry]], coefficients[entry]]);
    }
    const limits = { lower: stage.rowLower[row], upper: stage.rowUpper[row], lazy: stage.lazy[row] === 1 };
    builder.addRow(name + suffix, terms, limits);
  });
  const outgoing = stage.outgoing.map((column) => columnOf[column]);
  return { columnOf, firstRow, outgoing, loss, constantLoss: sign * stage.constant };
}

export function addLoss(builder: LinearProgramBuilder, { loss, constantLoss }: PlacedStage, weight: number): void {
  for (const [column, cost] of loss) builder.addCost(column, weight * cost);
  builder.constant += weight * constantLoss;
}

/** Places a path with perfect foresight, its discounted loss as the objective. */
export function placePath(
  builder: LinearProgramBuilder,
  program: Program,
  path: readonly (PathStep & { weight: number })[],
  suffixOf: (step: number) => string = () => "",
): PlacedStage[] {
  let incoming = placeState(builder, program.initialState);
  return path.map((step, index) => {
    const placed = placeStage(builder, program, step, incoming, suffixOf(index));
    addLoss(builder, placed, step.weight);
    incoming = placed.outgoing;
    return placed;
  });
}
