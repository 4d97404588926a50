import type { BasisStatus, Model } from "highs";
import { indicesUpTo } from "../common/arrays.js";
import { createHighsModel, MOST_RETRIES, PRECISE_OPTIONS, runToVerdict, type SolveStatus } from "./highs.js";
import { passColumns, passRows } from "./highs-rows.js";
import type { LazyRows } from "./lazy-rows.js";
import type { LinearProgram } from "./linear-program.js";
import type { PlanePool } from "./plane-pool.js";
import { type Basis, packBasis, type Resolver } from "./resolver.js";

const AT_LOWER = 0;
const BASIC = 1;
const AT_UPPER = 2;
const AT_ZERO = 3;

/** The program arrives scaled. */
const RESOLVE_OPTIONS = {
  ...PRECISE_OPTIONS,
  simplex_scale_strategy: 0,
  simplex_dual_edge_weight_strategy: 1,
  simplex_iteration_limit: 1_000_000,
};

/** From scratch, a program this large repays presolve. HiGHS skips it once there is a basis. */
const PRESOLVED_COLUMNS = 5000;

/** A cut's row holds the square root of its steepest slope. */
const STEEP = 1e4;

/** Re-solves on a persistent HiGHS model, loading lazy rows as they are violated. Integrality is ignored. */
export class HighsResolver implements Resolver {
  objective = 0;
  pivots = 0;
  values: Float64Array = new Float64Array(0);
  reducedCosts: Float64Array = new Float64Array(0);

  private model: Model | undefined;
  /** The id of each row in the model. */
  private ids: number[] = [];
  private loadedDuals: Float64Array = new Float64Array(0);
  private startingBasis: Basis | undefined;
  private isBuilt = false;
  private hasStaleCosts = false;
  /** The bounds that the model holds, so that only changes cross into WebAssembly. */
  private held = { lower: new Float64Array(0), upper: new Float64Array(0) };
  private heldRows = { lower: new Float64Array(0), upper: new Float64Array(0) };

  private readonly program: LinearProgram;

  constructor(private readonly lazy: LazyRows) {
    this.program = lazy.program;
  }

  get bound(): number {
    return this.objective;
  }

  load(pool: PlanePool, basis: Basis | undefined): void {
    this.lazy.attach(pool);
    this.adopt(basis);
  }

  /** Starts again from a basis, on the same pool. */
  adopt(basis: Basis | undefined): void {
    this.startingBasis = basis;
    this.isBuilt = false;
  }

  costsChanged(): void {
    this.hasStaleCosts = true;
  }

  coefficientsChanged(): void {
    if (this.isBuilt) this.adopt(this.basis());
  }

  solve(): SolveStatus {
    const { lazy } = this;
    const model = this.isBuilt ? this.update() : this.build();
    for (;;) {
      // A warm start can end in a false verdict, so only a solve from scratch may call the program infeasible.
      // Under a steep cut so can one from scratch, and every setting is tried first.
      const trusts = (verdict: SolveStatus, retries: number) =>
        verdict === "optimal" || retries === MOST_RETRIES || (retries > 0 && !this.hasSteepCuts());
      const status = runToVerdict(model, trusts) as SolveStatus;
      this.pivots += Math.max(0, Number(model.info.get("simplex_iteration_count")));
      if (status === "unbounded" && this.loadEverything(model)) continue;
      if (status !== "optimal") return status;
      const solution = model.getSolution();
      const violated = lazy.findViolated(solution.colValue, this.ids);
      if (violated.length > 0) {
        this.addRows(model, violated);
        continue;
      }
      this.objective = model.getObjectiveValue() + this.program.constant;
      this.values = solution.colValue;
      this.reducedCosts = solution.colDual;
      this.loadedDuals = solution.rowDual;
      return status;
    }
  }

  rowDuals(duals: Float64Array = new Float64Array(this.program.rowLower.length)): Float64Array {
    duals.fill(0);
    this.ids.forEach((id, row) => {
      if (!this.lazy.isPlane(id)) duals[id] = this.loadedDuals[row];
    });
    return duals;
  }

  basis(): Basis {
    const statuses = this.isBuilt ? this.model?.raw.getBasis().value : undefined;
    if (!statuses) return this.startingBasis ?? packBasis([], []);
    const basic: number[] = [];
    const rowKeys: number[] = [];
    statuses.colStatus.forEach((status, column) => status === BASIC && basic.push(column));
    statuses.rowStatus.forEach((status, row) => {
      const isPermanent = row < this.lazy.permanent.length;
      if (isPermanent && status === BASIC) basic.push(this.program.cost.length + row);
      if (!isPermanent && status !== BASIC) rowKeys.push(this.lazy.keyOf(this.ids[row]));
    });
    return packBasis(basic, rowKeys);
  }

