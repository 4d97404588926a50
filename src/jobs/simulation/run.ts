/** The main job: training, simulation, measures, tables and the report. */
import { InfeasibleError, InputError } from "../../common/errors.js";
import type { Foreseen } from "../../engine/measures/measures.js";
import { ResultFolder } from "../../formats/results/folder.js";
import type { InflowSummary, Result, Summary } from "../../formats/results/summary.js";
import { modelTables, seriesTable, validationTable } from "../../formats/scenario-tables.js";
import { horizonOf } from "../../hydro/horizon.js";
import type { StudyModel } from "../../hydro/translate.js";
import { sessionOptionsOf } from "../../parallel/session.js";
import { completeYears, recordPaths } from "../../scenarios/record.js";
import { summaryOfValidation, validateInflows } from "../../scenarios/validation.js";
import { assessAdequacy } from "./adequacy.js";
import { foresightTable, measuresTable, measureTrained } from "../training/measures.js";
import { releaseTable } from "./release-table.js";
import { boundTrueProblem, type TrueProblem } from "../training/sample-bounds.js";
import { finishResults, recordWarnings, simulationWarnings, Steps } from "./result-folder.js";
import {
  type ResultOptions,
  type Simulated,
  simulateInto,
  type SimulationContext,
  writeValidation,
} from "./simulation.js";
import { defaultPathCount, recordPlan, sampledPlan } from "./simulation-plans.js";
import {
  summarizeTraining,
  type Trained,
  type TrainingJobOptions,
  type TrainingSummary,
  trainingTables,
  withTraining,
} from "../training/train.js";

export interface RunOptions extends TrainingJobOptions, ResultOptions {
  /** Default true. */
  measures?: boolean;
  /** Called with the cost of each sampled path, in order. */
  onCost?: (cost: number) => void;
}

type RunResult = Result & TrainingSummary & { trueProblem?: TrueProblem };
export type RunSummary = RunResult & Summary;

interface Run extends SimulationContext {
  options: RunOptions;
  steps: Steps;
  result: RunResult;
}

export function runInput(path: string, options: RunOptions): Promise<RunSummary> {
  if (options.simulations === 0 && options.detail) {
    throw new InputError("With --simulations 0 there are no paths to write. Leave out --detail.");
  }
  if (options.parquet && options.simulations === 0) {
    throw new InputError("With --simulations 0 there are no paths to write. Leave out --parquet.");
  }
  return withTraining(path, options, async (trained) => {
    const folder = await ResultFolder.withFormats(options.out, options);
    try {
      return await afterTraining(trained, folder, options);
    } finally {
      folder.discardStreams();
    }
  });
}

async function afterTraining(trained: Trained, folder: ResultFolder, options: RunOptions): Promise<RunSummary> {
  const { input, session } = trained;
  const steps = new Steps(options.signal);
  const { warnings, failures } = steps;
  warnings.push(...input.notices);
  const { isRiskAverse } = session.prepared.graph;
  const result: RunResult = { ...summarizeTraining(trained), isRiskAverse, warnings, failures };
  const run: Run = { input, session, policy: trained.result.policy, folder, options, steps, result };
  folder.writeTables(trainingTables(trained));

  const count = options.simulations ?? defaultPathCount(session.prepared);
  const costs: number[] = [];
  const sampled = count > 0 ? await simulateAll(run, count, costs) : undefined;
  if (input.model) await describeCase(run, input.model);
  if (input.standard?.sample) {
    result.trueProblem = await steps.attempt("the bounds on the true problem", () =>
      boundTrueProblem(trained, laterOptions(options)),
    );
  }
  if (options.measures !== false) await addMeasures(run, trained, sampled && costs);
  return finishResults(run, steps, "run", result, sampled);
}

/** Outside the outcomes that it was trained on, a policy may meet a hard limit that it cannot keep. */
const isDeadEnd = (error: unknown) => error instanceof InfeasibleError;

