/** A linear program with nonlinear rows, and the warm-started linear model that stands for it near a point. */
import type { Basis, Model } from "highs";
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

/** Each nonlinear row gets two priced slack columns, so that no linearisation makes the model infeasible. */
export class LinearizedModel {
  private readonly model: Model = createHighsModel();
  private readonly program: LinearProgram;
  private readonly inputValues: Float64Array;
  private readonly slopes: Float64Array;
  /** A typical cost. HiGHS's tolerances are absolute, so it is given costs in this unit. */
  readonly costUnit: number;
  basis: Basis | undefined;

  constructor(private readonly problem: NonlinearProgram) {
    const widest = problem.nonlinear.reduce((most, row) => Math.max(most, row.inputs.length), 0);
    this.inputValues = new Float64Array(widest);
    this.slopes = new Float64Array(widest);
    this.program = withRoomForRows(problem);
    const costs = problem.linear.cost.filter((cost) => cost !== 0).map(Math.abs);
    this.costUnit = 2 ** Math.round(Math.log2(costs.sort()[costs.length >> 1] ?? 1));
    this.program.cost.set(problem.linear.cost.map((cost) => cost / this.costUnit));
    // Devex needs no set-up, whereas steepest edge would recompute every weight for each new matrix.
    this.model.options.set({ simplex_dual_edge_weight_strategy: 1 });
  }

  /** By nonlinear row: how far it is from its bounds at a point. */
  violationsAt(point: Float64Array): Float64Array {
    const violations = new Float64Array(this.problem.nonlinear.length);
    this.problem.nonlinear.forEach((row, index) => {
      let activity = row.evaluate(this.gather(row, point));
      for (const [column, coefficient] of row.terms) activity += coefficient * point[column];
      violations[index] = Math.max(0, row.lower - activity, activity - row.upper);
    });
    return violations;
  }

  linearizeAt(point: Float64Array): void {
    const { rows, rowLower, rowUpper } = this.program;
    const firstRow = this.problem.linear.rowLower.length;
    this.problem.nonlinear.forEach((row, index) => {
      let constant = row.evaluate(this.gather(row, point), this.slopes);
      row.inputs.forEach((column, input) => {
        rows.values[rows.starts[firstRow + index] + input] = this.slopes[input];
        constant -= this.slopes[input] * point[column];
      });
      rowLower[firstRow + index] = row.lower - constant;
      rowUpper[firstRow + index] = row.upper - constant;
    });
  }

  /** Solves the latest linearisation within the given column bounds, paying `slackPrice` a unit of violation. */
  solve(lower: Float64Array, upper: Float64Array, slackPrice: number, timeLimitSeconds: number): LinearStep {
    const { model, program } = this;
    const columnCount = lower.length;
    program.lower.set(lower);
    program.upper.set(upper);
    program.cost.fill(slackPrice / this.costUnit, columnCount);
    model.passModel(toModelData(program, false));
    if (this.basis) model.setBasis(this.basis);
    model.zeroAllClocks();
    if (timeLimitSeconds < Infinity) model.options.set("time_limit", Math.max(timeLimitSeconds, 1e-3));
    const status = runToVerdict(model, (verdict, retries) => verdict === "optimal" || retries > 0);
    if (status === "optimal") this.basis = model.getBasis();
    const { colValue, rowDual } = model.getSolution();
    const slacks = (row: number) => colValue[columnCount + 2 * row] + colValue[columnCount + 2 * row + 1];
    return {
      status,
      values: colValue.slice(0, columnCount),
      rowDuals: rowDual.map((dual) => dual * this.costUnit),
      violations: Float64Array.from(this.problem.nonlinear, (_, row) => Math.max(0, slacks(row))),
    };
  }

  dispose(): void {
    this.model.dispose();
  }

  private gather({ inputs }: NonlinearRow, point: Float64Array): Float64Array {
    for (let input = 0; input < inputs.length; input++) this.inputValues[input] = point[inputs[input]];
    return this.inputValues;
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
    cost: new Float64Array(columnCount),
    constant: 0,
    lower: new Float64Array(columnCount),
    upper: new Float64Array(columnCount).fill(Infinity),
    integer: new Uint8Array(columnCount),
    rowLower: extended(linear.rowLower, rowCount),
    rowUpper: extended(linear.rowUpper, rowCount),
    lazy: new Uint8Array(rowCount),
    rows: { starts, indices, values },
  };
}
