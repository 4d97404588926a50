import type { IterationRecord } from "./policy.js";
import type { Prepared } from "./prepare/prepare.js";

/** (Solves + pivots) × the stage's size, which is the same on any machine; this much takes a core 10 to 40 s. */
const UNIT_OF_WORK = 1e10;
const INTEGER_WORK_FACTOR = 300;

/** What one solve or pivot costs, about. */
export function stageSizeOf({ program, graph }: Prepared): number {
  const { cost, rows, lazy } = program.templates[program.nodes[graph.lastToFirst[0]].template];
  const entries = lazy.reduce((sum, isLazy, row) => sum + (isLazy ? 0 : rows.starts[row + 1] - rows.starts[row]), 0);
  return (200 + cost.length + entries) * (graph.hasIntegers ? INTEGER_WORK_FACTOR : 1);
}

/** In units of work. */
export function workOf(prepared: Prepared, { solves, pivots }: Pick<IterationRecord, "solves" | "pivots">): number {
  return ((solves + pivots) * stageSizeOf(prepared)) / UNIT_OF_WORK;
}
