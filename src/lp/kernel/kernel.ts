/**
 * The re-solve kernel: a dual simplex whose basis holds only the permanent rows and the lazy ones that bind.
 * It claims an optimum only with a certificate checked against the true costs, and leaves everything else in doubt.
 */
import { clear, numbers, Numbers } from "./arrays";
import { dualityGap, isSmallGap, rowsHold } from "./certificate";
import { DualSimplex, PivotResult } from "./dual-simplex";
import { LazyRows } from "./lazy-rows";
import { Loader } from "./loader";
import { unpackBasis } from "./packed-basis";
import { Pairs } from "./pairs";
import { leanOnBasis, perturbCosts, PERTURBATION_LEVELS } from "./perturbation";
import { DUAL_TOLERANCE, Variables } from "./variables";
import { WorkingMatrix } from "./working-matrix";

/** The most that the ratio test's tolerance may add up to in a reduced cost before the variable must change sides. */
const LENIENCY: f64 = 1e-7;
/** With fewer, ties cost fewer pivots than leaning on the basis costs time. */
const FEWEST_ROWS_TO_LEAN: i32 = 24;
const MOST_RECOVERIES: i32 = 4;
/** Values that are only ever updated gather rounding error. */
const MOST_SOLVES_BETWEEN_REFRESHES: i32 = 100;

export class Kernel {
  /** Without the program's constant. */
  objective: f64 = 0;
  bound: f64 = 0;
  /** Of the last solve. */
  pivots: i32 = 0;
  /** Under the true costs. */
  readonly reducedCosts: Numbers;
  readonly variables: Variables;
  readonly loader: Loader;
  /** Whether any optimum will do, and not only the one that the perturbed costs favour. */
  takesAnyOptimum: bool = false;
  hasStaleCosts: bool = true;
  hasStaleCoefficients: bool = false;

  private readonly matrix: WorkingMatrix;
  private readonly simplex: DualSimplex;
  private readonly updateLimit: i32;
  private readonly perturbedCost: Numbers;
  private perturbation: i32 = 0;
  /** Whether the working reduced costs are no longer those of `perturbedCost`. */
  private hasLeaned: bool = false;
  private solvesSinceRefresh: i32 = 0;
  /** Whether `reducedCosts` are those of the present basis. */
  private hasTrueDuals: bool = false;
  private hasStaleFactors: bool = true;

  constructor(
    private readonly lazy: LazyRows,
    takesLongSteps: bool,
  ) {
    const matrix = new WorkingMatrix(lazy);
    const updateLimit = min(80, 8 + (lazy.ownRowCount >> 2));
    const simplex = new DualSimplex(matrix, updateLimit, takesLongSteps);
    this.matrix = matrix;
    this.updateLimit = updateLimit;
    this.simplex = simplex;
    this.variables = simplex.variables;
    this.reducedCosts = numbers(simplex.variables.capacity);
    this.loader = new Loader(lazy, matrix, simplex.variables);
    this.perturbedCost = numbers(matrix.columnCount);
  }

  /** Starts again from the first `length` numbers of a packed basis, or from none. */
  adopt(basis: Numbers, length: i32): void {
    unpackBasis(this.loader, basis, length);
    this.hasStaleCosts = this.hasStaleFactors = true;
  }

  /** By row of the program. */
  writeRowDuals(duals: Numbers): void {
    const matrix = this.matrix;
    clear(duals, this.lazy.ownRowCount);
    for (let row = 0; row < matrix.rowCount; row++) {
      if (!this.lazy.isPlane(matrix.ids[row])) duals[matrix.ids[row]] = this.reducedCosts[matrix.columnCount + row];
    }
  }

  /** Whether it found a certified optimum. */
  solve(): bool {
    const simplex = this.simplex;
    const pivotLimit = this.prepare() ? 1000 + 20 * (this.matrix.rowCapacity + this.lazy.pool.width) : 0;
    simplex.longStep.forgetRows();
    let recoveries = 0;
    let hasRecomputed = false;
    for (this.pivots = 0; this.pivots < pivotLimit && recoveries <= MOST_RECOVERIES;) {
      const slot = simplex.tableau.chooseLeaving();
      if (slot >= 0) {
        const updatesBefore = this.updateCount();
        const result = simplex.pivot(slot);
        hasRecomputed = this.hasTrueDuals = false;
        this.pivots += this.updateCount() - updatesBefore;
        if (result !== PivotResult.Done) {
          recoveries += result === PivotResult.Blocked ? 2 : 1;
          this.refresh(LENIENCY);
        } else if (this.updateCount() >= this.updateLimit) {
          this.loader.dropSlackRows(true);
          this.refactorize();
        }
      } else if (this.variables.hasLostDigits && !hasRecomputed) {
        hasRecomputed = true;
        simplex.computeValues(LENIENCY);
      } else {
        const violatedCount = this.lazy.findViolated(this.variables.value, this.matrix.isLoaded);
        if (violatedCount > 0) {
          if (!this.addViolatedRows(violatedCount)) break;
        } else if (this.certify()) {
          return true;
        } else {
          recoveries++;
          this.refresh(DUAL_TOLERANCE);
        }
      }
    }
    this.hasStaleFactors = true;
    return false;
  }

