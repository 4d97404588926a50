/**
 * The re-solve kernel: a dual simplex whose basis holds only the permanent rows and the lazy ones that bind.
 * It answers "optimal" only with a certificate checked against the true costs, and "doubtful" for everything else.
 */
import type { LazyRows } from "../lazy-rows.js";
import type { LinearProgram } from "../linear-program.js";
import type { PlanePool } from "../plane-pool.js";
import { type Basis, packBasis, type Resolver } from "../resolver.js";
import { dualityGap, isSmallGap, rowsHold } from "./certificate.js";
import { DualSimplex } from "./dual-simplex.js";
import { DUAL_TOLERANCE } from "./variables.js";
import { WorkingMatrix } from "./working-matrix.js";

/** Relative sizes of the cost perturbation that breaks ties: the next is tried when one has changed the optimum. */
const PERTURBATIONS = [1e-8, 1e-10, 0];
/** The most that the ratio test's tolerance may add up to in a reduced cost before the variable must change sides. */
const LENIENCY = 1e-7;
const KS = Number(process.env.KS??4);
const GOLDEN_RATIO = 0.6180339887498949;
const MOST_RECOVERIES = 4;
/** Values that are only ever updated gather rounding error. */
const MOST_SOLVES_BETWEEN_REFRESHES = 100;
/** Past this many new rows, factorising again is cheaper than bordering. */
const MOST_BORDERS = 12;

export class Kernel implements Resolver<"optimal" | "doubtful"> {
  objective = 0;
  bound = 0;
  pivots = 0;
  readonly values: Float64Array;
  readonly reducedCosts: Float64Array;

  private readonly matrix: WorkingMatrix;
  private readonly simplex: DualSimplex;
  private readonly perturbedCost: Float64Array;
  private readonly updateLimit: number;
  private perturbation = 0;
  /** The variables whose bounds changed since the last solve. */
  private readonly changed: Int32Array;
  private solvesSinceRefresh = 0;
  /** Whether `reducedCosts` are those of the present basis. */
  private hasTrueDuals = false;
  private hasStaleCosts = true;
  private hasStaleFactors = true;
  private hasStaleCoefficients = false;

  constructor(
    private readonly program: LinearProgram,
    private readonly lazy: LazyRows,
  ) {
    this.matrix = new WorkingMatrix(program, lazy);
    this.updateLimit = Math.min(80, 16 + (lazy.permanent.length >> 2));
    this.simplex = new DualSimplex(this.matrix, this.updateLimit);
    this.values = this.simplex.variables.value;
    this.reducedCosts = new Float64Array(this.values.length);
    this.changed = new Int32Array(this.values.length);
    this.perturbedCost = new Float64Array(program.cost.length);
    for (const row of lazy.permanent) this.matrix.append(row);
  }

  load(pool: PlanePool, basis: Basis | undefined): void {
    this.lazy.attach(pool);
    this.adopt(basis);
  }

  /** Starts again from a basis, on the same pool. */
  adopt(basis: Basis | undefined): void {
    const { matrix, lazy } = this;
    const { isBasic, direction, edgeWeight } = this.simplex.variables;
    matrix.truncate(matrix.permanentCount);
    isBasic.fill(0);
    direction.fill(0);
    edgeWeight.fill(1);
    this.hasStaleCosts = this.hasStaleFactors = true;
    if (!basis) return;
    for (let index = 1; index <= basis[0]; index++) {
      if (basis[index] < matrix.columnCount + matrix.permanentCount) isBasic[basis[index]] = 1;
    }
    for (let index = 1 + basis[0]; index < basis.length; index++) {
      const id = lazy.idOf(basis[index]);
      if (id >= 0 && !matrix.isLoaded(id) && (!lazy.isPlane(id) || matrix.hasRoomForPlanes(1))) this.appendRow(id, 0);
    }
  }

  costsChanged(): void {
    this.hasStaleCosts = true;
  }

  coefficientsChanged(): void {
    this.hasStaleCoefficients = this.hasStaleFactors = true;
  }

