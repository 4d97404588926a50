/** The river facing the market: the objective, and the mixed-integer solves that every method shares. */
import { mean, sum } from "simple-statistics";
import { ForebayError, UnboundedError } from "../../common/errors.js";
import { scaled } from "../../hydro/stage/draft.js";
import { minimize, type Solution } from "../../lp/highs.js";
import { copyProgram, LinearProgramBuilder, type NamedProgram, type Term } from "../../lp/linear-program.js";
import type { PriceScenario } from "../../scenarios/prices/scenarios.js";
import type { Goal } from "./case.js";
import { addCurve } from "./curves.js";
import { addSum, conditionsAt, type Machine, type Water } from "./water.js";

export type WholeSolution = Pick<Solution, "status" | "objective" | "bound" | "values">;

export interface Aim extends Goal {
  /** Whether the water left at the end counts for nothing, as when the highest floor is sought. */
  ignoresEnd?: boolean;
}

export interface SolveOptions {
  /** The relative gap at which a mixed-integer solve stops. */
  gap?: number;
  /** The most rounds of a head method. */
  iterations?: number;
  timeLimitSeconds?: number;
}

/** The weight that settles ties in favour of what the objective leaves out. */
const TIE = 1e-6;
/** With no more binaries than this, proving the optimum is quick. */
const FEW_BINARIES = 60;
const USUAL_GAP = 1e-4;
const USUAL_ITERATIONS = 30;

export class Problem {
  /** Whether one mixed-integer program holds the true output of every plant. */
  readonly isExact: boolean;
  readonly gap: number;
  readonly iterations: number;
  solves = 0;
  /** Whether the time limit has cut anything short. */
  wasCutShort = false;
  private readonly deadline: number;

  constructor(
    readonly water: Water,
    readonly scenarios: PriceScenario[],
    { gap, iterations = USUAL_ITERATIONS, timeLimitSeconds = Infinity }: SolveOptions = {},
  ) {
    this.isExact = water.machines.every(({ turbines }) => turbines.isExact);
    this.gap = gap ?? (sum([...water.program.integer]) <= FEW_BINARIES ? 1e-9 : USUAL_GAP);
    this.iterations = iterations;
    this.deadline = performance.now() + 1000 * timeLimitSeconds;
  }

  get secondsLeft(): number {
    return Math.max(0, (this.deadline - performance.now()) / 1000);
  }

  /** Whether more output in the machine's stage lowers no scenario's profit. */
  welcomes({ stage }: Machine): boolean {
    return this.scenarios.every(({ prices }) => prices[stage] >= 0);
  }

  /** The river with the aim as its objective, negated. Output is not yet tied to flow. */
  programFor({ lambda, alpha, minProfit, ignoresEnd }: Aim, tie = TIE): LinearProgramBuilder {
    const { program, costKinds, stages, day } = this.water;
    const lp = LinearProgramBuilder.from(program);
    const costs: Term[] = [];
    for (const [column, kind] of costKinds) {
      if (kind !== "terminal" && program.cost[column] !== 0) costs.push([column, program.cost[column]]);
      if (kind === "terminal" && ignoresEnd) lp.addCost(column, (tie - 1) * program.cost[column]);
    }
    const revenues = this.scenarios.map(({ prices }) =>
      stages.map(({ netMw }, stage): Term => [netMw, prices[stage] * day.hours]),
    );
    const tailWeight = Math.min(lambda, 1 - tie);
    this.scenarios.forEach(({ probability }, index) => {
      for (const [column, price] of revenues[index]) lp.addCost(column, -(1 - tailWeight) * probability * price);
    });
    if (lambda > 0) this.addTail(lp, revenues, tailWeight, alpha, ignoresEnd);
    if (minProfit === undefined) return lp;
    const cost = addSum(lp, "costs", costs);
    this.scenarios.forEach(({ name }, index) =>
      lp.addRow(`profit in "${name}"`, [...revenues[index], [cost, -1]], { lower: minProfit }),
    );
    return lp;
  }

  /** CVaR = max of threshold − E[shortfall below it] / alpha. Costs are alike in all scenarios, so revenue will do. */
  private addTail(lp: LinearProgramBuilder, revenues: Term[][], weight: number, alpha: number, takesAll = false): void {
    const threshold = lp.addColumn("value at risk", { lower: -Infinity, cost: -weight });
    this.scenarios.forEach(({ name, probability }, index) => {
      if (probability === 0 && !takesAll) return;
      const row = lp.addRow(`tail of "${name}"`, [...revenues[index], [threshold, -1]], { lower: 0 });
      if (alpha === 0) return;
      lp.addTerm(row, lp.addColumn(`shortfall in "${name}"`, { cost: (weight * probability) / alpha }), 1);
    });
  }

  /** Undefined where the program is infeasible, or the time ran out first. */
  minimize(program: NamedProgram, gap = this.gap): WholeSolution | undefined {
    const { secondsLeft } = this;
    const solution =
      secondsLeft > 0 ? minimize(program, { gap, timeLimitSeconds: secondsLeft, plainSearch: true }) : undefined;
    if (solution) this.solves++;
    if (!solution || solution.status === "time limit") this.wasCutShort = true;
    if (solution?.status === "unbounded")
      throw new UnboundedError("The profit can be raised without end. Look for a negative cost with no limit.");
    return solution && Number.isFinite(solution.objective) ? solution : undefined;
  }

  /**
   * The best schedule with each plant's curve taken at the volumes and spills in `point`. `slopesOf` gives the change
   * in a machine's output with each of its conditions; without it the heads are frozen.
   */
  solveAt(aim: Aim, point: Float64Array, slopesOf?: (machine: Machine) => number[]): WholeSolution | undefined {
    const lp = this.programFor(aim);
    for (const machine of this.water.machines) {
      const curve = addCurve(lp, machine, conditionsAt(machine, point), this.welcomes(machine));
      const shift = (slopesOf?.(machine) ?? [])
        .map((slope, index): Term => [machine.conditions[index], slope])
        .filter(([, slope]) => Math.abs(slope) > 1e-7);
      const equals = sum(shift.map(([column, slope]) => -slope * point[column]));
      lp.addRow(`output of ${machine.label}`, [[machine.mw, 1], ...scaled([...curve, ...shift], -1)], { equals });
    }
    const program = lp.build();
    const solution = this.minimize(program);
    return solution && { ...solution, values: this.tidied(program, solution.values) };
  }

  /** Solves again with the binaries exactly integer, and spills no water that could as well be kept. */
  private tidied(program: NamedProgram, values: Float64Array): Float64Array {
    const fixed = copyProgram(program);
    program.integer.forEach((isWhole, column) => {
      if (isWhole) fixed.lower[column] = fixed.upper[column] = Math.round(values[column]);
    });
    const price = mean(this.scenarios.flatMap(({ prices }) => prices.map(Math.abs))) || 1;
    for (const { river } of this.water.stages)
      for (const { spill } of river.sites) fixed.cost[spill] += 0.1 * TIE * price * this.water.day.hours;
    const solution = minimize(fixed, { relaxIntegers: true });
    return solution.status === "optimal" ? solution.values : values;
  }

  /** Every reservoir at its initial volume, and nothing spilled. */
  firstPoint(): Float64Array {
    const { program, stages, day } = this.water;
    const point = new Float64Array(program.cost.length);
    for (const { meanVolumes } of stages)
      meanVolumes.forEach((column, index) => (point[column] = day.system.reservoirs[index].initial));
    return point;
  }

  requireTime(): void {
    if (this.wasCutShort) throw new ForebayError("The time ran out before a schedule was found. Raise --time-limit.");
  }
}
