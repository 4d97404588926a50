/** Fits every plant's production function, and tabulates the planes and their errors. */
import { availableParallelism } from "node:os";
import { sum } from "simple-statistics";
import { InputError } from "../../common/errors.js";
import { readCase } from "../../formats/case/read-case.js";
import { fileDigests, inputDigest } from "../../formats/input-digest.js";
import { withResultFolder } from "../../formats/results/claim.js";
import { tableOfRecords, type PlainTable } from "../../formats/tables/table.js";
import { writeCsvTables } from "../../formats/tables/write-csv.js";
import { constantOutputMw, runFitTask, type FitTask, type FittedPlant } from "../../hydro/production/accuracy.js";
import { fittedOutputMw } from "../../hydro/production/planes.js";
import { hasProportionalUnits } from "../../hydro/production/output.js";
import { fitSettings } from "../../hydro/production/physics.js";
import { plantsToFit } from "../../hydro/production/usage.js";
import { sampleSurface, type GridSize } from "../../hydro/production/surface.js";
import type { FitError, ProductionFit } from "../../hydro/production/types.js";
import type { Plant, Study } from "../../hydro/system.js";
import { runOnThreads } from "../../parallel/production-pool.js";
import { reportHeadStudy } from "../simulation/report.js";

/** Only a plant whose units must be dispatched takes long enough to repay starting a thread. */
const DISPATCHED_PLANTS_A_THREAD = 3;
const DRAWING_GRID: GridSize = { volumes: 3, outflows: 21 };

async function runFitTasks(tasks: FitTask[], workers = availableParallelism()): Promise<FittedPlant[]> {
  const dispatched = tasks.filter(({ plant }) => !hasProportionalUnits(plant.head)).length;
  const threads = Math.min(workers, Math.floor(dispatched / DISPATCHED_PLANTS_A_THREAD));
  const done: (FittedPlant | undefined)[] = [];
  if (threads > 1) {
    for await (const fitted of runOnThreads<FitTask, FittedPlant | undefined>(tasks, {
      worker: "production",
      threads,
    })) {
      done.push(fitted);
    }
  }
  return tasks.map((task, index) => done[index] ?? runFitTask(task));
}

function fitTasks(study: Study, withErrors: boolean, isWanted?: (plant: Plant) => boolean): FitTask[] {
  const settings = fitSettings(study.system);
  return plantsToFit(study, isWanted).flatMap((plant) => (plant ? [{ plant, settings, withErrors }] : []));
}

/** The same as `fitStudy`, on several threads where that pays. */
export async function fitInParallel(
  study: Study,
  workers?: number,
  isWanted?: (plant: Plant) => boolean,
): Promise<(ProductionFit | undefined)[]> {
  const fitted = await runFitTasks(fitTasks(study, false, isWanted), workers);
  const byName = new Map(fitted.map(({ plant, fit }) => [plant.name, fit]));
  return study.system.plants.map(({ name }) => byName.get(name));
}

export interface ProductionSummary {
  plants: number;
  planes: number;
  tolerance: number;
  /** Plants that no concave fit was found to bring within the tolerance. */
  aboveTolerance: string[];
  /** The capacity-weighted mean of the plants' RMSEs, and the worst error of any plant. */
  piecewise: FitError;
  constant: FitError;
}

export interface ProductionReport {
  summary: ProductionSummary;
  tables: Record<"production_planes" | "production_errors" | "production_surface", PlainTable>;
}

/** Undefined where no plant has head data. */
export async function reportProduction(study: Study, workers?: number): Promise<ProductionReport | undefined> {
  const fitted = (await runFitTasks(fitTasks(study, true), workers)) as Required<FittedPlant>[];
  if (fitted.length === 0) return undefined;
  return {
    summary: summarize(fitted, fitSettings(study.system).tolerance),
    tables: {
      production_planes: tableOfRecords(fitted.flatMap(planeRecords)),
      production_errors: tableOfRecords(fitted.map(errorRecord)),
      production_surface: tableOfRecords(fitted.flatMap(surfaceRecords)),
    },
  };
}