  solve(): "optimal" | "doubtful" {
    const { simplex, matrix, lazy } = this;
    const pivotLimit = this.prepare() ? this.pivots + 1000 + 20 * (matrix.rowCapacity + lazy.pool.width) : 0;
    let recoveries = 0;
    let hasRecomputed = false;
    while (this.pivots < pivotLimit && recoveries <= MOST_RECOVERIES) {
      const slot = simplex.chooseLeaving();
      if (slot >= 0) {
        const result = simplex.pivot(slot);
        hasRecomputed = this.hasTrueDuals = false;
        if (result === "done") this.pivots++;
        else recoveries += result === "blocked" ? 2 : 1;
        if (result !== "done" || this.updateCount() >= this.updateLimit) this.refresh();
        continue;
      }
      if (simplex.variables.hasLostDigits && !hasRecomputed) {
        hasRecomputed = true;
        simplex.computeValues(LENIENCY);
        continue;
      }
      const violatedCount = lazy.findViolated(this.values, matrix.isLoaded);
      if (violatedCount > 0) {
        if (!this.addViolatedRows(violatedCount)) break;
      } else if (this.certify()) {
        return "optimal";
      } else {
        recoveries++;
        this.refresh(true, DUAL_TOLERANCE);
      }
    }
    this.hasStaleFactors = true;
    return "doubtful";
  }

  rowDuals(): Float64Array {
    const { ids, rowCount, columnCount } = this.matrix;
    const duals = new Float64Array(this.program.rowLower.length);
    for (let row = 0; row < rowCount; row++) {
      if (!this.lazy.isPlane(ids[row])) duals[ids[row]] = this.reducedCosts[columnCount + row];
    }
    return duals;
  }

  basis(): Basis {
    const { ids, rowCount, columnCount, permanentCount } = this.matrix;
    const { isBasic } = this.simplex.variables;
    const basic: number[] = [];
    const rowKeys: number[] = [];
    for (let variable = 0; variable < columnCount + permanentCount; variable++) {
      if (isBasic[variable]) basic.push(variable);
    }
    for (let row = permanentCount; row < rowCount; row++) {
      if (!isBasic[columnCount + row]) rowKeys.push(this.lazy.keyOf(ids[row]));
    }
    return packBasis(basic, rowKeys);
  }

  dispose(): void {}

  private updateCount(): number {
    return this.simplex.factors.slotCount - this.simplex.factors.factoredCount;
  }

  /** Takes in the program's current numbers; false if some bounds cross. */
  private prepare(): boolean {
    const { matrix } = this;
    const { ids, rowCount } = matrix;
    const needsCosts = this.hasStaleCosts || this.perturbation > 0;
    const startsAfresh = needsCosts || this.hasStaleFactors || this.solvesSinceRefresh++ > MOST_SOLVES_BETWEEN_REFRESHES;
    if (!this.takeBounds(!startsAfresh)) return false;
    if (!startsAfresh) return true;
    if (this.hasStaleCoefficients) {
      matrix.truncate(0);
      for (let row = 0; row < rowCount; row++) matrix.append(ids[row]);
      this.hasStaleCoefficients = false;
    }
    if (needsCosts) this.perturbCosts(0);
    if (this.hasStaleFactors) this.refresh();
    else this.recompute(LENIENCY);
    return true;
  }

  /** Copies the bounds that have changed. With `movesValues`, the variables follow them, which is all that most solves need. */
  private takeBounds(movesValues: boolean): boolean {
    const { program, simplex, lazy } = this;
    const { lower, upper } = simplex.variables;
    const { ids, columnCount, rowCount } = this.matrix;
    const { lower: columnLower, upper: columnUpper, rowLower, rowUpper } = program;
    const { changed } = this;
    let count = 0;
    for (let column = 0; column < columnCount; column++) {
      if (lower[column] === columnLower[column] && upper[column] === columnUpper[column]) continue;
      lower[column] = columnLower[column];
      upper[column] = columnUpper[column];
      changed[count++] = column;
    }
    for (let row = 0, slack = columnCount; row < rowCount; row++, slack++) {
      const id = ids[row];
      if (lazy.isPlane(id) || (lower[slack] === rowLower[id] && upper[slack] === rowUpper[id])) continue;
      lower[slack] = rowLower[id];
      upper[slack] = rowUpper[id];
      changed[count++] = slack;
    }
    const checked = movesValues ? count : columnCount + rowCount;
    for (let index = 0; index < checked; index++) {
      const variable = movesValues ? changed[index] : index;
      if (lower[variable] > upper[variable]) return false;
    }
    if (movesValues) simplex.followBounds(changed, count, LENIENCY);
    return true;
  }

