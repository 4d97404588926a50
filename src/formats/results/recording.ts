/** What the recorders of a case and of a standard format have in common. */
import type { Value } from "../tables/table.js";
import type { ResultFolder, RowSink } from "./folder.js";
import type { FirstStage, SimulationSource, SimulationSummary } from "./summary.js";

export interface RecordingOptions {
  source: SimulationSource;
  /** How many stages the tables cover; a path around a cycle goes on after them. */
  stages: number;
  /** How many paths to write in full. Default: as many as keep each table small. */
  detail?: number;
}

export interface Recording extends Pick<
  SimulationSummary,
  "var95" | "cvar95" | "costByKind" | "deficit" | "artificialInflow" | "losses" | "fitBias" | "detailedPaths"
> {
  firstStage: Omit<FirstStage, "isRandom">;
  /** The priced limits that were missed, the likeliest first. */
  violations: { limit: string; probability: number }[];
}

/** Formatting a row costs as much as a small solve, so by default a table takes only so many. */
const DETAIL_ROWS = 60_000;
const MOST_DETAILED_PATHS = 100;

/** A table of single paths, which takes whole paths until it has its share. */
export class DetailTable {
  paths = 0;
  private rows = 0;
  private readonly sink: RowSink;

  constructor(
    folder: ResultFolder,
    readonly name: string,
    columns: string[],
    private readonly options: RecordingOptions,
  ) {
    this.sink = folder.stream(name, ["simulation", "path", "stage", ...columns]);
  }

  /** Whether the next path is to be written. */
  takesPath(): boolean {
    const fitting = this.rows === 0 ? Infinity : Math.floor((DETAIL_ROWS * this.paths) / this.rows);
    if (this.paths >= (this.options.detail ?? Math.min(MOST_DETAILED_PATHS, fitting))) return false;
    this.paths++;
    return true;
  }

  add(path: string, step: number, values: Value[]): void {
    this.rows++;
    this.sink([this.options.source, path, step + 1, ...values]);
  }

  static countsOf(tables: DetailTable[]): Record<string, number> {
    return Object.fromEntries(tables.filter(({ rows }) => rows > 0).map(({ name, paths }) => [name, paths]));
  }
}
