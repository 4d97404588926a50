/** The linear program in which a part of a unit may run, and the rounding of its counts to whole units. */
import { dot } from "../../common/arrays.js";
import { InfeasibleError } from "../../common/errors.js";
import type { NonlinearProgram, NonlinearRow, StepSolver } from "../../lp/linearized.js";
import { TrustRegion } from "../../lp/trust-region.js";

export type Box = [lower: Float64Array, upper: Float64Array];

export interface RelaxedPlan {
  box: Box;
  values: Float64Array;
  /** With the price of any row that it misses. */
  objective: number;
  missed: number;
}

type LotRow = NonlinearRow & Required<Pick<NonlinearRow, "lot">>;

const WHOLE = 1e-6;
/** Each step of a dive settles half of the counts that are not integer. The last settles all. */
const DIVE_STEPS = 24;
/** Times the largest cost. */
const SLACK_PRICE = 100;

const countColumn = ({ inputs }: LotRow) => inputs[0];
const fraction = (count: number) => Math.abs(count - Math.round(count));

export function relaxedProgram({ linear, nonlinear }: NonlinearProgram): NonlinearProgram {
  const integer = linear.integer.slice();
  for (const { lot, inputs } of nonlinear) if (lot) integer[inputs[0]] = 0;
  return { linear: { ...linear, integer }, nonlinear: nonlinear.flatMap((row) => row.relaxed ?? row) };
}

export class Relaxation {
  private readonly lots: LotRow[];
  private readonly slackPrice: number;
  private point: Float64Array = new Float64Array(0);
  private deadline = Infinity;

  constructor(
    problem: NonlinearProgram,
    private readonly relaxed: NonlinearProgram,
    private readonly solver: StepSolver,
  ) {
    this.lots = problem.nonlinear.filter((row): row is LotRow => row.lot !== undefined);
    this.slackPrice =
      SLACK_PRICE * (problem.linear.cost.reduce((most, cost) => Math.max(most, Math.abs(cost)), 0) || 1);
  }

  countsIn(values: Float64Array): number[] {
    return this.lots.map((row) => Math.round(values[countColumn(row)]));
  }

  isWhole(values: Float64Array): boolean {
    return this.lots.every((row) => fraction(values[countColumn(row)]) <= WHOLE);
  }

  isRunning(values: Float64Array): boolean {
    return this.countsIn(values).some((count) => count > 0);
  }

  /** Linearises at a point, and solves within `reach` of it, or else anywhere. Undefined once time has run out. */
  centreOn(point: Float64Array, reach: number, deadline: number): RelaxedPlan | undefined {
    const { lower, upper, integer } = this.relaxed.linear;
    this.point = point.map((value, column) =>
      Math.min(upper[column], Math.max(lower[column], integer[column] ? Math.round(value) : value)),
    );
    this.deadline = deadline;
    const within = (share: number) => this.solve(new TrustRegion(this.relaxed, share).boundsAround(this.point));
    const plan = within(reach) ?? within(Infinity);
    if (plan || performance.now() >= deadline) return plan;
    throw new InfeasibleError("No decisions satisfy the model's linear limits.");
  }

  solve(box: Box): RelaxedPlan | undefined {
    const { point, slackPrice } = this;
    const secondsLeft = (this.deadline - performance.now()) / 1000;
    if (secondsLeft <= 0) return undefined;
    const { status, values, violations } = this.solver.solve({
      point,
      lower: box[0],
      upper: box[1],
      slackPrice,
      secondsLeft,
    });
    if (status !== "optimal") return undefined;
    // A count that strayed from its bounds by the solver's tolerance could never be rounded or branched on.
    for (const column of this.lots.map(countColumn))
      values[column] = Math.min(box[1][column], Math.max(box[0][column], values[column]));
    const missed = violations.reduce((total, violation) => total + violation, 0);
    const { cost, constant } = this.relaxed.linear;
    return { box, values, missed, objective: constant + dot(cost, values) + slackPrice * missed };
  }

