import type { HeadResults, RunSummary, ScheduleSummary } from "../summary.js";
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
  /** From `compare`, `nonlinear` and `coordinate`. */
  heads?: HeadResults;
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

/** Whether a reservoir's spill meets a plant further down, and so is no waste. */
export function passesOn(study: RunSummary["study"], name: string): boolean {
  const below = study?.reservoirs.find((reservoir) => reservoir.name === name)?.spillsTo;
  return below !== undefined && (study!.plants.some(({ reservoir }) => reservoir === below) || passesOn(study, below));
}

/** In per cent of what the reservoir can hold above its minimum, at the widest that those limits get. */
export function fullnessOf({ min, max }: { min: number[]; max: number[] }) {
  const [empty, full] = [Math.min(...min), Math.max(...max)];
  const range = full - empty || 1;
  return {
    percentOf: (volume: number) => (100 * (volume - empty)) / range,
    volumeAt: (percent: number) => empty + (percent * range) / 100,
  };
}

/** The policy's one expected cost: the measures know it from every scenario, or from no fewer paths than the simulation. */
export function expectedCostOf({ simulation, measures }: RunSummary) {
  const [ess, sampled] = [measures?.ess ?? undefined, measures?.intervals?.ess];
  if (ess === undefined || !simulation?.interval) return simulation && { ...simulation, isExact: false };
  if (!sampled) return { mean: ess, interval: null, description: "every scenario", isExact: true };
  const description = `${sampled.count.toLocaleString("en")} sampled paths`;
  return { mean: ess, interval: [sampled.low, sampled.high], description, isExact: false };
}
