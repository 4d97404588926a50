/**
 * Successive linear programs, for a local optimum of a program with nonlinear rows.
 *
 * Each round solves the first-order model within a trust region. Its step is judged by a merit function: the cost, plus
 * each row's violation at a price above that row's dual. A step that gains too little of what the model promised is
 * shortened and the region shrinks. Once the prices have settled the merit can only fall, so the rounds cannot cycle as
 * they do when a coefficient is merely frozen at its last value.
 */
import { InfeasibleError, UnboundedError } from "../common/errors.js";
import type { LinearProgram } from "./linear-program.js";
import {
  HighsSteps,
  typicalCost,
  violationsAt,
  type LinearStep,
  type NonlinearProgram,
  type NonlinearRow,
  type StepSolver,
} from "./linearized.js";
import { TrustRegion } from "./trust-region.js";

export type { NonlinearProgram, NonlinearRow } from "./linearized.js";

export interface SuccessiveOptions {
  /** Stop once a round promises less than this share of the objective. Default 1e-9. */
  tolerance?: number;
  /** The largest violation to accept, as a share of a row's scale. Default 1e-7. */
  residualTolerance?: number;
  /** The first trust region, as a share of each input's size. Default 0.25. */
  firstRadius?: number;
  /** The most linear programs to solve. Default 500. */
  iterations?: number;
  timeLimitSeconds?: number;
  /** Default: HiGHS on the whole program. */
  solver?: StepSolver;
  /** How many of the first programs the default solver takes by interior points. Default 0. */
  interiorSolves?: number;
  /** For a start that breaks rows which only `solver` knows. */
  isStartInfeasible?: boolean;
  onIteration?: (progress: SuccessiveProgress) => void;
}

export interface SuccessiveProgress {
  iterations: number;
  objective: number;
  /** The largest violation of a nonlinear row, as a share of its scale. */
  residual: number;
}

export interface SuccessiveSolution extends SuccessiveProgress {
  /** `stuck` means that no nearby point meets the nonlinear rows; a far one may. */
  status: "converged" | "stuck" | "iteration limit" | "time limit";
  values: Float64Array;
  /** From the last linear program: of the linear rows, then the nonlinear ones. */
  rowDuals: Float64Array;
  /** By nonlinear row, in its own unit. */
  violations: Float64Array;
}

interface Point {
  values: Float64Array;
  objective: number;
  violations: Float64Array;
}

/** The share of its promise that a step must deliver to be taken, and to leave the region as it is. */
const ACCEPTABLE = 0.1;
const GOOD = 0.5;
/** Prices may fall during these first rounds, while the duals are still finding their level. */
const SETTLING_ROUNDS = 50;
const MOST_PRICE_RISES = 4;

/**
 * Improves on `start`, which need not be feasible. Integer columns keep their values from it.
 * Await `loadHighs()` first.
 */
export function minimizeSuccessively(
  problem: NonlinearProgram,
  start: Float64Array,
  options: SuccessiveOptions = {},
): SuccessiveSolution {
  if (options.solver) return new Search(problem, options.solver, start, options).run();
  const solver = new HighsSteps(problem, options.interiorSolves);
  try {
    return new Search(problem, solver, start, options).run();
  } finally {
    solver.dispose();
  }
}

class Search {
  private readonly region: TrustRegion;
  private readonly firstRadius: number;
  private readonly deadline: number;
  private readonly costUnit: number;
  /** The merit's price on each row's violation. */
  private readonly prices: Float64Array;
  /** The linear model's price on any violation: high, as it does not slow the search as high merit prices would. */
  private slackPrice: number;
  private priceRises = 0;
  private point: Point;
  private meetsLinearRows: boolean;
  private rowDuals: Float64Array = new Float64Array(0);
  private iterations = 0;

  constructor(
    private readonly problem: NonlinearProgram,
    private readonly solver: StepSolver,
    start: Float64Array,
    private readonly options: SuccessiveOptions,
  ) {
    const { cost, lower, upper, integer } = problem.linear;
    this.firstRadius = options.firstRadius ?? 0.25;
    this.region = new TrustRegion(problem, this.firstRadius);
    this.deadline = performance.now() + 1000 * (options.timeLimitSeconds ?? Infinity);
    this.costUnit = typicalCost(problem.linear);
    this.prices = new Float64Array(problem.nonlinear.length);
    this.slackPrice = 10 * (cost.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1);
    const allowed = (value: number, column: number) =>
      Math.min(upper[column], Math.max(lower[column], integer[column] ? Math.round(value) : value));
    this.point = this.pointAt(start.map(allowed));
    this.meetsLinearRows = !options.isStartInfeasible && meetsRows(problem.linear, this.point.values);
  }

  run(): SuccessiveSolution {
    let status: SuccessiveSolution["status"] | undefined;
    while (!status) {
      if (this.iterations >= (this.options.iterations ?? 500)) status = "iteration limit";
      else status = this.round();
      if (!status || status === "converged") this.options.onIteration?.(this.progress());
    }
    return { ...this.point, ...this.progress(), status, rowDuals: this.rowDuals };
  }

