/** A linear program with nonlinear rows, and the warm-started linear model that stands for it near a point. */
import type { Basis, Model } from "highs";
import { withRoom } from "../common/arrays.js";
import { createHighsModel, runToVerdict, toModelData, type SolveStatus } from "./highs.js";
import type { LinearProgram, Term } from "./linear-program.js";

/** lower ≤ terms·x + f(x[inputs]) ≤ upper. No column may appear twice among the terms and inputs. */
export interface NonlinearRow {
  name: string;
  terms: Term[];
  inputs: number[];
  /** For each input, a long move in its own unit, such as its range. Trust regions are shares of it. */
  sizes: number[];
  lower: number;
  upper: number;
  /** Residuals are measured as shares of this. */
  scale: number;
  /** f at the inputs' values, in the order of `inputs`. Where `slopes` is given, also writes f's gradient into it. */
  evaluate(values: Float64Array, slopes?: Float64Array): number;
  /** Terms whose sum is at most 0 wherever the row holds. They let a failed search prove that no plan exists. */
  ceiling?: Term[];
  /** The rows that stand for this one while units are being switched on and off. */
  relaxed?: NonlinearRow[];
  /**
   * Set where the first input counts like units that may be switched, the second is their flow and the only term their
   * output. Each unit carries from `low` to `high` and gives at most `most`. Rows with the same `group`, a column, share
   * their units.
   */
  lot?: { low: number; high: number; most: number; group: number };
}

export interface NonlinearProgram {
  /** Minimised. For a nonlinear cost, give a column that cost and tie it down with a nonlinear row. */
  linear: LinearProgram;
  nonlinear: NonlinearRow[];
}

export interface LinearStep {
  status: SolveStatus | "time limit";
  values: Float64Array;
  /** Of the linear rows, then the nonlinear ones. */
  rowDuals: Float64Array;
  /** By nonlinear row: how far its linearisation is still violated. */
  violations: Float64Array;
}

export interface StepRequest {
  /** Where to linearise. */
  point: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
  /** For each unit by which a linearised row is violated. */
  slackPrice: number;
  secondsLeft: number;
}

/** Solves the first-order model of one program, again and again. */
export interface StepSolver {
  solve(request: StepRequest): LinearStep;
}

let gathered = new Float64Array(8);

/** f at a point given by column; also writes the gradient, if asked. */
function evaluateAt(row: NonlinearRow, point: Float64Array, slopes?: Float64Array): number {
  const { inputs } = row;
  gathered = withRoom(gathered, inputs.length);
  for (let input = 0; input < inputs.length; input++) gathered[input] = point[inputs[input]];
  return row.evaluate(gathered, slopes);
}

/** By row: how far it is from its bounds at a point. */
export function violationsAt(rows: readonly NonlinearRow[], point: Float64Array): Float64Array {
  const violations = new Float64Array(rows.length);
  rows.forEach((row, index) => {
    let activity = evaluateAt(row, point);
    for (const [column, coefficient] of row.terms) activity += coefficient * point[column];
    violations[index] = Math.max(0, row.lower - activity, activity - row.upper);
  });
  return violations;
}

/** Writes f's gradient at the point into `slopes`, and returns the constant of its tangent. */
function tangentAt(row: NonlinearRow, point: Float64Array, slopes: Float64Array): number {
  let constant = evaluateAt(row, point, slopes);
  for (let input = 0; input < row.inputs.length; input++) constant -= slopes[input] * point[row.inputs[input]];
  return constant;
}

/** The median size of the costs, as a power of two. */
export function typicalCost({ cost }: LinearProgram): number {
  const sizes = cost.filter((value) => value !== 0).map(Math.abs);
  return 2 ** Math.round(Math.log2(sizes.sort()[sizes.length >> 1] ?? 1));
}

/** The first-order model. Each nonlinear row gets two priced slack columns, so that none can make it infeasible. */
export class Linearization {
  readonly program: LinearProgram;
  private readonly slopes: Float64Array;

  constructor(private readonly problem: NonlinearProgram) {
    this.slopes = new Float64Array(problem.nonlinear.reduce((most, row) => Math.max(most, row.inputs.length), 0));
    this.program = withRoomForRows(problem);
  }

  update({ point, lower, upper, slackPrice }: Omit<StepRequest, "secondsLeft">): void {
    const { program, slopes } = this;
    const firstRow = this.problem.linear.rowLower.length;
    this.problem.nonlinear.forEach((row, index) => {
      const constant = tangentAt(row, point, slopes);
      const firstEntry = program.rows.starts[firstRow + index];
      for (let input = 0; input < row.inputs.length; input++) program.rows.values[firstEntry + input] = slopes[input];
      program.rowLower[firstRow + index] = row.lower - constant;
      program.rowUpper[firstRow + index] = row.upper - constant;
    });
    program.lower.set(lower);
    program.upper.set(upper);
    program.cost.fill(slackPrice, lower.length);
  }

