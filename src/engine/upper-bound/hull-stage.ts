/** A stage whose cost-to-go is the lower convex hull of known values, which is never below the true, convex one. */
import { findBreach } from "../../lp/breach.js";
import { createResolver } from "../../lp/create-resolver.js";
import { minimize } from "../../lp/highs.js";
import { LazyRows, NO_PLANES } from "../../lp/lazy-rows.js";
import { type LinearProgram, LinearProgramBuilder, type Term } from "../../lp/linear-program.js";
import { PlanePool } from "../../lp/plane-pool.js";
import type { Resolver } from "../../lp/resolver.js";
import { applyScale } from "../../lp/scaling.js";
import { findEntry } from "../../lp/sparse.js";
import { OutcomeWriter } from "../stage/outcome-writer.js";
import type { Prepared } from "../prepare/prepare.js";

/** Scaled upper bounds on a cost-to-go's loss. */
export interface Hull {
  width: number;
  /** Each point's loss, then its state. */
  points: Float64Array;
  /** The first points are corners of the state's bounds; they keep a stage feasible before others are priced in. */
  cornerCount: number;
  /** The most that the loss can rise for each unit up each axis, then down each; ∞ where nothing is proven. */
  rays: Float64Array;
}

/** Stopping short of the best points only loosens the bound. */
const MOST_PRICING_ROUNDS = 60;
const PRICING_TOLERANCE = 1e-5;
const POINTS_PER_ROUND = 4;

export class HullStage {
  private readonly program: LinearProgram;
  private readonly resolver: Resolver;
  private readonly writer: OutcomeWriter;
  private readonly incoming: Int32Array;
  private readonly discount: number;
  private readonly pointCount: number;
  /** Few of the points are columns at a time. These columns, at the end, are refilled with the most attractive. */
  private readonly slots: { column: number; entries: number[] }[] = [];
  private nextSlot = 0;
  /** A point's attraction is linear in the duals, so the points are searched as planes. */
  private readonly attractions: PlanePool;

  constructor(
    private readonly prepared: Prepared,
    private readonly node: number,
    private readonly hull: Hull | undefined,
  ) {
    const { template, noise, discount } = prepared.program.nodes[node];
    this.incoming = prepared.program.templates[template].incoming;
    this.discount = discount;
    this.pointCount = hull ? hull.points.length / (hull.width + 1) : 0;
    const loadedCount = hull ? Math.min(this.pointCount, hull.cornerCount + 3 * hull.width + 12) : 0;
    this.program = this.build(loadedCount);
    const firstRow = this.program.rowLower.length - 1 - (hull?.width ?? 0);
    for (let point = hull?.cornerCount ?? 0; point < loadedCount && loadedCount < this.pointCount; point++) {
      const column = this.program.cost.length - loadedCount + point;
      const entries = Array.from({ length: hull!.width }, (_, axis) =>
        findEntry(this.program.rows, firstRow + axis, column),
      );
      this.slots.push({ column, entries });
    }
    this.attractions = new PlanePool(hull?.width ?? 0);
    for (let point = 0; point < this.pointCount && this.slots.length > 0; point++) {
      const [loss, ...state] = hull!.points.subarray(point * (hull!.width + 1), (point + 1) * (hull!.width + 1));
      this.attractions.add(point, point % POINTS_PER_ROUND, -discount * loss, state);
    }
    this.resolver = createResolver(new LazyRows(this.program), prepared.solver);
    this.resolver.load(NO_PLANES, undefined);
    this.writer = new OutcomeWriter(this.program, prepared.program.noises[noise].targets, prepared.scales[template]);
  }

  /** An upper bound on the scaled loss from this stage on; ∞ if no decision leads into the hull. */
  loss(values: Float64Array, start: number, state: Float64Array): number {
    const { resolver, writer, program } = this;
    this.pose(program, writer, values, start, state);
    if (writer.changesCosts) resolver.costsChanged();
    if (writer.changesCoefficients) resolver.coefficientsChanged();
    for (let round = 0; resolver.solve() === "optimal"; round++) {
      if (round < MOST_PRICING_ROUNDS && this.priceInPoints()) continue;
      // A plan that breaks a stated limit proves nothing.
      const scale = this.prepared.scales[this.prepared.program.nodes[this.node].template];
      return findBreach(program, resolver.values, scale) ? Infinity : resolver.objective;
    }
    if (this.slots.length === 0) return Infinity;
    const { template, noise } = this.prepared.program.nodes[this.node];
    const whole = this.build(this.pointCount);
    const { targets } = this.prepared.program.noises[noise];
    this.pose(whole, new OutcomeWriter(whole, targets, this.prepared.scales[template]), values, start, state);
    return minimize(whole).objective;
  }

