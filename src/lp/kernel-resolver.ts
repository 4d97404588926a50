import { kernelModule, KernelObject, numbersAt, parcelFor } from "./kernel-module.js";
import type { LazyRows } from "./lazy-rows.js";
import type { PlanePool } from "./plane-pool.js";
import type { Basis, Resolver } from "./resolver.js";

/** Re-solves on the WebAssembly kernel, which answers "optimal" with a certificate, and otherwise "doubtful". */
export class KernelResolver extends KernelObject implements Resolver<"optimal" | "doubtful"> {
  objective = 0;
  bound = 0;
  pivots = 0;
  readonly values: Float64Array;
  readonly reducedCosts: Float64Array;
  private hasNewCosts = true;
  private hasNewCoefficients = true;

  constructor(
    private readonly lazy: LazyRows,
    takesLongSteps = true,
  ) {
    super(() => kernelModule.newKernel(lazy.address, Number(takesLongSteps)));
    const columnCount = lazy.program.cost.length;
    this.values = numbersAt(kernelModule.valuesOf(this.address), columnCount);
    this.reducedCosts = numbersAt(kernelModule.reducedCostsOf(this.address), columnCount);
  }

  load(pool: PlanePool, basis: Basis | undefined): void {
    this.lazy.attach(pool);
    this.adopt(basis);
  }

  /** Starts again from a basis, on the same pool. */
  adopt(basis: Basis | undefined): void {
    if (basis) parcelFor(basis.length).set(basis);
    kernelModule.adoptBasis(this.address, basis?.length ?? 0);
    this.hasNewCosts = true;
  }

  costsChanged(): void {
    this.hasNewCosts = true;
  }

  coefficientsChanged(): void {
    this.hasNewCoefficients = true;
  }

  solve(takesAnyOptimum = false): "optimal" | "doubtful" {
    const { program, copied } = this.lazy;
    copied.lower.set(program.lower);
    copied.upper.set(program.upper);
    copied.rowLower.set(program.rowLower);
    copied.rowUpper.set(program.rowUpper);
    if (this.hasNewCosts) copied.cost.set(program.cost);
    if (this.hasNewCoefficients) copied.coefficients.set(program.rows.values);
    const parcel = parcelFor(3);
    const isOptimal = kernelModule.solve(
      this.address,
      Number(this.hasNewCosts),
      Number(this.hasNewCoefficients),
      Number(takesAnyOptimum),
    );
    this.hasNewCosts = this.hasNewCoefficients = false;
    this.objective = parcel[0] + program.constant;
    this.bound = parcel[1] + program.constant;
    this.pivots += parcel[2];
    return isOptimal ? "optimal" : "doubtful";
  }

  rowDuals(duals: Float64Array = new Float64Array(this.lazy.program.rowLower.length)): Float64Array {
    const parcel = parcelFor(duals.length);
    kernelModule.writeRowDuals(this.address);
    for (let row = 0; row < duals.length; row++) duals[row] = parcel[row];
    return duals;
  }

  basis(): Basis {
    const parcel = parcelFor(1 + this.values.length + this.lazy.idCount);
    return parcel.slice(0, kernelModule.writeBasis(this.address));
  }
}
