/** Tables of means and quantiles over paths. */
import { type Distribution, QuantileSketch } from "../../common/quantiles.js";
import type { RowSink } from "./folder.js";

/** Quantiles are exact up to this many paths: by stage, where there are many cells, and over the horizon. */
export const EXACT_PATHS = { byStage: 256, overHorizon: 16_384 };
export const TAIL_SHARE = 0.05;

export const STATISTIC_COLUMNS = ["mean", "min", "p05", "p25", "p50", "p75", "p95", "max"];
const SHARES = [0.05, 0.25, 0.5, 0.75, 0.95];

export function statisticsOf(distribution: Distribution): number[] {
  const { mean, min, max } = distribution;
  return [mean, min, ...SHARES.map((share) => distribution.quantile(share)), max];
}

/** One line of a table by stage, in each stage. */
export interface Cell {
  keys: string[];
  unit?: string;
}

export const stageColumns = (keys: string[]) => ["simulation", "stage", "date", ...keys, "unit", ...STATISTIC_COLUMNS];

/** The same cells in each stage, which is counted from 0 here. */
export class StageStatistics {
  /** To be filled before each `add`. */
  readonly row: Float64Array;
  private readonly sketches: QuantileSketch[] = [];

  constructor(readonly cells: Cell[]) {
    this.row = new Float64Array(cells.length);
  }

  add(step: number): void {
    (this.sketches[step] ??= new QuantileSketch(this.cells.length, EXACT_PATHS.byStage)).add(this.row);
  }

  mean(step: number, cell: number): number {
    return this.sketches[step].mean(cell);
  }

  write(sink: RowSink, source: string, dates: readonly string[], isWanted?: (cell: number) => boolean): void {
    this.sketches.forEach((sketch, step) => {
      this.cells.forEach(({ keys, unit }, cell) => {
        const distribution = isWanted?.(cell) === false ? undefined : sketch.distribution(cell);
        if (distribution) sink([source, step + 1, dates[step], ...keys, unit, ...statisticsOf(distribution)]);
      });
    });
  }
}
