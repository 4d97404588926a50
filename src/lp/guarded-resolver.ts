import { findBigMs, withoutBigMs } from "./big-m.js";
import { hasFarBounds, keepsToFarBounds, withoutFarBounds } from "./far-bounds.js";
import { farCostError, findFarCost, unpaidPenalty, withoutFarCosts } from "./far-costs.js";
import type { LinearProgram } from "./linear-program.js";
import type { PlanePool } from "./plane-pool.js";
import type { Basis, Resolver } from "./resolver.js";
import type { SolveStatus } from "./solution.js";

export function needsGuard(program: LinearProgram): boolean {
  return hasFarBounds(program) || findFarCost(program) >= 0 || findBigMs(program).size > 0;
}

/** Spares a resolver its program's far bounds, far costs and big Ms. The last two may loosen its bound. */
export class GuardedResolver implements Resolver {
  /** Of `values`, under the true costs. */
  objective = 0;

  constructor(
    private readonly program: LinearProgram,
    private readonly inner: Resolver,
  ) {}

  get bound(): number {
    return this.inner.bound;
  }

  get values(): Float64Array {
    return this.inner.values;
  }

  get reducedCosts(): Float64Array {
    return this.inner.reducedCosts;
  }

  get pivots(): number {
    return this.inner.pivots;
  }

  load(pool: PlanePool, basis: Basis | undefined): void {
    this.inner.load(pool, basis);
  }

  costsChanged(): void {
    this.inner.costsChanged();
  }

  coefficientsChanged(): void {
    this.inner.coefficientsChanged();
  }

  solve(takesAnyOptimum?: boolean): SolveStatus {
    const { inner, program } = this;
    const loose = withoutFarCosts(withoutBigMs(program));
    if (findFarCost(loose) >= 0) throw farCostError(loose);
    if (loose.rows !== program.rows) inner.coefficientsChanged();
    const near = withoutFarBounds(loose);
    const status = this.solveAs(near, takesAnyOptimum);
    if (near === loose || status === "infeasible") return status;
    if (status === "optimal" && keepsToFarBounds(loose, near, inner.values)) return status;
    // The kernel's tie-breaking leans towards finite bounds, so they count as a cost, both coming and going.
    inner.costsChanged();
    const bounded = this.solveAs(loose, takesAnyOptimum);
    inner.costsChanged();
    return bounded;
  }

  rowDuals(into?: Float64Array): Float64Array {
    return this.inner.rowDuals(into);
  }

  basis(): Basis {
    return this.inner.basis();
  }

  dispose(): void {
    this.inner.dispose();
  }

  /** A resolver reads its program's arrays as it solves, so others are lent to it for that long. */
  private solveAs(posed: LinearProgram, takesAnyOptimum?: boolean): SolveStatus {
    const own = { ...this.program };
    Object.assign(this.program, posed);
    try {
      const status = this.inner.solve(takesAnyOptimum);
      if (status === "optimal") this.objective = this.inner.objective + unpaidPenalty(own, posed, this.inner.values);
      return status;
    } finally {
      Object.assign(this.program, own);
    }
  }
}