  dispose(): void {
    this.lazy.dispose();
    this.model?.dispose();
    this.model = undefined;
    this.isBuilt = false;
  }

  private hasSteepCuts(): boolean {
    const { lazy } = this;
    return this.ids.some(
      (id) => lazy.isPlane(id) && Array.from(lazy.read(id).values).some((value) => Math.abs(value) > STEEP),
    );
  }

  private build(): Model {
    const { program, lazy, startingBasis } = this;
    if (!this.model) (this.model = createHighsModel()).options.set(RESOLVE_OPTIONS);
    passColumns(this.model, { ...program, constant: 0 });
    this.held = { lower: program.lower.slice(), upper: program.upper.slice() };
    this.heldRows = { lower: program.rowLower.slice(), upper: program.rowUpper.slice() };
    this.ids = [];
    const keys = startingBasis ? [...startingBasis.subarray(1 + startingBasis[0])] : [];
    const binding = new Set(keys.map((key) => lazy.idOf(key)).filter((id) => id >= 0));
    const { lower } = this.addRows(this.model, [...lazy.permanent, ...binding]);
    if (startingBasis) this.setBasis(this.model, startingBasis, lower);
    this.model.options.set("presolve", !startingBasis && program.cost.length > PRESOLVED_COLUMNS ? "on" : "off");
    this.isBuilt = true;
    this.hasStaleCosts = false;
    return this.model;
  }

  private setBasis(model: Model, basis: Basis, rowLower: Float64Array): void {
    const { lower, upper } = this.program;
    const sideOf = (least: number, most: number): BasisStatus =>
      least > -Infinity ? AT_LOWER : most < Infinity ? AT_UPPER : AT_ZERO;
    const statuses = new Int32Array(lower.length + rowLower.length);
    lower.forEach((least, column) => (statuses[column] = sideOf(least, upper[column])));
    rowLower.forEach((least, row) => (statuses[lower.length + row] = sideOf(least, 0)));
    for (const variable of basis.subarray(1, 1 + basis[0])) {
      if (variable < lower.length + this.lazy.permanent.length) statuses[variable] = BASIC;
    }
    if (rowLower.length === 0) return;
    model.raw.setBasis({ colStatus: statuses.subarray(0, lower.length), rowStatus: statuses.subarray(lower.length) });
  }

  private update(): Model {
    const { program, held, heldRows } = this;
    const model = this.model!;
    if (this.hasStaleCosts) model.changeColsCost({ kind: "range", from: 0, to: program.cost.length - 1 }, program.cost);
    this.hasStaleCosts = false;
    const columns = takeChanges(held, program.lower, program.upper, program.cost.keys());
    if (columns) model.changeColsBounds(...columns);
    const rows = takeChanges(heldRows, program.rowLower, program.rowUpper, this.ids);
    if (rows) model.changeRowsBounds(...rows);
    return model;
  }

  private addRows(model: Model, ids: ArrayLike<number>): { lower: Float64Array } {
    const { lower, upper } = passRows(model, this.lazy, ids);
    for (let index = 0; index < ids.length; index++) {
      const id = ids[index];
      if (!this.lazy.isPlane(id)) [this.heldRows.lower[id], this.heldRows.upper[id]] = [lower[index], upper[index]];
      this.ids.push(id);
    }
    return { lower };
  }

  /** A row left out may be all that bounds the program; false if none was left out. */
  private loadEverything(model: Model): boolean {
    const loaded = new Set(this.ids);
    const missing = indicesUpTo(this.lazy.idCount).filter((id) => !loaded.has(id));
    this.addRows(model, missing);
    return missing.length > 0;
  }
}

/** The bounds that differ from the held ones, by their place among `ids`; the held ones are brought up to date. */
function takeChanges(
  held: { lower: Float64Array; upper: Float64Array },
  lower: Float64Array,
  upper: Float64Array,
  ids: Iterable<number>,
): [{ kind: "set"; indices: number[] }, number[], number[]] | undefined {
  const indices: number[] = [];
  const changedLower: number[] = [];
  const changedUpper: number[] = [];
  let place = 0;
  for (const id of ids) {
    if (id < lower.length && (held.lower[id] !== lower[id] || held.upper[id] !== upper[id])) {
      indices.push(place);
      changedLower.push((held.lower[id] = lower[id]));
      changedUpper.push((held.upper[id] = upper[id]));
    }
    place++;
  }
  return indices.length > 0 ? [{ kind: "set", indices }, changedLower, changedUpper] : undefined;
}
