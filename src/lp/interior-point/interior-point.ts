/**
 * Mehrotra's primal-dual method, for a whole horizon as one scaled linear program. There the simplex takes tens of
 * thousands of dense pivots even from a good basis, and HiGHS's interior point solves its steps by iteration, while
 * direct factors stay sparse: only the states join one stage to the next. A row's activity is a variable like a column.
 */
import type { LinearProgram } from "../linear-program.js";
import { NewtonSystem } from "./newton-system.js";

const MOST_ITERATIONS = 250;
/** An error that grows so many times shows that the factors have lost their digits. */
const BREAKDOWN = 10;
/** Keeps the system regular where a column is free or rows are dependent. It slows a step, and moves no optimum. */
const REGULARIZATION = 1e-9;
const FIXED_WEIGHT = 1e30;
const STEP_SHARE = 0.99;
/** A corrector aims this much further than the step reaches, and at products within this factor of the centre. */
const CORRECTOR = { most: 2, reach: 0.3, spread: 10 };
const FIRST_DISTANCE = 100;
const FIRST_PRODUCT = 100;

/** The finite bounds of the variables that are not fixed: sign × (value − bound) = distance > 0, with a dual > 0. */
interface Limits {
  variables: Int32Array;
  signs: Float64Array;
  distances: Float64Array;
  duals: Float64Array;
  /** The change in distance × dual that the step aims at. */
  targets: Float64Array;
  dualSteps: Float64Array;
}

export class InteriorPoint {
  objective = 0;
  /** By column, then by row. */
  readonly values: Float64Array;
  private readonly system: NewtonSystem;
  private readonly columnCount: number;
  private readonly isFixed: Uint8Array;
  private readonly rowDuals: Float64Array;
  private readonly rowResiduals: Float64Array;
  private readonly dualResiduals: Float64Array;
  private readonly weights: Float64Array;
  private readonly steps: Float64Array;
  /** The system's right side, and then its solution: the columns' steps, and those of the rows' duals. */
  private readonly solution: Float64Array;
  private limits!: Limits;

  /** The program's numbers may change between solves, but not the pattern of its rows. */
  constructor(private readonly program: LinearProgram) {
    this.columnCount = program.cost.length;
    const byVariable = () => new Float64Array(this.columnCount + program.rowLower.length);
    this.system = new NewtonSystem(program.rows, this.columnCount);
    this.values = byVariable();
    this.dualResiduals = byVariable();
    this.weights = byVariable();
    this.steps = byVariable();
    this.solution = byVariable();
    this.isFixed = new Uint8Array(this.values.length);
    this.rowDuals = new Float64Array(program.rowLower.length);
    this.rowResiduals = new Float64Array(program.rowLower.length);
  }

