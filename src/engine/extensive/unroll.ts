/** Lays stage problems side by side in one linear program, each reading its parent's outgoing state. */
import { copyProgram, type LinearProgramBuilder, type Term, termsOf } from "../../lp/linear-program.js";
import { applyOutcome } from "../../program/patch.js";
import type { PathStep, Program } from "../../program/program.js";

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

/** Fixed columns that hold the initial state, for a first stage to read. */
export function placeInitialState(builder: LinearProgramBuilder, program: Program): Int32Array {
  const { incoming, columnNames } = program.templates[program.nodes[program.root[0].node].template];
  return Int32Array.from(program.initialState, (value, index) =>
    builder.addColumn(columnNames[incoming[index]], { lower: value, upper: value }),
  );
}

export function describeStep(program: Program, { node, outcome }: { node: number; outcome: number }): string {
  const { name, stage, noise } = program.nodes[node];
  const { probabilities, labels } = program.noises[noise];
  const place = /stage/i.test(name) ? name : `stage ${stage}${name === String(stage) ? "" : `, node "${name}"`}`;
  return probabilities.length > 1 ? `${place} (outcome ${labels?.[outcome] ?? outcome + 1})` : place;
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
  stage.rowNames.forEach((name, row) => {
    const terms = termsOf(stage.rows, row).map(([column, coefficient]): Term => [columnOf[column], coefficient]);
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
  let incoming = placeInitialState(builder, program);
  return path.map((step, index) => {
    const placed = placeStage(builder, program, step, incoming, suffixOf(index));
    addLoss(builder, placed, step.weight);
    incoming = placed.outgoing;
    return placed;
  });
}
