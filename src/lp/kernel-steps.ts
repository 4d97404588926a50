import { createResolver } from "./create-resolver.js";
import { LazyRows } from "./lazy-rows.js";
import { copyProgram, type LinearProgram } from "./linear-program.js";
import { Linearization, type LinearStep, type NonlinearProgram, type StepRequest, type StepSolver } from "./linearized.js";
import { PlanePool } from "./plane-pool.js";
import type { Basis, Resolver } from "./resolver.js";
import { applyScale, computeScales, type Scale } from "./scaling.js";

/** Further rows, of which few bind: x[height] ≥ intercept + slopes·x[point]. */
export interface DensePlanes {
  point: Int32Array;
  height: number;
  planes: readonly { intercept: number; slopes: Float64Array }[];
}

/** What programs of one shape can share, whatever their numbers. */
export interface KernelShape {
  scale: Scale;
  pool: PlanePool;
  columns: { point: Int32Array; heights: Int32Array };
}

/** Scales a program as linearised at a typical point. */
export function kernelShape(problem: NonlinearProgram, point: Float64Array, dense?: DensePlanes): KernelShape {
  const linearization = new Linearization(problem);
  linearization.update({ ...problem.linear, point, slackPrice: 0 });
  if (dense) linearization.program.cost[dense.height] = 0;
  const [scale] = computeScales([linearization.program]);
  const columns = { point: dense?.point ?? new Int32Array(0), heights: Int32Array.from(dense ? [dense.height] : []) };
  const pool = new PlanePool(columns.point.length);
  if (dense) scale.columns[dense.height] = scale.cost;
  dense?.planes.forEach(({ intercept, slopes }, key) => {
    const scaled = slopes.map((slope, axis) => (slope * scale.columns[dense.point[axis]]) / scale.cost);
    pool.add(key, 0, intercept / scale.cost, scaled);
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
  ) {
    this.linearization = new Linearization(problem);
    this.scaled = copyProgram(this.linearization.program);
    this.resolver = createResolver(this.scaled, new LazyRows(this.scaled, shape.columns), "auto");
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