  private round(): SuccessiveSolution["status"] | undefined {
    const step = this.solveModel();
    if (step.status === "time limit") return step.status;
    this.iterations++;
    this.rowDuals = step.rowDuals;
    this.updatePrices();
    if (!this.meetsLinearRows) {
      this.meetsLinearRows = true;
      this.point = this.pointAt(step.values);
      return undefined;
    }
    const { tolerance = 1e-9, residualTolerance = 1e-7 } = this.options;
    const forecast = { ...step, objective: objectiveAt(this.problem.linear, step.values) };
    const promise = this.merit(this.point) - this.merit(forecast);
    const isSettled = promise <= tolerance * Math.max(Math.abs(this.point.objective), this.costUnit);
    if (!isSettled) {
      this.advance(forecast, promise);
      return undefined;
    }
    if (this.residual(this.point) <= residualTolerance) return "converged";
    if (this.residual(forecast) > residualTolerance) return this.raiseSlackPrice() ? undefined : "stuck";
    // Nothing is left to gain, so only the residual counts: it falls with the square of the step.
    this.point = this.pointAt(step.values);
    if (this.residual(this.point) <= residualTolerance) return "converged";
    const isViolated = (scale: number, row: number) => this.point.violations[row] > residualTolerance * scale;
    const violated = this.problem.nonlinear.filter(({ scale }, row) => isViolated(scale, row));
    this.region.shrink(0.1, violated);
    return undefined;
  }

  private solveModel(): LinearStep {
    const point = this.point.values;
    for (let widenings = 0; ;) {
      const secondsLeft = (this.deadline - performance.now()) / 1000;
      const [lower, upper] = this.region.boundsAround(point);
      const step = this.solver.solve({ point, lower, upper, slackPrice: this.slackPrice, secondsLeft });
      if (step.status === "unbounded") {
        if (!this.raiseSlackPrice()) throw new UnboundedError("The objective can be improved without end.");
      } else if (step.status === "infeasible") {
        if (widenings === 2) throw new InfeasibleError("No decisions satisfy the model's linear limits.");
        this.region.reset(widenings++ === 0 ? 1 : Infinity);
        this.meetsLinearRows = false;
      } else if (!(this.buysViolations(step) && this.raiseSlackPrice())) {
        if (widenings > 0) this.region.reset(this.firstRadius);
        return secondsLeft > 0 ? step : { ...step, status: "time limit" };
      }
    }
  }

  /** A step that plans to end less feasible than it starts shows that the slacks are too cheap. */
  private buysViolations({ status, violations }: LinearStep): boolean {
    const added = (sum: number, { scale }: NonlinearRow, row: number) =>
      sum + (violations[row] - this.point.violations[row]) / scale;
    return status === "optimal" && this.meetsLinearRows && this.problem.nonlinear.reduce(added, 0) > 1e-6;
  }

  /** Any prices between the duals and the slack price leave the model's step optimal, and so a descent direction. */
  private updatePrices(): void {
    const duals = this.rowDuals.subarray(this.problem.linear.rowLower.length).map(Math.abs);
    const floor = Math.max(1e-3 * duals.slice().sort()[duals.length >> 1], 1e-12 * this.slackPrice);
    duals.forEach((dual, row) => {
      const needed = Math.min(this.slackPrice, 1.5 * dual + floor);
      const kept = this.iterations <= SETTLING_ROUNDS ? (this.prices[row] + needed) / 2 : this.prices[row];
      this.prices[row] = Math.max(needed, kept);
    });
  }

  /** Takes as much of the step as keeps its promise, and fits the region to how well it did. */
  private advance(forecast: Point, promise: number): void {
    const from = this.point;
    const full = this.pointAt(forecast.values);
    const before = this.merit(from);
    const delivered = (before - this.merit(full)) / promise;
    let trial = full;
    let length = 1;
    // Negated, so that a point where a row is undefined also shortens the step.
    while (!(before - this.merit(trial) >= ACCEPTABLE * length * promise) && length > 0) {
      length = length > 1e-3 ? length / 2 : 0;
      trial = this.pointAt(from.values.map((value, column) => value + length * (full.values[column] - value)));
    }
    this.point = trial;
    this.region.follow(from.values, full.values, delivered >= GOOD);
    if (delivered >= 2 * ACCEPTABLE) return;
    // A jump or kink in a few rows should not hold back all the others.
    const misses = (row: number) => this.prices[row] * (full.violations[row] - forecast.violations[row]);
    const culprits = this.problem.nonlinear.filter((_, row) => misses(row) > GOOD * promise);
    this.region.shrink(Math.min(0.5, Math.max(length, 0.1)), culprits.length > 0 ? culprits : undefined);
  }

  private raiseSlackPrice(): boolean {
    if (this.priceRises++ >= MOST_PRICE_RISES) return false;
    this.slackPrice *= 100;
    this.region.reset(this.firstRadius);
    return true;
  }

  private pointAt(values: Float64Array): Point {
    return {
      values,
      objective: objectiveAt(this.problem.linear, values),
      violations: violationsAt(this.problem.nonlinear, values),
    };
  }

  private merit({ objective, violations }: Point): number {
    return violations.reduce((sum, violation, row) => sum + this.prices[row] * violation, objective);
  }

  private residual({ violations }: Point): number {
    return this.problem.nonlinear.reduce((most, { scale }, row) => Math.max(most, violations[row] / scale), 0);
  }

  private progress(): SuccessiveProgress {
    return { iterations: this.iterations, objective: this.point.objective, residual: this.residual(this.point) };
  }
}

function objectiveAt({ cost, constant }: LinearProgram, values: Float64Array): number {
  return cost.reduce((sum, price, column) => sum + price * values[column], constant);
}

function meetsRows({ rows, rowLower, rowUpper }: LinearProgram, values: Float64Array): boolean {
  return rowLower.every((lower, row) => {
    let activity = 0;
    let size = 1;
    for (let entry = rows.starts[row]; entry < rows.starts[row + 1]; entry++) {
      const term = rows.values[entry] * values[rows.indices[entry]];
      activity += term;
      size += Math.abs(term);
    }
    return activity >= lower - 1e-9 * size && activity <= rowUpper[row] + 1e-9 * size;
  });
}
