import { largestMagnitude } from "../common/arrays.js";
import { createResolver, type SolverChoice } from "./create-resolver.js";
import { LazyRows } from "./lazy-rows.js";
import { copyProgram, type LinearProgram } from "./linear-program.js";
import {
  Linearization,
  type LinearStep,
  type NonlinearProgram,
  type StepRequest,
  type StepSolver,
} from "./linearized.js";
import { FEASIBILITY, PlanePool } from "./plane-pool.js";
import type { Basis, Resolver } from "./resolver.js";
import { applyScale, computeScales, type Scale } from "./scaling.js";

export interface DensePlane {
  intercept: number;
  slopes: Float64Array;
}

/** Further rows, of which few bind: intercept + slopes·x[point] is at most x[height] for `cuts`, and 0 for `limits`. */
export interface DensePlanes {
  point: Int32Array;
  height: number;
  cuts: readonly DensePlane[];
  limits: readonly DensePlane[];
}

/** What programs of one shape can share, whatever their numbers. */
export interface KernelShape {
  scale: Scale;
  pool: PlanePool;
  columns: { point: Int32Array; heights: Int32Array };
}

/** Scales a program as linearised at a typical point. */
export function kernelShape(problem: NonlinearProgram, point: Float64Array, dense: DensePlanes): KernelShape {
  const linearization = new Linearization(problem);
  linearization.update({ ...problem.linear, point, slackPrice: 0 });
  linearization.program.cost[dense.height] = 0;
  const [scale] = computeScales([linearization.program]);
  const columns = { point: dense.point, heights: Int32Array.of(dense.height) };
  const pool = new PlanePool(columns.point.length);
  scale.columns[dense.height] = scale.cost;
  [...dense.cuts, ...dense.limits].forEach(({ intercept, slopes }, key) => {
    const isCut = key < dense.cuts.length;
    const perScaledColumn = slopes.map((slope, axis) => slope * scale.columns[dense.point[axis]]);
    const unit = isCut ? scale.cost : largestMagnitude(perScaledColumn) || 1;
    const scaled = perScaledColumn.map((slope) => slope / unit);
    pool.add(key, isCut ? 0 : FEASIBILITY, intercept / unit, scaled);
  });
  return { scale, pool, columns };
}

/** Steps by the re-solve kernel, for small programs that are solved by the thousand. */
export class KernelSteps implements StepSolver {
  private readonly linearization: Linearization;
  private readonly scaled: LinearProgram;
  private readonly resolver: Resolver;

  constructor(
    problem: NonlinearProgram,
    private readonly shape: KernelShape,
    basis: Basis | undefined,
    choice: SolverChoice,
  ) {
    this.linearization = new Linearization(problem);
    this.scaled = copyProgram(this.linearization.program);
    this.resolver = createResolver(new LazyRows(this.scaled, shape.columns), choice);
    this.resolver.load(shape.pool, basis);
  }

  solve(request: StepRequest): LinearStep {
    const { linearization, scaled, resolver } = this;
    const { scale } = this.shape;
    linearization.update(request);
    const latest = applyScale(linearization.program, scale);
    for (const part of ["cost", "lower", "upper", "rowLower", "rowUpper"] as const) scaled[part].set(latest[part]);
    scaled.rows.values.set(latest.rows.values);
    resolver.costsChanged();
    resolver.coefficientsChanged();
    const status = resolver.solve();
    const values = scale.columns.map((unit, column) => unit * resolver.values[column]);
    const rowDuals = resolver.rowDuals().map((dual, row) => dual * scale.rows[row] * scale.cost);
    return linearization.stepOf(status, values, rowDuals);
  }

  basis(): Basis {
    return this.resolver.basis();
  }

  dispose(): void {
    this.resolver.dispose();
  }
}