async function simulateAll(run: Run, count: number, costs: number[]): Promise<Simulated | undefined> {
  const { input, steps, result, options } = run;
  const { model, standard, source } = input;
  const sampled = await steps.attempt("the simulation", () =>
    simulateInto(run, sampledPlan(count, source.seed), ({ cost }) => {
      options.onCost?.(cost);
      if (options.measures !== false) costs.push(cost);
    }),
  );
  // The first paths of an unfinished simulation would pass for the whole of it.
  if (!sampled) run.folder.discardStreams();
  result.simulation = sampled?.summary;
  steps.warnings.push(...simulationWarnings(sampled, result));
  if (model) {
    const record = await steps.attempt(
      "the run over the record",
      () => simulateInto(run, recordPlan(model)),
      isDeadEnd,
    );
    result.record = record?.summary;
    steps.warnings.push(...recordWarnings(result, model.process.model));
  }
  const validation = standard?.validation;
  if (validation) {
    const trained = `Forebay, ${result.method}, ${result.iterations} iterations.`;
    await steps.attempt("the validation scenarios", () => writeValidation(run, validation, trained), isDeadEnd);
  }
  return sampled;
}

function laterOptions(options: RunOptions) {
  const { signal, show } = options;
  return { ...sessionOptionsOf(options), signal, onProgress: (text: string) => show?.(() => text) };
}

/** `costs` are those of the sampled paths, so that the measures agree with the simulation. */
async function addMeasures({ steps, folder, result, options }: Run, trained: Trained, costs?: number[]): Promise<void> {
  const start = performance.now();
  result.measures = await steps.attempt("the measures", async () => {
    const { seed } = trained.input.source;
    const onForeseen = (scenarios: Foreseen[]) => {
      if (scenarios.length > 0) folder.writeTables({ foresight: foresightTable(scenarios) });
    };
    const measures = await measureTrained(trained, { ...laterOptions(options), seed, costs, onForeseen });
    folder.writeTables({ measures: measuresTable(measures) });
    return measures;
  });
  result.measureSeconds = (performance.now() - start) / 1000;
}

async function describeCase(run: Run, model: StudyModel): Promise<void> {
  const { steps, folder, result, options } = run;
  result.adequacy = await steps.attempt("the adequacy", async () => {
    const adequacy = await assessAdequacy(run, model);
    if (adequacy) folder.writeTables(adequacy.tables);
    return adequacy?.summary;
  });
  await steps.attempt("the release table", async () => {
    const table = await releaseTable(run, model);
    if (table) folder.writeTables({ release_table: table });
  });
  await steps.attempt(
    "the validation of the inflows",
    () => describeInflows(run, model),
    (error) => error instanceof InputError,
  );
  if (model.layouts[0].whole.plantModels.every(({ kind }) => kind === "constant")) return;
  result.production = await steps.attempt("the production tables", async () => {
    options.show?.(() => "Measuring the production functions");
    const { reportProduction } = await import("../production/production.js");
    const report = await reportProduction(model.study, options.workers);
    if (report) folder.writeTables(report.tables);
    return report?.summary;
  });
}

async function describeInflows({ input, folder, result, steps }: Run, { study, process }: StudyModel): Promise<void> {
  const { record } = study;
  const horizon = horizonOf(study);
  const inflows: InflowSummary = { model: process.model, years: completeYears(record).years.length };
  result.inflows = inflows;
  folder.writeTables(modelTables(process));
  if (process.tree) {
    const { scenarios, quantisationError, varianceKept } = process.tree;
    inflows.tree = { scenarios, quantisationError, varianceKept };
    folder.writeTables({ record_series: seriesTable(process.names, recordPaths(record, horizon)) });
  }
  if (record.names.length === 0) return;
  const validation = await validateInflows(record, study.inflows, horizon, input.source.seed, process);
  inflows.validation = summaryOfValidation(validation);
  steps.warnings.push(...validation.warnings);
  folder.writeTables({ validation: validationTable(validation) });
}