function summarize(fitted: Required<FittedPlant>[], tolerance: number): ProductionSummary {
  const capacityMw = sum(fitted.map(({ fit }) => fit.maxMw)) || 1;
  const overall = (model: "piecewise" | "constant"): FitError => ({
    rmse: sum(fitted.map(({ fit, errors }) => fit.maxMw * errors[model].rmse)) / capacityMw,
    worst: Math.max(...fitted.map(({ errors }) => errors[model].worst)),
  });
  return {
    plants: fitted.length,
    planes: sum(fitted.map(({ fit }) => fit.planes.length)),
    tolerance,
    aboveTolerance: fitted.filter(({ errors }) => errors.weightedRmse > tolerance).map(({ plant }) => plant.name),
    piecewise: overall("piecewise"),
    constant: overall("constant"),
  };
}

function planeRecords({ plant, fit }: FittedPlant) {
  return fit.planes.map((plane, index) => ({
    plant: plant.name,
    plane: index + 1,
    constant_mw: plane.constantMw,
    per_volume: plane.perVolume,
    per_flow: plane.perFlow,
    per_spill: plane.perSpill,
  }));
}

function errorRecord({ plant, fit, errors }: Required<FittedPlant>) {
  return {
    plant: plant.name,
    max_mw: fit.maxMw,
    max_flow: fit.maxFlow,
    planes: fit.planes.length,
    piecewise_rmse: errors.piecewise.rmse,
    piecewise_worst: errors.piecewise.worst,
    constant_rmse: errors.constant.rmse,
    constant_worst: errors.constant.worst,
    weighted_rmse: errors.weightedRmse,
  };
}

function surfaceRecords({ plant, fit }: FittedPlant) {
  return sampleSurface(plant, fit.maxFlow, DRAWING_GRID).map((point) => ({
    plant: plant.name,
    volume: point.volume,
    outflow: point.flow + point.spill,
    true_mw: point.trueMw,
    piecewise_mw: fittedOutputMw(fit, point),
    constant_mw: constantOutputMw(plant, fit, point.flow),
  }));
}

export interface HeadJobOptions {
  out: string;
  set?: Record<string, string>;
  workers?: number;
  /** Receives notices and progress, a line at a time. */
  tell: (line: string) => void;
}

/** Reads a case that must have head data, and holds the output folder while `work` runs. */
export async function withHeadCase<Result extends object>(
  kind: "production" | "compare" | "nonlinear",
  path: string,
  { out, set, tell }: Omit<HeadJobOptions, "workers">,
  work: (study: Study, write: (tables: Record<string, PlainTable>) => void) => Promise<Result>,
): Promise<Result> {
  const { study, notices, files } = await readCase(path, set);
  if (![...study.system.plants, ...study.system.pumps].some(({ head }) => head)) {
    throw new InputError({ file: path, message: NO_HEAD_DATA });
  }
  notices.forEach((notice) => tell(notice));
  const digest = inputDigest(fileDigests(files), set);
  return withResultFolder({ folder: out, kind, digest, inputs: files }, async () => {
    const result = await work(study, (tables) => writeCsvTables(out, tables));
    return kind === "production" ? result : reportHeadStudy(kind, out, study, result);
  });
}

const NO_HEAD_DATA = "No plant has head data. Give a plant an efficiency, and its reservoir a level curve (level_0…).";

export function writeProduction(path: string, { workers, ...reading }: HeadJobOptions): Promise<ProductionSummary> {
  return withHeadCase("production", path, reading, async (study, write) => {
    const report = await reportProduction(study, workers);
    if (!report) throw new InputError({ file: path, message: NO_HEAD_DATA });
    write(report.tables);
    return report.summary;
  });
}
