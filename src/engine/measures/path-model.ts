/** A run of layers as one linear program, kept loaded so that each path starts from the last one's basis. */
import { createResolver } from "../../lp/create-resolver.js";
import { IntegerSolver, isIntegral } from "../../lp/integer-solver.js";
import { InteriorPoint } from "../../lp/interior-point/interior-point.js";
import { LazyRows } from "../../lp/lazy-rows.js";
import { type LinearProgram, LinearProgramBuilder } from "../../lp/linear-program.js";
import { type Basis, packBasis, type Resolver } from "../../lp/resolver.js";
import { applyScale, type Scale } from "../../lp/scaling.js";
import type { Program, RandomTarget } from "../../program/program.js";
import { OutcomeWriter } from "../stage/outcome-writer.js";
import type { Prepared } from "../prepare/prepare.js";
import { type PlacedStage, placePath } from "../extensive/unroll.js";
import type { Layer } from "./layers.js";

/** Beyond about this many columns and coefficients, the simplex is the slower even from a neighbouring basis. */
const LARGEST_SIMPLEX_PATH = 60_000;
/**
 * As [tolerance, aim]. One sampled path among a few dozen needs far fewer digits than an exact measure. The plan that all
 * such paths share takes what digits it can get: on a national system, the simplex would need hours for the rest.
 */
const INTERIOR_TOLERANCES = { exact: [1e-7, 1e-7], plan: [1e-3, 1e-7], sampled: [1e-3, 1e-3] } as const;
export type Accuracy = keyof typeof INTERIOR_TOLERANCES;

export function suitsInteriorPoint({ graph, solver }: Prepared, layers: Layer[]): boolean {
  const size = layers.reduce((sum, { template }) => sum + template.cost.length + template.rows.values.length, 0);
  return solver === "auto" && !graph.hasIntegers && size > LARGEST_SIMPLEX_PATH;
}

/** Every value here is a loss: the cost, or minus the profit, in the user's money. */
export class PathModel {
  private readonly program: LinearProgram;
  private readonly scale: Scale;
  private readonly stages: PlacedStage[];
  private readonly interiorPoint: InteriorPoint | undefined;
  /** Made when first needed. */
  private simplex: { resolver: Resolver; integerSolver?: IntegerSolver } | undefined;
  private readonly writer: OutcomeWriter;
  /** The path's targets with all random costs at 0, and for each layer's target, its place there and its factor. */
  private readonly base: Float64Array;
  private readonly places: { place: number; factor: number }[][];
  private readonly sign: number;
  private values: Float64Array = new Float64Array(0);

  constructor(
    private readonly prepared: Prepared,
    private readonly layers: Layer[],
    private readonly basis?: Basis,
  ) {
    this.sign = Math.sign(prepared.costUnit);
    let weight = 1;
    const path = layers.map(({ targets, discount }, node) => {
      const step = { node, weight, values: new Float64Array(targets.length) };
      weight *= discount;
      return step;
    });
    const builder = new LinearProgramBuilder();
    this.stages = placePath(builder, chainOf(prepared.program, layers), path);
    const stated = builder.build();
    this.scale = joinScales(stated, layers, this.stages, Math.abs(prepared.costUnit));
    this.program = applyScale(stated, this.scale);

    const targets: RandomTarget[] = [];
    const sums = new Map<number, number>();
    this.places = layers.map(({ template, targets: own }, step) =>
      own.map((target) => {
        const moved = moveTarget(target, this.stages[step]);
        const isUnused =
          (target.kind === "lower" || target.kind === "upper") && template.incoming.includes(target.column);
        if (isUnused) return { place: -1, factor: 0 };
        if (moved.kind !== "cost" && moved.kind !== "constant") return { place: targets.push(moved) - 1, factor: 1 };
        // A state's column carries the costs of the stages on both its sides.
        const key = moved.kind === "cost" ? moved.column : -1;
        if (!sums.has(key)) sums.set(key, targets.push(moved) - 1);
        return { place: sums.get(key)!, factor: this.sign * path[step].weight };
      }),
    );
    this.base = new Float64Array(targets.length);
    for (const [key, place] of sums) this.base[place] = key < 0 ? stated.constant : stated.cost[key];
    this.writer = new OutcomeWriter(this.program, targets, this.scale);

    if (suitsInteriorPoint(prepared, layers)) this.interiorPoint = new InteriorPoint(this.program);
  }

