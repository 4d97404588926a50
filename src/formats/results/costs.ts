/** Present values by stage, by kind and by path. */
import { QuantileSketch } from "../../common/quantiles.js";
import type { Program } from "../../program/program.js";
import type { ResultFolder, RowSink } from "./folder.js";
import type { RecordingOptions } from "./recording.js";
import {
  EXACT_PATHS,
  stageColumns,
  StageStatistics,
  STATISTIC_COLUMNS,
  statisticsOf,
  TAIL_SHARE,
} from "./statistics.js";
import { TOTAL } from "./summary.js";

export class CostTables {
  private readonly byStage: StageStatistics;
  private readonly overHorizon: QuantileSketch;
  /** Of the path in hand: by kind, and then the total. */
  private readonly totals: Float64Array;
  private steps = 0;
  private readonly pathSink: RowSink;

  constructor(
    private readonly folder: ResultFolder,
    private readonly kinds: readonly string[],
    private readonly unit: string | undefined,
    private readonly options: RecordingOptions,
  ) {
    this.byStage = new StageStatistics([...kinds, TOTAL].map((kind) => ({ keys: [kind], unit })));
    this.overHorizon = new QuantileSketch(kinds.length + 1, EXACT_PATHS.overHorizon);
    this.totals = new Float64Array(kinds.length + 1);
    this.pathSink = folder.stream("paths", ["simulation", "path", "cost", "deficit_mwh"]);
  }

  addStage({ weight, cost }: { weight: number; cost: number }, byKind: ArrayLike<number> = []): void {
    const { row } = this.byStage;
    for (let kind = 0; kind < byKind.length; kind++) this.totals[kind] += row[kind] = weight * byKind[kind];
    row[this.kinds.length] = weight * cost;
    if (this.steps < this.options.stages) this.byStage.add(this.steps++);
  }

  endPath(name: string, cost: number, deficitMwh?: number): void {
    // A path that has ended costs nothing more, and must count so for the stages' means to add up.
    while (this.steps < this.options.stages) this.addStage({ weight: 0, cost: 0 }, this.totals);
    this.totals[this.kinds.length] = cost;
    this.overHorizon.add(this.totals);
    this.pathSink([this.options.source, name, cost, deficitMwh]);
    this.totals.fill(0);
    this.steps = 0;
  }

  finish(dates: readonly string[], sense: Program["sense"]) {
    const { folder, kinds, options } = this;
    const lines = [...kinds, TOTAL].map((kind, index) => ({ kind, spread: this.overHorizon.distribution(index)! }));
    const arises = lines.map(({ kind, spread }) => kind === TOTAL || spread.min !== 0 || spread.max !== 0);
    this.byStage.write(folder.stream("cost", stageColumns(["kind"])), options.source, dates, (kind) => arises[kind]);
    const shown = lines.filter((_, index) => arises[index]);
    const sink = folder.stream("total_cost", ["simulation", "kind", "unit", ...STATISTIC_COLUMNS]);
    for (const { kind, spread } of shown) sink([options.source, kind, this.unit, ...statisticsOf(spread)]);
    const total = shown.pop()!.spread;
    const isMinimized = sense === "minimize";
    return {
      var95: total.quantile(isMinimized ? 1 - TAIL_SHARE : TAIL_SHARE),
      cvar95: total.tailMean(TAIL_SHARE, isMinimized ? "highest" : "lowest"),
      ...(kinds.length > 0 && { costByKind: Object.fromEntries(shown.map(({ kind, spread }) => [kind, spread.mean])) }),
    };
  }
}
