/** Turns one simulation of a case into tables, a path at a time. */
import { periodsOf } from "../../hydro/calendar.js";
import type { Operation } from "../../hydro/operation.js";
import type { StudyModel } from "../../hydro/translate.js";
import { AreaBalance, UNIT_KINDS } from "./area-balance.js";
import { ArtificialInflowMeter } from "./artificial-inflow.js";
import { CostTables } from "./costs.js";
import type { ResultFolder } from "./folder.js";
import { gridTablesOf } from "./grid-tables.js";
import { LossMeter } from "./losses.js";
import { COST_KIND_NAMES, PATH_TABLES, type PathTable } from "./path-tables.js";
import { DetailTable, type Recording, type RecordingOptions } from "./recording.js";
import { RecordYears } from "./record-years.js";
import { DeficitRisk, ViolationRisk } from "./shortfalls.js";
import { type StageTable, type StageTableName, stageTablesOf } from "./stage-tables.js";
import { stageColumns, StageStatistics } from "./statistics.js";
import { ALL_BLOCKS } from "./summary.js";

export class CaseRecorder {
  private readonly balance: AreaBalance;
  private readonly tables: (StageTable & { name: string; statistics: StageStatistics })[];
  private readonly details: { table: DetailTable; write: PathTable["write"] }[];
  private readonly costs: CostTables;
  private readonly deficits: DeficitRisk;
  private readonly violations = new ViolationRisk();
  private readonly artificial: ArtificialInflowMeter;
  private readonly losses: LossMeter;
  private readonly recordYears: RecordYears | undefined;
  private readonly dates: string[];

  constructor(
    private readonly folder: ResultFolder,
    private readonly model: StudyModel,
    private readonly options: RecordingOptions,
  ) {
    const { system, currency } = model.study;
    const periods = periodsOf({ ...model.study, stages: options.stages });
    this.dates = periods.map(({ start }) => start);
    this.balance = new AreaBalance(system);
    this.tables = Object.entries({ ...stageTablesOf(model), ...gridTablesOf(model) }).flatMap(
      ([name, { keys, runs }]) => {
        const cells = runs.flatMap((run) => run.cells);
        return cells.length > 0 ? [{ name, keys, runs, statistics: new StageStatistics(cells) }] : [];
      },
    );
    this.details = Object.entries(PATH_TABLES).map(([name, { columns, write }]) => ({
      table: new DetailTable(folder, name, columns, options),
      write,
    }));
    this.costs = new CostTables(folder, COST_KIND_NAMES, currency, options);
    this.artificial = new ArtificialInflowMeter(model);
    this.losses = new LossMeter(model);
    this.recordYears = options.source === "record" ? new RecordYears(folder, model.study) : undefined;
    this.deficits = new DeficitRisk(system.areas, periods);
  }

  /** The operations are those of stages 1, 2, … and none is kept. `cost` is their present value. */
  addPath(name: string, cost: number, operations: Iterable<Operation>): void {
    const { balance } = this;
    const details = this.details.filter(({ table }) => table.takesPath());
    let step = -1;
    for (const operation of operations) {
      this.costs.addStage(operation, operation.costs);
      this.artificial.addStage(operation);
      this.losses.addStage(operation);
      if (++step >= this.options.stages) continue;
      balance.read(operation);
      this.addStatistics(step);
      this.deficits.addStage(step, balance);
      this.violations.addStage(operation);
      this.recordYears?.addStage(name, step + 1, balance);
      for (const { table, write } of details) {
        write(this.model.study.system, balance, (values) => table.add(name, step, values));
      }
    }
    this.violations.endPath();
    this.artificial.endPath();
    this.losses.endPath();
    this.costs.endPath(name, cost, this.deficits.endPath());
  }

  /** Needs a path or more. */
  finish(): Recording {
    const { folder, dates } = this;
    const { source } = this.options;
    for (const { name, keys, statistics } of this.tables) {
      statistics.write(folder.stream(name, stageColumns(keys)), source, dates);
    }
    return {
      ...this.costs.finish(dates, "minimize"),
      deficit: this.deficits.finish(folder, source),
      artificialInflow: this.artificial.result(),
      losses: this.losses.result(),
      violations: this.violations.finish(folder, source),
      detailedPaths: DetailTable.countsOf(this.details.map(({ table }) => table)),
      firstStage: this.firstStage(),
    };
  }

  private addStatistics(step: number): void {
    for (const { runs, statistics } of this.tables) {
      let at = 0;
      for (const { cells, read } of runs) {
        read(this.balance, statistics.row, at);
        at += cells.length;
      }
      statistics.add(step);
    }
  }

  private firstStage(): Recording["firstStage"] {
    const { system } = this.model.study;
    const means = new Map<string, number>();
    for (const { name, statistics } of this.tables) {
      statistics.cells.forEach(({ keys }, cell) => means.set(JSON.stringify([name, keys]), statistics.mean(0, cell)));
    }
    const meanIfAny = (table: StageTableName, ...keys: string[]) => means.get(JSON.stringify([table, keys]));
    const mean = (table: StageTableName, ...keys: string[]) => meanIfAny(table, ...keys) ?? 0;
    const priceOrNull = (price: number) => (Number.isNaN(price) ? null : price);
    return {
      reservoirs: system.reservoirs.map(({ name, initial }, row) => ({
        name,
        storage: this.model.layouts[0].whole.stores[row] ? mean("storage", name) : initial,
        inflow: mean("inflow", name),
        turbined: mean("turbined", name),
        spill: mean("spill", name),
        waterValue: mean("water_value", name),
        waterValuePerMwh: priceOrNull(mean("water_value_mwh", name)),
      })),
      areas: system.areas.map((name) => ({
        name,
        demandMw: mean("generation", name, "demand"),
        hydroMw: mean("generation", name, "hydro"),
        thermalMw: mean("generation", name, "thermal"),
        ...(system.markets?.length && { marketMw: mean("generation", name, "market") }),
        renewableMw: mean("generation", name, "renewable"),
        netImportMw: mean("generation", name, "net_import"),
        pumpingMw: mean("generation", name, "pumping"),
        batteryMw: meanIfAny("generation", name, "battery"),
        lossesMw: meanIfAny("generation", name, "losses"),
        deficitMw: mean("deficit", name),
        marginalCost: mean("marginal_cost", name, ALL_BLOCKS),
      })),
      units: UNIT_KINDS.flatMap(({ kind, table }) =>
        system[table].map(({ name }) => ({
          kind,
          name,
          mw: mean("unit_output", kind, name),
          ...(kind === "hydro" && { offerPrice: priceOrNull(mean("offer_price", name)) }),
        })),
      ),
    };
  }
}