  /** The least loss from `state`, given each layer's values: ∞ if infeasible, and −∞ if unbounded. */
  solve(state: Float64Array, path: readonly Float64Array[], accuracy: Accuracy = "exact"): number {
    const { program, writer, scale, interiorPoint } = this;
    const numbers = this.base.slice();
    this.places.forEach((places, step) =>
      places.forEach(({ place, factor }, index) => place >= 0 && (numbers[place] += factor * path[step][index])),
    );
    writer.write(numbers, 0);
    state.forEach((value, column) => (program.lower[column] = program.upper[column] = value / scale.columns[column]));
    const [tolerance, aim] = INTERIOR_TOLERANCES[accuracy];
    if (interiorPoint?.solve(tolerance, aim)) {
      this.values = interiorPoint.values;
      return interiorPoint.objective * scale.cost;
    }

    // The simplex also judges whatever the interior-point method leaves open.
    const { resolver, integerSolver } = (this.simplex ??= this.loadSimplex());
    if (writer.changesCosts) resolver.costsChanged();
    if (writer.changesCoefficients) resolver.coefficientsChanged();
    const status = resolver.solve();
    if (status !== "optimal") return status === "infeasible" ? Infinity : -Infinity;
    const whole = integerSolver && !isIntegral(program, resolver.values) ? integerSolver.solve(program) : undefined;
    if (whole && whole.status !== "optimal") return Infinity;
    this.values = (whole ?? resolver).values;
    return (whole ?? resolver).objective * scale.cost;
  }

  /** What the last solve does in its first stage, whose values were `values`. */
  firstStage(values: Float64Array): { loss: number; state: Float64Array } {
    const { lower, upper, integer } = this.program;
    const valueOf = (column: number) => {
      const value = integer[column] ? Math.round(this.values[column]) : this.values[column];
      return Math.min(upper[column], Math.max(lower[column], value)) * this.scale.columns[column];
    };
    const [{ loss: terms, constantLoss, columnOf, outgoing }] = this.stages;
    let loss = terms.reduce((total, [column, cost]) => total + cost * valueOf(column), constantLoss);
    this.layers[0].targets.forEach((target, index) => {
      if (target.kind === "constant") loss += this.sign * values[index];
      if (target.kind === "cost") loss += this.sign * values[index] * valueOf(columnOf[target.column]);
    });
    return { loss, state: Float64Array.from(outgoing, valueOf) };
  }

  /** The last basis, and the same without its first stage as a start for a model of the others. */
  bases(): { whole: Basis; later: Basis } | undefined {
    const basis = this.simplex?.resolver.basis();
    if (!basis) return undefined;
    const { template } = this.layers[0];
    const columnCount = this.program.cost.length;
    const columnShift = template.cost.length - template.outgoing.length;
    const permanentRows = template.lazy.reduce((count, isLazy) => count + 1 - isLazy, 0);
    const rows = template.lazy.length;
    const basic = [...basis.subarray(1, 1 + basis[0])].flatMap((variable) => {
      if (variable < columnCount) return variable < template.cost.length ? [] : variable - columnShift;
      return variable < columnCount + permanentRows ? [] : variable - columnShift - permanentRows;
    });
    const keys = [...basis.subarray(1 + basis[0])].map((key) => key + rows).filter((key) => key < 0);
    return { whole: basis, later: packBasis(basic, keys) };
  }

  /** Frees the simplex and forgets its basis, after which the model is as good as new. */
  dispose(): void {
    this.simplex?.resolver.dispose();
    this.simplex?.integerSolver?.dispose();
    this.simplex = undefined;
  }

  private loadSimplex() {
    const lazy = new LazyRows(this.program);
    const resolver = createResolver(lazy, this.prepared.solver);
    resolver.load(lazy.pool, this.basis);
    return { resolver, integerSolver: this.program.integer.includes(1) ? new IntegerSolver(lazy) : undefined };
  }
}

function chainOf(program: Program, layers: Layer[]): Program {
  const noValues = { values: new Float64Array(0), probabilities: new Float64Array(0) };
  return {
    ...program,
    templates: layers.map(({ template }) => template),
    noises: layers.map(({ targets }) => ({ targets, ...noValues })),
    nodes: layers.map(({ nodes }, step) => ({ ...program.nodes[nodes[0]], template: step, noise: step })),
    root: [{ node: 0, probability: 1 }],
    initialState: new Float64Array(layers[0].template.incoming.length),
  };
}

function joinScales(stated: LinearProgram, layers: Layer[], stages: PlacedStage[], cost: number): Scale {
  const scale = { columns: new Float64Array(stated.cost.length), rows: new Float64Array(stated.rowLower.length), cost };
  stages.forEach(({ columnOf, firstRow }, step) => {
    const { columns, rows } = layers[step].scale;
    columnOf.forEach((column, own) => (scale.columns[column] ||= columns[own]));
    scale.rows.set(rows, firstRow);
  });
  return scale;
}

function moveTarget(target: RandomTarget, { columnOf, firstRow }: PlacedStage): RandomTarget {
  return {
    ...target,
    ...("row" in target && { row: firstRow + target.row }),
    ...("column" in target && { column: columnOf[target.column] }),
  };
}