  private perturbCosts(level: number): void {
    const { cost, lower, upper } = this.program;
    const size = PERTURBATIONS[level];
    for (let column = 0; column < cost.length; column++) {
      // Towards a finite bound, so that a bounded program stays bounded.
      const sign = lower[column] > -Infinity ? 1 : upper[column] < Infinity ? -1 : 0;
      const spread = column * GOLDEN_RATIO;
      const share = 0.5 + spread - Math.floor(spread);
      this.perturbedCost[column] = cost[column] + sign * size * share * (1 + Math.abs(cost[column]));
    }
    // On a tie, keep what a state holds: water that looks worthless now is better stored than spilled.
    for (const column of this.lazy.columns.point) {
      if (upper[column] < Infinity) this.perturbedCost[column] = cost[column] - KS * Math.abs(this.perturbedCost[column] - cost[column]);
    }
    for (const column of this.lazy.columns.heights) this.perturbedCost[column] = cost[column];
    this.perturbation = level;
    this.hasStaleCosts = false;
  }

  /** Factorises again, and recomputes everything that follows from the basis. */
  private refresh(dropsSlackRows = true, leniency = LENIENCY): void {
    const { simplex } = this;
    if (dropsSlackRows) this.dropSlackRows();
    simplex.factorizer.factorize();
    this.recompute(leniency);
    this.hasStaleFactors = false;
  }

  private recompute(leniency: number): void {
    const { simplex } = this;
    simplex.computeReducedCosts(this.perturbedCost, simplex.variables.reducedCost);
    simplex.computeValues(leniency);
    this.solvesSinceRefresh = 0;
    this.hasTrueDuals = false;
  }

  /** Unloads the lazy rows that neither bind nor are violated. */
  private dropSlackRows(): void {
    const { matrix } = this;
    const { ids, columnCount, rowCount } = matrix;
    const { isBasic, direction, edgeWeight, value, lower, upper } = this.simplex.variables;
    let hasDropped = false;
    for (let row = matrix.permanentCount; row < rowCount; row++) {
      const slack = columnCount + row;
      if (isBasic[slack] && (this.hasStaleFactors || (value[slack] >= lower[slack] && value[slack] <= upper[slack]))) {
        if (!hasDropped) matrix.truncate(row);
        hasDropped = true;
      } else if (hasDropped) {
        const movedSlack = this.appendRow(ids[row], isBasic[slack]);
        direction[movedSlack] = direction[slack];
        edgeWeight[movedSlack] = edgeWeight[slack];
      }
    }
  }

  /** Loads a lazy row and returns its slack. */
  private appendRow(id: number, isSlackBasic: number): number {
    const { lower, upper, isBasic, direction, edgeWeight, reducedCost } = this.simplex.variables;
    const slack = this.matrix.columnCount + this.matrix.append(id);
    lower[slack] = this.lazy.row.lower;
    upper[slack] = this.lazy.row.upper;
    isBasic[slack] = isSlackBasic;
    direction[slack] = reducedCost[slack] = 0;
    edgeWeight[slack] = 1;
    return slack;
  }

  private addViolatedRows(count: number): boolean {
    const { matrix, lazy } = this;
    this.hasTrueDuals = false;
    let planeCount = 0;
    for (let index = 0; index < count; index++) if (lazy.isPlane(lazy.violated[index])) planeCount++;
    const canBorder =
      count <= MOST_BORDERS && this.updateCount() + count < this.updateLimit && matrix.hasRoomForPlanes(planeCount);
    if (!canBorder) {
      this.hasStaleFactors = true;
      this.dropSlackRows();
      if (!matrix.hasRoomForPlanes(planeCount)) return false;
    }
    for (let index = 0; index < count; index++) {
      this.appendRow(lazy.violated[index], 1);
      if (canBorder) this.simplex.borderWith(matrix.rowCount - 1);
    }
    if (!canBorder) this.refresh(false);
    return true;
  }

  private certify(): boolean {
    const { program, matrix, simplex, values } = this;
    if (!rowsHold(matrix, values)) return false;
    if (!this.hasTrueDuals) simplex.computeReducedCosts(program.cost, this.reducedCosts);
    this.hasTrueDuals = true;
    const { cost } = program;
    let objective = 0;
    for (let column = 0; column < cost.length; column++) objective += cost[column] * values[column];
    const gap = dualityGap(simplex.variables, this.reducedCosts, matrix.columnCount + matrix.rowCount);
    this.objective = objective + program.constant;
    this.bound = this.objective - gap;
    if (isSmallGap(gap, objective)) return true;
    if (this.perturbation + 1 < PERTURBATIONS.length) this.perturbCosts(this.perturbation + 1);
    return false;
  }
}
