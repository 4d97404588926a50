import { GuardedResolver, needsGuard } from "./guarded-resolver.js";
import { HighsResolver } from "./highs-resolver.js";
import type { SolveStatus } from "./highs.js";
import { KernelResolver } from "./kernel-resolver.js";
import type { LazyRows } from "./lazy-rows.js";
import type { PlanePool } from "./plane-pool.js";
import type { Basis, Resolver } from "./resolver.js";

export type SolverChoice = "auto" | "highs";

/** The kernel's passes over dense vectors lose to HiGHS's sparse ones beyond about this many permanent rows. */
const MOST_KERNEL_ROWS = 2000;

/** The resolver owns the lazy rows, and disposes of them. */
export function createResolver(lazy: LazyRows, choice: SolverChoice, takesLongSteps = true): Resolver {
  const usesKernel = choice === "auto" && lazy.permanent.length <= MOST_KERNEL_ROWS;
  const resolver = usesKernel ? new CheckedKernel(lazy, takesLongSteps) : new HighsResolver(lazy);
  return needsGuard(lazy.program) ? new GuardedResolver(lazy.program, resolver) : resolver;
}

/** The kernel, with HiGHS as the judge of whatever it finds doubtful. */
export class CheckedKernel implements Resolver {
  /** Solves that went to HiGHS. */
  referrals = 0;
  private readonly kernel: KernelResolver;
  private readonly judge: HighsResolver;
  private answering: KernelResolver | HighsResolver;

  constructor(lazy: LazyRows, takesLongSteps = true) {
    this.answering = this.kernel = new KernelResolver(lazy, takesLongSteps);
    this.judge = new HighsResolver(lazy);
  }

  get objective(): number {
    return this.answering.objective;
  }

  get bound(): number {
    return this.answering.bound;
  }

  get values(): Float64Array {
    return this.answering.values;
  }

  get reducedCosts(): Float64Array {
    return this.answering.reducedCosts;
  }

  get pivots(): number {
    return this.kernel.pivots + this.judge.pivots;
  }

  load(pool: PlanePool, basis: Basis | undefined): void {
    this.kernel.load(pool, basis);
  }

  costsChanged(): void {
    this.kernel.costsChanged();
  }

  coefficientsChanged(): void {
    this.kernel.coefficientsChanged();
  }

  solve(takesAnyOptimum = false): SolveStatus {
    this.answering = this.kernel;
    if (this.kernel.solve(takesAnyOptimum) === "optimal") return "optimal";
    this.referrals++;
    this.answering = this.judge;
    this.judge.adopt(this.kernel.basis());
    const status = this.judge.solve();
    this.kernel.adopt(status === "optimal" ? this.judge.basis() : undefined);
    return status;
  }

  rowDuals(into?: Float64Array): Float64Array {
    return this.answering.rowDuals(into);
  }

  basis(): Basis {
    return this.kernel.basis();
  }

  dispose(): void {
    this.kernel.dispose();
    this.judge.dispose();
  }
}
