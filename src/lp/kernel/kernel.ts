/**
 * The re-solve kernel: a dual simplex whose basis holds only the permanent rows and the lazy ones that bind.
 * It claims an optimum only with a certificate checked against the true costs, and leaves everything else in doubt.
 */
import { clear, indices, Indices, numbers, Numbers } from "./arrays";
import { dualityGap, isSmallGap, rowsHold } from "./certificate";
import { DualSimplex, PivotResult } from "./dual-simplex";
import { LazyRows } from "./lazy-rows";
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
  /** The variables whose bounds changed since the last solve. */
  private readonly changed: Indices;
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
    this.changed = indices(matrix.columnCount + matrix.rowCapacity);
    this.perturbedCost = numbers(matrix.columnCount);
  }

  /** Starts again from the first `length` numbers of a packed basis, or from none. */
  adopt(basis: Numbers, length: i32): void {
    const matrix = this.matrix;
    const variables = this.variables;
    const capacity = variables.capacity;
    matrix.truncate(matrix.permanentCount);
    clear(variables.isBasic, capacity);
    clear(variables.direction, capacity);
    clear(variables.value, capacity);
    variables.edgeWeight.fill(1);
    this.hasStaleCosts = this.hasStaleFactors = true;
    for (let index = 1; index < length; index++) {
      if (index <= basis[0]) {
        if (basis[index] < matrix.columnCount + matrix.permanentCount) variables.isBasic[i32(basis[index])] = 1;
        continue;
      }
      const id = this.lazy.idOf(basis[index]);
      if (id >= 0 && !matrix.holds(id) && (!this.lazy.isPlane(id) || matrix.hasRoomForPlanes(1))) this.appendRow(id, 0);
    }
  }

  /** Packs the basis into `basis`, which has room for every variable and one more, and returns its length. */
  writeBasis(basis: Numbers): i32 {
    const matrix = this.matrix;
    const isBasic = this.variables.isBasic;
    let length = 1;
    for (let variable = 0, end = matrix.columnCount + matrix.permanentCount; variable < end; variable++) {
      if (isBasic[variable]) basis[length++] = variable;
    }
    basis[0] = length - 1;
    for (let row = matrix.permanentCount; row < matrix.rowCount; row++) {
      if (!isBasic[matrix.columnCount + row]) basis[length++] = this.lazy.keyOf(matrix.ids[row]);
    }
    return length;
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
    let recoveries = 0;
    simplex.longStep.forgetRows();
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
          this.dropSlackRows();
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
    const matrix = this.matrix;
    if (this.hasStaleCoefficients) {
      const rowCount = matrix.rowCount;
      matrix.truncate(0);
      for (let row = 0; row < rowCount; row++) matrix.append(matrix.ids[row]);
      this.hasStaleCoefficients = false;
      this.hasStaleFactors = true;
    }
    const changedCount = this.takeBounds();
    const mayLean = this.takesAnyOptimum && matrix.permanentCount >= FEWEST_ROWS_TO_LEAN;
    const leans = mayLean && this.hasTrueDuals && !this.hasStaleCosts && !this.hasStaleFactors;
    const needsCosts = this.hasStaleCosts || (!leans && (this.perturbation > 0 || this.hasLeaned));
    const startsAfresh =
      needsCosts || this.hasStaleFactors || this.solvesSinceRefresh++ > MOST_SOLVES_BETWEEN_REFRESHES;
    for (
      let index = 0, end = startsAfresh ? matrix.columnCount + matrix.rowCount : changedCount;
      index < end;
      index++
    ) {
      const variable = startsAfresh ? index : this.changed[index];
      if (this.variables.lower[variable] > this.variables.upper[variable]) return false;
    }
    if (needsCosts) this.perturb(0);
    if (this.hasStaleFactors) this.refresh(LENIENCY);
    else if (leans) this.lean(changedCount, startsAfresh);
    else if (startsAfresh) this.recompute(LENIENCY);
    else this.simplex.followBounds(this.changed, changedCount, LENIENCY);
    if (mayLean && !leans) {
      this.simplex.computeReducedCosts(this.lazy.program.cost, this.reducedCosts);
      leanOnBasis(this.variables, this.reducedCosts, matrix.columnCount + matrix.rowCount);
      this.hasLeaned = true;
    }
    return true;
  }

  private lean(changedCount: i32, startsAfresh: bool): void {
    leanOnBasis(this.variables, this.reducedCosts, this.matrix.columnCount + this.matrix.rowCount);
    this.hasLeaned = true;
    if (!startsAfresh) return this.simplex.followBounds(this.changed, changedCount, LENIENCY);
    this.simplex.computeValues(LENIENCY);
    this.solvesSinceRefresh = 0;
  }

  /** Copies the bounds that have changed, lists their variables, and returns how many. */
  private takeBounds(): i32 {
    const program = this.lazy.program;
    const columnCount = this.matrix.columnCount;
    const lower = this.variables.lower;
    const upper = this.variables.upper;
    const columnLower = program.lower;
    const columnUpper = program.upper;
    let count = 0;
    for (let column = 0; column < columnCount; column++) {
      column = firstChange(lower, columnLower, upper, columnUpper, column, columnCount);
      if (column === columnCount) break;
      lower[column] = columnLower[column];
      upper[column] = columnUpper[column];
      this.changed[count++] = column;
    }
    for (let row = 0, slack = columnCount; row < this.matrix.rowCount; row++, slack++) {
      const id = this.matrix.ids[row];
      if (this.lazy.isPlane(id)) continue;
      if (lower[slack] === program.rowLower[id] && upper[slack] === program.rowUpper[id]) continue;
      lower[slack] = program.rowLower[id];
      upper[slack] = program.rowUpper[id];
      this.changed[count++] = slack;
    }
    return count;
  }

  private perturb(level: i32): void {
    perturbCosts(this.lazy.program, level, this.perturbedCost);
    this.perturbation = level;
    this.hasStaleCosts = false;
  }

  private refresh(leniency: f64): void {
    this.dropSlackRows();
    this.simplex.factorize();
    this.hasStaleFactors = false;
    this.recompute(leniency);
  }

  /** Duals and values carry over: if they have drifted, the certificate will tell. */
  private refactorize(): void {
    if (!this.simplex.factorize()) this.recompute(LENIENCY);
    this.hasStaleFactors = false;
  }

  /** Recomputes everything that follows from the factors. */
  private recompute(leniency: f64): void {
    this.simplex.computeReducedCosts(this.perturbedCost, this.variables.reducedCost);
    this.simplex.computeValues(leniency);
    this.solvesSinceRefresh = 0;
    this.hasTrueDuals = this.hasLeaned = false;
  }

  /** Unloads the lazy rows that neither bind nor are violated. */
  private dropSlackRows(): void {
    const matrix = this.matrix;
    const variables = this.variables;
    let hasDropped = false;
    for (let row = matrix.permanentCount, rowCount = matrix.rowCount; row < rowCount; row++) {
      const slack = matrix.columnCount + row;
      const value = variables.value[slack];
      const isMet = this.hasStaleFactors || (value >= variables.lower[slack] && value <= variables.upper[slack]);
      if (variables.isBasic[slack] && isMet) {
        if (!hasDropped) matrix.truncate(row);
        hasDropped = true;
      } else if (hasDropped) {
        const movedSlack = this.appendRow(matrix.ids[row], variables.isBasic[slack]);
        variables.value[movedSlack] = value;
        variables.reducedCost[movedSlack] = variables.reducedCost[slack];
        variables.direction[movedSlack] = variables.direction[slack];
        variables.edgeWeight[movedSlack] = variables.edgeWeight[slack];
      }
    }
  }

  /** Loads a lazy row and returns its slack. */
  private appendRow(id: i32, isSlackBasic: i8): i32 {
    const variables = this.variables;
    const slack = this.matrix.columnCount + this.matrix.append(id);
    variables.lower[slack] = this.lazy.rowLower;
    variables.upper[slack] = this.lazy.rowUpper;
    variables.isBasic[slack] = isSlackBasic;
    variables.direction[slack] = 0;
    variables.reducedCost[slack] = 0;
    variables.edgeWeight[slack] = 1;
    return slack;
  }

  private addViolatedRows(count: i32): bool {
    const matrix = this.matrix;
    const violated = this.lazy.violated;
    this.hasTrueDuals = false;
    let planeCount = 0;
    for (let index = 0; index < count; index++) if (this.lazy.isPlane(violated[index])) planeCount++;
    const canBorder = this.updateCount() + count < this.updateLimit && matrix.hasRoomForPlanes(planeCount);
    if (!canBorder) {
      this.hasStaleFactors = true;
      this.dropSlackRows();
      if (!matrix.hasRoomForPlanes(planeCount)) return false;
    }
    for (let index = 0; index < count; index++) {
      const slack = this.appendRow(violated[index], 1);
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
    const count = matrix.columnCount + matrix.rowCount;
    this.reducedCosts[count] = 0;
    const gap = dualityGap(this.variables, this.reducedCosts, count);
    this.objective = Pairs.dot(cost, this.variables.value, matrix.columnCount);
    this.bound = this.objective - gap;
    if (isSmallGap(gap, this.objective)) return true;
    if (this.perturbation + 1 < PERTURBATION_LEVELS) this.perturb(this.perturbation + 1);
    return false;
  }
}

/** The first index from `from` on at which either bound differs from its new value, or else `to`. */
function firstChange(lower: Numbers, newLower: Numbers, upper: Numbers, newUpper: Numbers, from: i32, to: i32): i32 {
  let at = from;
  for (; at + 1 < to; at += 2) {
    const lowerDiffers = f64x2.ne(Pairs.at(lower, at), Pairs.at(newLower, at));
    if (v128.any_true(v128.or(lowerDiffers, f64x2.ne(Pairs.at(upper, at), Pairs.at(newUpper, at))))) break;
  }
  while (at < to && lower[at] === newLower[at] && upper[at] === newUpper[at]) at++;
  return at;
}
