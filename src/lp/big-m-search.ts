/**
 * Branch and bound around the solver's own. The solver gets the program without its big Ms, and where its rounded plan
 * breaks a row, that row's integer column is split by its bounds, which no tolerance can blur.
 */
import { dot } from "../common/arrays.js";
import { NumericalError } from "../common/errors.js";
import { findBigMs, mostOf, shrinkBigMs, withoutBigMs } from "./big-m.js";
import { describeRow, findBreach, roundIntegers } from "./breach.js";
import { solveNear } from "./far-bounds.js";
import { solveMildly } from "./far-costs.js";
import { type LinearProgram, LinearProgramBuilder, type Term, termsOf } from "./linear-program.js";
import type { Solution, Solve } from "./solution.js";

/** A short search settles a few big Ms. Any more are first shrunk to what a good plan's cost leaves room for. */
const FIRST_NODES = 8;
/** With its big Ms cut to this, a scaled program keeps its good plans, as a rule, and gains none. */
const LIKELY_REACH = 1e3;
const MOST_NODES = 5000;

interface Search {
  /** Its bound covers what is left open. */
  best: Solution;
  /** The row that was last split on, if the nodes ran out. */
  openRow?: number;
}

/** Solves a scaled program by `solve`, which is spared its far bounds, far costs and big Ms. */
export function solveExactly(program: LinearProgram, solve: Solve, gap = 1e-9): Solution {
  return solveMildly(program, (milder) => solveInteger(milder, solve, gap));
}

function solveInteger(program: LinearProgram, solve: Solve, gap: number): Solution {
  if (!program.integer.includes(1)) return solveNear(program, solve);
  const shrunk = shrinkBigMs(program, (terms) => mostOf(program, terms));
  const first = search(shrunk, solve, gap, FIRST_NODES);
  if (first.openRow === undefined) return first.best;
  const guess = search(
    shrinkBigMs(shrunk, () => LIKELY_REACH),
    solve,
    gap,
    FIRST_NODES,
    first.best,
  ).best;
  const known = guess.status === "unbounded" ? first.best : guess;
  const narrowed = shrinkBigMs(shrunk, reachWithin(shrunk, known.objective, solve));
  const { best, openRow } = search(narrowed, solve, gap, MOST_NODES, known);
  if (openRow === undefined) return best;
  throw new NumericalError(
    `An integer decision in ${describeRow(program, openRow)} has too large a coefficient for the solver to keep it ` +
      "whole. Shrink that big M to the most that the rest of the row needs, or give the row's other variables bounds.",
  );
}

function search(program: LinearProgram, solve: Solve, gap: number, mostNodes: number, known?: Solution): Search {
  const bigMs = findBigMs(program);
  const open = [{ node: program, bound: -Infinity }];
  let best = known?.objective === Infinity ? undefined : known;
  let last: Solution | undefined;
  let closedBound = Infinity;
  let splitRow: number | undefined;
  const isBeaten = (bound: number) => best && bound >= best.objective - gap * Math.abs(best.objective);
  for (let count = 0; open.length > 0 && count < mostNodes && last?.status !== "time limit";) {
    const { node, bound: inherited } = open.pop()!;
    if (isBeaten(inherited)) {
      closedBound = Math.min(closedBound, inherited);
      continue;
    }
    count++;
    last = solveNear(withoutBigMs(node, bigMs), solve);
    // An integer column without bounds takes all limit from its row.
    if (last.status === "unbounded" && bigMs.size > 0) last = solveNear(node, solve);
    if (last.status === "unbounded") return { best: last };
    if (last.status === "infeasible") continue;
    const bound = Math.max(inherited, last.bound);
    const breach = last.objective < Infinity ? findBreach(node, last.values) : undefined;
    const column = breach?.of === "row" ? columnToSplit(node, breach.index, last.values, bigMs) : undefined;
    if (column !== undefined) {
      splitRow = breach!.index;
      open.push(...split(node, column, Math.round(last.values[column])).map((child) => ({ node: child, bound })));
      continue;
    }
    closedBound = Math.min(closedBound, bound);
    if (last.objective === Infinity) continue;
    const values = roundIntegers(node, last.values);
    const objective = dot(node.cost, values) + node.constant;
    if (objective < (best?.objective ?? Infinity)) best = { ...last, objective, values };
  }
  const objective = best?.objective ?? Infinity;
  const bound = open.reduce((least, left) => Math.min(least, left.bound), Math.min(closedBound, objective));
  const status = last?.status === "time limit" ? last.status : best ? "optimal" : "infeasible";
  const isOpen = status !== "time limit" && open.some((left) => !isBeaten(left.bound));
  return { best: { ...(best ?? last!), status, objective, bound }, openRow: isOpen ? splitRow : undefined };
}

/** The free integer column most to blame for a broken row: one with a big M, or else the one that rounding moved most. */
function columnToSplit(node: LinearProgram, row: number, values: Float64Array, bigMs: Map<number, number[]>) {
  const isBig = (place: number) => bigMs.get(row)?.includes(node.rows.starts[row] + place);
  let [blamed, most]: [number | undefined, number] = [undefined, 0];
  termsOf(node.rows, row).forEach(([column, factor], place) => {
    if (!node.integer[column] || node.lower[column] === node.upper[column]) return;
    const blame = Math.abs(factor * (isBig(place) ? 1 : values[column] - Math.round(values[column])));
    if (blame > most) [blamed, most] = [column, blame];
  });
  return blamed;
}

/** At the value, below it and above it. The last is searched first: another value opens the row, and so gives a plan. */
function split(node: LinearProgram, column: number, value: number): LinearProgram[] {
  const ranges = [
    [value, value],
    [node.lower[column], value - 1],
    [value + 1, node.upper[column]],
  ];
  return ranges
    .filter(([least, most]) => least <= most)
    .map(([least, most]) => ({ ...node, lower: node.lower.with(column, least), upper: node.upper.with(column, most) }));
}

/** How far some terms can reach in any plan that costs at most `ceiling`, with a wide margin for the solver's error. */
function reachWithin(program: LinearProgram, ceiling: number, solve: Solve): (terms: Term[]) => number {
  const builder = LinearProgramBuilder.from(withoutBigMs(program));
  const costs = Array.from(program.cost, (cost, column): Term => [column, cost]);
  builder.addRow("cost", costs, { upper: ceiling - program.constant + 1e-6 * (1 + Math.abs(ceiling)) });
  const relaxed = { ...builder.build(), constant: 0, integer: new Uint8Array(costs.length) };
  return (terms) => {
    const cost = new Float64Array(costs.length);
    for (const [column, factor] of terms) cost[column] = -factor;
    const { status, objective } = solveNear({ ...relaxed, cost }, solve);
    return status === "optimal" ? 1 - objective + 0.01 * Math.abs(objective) : Infinity;
  };
}