  /** From a solution of `program`. */
  stepOf(status: LinearStep["status"], values: Float64Array, rowDuals: Float64Array): LinearStep {
    const columnCount = this.problem.linear.cost.length;
    const slacks = (row: number) => Math.max(0, values[columnCount + 2 * row] + values[columnCount + 2 * row + 1]);
    const violations = new Float64Array(this.problem.nonlinear.length).map((_, row) => slacks(row));
    return { status, values: values.slice(0, columnCount), rowDuals, violations };
  }
}

/**
 * One HiGHS model, in which each solve starts from the basis of the last. The first `interiorSolves` start afresh by
 * interior points, for programs so degenerate that the simplex method stalls from a cold start.
 */
export class HighsSteps implements StepSolver {
  private readonly model: Model = createHighsModel();
  private readonly linearization: Linearization;
  /** HiGHS's tolerances are absolute, so it is given costs in this unit. */
  private readonly costUnit: number;
  basis: Basis | undefined;
  private solves = 0;

  constructor(
    problem: NonlinearProgram,
    private readonly interiorSolves = 0,
  ) {
    this.linearization = new Linearization(problem);
    this.costUnit = typicalCost(problem.linear);
    // Devex needs no set-up, whereas steepest edge would recompute every weight for each new matrix.
    this.model.options.set({ simplex_dual_edge_weight_strategy: 1 });
  }

  solve(request: StepRequest): LinearStep {
    const { model, linearization, costUnit } = this;
    linearization.update(request);
    const cost = linearization.program.cost.map((value) => value / costUnit);
    model.passModel(toModelData({ ...linearization.program, cost }, false));
    const start = this.solves++ < this.interiorSolves ? undefined : this.basis;
    if (this.interiorSolves > 0) model.options.set("solver", start ? "choose" : "ipm");
    if (start) model.setBasis(start);
    model.zeroAllClocks();
    if (request.secondsLeft < Infinity) model.options.set("time_limit", Math.max(request.secondsLeft, 1e-3));
    const status = runToVerdict(model, (verdict, retries) => verdict === "optimal" || retries > 0);
    if (status === "optimal") this.basis = model.getBasis();
    const { colValue, rowDual } = model.getSolution();
    const rowDuals = rowDual.map((dual) => dual * costUnit);
    return linearization.stepOf(status, colValue, rowDuals);
  }

  dispose(): void {
    this.model.dispose();
  }
}

/** Appends the slack columns, and a row for each nonlinear one whose first entries are left for its slopes. */
function withRoomForRows({ linear, nonlinear }: NonlinearProgram): LinearProgram {
  const columnCount = linear.cost.length + 2 * nonlinear.length;
  const rowCount = linear.rowLower.length + nonlinear.length;
  const extended = (numbers: Float64Array, length: number, filler = 0) => {
    const longer = new Float64Array(length).fill(filler);
    longer.set(numbers);
    return longer;
  };
  const entryCount = nonlinear.reduce((sum, row) => sum + row.inputs.length + row.terms.length + 2, 0);
  const values = extended(linear.rows.values, linear.rows.values.length + entryCount);
  const indices = new Int32Array(values.length);
  const starts = new Int32Array(rowCount + 1);
  indices.set(linear.rows.indices);
  starts.set(linear.rows.starts);
  let entry = linear.rows.values.length;
  nonlinear.forEach(({ inputs, terms }, row) => {
    const slack = linear.cost.length + 2 * row;
    for (const column of inputs) indices[entry++] = column;
    for (const [column, coefficient] of [...terms, [slack, 1], [slack + 1, -1]]) {
      indices[entry] = column;
      values[entry++] = coefficient;
    }
    starts[linear.rowLower.length + row + 1] = entry;
  });
  return {
    cost: extended(linear.cost, columnCount),
    constant: 0,
    lower: new Float64Array(columnCount),
    upper: new Float64Array(columnCount).fill(Infinity),
    integer: new Uint8Array(columnCount),
    rowLower: extended(linear.rowLower, rowCount),
    rowUpper: extended(linear.rowUpper, rowCount),
    lazy: new Uint8Array(rowCount).map((_, row) => linear.lazy[row] ?? 0),
    rows: { starts, indices, values },
  };
}
