/** Why a linear program is infeasible: an irreducible set of its limits, and how far each must move to mend it. */
import { createHighsModel, minimize, toModelData } from "./highs.js";
import { copyProgram, type LinearProgram, type NamedProgram, termsOf } from "./linear-program.js";
import { applyScale, computeScales } from "./scaling.js";

const FROM_LP_AND_IRREDUCIBLE = 6;
const IIS_SECONDS = 20;
const MOST_LISTED = 12;
const MOST_MENDS_TRIED = 40;
const SIDES: Partial<Record<number, ("lower" | "upper")[]>> = { 2: ["lower"], 3: ["upper"], 4: ["lower", "upper"] };

interface Limit {
  of: "row" | "column";
  index: number;
  side: "lower" | "upper";
  value: number;
}

function boundsOf(program: LinearProgram, of: Limit["of"]): Record<Limit["side"], Float64Array> {
  return of === "row" ? { lower: program.rowLower, upper: program.rowUpper } : program;
}

/** Limits that cannot all hold, though any fewer can; none if the program, integers aside, is feasible. */
function findConflict(program: LinearProgram): Limit[] {
  const limitsOf = (of: Limit["of"], index: number, sides: Limit["side"][] = []) =>
    sides.map((side) => ({ of, index, side, value: boundsOf(program, of)[side][index] }));
  for (const of of ["column", "row"] as const) {
    const { lower, upper } = boundsOf(program, of);
    const crossed = lower.findIndex((least, index) => least > upper[index]);
    if (crossed >= 0) return limitsOf(of, crossed, ["lower", "upper"]);
  }
  const feasibility = withoutObjective(program);
  const model = createHighsModel();
  try {
    model.passModel(toModelData(applyScale(feasibility, computeScales([feasibility])[0])));
    model.options.set({ iis_strategy: FROM_LP_AND_IRREDUCIBLE, iis_time_limit: IIS_SECONDS });
    const set = model.raw.getIis().value;
    if (!set) return [];
    return [
      ...[...set.rowIndex].flatMap((row, place) => limitsOf("row", row, SIDES[set.rowBound[place]])),
      ...[...set.colIndex].flatMap((column, place) => limitsOf("column", column, SIDES[set.colBound[place]])),
    ];
  } finally {
    model.dispose();
  }
}

/** The nearest value of the limit at which the whole program is feasible, if moving it alone will do. */
function mendingValue(program: LinearProgram, { of, index, side }: Limit): number | undefined {
  const relaxed = withoutObjective(program);
  const direction = side === "lower" ? -1 : 1;
  boundsOf(relaxed, of)[side][index] = direction * Infinity;
  if (of === "column") relaxed.cost[index] = direction;
  else for (const [column, value] of termsOf(program.rows, index)) relaxed.cost[column] = direction * value;
  const { status, objective } = minimize(relaxed);
  return status === "optimal" ? direction * objective + 0 : undefined;
}

function withoutObjective(program: LinearProgram): LinearProgram {
  const size = program.cost.length;
  return { ...copyProgram(program), cost: new Float64Array(size), constant: 0, integer: new Uint8Array(size) };
}

/** The conflict and its mends in words; undefined if the program, integers aside, is feasible. */
export function describeConflict(program: NamedProgram): string | undefined {
  const conflict = findConflict(program);
  if (conflict.length === 0) return undefined;
  const nameOf = ({ of, index }: Limit) => (of === "row" ? program.rowNames : program.columnNames)[index];
  const isEquation = ({ of, index }: Limit) =>
    boundsOf(program, of).lower[index] === boundsOf(program, of).upper[index];
  const isMereSign = (limit: Limit) => limit.of === "column" && limit.side === "lower" && limit.value === 0;
  // A limit that the user set is what they can move; equations and zeros mostly only carry the conflict along.
  const rankOf = (limit: Limit) => (isMereSign(limit) ? 2 : isEquation(limit) ? 1 : 0);
  const ranked = conflict.toReversed().sort((left, right) => rankOf(left) - rankOf(right));

  const describe = (limit: Limit) => {
    const relation = isEquation(limit) ? "equal to" : limit.side === "lower" ? "at least" : "at most";
    return `  ${nameOf(limit)}: ${relation} ${Number(limit.value.toPrecision(7))}`;
  };
  const listed = [...new Set(ranked.map(describe))];
  const lines = ["These limits cannot all hold:", ...listed.slice(0, MOST_LISTED)];
  if (listed.length > MOST_LISTED) lines.push(`  and ${listed.length - MOST_LISTED} more`);

  const mends: string[] = [];
  for (const limit of ranked.filter((one) => !isMereSign(one)).slice(0, MOST_MENDS_TRIED)) {
    const value = mends.length < 3 ? mendingValue(program, limit) : undefined;
    if (value === undefined) continue;
    const move = limit.side === "lower" ? "lower" : "raise";
    mends.push(`  ${move} ${nameOf(limit)} to ${roundOutwards(value, limit.side)}`);
  }
  if (mends.length > 0) return [...lines, "Any one of these would mend it:", ...mends].join("\n");
  return [...lines, "Moving one limit in one stage is not enough: widen it throughout, or give it a price."].join("\n");
}

/** To six digits, and never back into the conflict by more than the solver forgives. */
function roundOutwards(value: number, side: Limit["side"]): number {
  if (value === 0) return 0;
  const unit = 10 ** (Math.floor(Math.log10(Math.abs(value))) - 5);
  const steps = side === "lower" ? Math.floor(value / unit + 1e-6) : Math.ceil(value / unit - 1e-6);
  return Number((steps * unit).toPrecision(6));
}