  /** Rounds the counts in batches, solving again after each, so that the water which one frees can serve the others. */
  dive(root: RelaxedPlan): RelaxedPlan | undefined {
    let plan: RelaxedPlan | undefined = root;
    for (let step = 1; plan && !this.isWhole(plan.values); step++) {
      const from: RelaxedPlan = plan;
      const count = (row: LotRow) => from.values[countColumn(row)];
      const broken = this.lots.filter((row) => fraction(count(row)) > WHOLE);
      broken.sort((first, second) => fraction(count(first)) - fraction(count(second)));
      const batch = step < DIVE_STEPS ? broken.slice(0, Math.ceil(broken.length / 2)) : this.lots;
      plan = this.solve(this.settled(from, batch, (row) => this.nearestCount(row, from.values)));
      if (plan && plan.missed <= from.missed + WHOLE) continue;
      // A unit that is started needs water, and a load for its least output; one that is stopped needs neither.
      const fewer = this.solve(this.settled(from, batch, (row) => Math.floor(count(row) + WHOLE)));
      if (!plan || (fewer && fewer.objective < plan.objective)) plan = fewer;
    }
    return plan;
  }

  /** The preferred child comes last. Together they hold every integer choice in the plan's box but the plan's own. */
  children({ box, values }: RelaxedPlan): Box[] {
    const count = (row: LotRow) => values[countColumn(row)];
    const brokenMw = (row: LotRow) => fraction(count(row)) * row.lot.high * row.scale;
    const limited = (from: Box, column: number, side: 0 | 1, limit: number) =>
      from.with(side, from[side].with(column, limit)) as Box;
    if (!this.isWhole(values)) {
      const row = this.lots.reduce((most, each) =>
        fraction(count(each)) > WHOLE && (fraction(count(most)) <= WHOLE || brokenMw(each) > brokenMw(most))
          ? each
          : most,
      );
      const [column, floor] = [countColumn(row), Math.floor(count(row))];
      const pair = [limited(box, column, 1, floor), limited(box, column, 0, floor + 1)];
      return this.nearestCount(row, values) > floor ? pair : pair.reverse();
    }
    // The hulls flatter this choice, or it would have ended the search, so its neighbours may truly cost less.
    const others: Box[] = [];
    let same = box;
    for (const row of this.lots) {
      const [column, own] = [countColumn(row), Math.round(count(row))];
      if (own > same[0][column]) others.push(limited(same, column, 1, own - 1));
      if (own < same[1][column]) others.push(limited(same, column, 0, own + 1));
      same = limited(limited(same, column, 0, own), column, 1, own);
    }
    return others;
  }

  /** The plan's box with some counts fixed, as far as their groups have units left. */
  private settled({ box }: RelaxedPlan, batch: LotRow[], countOf: (row: LotRow) => number): Box {
    const [lower, upper] = [box[0].slice(), box[1].slice()];
    const taken = new Map<number, number>();
    const take = ({ lot }: LotRow, count: number) => taken.set(lot.group, (taken.get(lot.group) ?? 0) + count);
    for (const row of this.lots) take(row, lower[countColumn(row)]);
    for (const row of batch) {
      const column = countColumn(row);
      const left = this.relaxed.linear.upper[column] - taken.get(row.lot.group)!;
      const added = Math.max(0, Math.min(left, countOf(row) - lower[column]));
      take(row, added);
      upper[column] = lower[column] += added;
    }
    return [lower, upper];
  }

  /** Of the two integer counts beside a lot's, the one that changes its flow and output less. */
  private nearestCount(row: LotRow, values: Float64Array): number {
    const { low, high, most } = row.lot;
    const [count, flow, mw] = [row.inputs[0], row.inputs[1], row.terms[0][0]].map((column) => values[column]);
    if (fraction(count) <= WHOLE) return Math.round(count);
    const inputs = Float64Array.from(row.inputs, (column) => this.point[column]);
    const change = (whole: number) => {
      inputs.set([whole, Math.min(whole * high, Math.max(whole * low, flow))]);
      const outputMw = whole > 0 ? Math.min(whole * most, row.evaluate(inputs)) : 0;
      return Math.abs(outputMw - mw) / (mw || 1) + Math.abs(inputs[1] - flow) / (flow || 1);
    };
    return change(Math.ceil(count)) <= change(Math.floor(count)) ? Math.ceil(count) : Math.floor(count);
  }
}
