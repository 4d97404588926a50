/**
 * Checks a plan against a program's own numbers. A solver's tolerances are absolute, so they mean only as much as the
 * scaling does. Here each limit is judged by the size of its own terms, which is the same in any units.
 */
import { NumericalError } from "../common/errors.js";
import { activityOf, type LinearProgram } from "./linear-program.js";
import type { Scale } from "./scaling.js";

const RELATIVE_TOLERANCE = 1e-7;
/** Of terms that cancel, such as a big M and its bound. */
const ROUNDING = 1e-15;
/** Where a limit is 0 and so are its terms: this share of the plan's typical value. */
const NOISE_SHARE = 1e-7;
/** In the user's units, a breach never counts below the first, and is only narrow below the second. */
const STATED_AMOUNTS = { noise: 1e-9, narrow: 1e-7 };
/** What arithmetic on scaled numbers leaves in place of a zero. */
const SCALED_ZERO = 1e-13;
const NARROW_SEVERITY = 30;

export interface Breach {
  of: "row" | "column";
  index: number;
  /** In the program's units. */
  amount: number;
  /** The amount over what is tolerated. */
  severity: number;
  /** Whether it is no more than a solver's widest tolerance may leave, on the very edge of feasibility. */
  isNarrow: boolean;
}

/** The limit that a scaled program's plan breaks worst, once its integer columns are rounded. */
export function findBreach(program: LinearProgram, values: Float64Array, scale?: Scale): Breach | undefined {
  const { lower, upper, integer, rowLower, rowUpper, rows } = program;
  const plan = integer.includes(1) ? roundIntegers(program, values) : values;
  let worst: Breach | undefined;
  let noise: number | undefined;
  const judge = (of: Breach["of"], index: number, amount: number, bound: number, own: number, unit = Infinity) => {
    if (amount <= own || amount * unit <= STATED_AMOUNTS.noise || (bound === 0 && amount <= SCALED_ZERO)) return;
    // A limit that the user stated counts, however small it is beside the others.
    const isStated = bound !== 0 && unit < Infinity;
    const severity = amount / (own + (isStated ? 0 : (noise ??= NOISE_SHARE * Math.min(1, typicalValue(plan)))));
    const isNarrow = severity <= NARROW_SEVERITY || amount * unit <= STATED_AMOUNTS.narrow;
    if (!(severity <= (worst?.severity ?? 1))) worst = { of, index, amount, severity, isNarrow };
  };
  for (let column = 0; column < lower.length; column++) {
    const value = plan[column];
    if (value >= lower[column] && value <= upper[column]) continue;
    const bound = value < lower[column] ? lower[column] : upper[column];
    const own = RELATIVE_TOLERANCE * Math.abs(bound);
    judge("column", column, Math.abs(value - bound), bound, own, scale?.columns[column]);
  }
  for (let row = 0; row < rowLower.length; row++) {
    const activity = activityOf(rows, row, plan);
    if (activity >= rowLower[row] && activity <= rowUpper[row]) continue;
    const bound = activity < rowLower[row] ? rowLower[row] : rowUpper[row];
    const amount = Math.abs(activity - bound);
    if (amount <= ROUNDING * Math.abs(bound)) continue;
    const unit = scale && row < scale.rows.length ? 1 / scale.rows[row] : undefined;
    const { net, tolerance } = weighRow(program, row, bound, plan);
    judge("row", row, amount, net, tolerance, unit);
  }
  return worst;
}

export function roundIntegers({ integer }: LinearProgram, values: Float64Array): Float64Array {
  return values.map((value, column) => (integer[column] ? Math.round(value) + 0 : value));
}

/** Whole terms are exact, so they count as part of the bound: a big M must not widen the tolerance. */
function weighRow({ rows, integer, lower, upper }: LinearProgram, row: number, bound: number, plan: Float64Array) {
  let [net, gross, inexact] = [bound, Math.abs(bound), 0];
  for (let entry = rows.starts[row]; entry < rows.starts[row + 1]; entry++) {
    const column = rows.indices[entry];
    const term = rows.values[entry] * plan[column];
    gross += Math.abs(term);
    if (integer[column] || (lower[column] === upper[column] && Number.isInteger(plan[column]))) net -= term;
    else inexact += Math.abs(term);
  }
  return { net, tolerance: RELATIVE_TOLERANCE * (Math.abs(net) + inexact) + ROUNDING * gross };
}

function typicalValue(plan: Float64Array): number {
  const sizes = plan.map(Math.abs).filter((size) => size > SCALED_ZERO);
  return sizes.sort()[sizes.length >> 1] ?? 0;
}

export function describeRow({ rowNames }: LinearProgram, row: number): string {
  return rowNames?.[row] === undefined ? "a cut on the cost-to-go" : `the row "${rowNames[row]}"`;
}

export function breachError(program: LinearProgram, { of, index, amount }: Breach, scale: Scale, where = "") {
  const limit = of === "row" ? describeRow(program, index) : `the bound of "${program.columnNames?.[index] ?? index}"`;
  const size = of === "row" ? amount / (scale.rows[index] ?? 1) : amount * (scale.columns[index] ?? 1);
  return new NumericalError(
    `The solver cannot keep to ${limit}${where}: its best plan misses it by ${Number(size.toPrecision(3))}. ` +
      "The numbers around it differ too much in size. Shrink the largest of them, or drop the smallest.",
  );
}