  /**
   * Whether the residuals and the duality gap fell below a relative tolerance. If not, it proves nothing. It goes on
   * towards a finer `aim` for as long as rounding lets it, and ends on its best point.
   */
  solve(tolerance: number, aim = tolerance): boolean {
    if (!this.start()) return false;
    const best = { error: Infinity, objective: NaN, values: new Float64Array(this.values.length) };
    for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      const error = this.measureError();
      if (error < best.error) {
        [best.error, best.objective] = [error, this.objective];
        best.values.set(this.values);
      }
      if (!(error > aim) || (best.error <= tolerance && error > BREAKDOWN * best.error)) break;
      this.factorize();
      const { variables, signs, distances, duals, targets, dualSteps } = this.limits;
      for (let limit = 0; limit < targets.length; limit++) targets[limit] = -distances[limit] * duals[limit];
      const predicted = this.findStep();
      const [now, reached] = [this.sumOfProducts(0, 0), this.sumOfProducts(...predicted)];
      const center = ((reached / now) ** 3 * now) / targets.length;
      for (let limit = 0; limit < targets.length; limit++) {
        targets[limit] += center - predicted[0] * signs[limit] * this.steps[variables[limit]] * dualSteps[limit];
      }
      this.move(...this.recenter(this.findStep(), center));
    }
    this.objective = best.objective;
    this.values.set(best.values);
    return best.error <= tolerance;
  }

  /** False if some bounds cross. */
  private start(): boolean {
    const { program, values, columnCount } = this;
    const [variables, signs, distances]: number[][] = [[], [], []];
    for (let variable = 0; variable < values.length; variable++) {
      const lower = variable < columnCount ? program.lower[variable] : program.rowLower[variable - columnCount];
      const upper = variable < columnCount ? program.upper[variable] : program.rowUpper[variable - columnCount];
      if (lower > upper) return false;
      const margin = Math.min(FIRST_DISTANCE, (upper - lower) / 2);
      const value = (values[variable] = Math.min(upper - margin, Math.max(lower + margin, 0)));
      this.isFixed[variable] = Number(value === lower || value === upper);
      for (let sign = 1; sign >= -1 && !this.isFixed[variable]; sign -= 2) {
        const distance = sign > 0 ? value - lower : upper - value;
        if (distance === Infinity) continue;
        variables.push(variable);
        signs.push(sign);
        distances.push(distance);
      }
    }
    this.rowDuals.fill(0);
    this.limits = {
      variables: Int32Array.from(variables),
      signs: Float64Array.from(signs),
      distances: Float64Array.from(distances),
      duals: Float64Array.from(distances, (distance) => FIRST_PRODUCT / distance),
      targets: new Float64Array(signs.length),
      dualSteps: new Float64Array(signs.length),
    };
    return true;
  }

  /** Renews the residuals. The error is the worst of them, or else all that they and the gap could do to the objective. */
  private measureError(): number {
    const { values, rowDuals, rowResiduals, dualResiduals, columnCount } = this;
    const { cost, constant, rows } = this.program;
    const { variables, signs, duals } = this.limits;
    let [worst, doubt] = [0, this.sumOfProducts(0, 0)];
    dualResiduals.set(cost);
    dualResiduals.set(rowDuals, columnCount);
    for (let row = 0; row < rowDuals.length; row++) {
      let residual = -values[columnCount + row];
      for (let entry = rows.starts[row], end = rows.starts[row + 1]; entry < end; entry++) {
        residual += rows.values[entry] * values[rows.indices[entry]];
        dualResiduals[rows.indices[entry]] -= rows.values[entry] * rowDuals[row];
      }
      rowResiduals[row] = residual;
      worst = Math.max(worst, Math.abs(residual) / (1 + Math.abs(values[columnCount + row])));
      doubt += Math.abs(residual * rowDuals[row]);
    }
    for (let limit = 0; limit < duals.length; limit++) dualResiduals[variables[limit]] -= signs[limit] * duals[limit];
    this.objective = constant;
    for (let variable = 0; variable < values.length; variable++) {
      if (variable < columnCount) this.objective += cost[variable] * values[variable];
      if (this.isFixed[variable]) dualResiduals[variable] = 0;
      worst = Math.max(worst, Math.abs(dualResiduals[variable]));
      doubt += Math.abs(dualResiduals[variable] * values[variable]);
    }
    return Math.max(worst, doubt / (1 + Math.abs(this.objective)));
  }

  private factorize(): void {
    const { weights, isFixed, solution: diagonal } = this;
    const { variables, distances, duals } = this.limits;
    for (let at = 0; at < weights.length; at++) weights[at] = isFixed[at] ? FIXED_WEIGHT : REGULARIZATION;
    for (let limit = 0; limit < duals.length; limit++) weights[variables[limit]] += duals[limit] / distances[limit];
    diagonal.set(weights);
    for (let row = this.columnCount; row < weights.length; row++) diagonal[row] = 1 / weights[row] + REGULARIZATION;
    this.system.factorize(diagonal);
  }

  /** Newton's step towards the limits' targets, with the shares of it that the values and the duals can take. */
  private findStep(): [primal: number, dual: number] {
    const { steps, solution, weights, columnCount } = this;
    const { variables, signs, distances, duals, targets, dualSteps } = this.limits;
    steps.set(this.dualResiduals);
    for (let limit = 0; limit < duals.length; limit++) {
      steps[variables[limit]] -= (signs[limit] * targets[limit]) / distances[limit];
    }
    solution.set(steps);
    for (let row = columnCount; row < steps.length; row++) {
      solution[row] = -this.rowResiduals[row - columnCount] - steps[row] / weights[row];
    }
    this.system.solve(solution);
    for (let at = 0; at < steps.length; at++) {
      if (this.isFixed[at]) steps[at] = 0;
      else steps[at] = at < columnCount ? solution[at] : -(steps[at] + solution[at]) / weights[at];
    }
    let [primal, dual] = [1 / STEP_SHARE, 1 / STEP_SHARE];
    for (let limit = 0; limit < duals.length; limit++) {
      const step = signs[limit] * steps[variables[limit]];
      const dualStep = (dualSteps[limit] = (targets[limit] - duals[limit] * step) / distances[limit]);
      if (distances[limit] + primal * step < 0) primal = -distances[limit] / step;
      if (duals[limit] + dual * dualStep < 0) dual = -duals[limit] / dualStep;
    }
    return [STEP_SHARE * primal, STEP_SHARE * dual];
  }

  /** Gondzio's correctors: a few products near zero keep a step short, so it is aimed again to lift just those. */
  private recenter(shares: [number, number], center: number): [primal: number, dual: number] {
    const { variables, signs, distances, duals, targets, dualSteps } = this.limits;
    const [least, most] = [center / CORRECTOR.spread, center * CORRECTOR.spread];
    for (let round = 0; round < CORRECTOR.most && Math.min(...shares) < 1 - CORRECTOR.reach; round++) {
      const [primal, dual] = shares.map((share) => Math.min(1, share + CORRECTOR.reach));
      const before = targets.slice();
      for (let limit = 0; limit < duals.length; limit++) {
        const distance = distances[limit] + primal * signs[limit] * this.steps[variables[limit]];
        const product = distance * (duals[limit] + dual * dualSteps[limit]);
        targets[limit] += product < least ? least - product : product > most ? Math.max(-most, most - product) : 0;
      }
      const longer = this.findStep();
      if (longer[0] + longer[1] < shares[0] + shares[1]) {
        targets.set(before);
        return this.findStep();
      }
      shares = longer;
    }
    return shares;
  }

  /** Of each limit's distance and dual, after those shares of the step. */
  private sumOfProducts(primal: number, dual: number): number {
    const { variables, signs, distances, duals, dualSteps } = this.limits;
    let total = 0;
    for (let limit = 0; limit < duals.length; limit++) {
      const step = primal === 0 ? 0 : primal * signs[limit] * this.steps[variables[limit]];
      total += (distances[limit] + step) * (duals[limit] + dual * dualSteps[limit]);
    }
    return total;
  }

  private move(primal: number, dual: number): void {
    const { values, steps, rowDuals, solution, columnCount } = this;
    const { variables, signs, distances, duals, dualSteps } = this.limits;
    for (let at = 0; at < values.length; at++) values[at] += primal * steps[at];
    for (let row = 0; row < rowDuals.length; row++) rowDuals[row] += dual * solution[columnCount + row];
    for (let limit = 0; limit < duals.length; limit++) {
      distances[limit] += primal * signs[limit] * steps[variables[limit]];
      duals[limit] += dual * dualSteps[limit];
    }
  }
}
