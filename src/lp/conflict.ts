/** Why a linear program is infeasible: an irreducible set of its limits, and how far each must move to mend it. */
import { createHighsModel, minimize, toModelData } from "./highs.js";
import { copyProgram, type LinearProgram, termsOf } from "./linear-program.js";
import { applyScale, computeScales } from "./scaling.js";

const FROM_LP_AND_IRREDUCIBLE = 6;
const IIS_SECONDS = 20;
const SIDES: Partial<Record<number, ("lower" | "upper")[]>> = { 2: ["lower"], 3: ["upper"], 4: ["lower", "upper"] };

export interface Limit {
  of: "row" | "column";
  index: number;
  side: "lower" | "upper";
  value: number;
}

export function boundsOf(program: LinearProgram, of: Limit["of"]): Record<Limit["side"], Float64Array> {
  return of === "row" ? { lower: program.rowLower, upper: program.rowUpper } : program;
}

/** Limits that cannot all hold, though any fewer can; none if the program, integers aside, is feasible. */
export function findConflict(program: LinearProgram): Limit[] {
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
export function mendingValue(program: LinearProgram, { of, index, side }: Limit): number | undefined {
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
