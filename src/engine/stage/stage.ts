/** One template's scaled linear program with its cost-to-go columns, ready to be solved for any node that uses it. */
import { createResolver } from "../../lp/create-resolver.js";
import { IntegerSolver } from "../../lp/integer-solver.js";
import { LazyRows, NO_PLANES } from "../../lp/lazy-rows.js";
import { type LinearProgram, withColumns } from "../../lp/linear-program.js";
import type { Basis, Resolver } from "../../lp/resolver.js";
import { applyScale, type Scale } from "../../lp/scaling.js";
import type { StageTemplate } from "../../program/program.js";
import type { CutPool } from "../cuts/cut-pool.js";
import { OutcomeWriter, type Twist } from "./outcome-writer.js";
import type { Prepared } from "../prepare/prepare.js";
import type { ScaledTemplate, SegmentedState } from "../prepare/pooling.js";

export class Stage {
  readonly template: StageTemplate;
  readonly scale: Scale;
  /** Their columns come last, and their prices are no part of the stage's own loss. */
  readonly segmented: SegmentedState[];
  readonly linearProgram: LinearProgram;
  readonly lazy: LazyRows;
  readonly resolver: Resolver;
  /** Present if the stage has integer columns. */
  readonly integerSolver: IntegerSolver | undefined;
  /** The node now loaded, or -1. */
  node = -1;
  pool: CutPool | undefined;
  /** False while some part of the cost-to-go has neither a lower bound nor a cut: the objective then bounds nothing. */
  boundsCostToGo = true;

  private readonly writers = new Map<number, OutcomeWriter>();
  private writer: OutcomeWriter | undefined;
  private readonly rowDuals: Float64Array;

  constructor(
    private readonly prepared: Prepared,
    { template, scale, segmented = [] }: ScaledTemplate,
    partCount: number,
  ) {
    this.template = template;
    this.scale = scale;
    this.segmented = segmented;
    const { cost, outgoing } = this.template;
    this.linearProgram = withColumns(applyScale(this.template, scale), partCount);
    if (!prepared.uses["lazy-rows"]) this.linearProgram.lazy = new Uint8Array(this.template.lazy.length);
    const heights = Int32Array.from({ length: partCount }, (_, part) => cost.length + part);
    this.lazy = new LazyRows(this.linearProgram, { point: partCount > 0 ? outgoing : new Int32Array(0), heights });
    this.resolver = createResolver(this.lazy, prepared.solver, prepared.uses["long-steps"]);
    this.rowDuals = new Float64Array(this.template.rowLower.length);
    for (const column of this.template.incoming) this.linearProgram.integer[column] = 0;
    if (this.linearProgram.integer.includes(1)) this.integerSolver = new IntegerSolver(this.lazy);
  }

  enter(node: number, pool: CutPool, basis: Basis | undefined, futureCostFactor: number): void {
    const { noise, discount } = this.prepared.program.nodes[node];
    const previous = this.writer;
    previous?.undo();
    if (!this.writers.has(noise)) {
      const { targets } = this.prepared.program.noises[noise];
      this.writers.set(noise, new OutcomeWriter(this.linearProgram, targets, this.scale, this.template.incoming));
    }
    this.writer = this.writers.get(noise);
    this.node = node;
    this.pool = pool;
    for (const column of this.lazy.columns.heights) this.linearProgram.cost[column] = discount * futureCostFactor;
    this.boundCostToGo();
    this.resolver.load(pool, basis);
    if (previous?.changesCoefficients) this.resolver.coefficientsChanged();
  }

  /** Lets go of the node and its cuts. */
  leave(): void {
    this.node = -1;
    this.pool = undefined;
    this.lazy.attach(NO_PLANES);
  }

  /** Sets the outcome whose values begin at `start`, and the scaled incoming state. */
  pose(values: Float64Array, start: number, state: Float64Array): void {
    const { lower, upper } = this.linearProgram;
    const { incoming } = this.template;
    const writer = this.writer!;
    writer.write(values, start);
    if (writer.changesCosts) this.resolver.costsChanged();
    if (writer.changesCoefficients) this.resolver.coefficientsChanged();
    for (let index = 0; index < incoming.length; index++)
      lower[incoming[index]] = upper[incoming[index]] = state[index];
    if (!this.boundsCostToGo) {
      this.boundCostToGo();
      this.resolver.costsChanged();
    }
  }

  /** Does some work under other bounds, which `change` writes, and then puts the usual ones back. */
  withBounds<Result>(change: (program: LinearProgram) => void, work: () => Result): Result {
    const { lower, upper } = this.linearProgram;
    const usual = { lower: lower.slice(), upper: upper.slice() };
    change(this.linearProgram);
    // The kernel's tie-breaking leans towards finite bounds, so it counts as a cost.
    this.resolver.costsChanged();
    try {
      return work();
    } finally {
      lower.set(usual.lower);
      upper.set(usual.upper);
      this.resolver.costsChanged();
    }
  }

  /** The slopes of the last solve's objective in the scaled incoming state, times `weight`, added to `slopes`. */
  addSlopes(slopes: Float64Array, weight: number): void {
    const { reducedCosts } = this.resolver;
    const { incoming } = this.template;
    for (let index = 0; index < incoming.length; index++) slopes[index] += weight * reducedCosts[incoming[index]];
  }

  /** Writes the last solve's slopes in the random values, which begin at `start`; see `OutcomeWriter.differentiate`. */
  differentiate(gradient: Float64Array, values: Float64Array, start: number): Twist[] {
    const rowDuals = this.resolver.rowDuals(this.rowDuals);
    return this.writer!.differentiate(gradient, rowDuals, this.resolver.reducedCosts, values, start);
  }

  /** The scaled outgoing state, pulled inside its bounds so that rounding cannot make the next stage infeasible. */
  outgoingState(values: Float64Array): Float64Array {
    const { lower, upper, integer } = this.linearProgram;
    const { outgoing } = this.template;
    const state = new Float64Array(outgoing.length);
    for (let index = 0; index < outgoing.length; index++) {
      const column = outgoing[index];
      const value = integer[column] ? Math.round(values[column]) : values[column];
      state[index] = Math.min(upper[column], Math.max(lower[column], value));
    }
    return state;
  }

  /** The scaled loss of this stage alone. */
  ownLoss(values: Float64Array): number {
    const { cost, constant } = this.linearProgram;
    let loss = constant;
    const count = this.segmented[0]?.firstColumn ?? this.template.cost.length;
    for (let column = 0; column < count; column++) loss += cost[column] * values[column];
    return loss;
  }

  /** The scaled, discounted estimate of all later losses. */
  futureLoss(values: Float64Array): number {
    return this.lazy.columns.heights.reduce((sum, column) => sum + this.linearProgram.cost[column] * values[column], 0);
  }

  dispose(): void {
    this.resolver.dispose();
    this.integerSolver?.dispose();
  }

  private boundCostToGo(): void {
    const { lower, upper } = this.linearProgram;
    const { heights } = this.lazy.columns;
    const lowerBound = this.prepared.lowerBounds[this.prepared.graph.costToGoOf[this.node]];
    this.boundsCostToGo = true;
    for (let part = 0; part < heights.length; part++) {
      const isKnown = lowerBound > -Infinity || this.pool!.parts.includes(part);
      lower[heights[part]] = isKnown ? lowerBound * this.pool!.partShares[part] : 0;
      upper[heights[part]] = isKnown ? Infinity : 0;
      this.boundsCostToGo &&= isKnown;
    }
  }
}