  /** The most that the loss can rise for each unit that the incoming state moves along `direction`. Needs a hull of rays alone. */
  slope(values: Float64Array, start: number, direction: Float64Array): number {
    const { program, resolver } = this;
    this.writer.write(values, start);
    // Whatever can be added to any feasible decision keeps to the program with every finite bound at 0.
    for (const bounds of [program.lower, program.upper, program.rowLower, program.rowUpper]) {
      bounds.forEach((bound, index) => Number.isFinite(bound) && (bounds[index] = 0));
    }
    program.constant = 0;
    this.incoming.forEach((column, axis) => (program.lower[column] = program.upper[column] = direction[axis]));
    resolver.costsChanged();
    resolver.coefficientsChanged();
    return resolver.solve() === "optimal" ? resolver.objective : Infinity;
  }

  dispose(): void {
    this.resolver.dispose();
    this.attractions.dispose();
  }

  private pose(
    program: LinearProgram,
    writer: OutcomeWriter,
    values: Float64Array,
    start: number,
    state: Float64Array,
  ) {
    writer.write(values, start);
    this.incoming.forEach((column, axis) => (program.lower[column] = program.upper[column] = state[axis]));
  }

  /** The scaled stage, with its outgoing state tied to a mix of the first `pointCount` points plus rays. */
  private build(pointCount: number): LinearProgram {
    const { hull, discount, prepared } = this;
    const index = prepared.program.nodes[this.node].template;
    const template = applyScale(prepared.program.templates[index], prepared.scales[index]);
    if (!hull) return template;
    const builder = LinearProgramBuilder.from(template);
    const ties = Array.from(template.outgoing, (column) =>
      builder.addRow("state", [[column, -1]] as Term[], { equals: 0 }),
    );
    const mix = builder.addRow("mix", [], { equals: 1 });
    hull.rays.forEach((slope, ray) => {
      if (slope === Infinity) return;
      const column = builder.addColumn("ray", { cost: discount * slope });
      builder.addTerm(ties[ray % hull.width], column, ray < hull.width ? 1 : -1);
    });
    for (let point = 0; point < pointCount; point++) {
      const start = point * (hull.width + 1);
      const column = builder.addColumn("point", { upper: 2, cost: discount * hull.points[start] });
      ties.forEach((row, axis) => builder.addTerm(row, column, hull.points[start + 1 + axis]));
      builder.addTerm(mix, column, 1);
    }
    return builder.build();
  }

  /** Loads the most attractive point of each of a few runs of points; false if none would lower the loss. */
  private priceInPoints(): boolean {
    if (this.slots.length === 0) return false;
    const { width } = this.hull!;
    const duals = this.resolver.rowDuals().subarray(-1 - width);
    const threshold = PRICING_TOLERANCE * (1 + Math.abs(this.resolver.objective)) - duals[width];
    const highest = this.attractions.highestAt(duals.subarray(0, width), POINTS_PER_ROUND);
    let hasLoaded = false;
    for (let run = 0; run < POINTS_PER_ROUND; run++) {
      if (highest[run] > threshold && this.load(highest[POINTS_PER_ROUND + run] * (width + 1))) hasLoaded = true;
    }
    return hasLoaded;
  }

  /** Takes the next slot that is out of the basis; false if every one is in it. */
  private load(start: number): boolean {
    const { program, resolver, slots } = this;
    const { points } = this.hull!;
    for (let tries = 0; tries < slots.length; tries++) {
      const { column, entries } = slots[this.nextSlot++ % slots.length];
      if (resolver.values[column] !== 0 || resolver.reducedCosts[column] < 1e-9) continue;
      program.cost[column] = this.discount * points[start];
      entries.forEach((entry, axis) => (program.rows.values[entry] = points[start + 1 + axis]));
      resolver.costsChanged();
      resolver.coefficientsChanged();
      return true;
    }
    return false;
  }
}