  private updateCount(): i32 {
    return this.simplex.factors.slotCount - this.simplex.factors.factoredCount;
  }

  /** Takes in the program's current numbers; false if some bounds cross. */
  private prepare(): bool {
    const loader = this.loader;
    if (this.hasStaleCoefficients) {
      loader.takeCoefficients();
      this.hasStaleCoefficients = false;
      this.hasStaleFactors = true;
    }
    loader.takeBounds();
    const leans = this.takesAnyOptimum && this.matrix.permanentCount >= FEWEST_ROWS_TO_LEAN;
    // Leaning makes the working reduced costs anew, whatever has been done to them.
    const hasGoodDuals = leans ? this.hasTrueDuals : this.perturbation === 0 && !this.hasLeaned;
    const goesOn = hasGoodDuals && !this.hasStaleCosts && !this.hasStaleFactors;
    if (loader.haveBoundsCrossed(!goesOn)) return false;

    if (goesOn && this.solvesSinceRefresh++ < MOST_SOLVES_BETWEEN_REFRESHES) {
      if (leans) this.lean();
      this.simplex.followBounds(loader.changed, loader.changedCount, LENIENCY);
      return true;
    }
    // A stored basis does not say which bound a tied variable is on, but the perturbed costs do.
    if (this.hasStaleCosts || this.perturbation > 0) this.perturb(0);
    if (this.hasStaleFactors) this.refresh(LENIENCY);
    else this.recompute(LENIENCY);
    if (leans) this.lean();
    return true;
  }

  private lean(): void {
    if (!this.hasTrueDuals) this.simplex.computeReducedCosts(this.lazy.program.cost, this.reducedCosts);
    leanOnBasis(this.variables, this.reducedCosts, this.matrix.variableCount());
    this.hasTrueDuals = this.hasLeaned = true;
  }

  private perturb(level: i32): void {
    perturbCosts(this.lazy.program, level, this.perturbedCost);
    this.perturbation = level;
    this.hasStaleCosts = false;
  }

  private refresh(leniency: f64): void {
    this.loader.dropSlackRows(!this.hasStaleFactors);
    this.simplex.factorize();
    this.hasStaleFactors = false;
    this.recompute(leniency);
  }

  /** Duals and values carry over: if they have drifted, the certificate will tell. */
  private refactorize(): void {
    if (!this.simplex.factorize()) this.recompute(LENIENCY);
  }

  /** Recomputes everything that follows from the factors. */
  private recompute(leniency: f64): void {
    this.simplex.computeReducedCosts(this.perturbedCost, this.variables.reducedCost);
    this.simplex.computeValues(leniency);
    this.solvesSinceRefresh = 0;
    this.hasTrueDuals = this.hasLeaned = false;
  }

  private addViolatedRows(count: i32): bool {
    const matrix = this.matrix;
    const violated = this.lazy.violated;
    this.hasTrueDuals = false;
    let planeCount = 0;
    for (let index = 0; index < count; index++) if (this.lazy.isPlane(violated[index])) planeCount++;
    const canBorder = this.updateCount() + count < this.updateLimit && matrix.hasRoomForPlanes(planeCount);
    if (!canBorder) {
      this.loader.dropSlackRows(false);
      if (!matrix.hasRoomForPlanes(planeCount)) return false;
    }
    for (let index = 0; index < count; index++) {
      const slack = this.loader.load(violated[index], 1);
      this.variables.value[slack] = matrix.activityOf(matrix.rowCount - 1, this.variables.value);
      if (canBorder) this.simplex.borderWith(matrix.rowCount - 1);
    }
    if (!canBorder) this.refactorize();
    return true;
  }

  private certify(): bool {
    const matrix = this.matrix;
    const cost = this.lazy.program.cost;
    if (!rowsHold(matrix, this.variables.value)) return false;
    if (!this.hasTrueDuals) this.simplex.computeReducedCosts(cost, this.reducedCosts);
    this.hasTrueDuals = true;
    const count = matrix.variableCount();
    this.reducedCosts[count] = 0;
    const gap = dualityGap(this.variables, this.reducedCosts, count);
    this.objective = Pairs.dot(cost, this.variables.value, matrix.columnCount);
    this.bound = this.objective - gap;
    if (isSmallGap(gap, this.objective)) return true;
    if (this.perturbation + 1 < PERTURBATION_LEVELS) this.perturb(this.perturbation + 1);
    return false;
  }
}
