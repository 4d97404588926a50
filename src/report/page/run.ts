import type { RunSummary, ScheduleSummary } from "../summary.js";
import type { PackedTables } from "./tables.js";

/** All that the page knows of one output folder. */
export interface Run {
  /** The folder's name, which tells two compared runs apart. */
  label: string;
  name: string;
  currency?: string;
  sense?: "minimize" | "maximize";
  /** From `run` and `simulate`. */
  summary?: RunSummary;
  /** From `schedule`. */
  schedule?: ScheduleSummary;
  tables: PackedTables;
}

/** The page can import only its own modules, so it restates these two keys; the types hold them to their source. */
export const TOTAL: typeof import("../../formats/results/summary.js").TOTAL = "(total)";
export const ALL_BLOCKS: typeof import("../../formats/results/summary.js").ALL_BLOCKS = "(mean)";

/** What the objective is called. */
export const objectiveOf = ({ sense }: Run) => (sense === "maximize" ? "value" : "cost");

export const boundSideOf = ({ sense }: Run) => (sense === "maximize" ? "upper" : "lower");

export const reservoirOf = (run: Run, name: string) =>
  run.summary?.study?.reservoirs.find((reservoir) => reservoir.name === name);
