/** Operation as it is done in practice: plan a window ahead, apply its first stages to what really flows, and move on. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { sum } from "simple-statistics";
import { InputError } from "../../common/errors.js";
import { estimateOf } from "../../common/estimate.js";
import { StageSolver } from "../../engine/stage-solver.js";
import { train, type TrainingResult } from "../../engine/train.js";
import type { TrainingOptions } from "../../engine/training-options.js";
import { readSeriesFile } from "../../formats/case/series-files.js";
import { POLICY_FILE } from "../../formats/policy-file.js";
import { describeArtificialInflow } from "../../formats/results/artificial-inflow.js";
import { CaseRecorder } from "../../formats/results/case-recorder.js";
import { withResultFolder } from "../../formats/results/claim.js";
import { lossWarnings } from "../../formats/results/losses.js";
import { ResultFolder } from "../../formats/results/folder.js";
import { SUMMARY_FILE } from "../../formats/results/summary.js";
import { tableOfRecords } from "../../formats/tables/table.js";
import { stepsCovered } from "../../hydro/calendar.js";
import { horizonOf } from "../../hydro/horizon.js";
import { type Operation, operationReader } from "../../hydro/operation.js";
import { pathOfSeries } from "../../hydro/paths.js";
import { hasFinalTerms } from "../../hydro/stage-contexts.js";
import type { StudyModel } from "../../hydro/translate.js";
import { loadHighs } from "../../lp/highs.js";
import { type SessionOptions, withSession } from "../../parallel/session.js";
import { type NamedPath, recordPaths } from "../../scenarios/record.js";
import { loadInput } from "../input/input.js";
import { openTerminalPolicy } from "../input/terminal-policy.js";
import { REPORT_FILE } from "../simulation/report.js";
import { reportRolling } from "./rolling-report.js";
import { modelWindow, requireRollable, type Window } from "./rolling-window.js";
import type { TrainingJobOptions } from "../training/train.js";

/** Without a stopping rule, a window's tree up to this size is solved exactly, and a larger one gets so many iterations. */
const LARGEST_SOLVED_TREE = 2000;
const WINDOW_ITERATIONS = 50;

export interface RollingOptions extends Omit<TrainingJobOptions, "resume"> {
  /** Years of the record, or else a file of series. */
  year?: number[];
  series?: string;
  /** Stages planned at once; default: a year. */
  window?: number;
  /** Stages applied before planning again; default 1. */
  apply?: number;
  /** Stages to operate; default: all. Windows still look beyond them. */
  operate?: number;
  /** A policy of the whole study, whose cuts value the end of each window. */
  policy?: string;
  onProgress?: (text: string) => void;
}

/** A row of windows.csv. The bound is in the money of the window's first stage. */
type WindowRecord = Pick<TrainingResult, "bound" | "status" | "iterations" | "solves"> & {
  path: string;
  first_stage: number;
  last_stage: number;
};

type Schedule = Required<Pick<RollingOptions, "window" | "apply" | "operate">>;

/** How each window is planned. */
interface Planning {
  schedule: Schedule;
  session: SessionOptions;
  training: TrainingOptions;
  /** From the policy of the whole study, if one is given. */
  cutsBefore?: ReturnType<typeof openTerminalPolicy>;
  onProgress?: (text: string) => void;
}

export async function rollHorizon(path: string, options: RollingOptions) {
  const start = performance.now();
  const {
    out,
    set,
    sampleSize,
    year,
    series,
    policy,
    window,
    apply,
    operate: stages,
    onProgress,
    ...solving
  } = options;
  const { workers, solver, without, cluster, clusterWait, onNotice, ...training } = solving;
  const { model, files, notices, source } = await loadInput(path, { set, seed: training.seed, workers, sampleSize });
  if (!model)
    throw new InputError({ file: path, message: "A rolling horizon needs a case, with a record of inflows." });
  requireRollable(model);
  const schedule = scheduleOf(model, { window, apply, operate: stages });
  if (policy === undefined) requireDeliveries(model, schedule);
  const paths = seriesOf(model, { year, series, onNotice }, schedule.operate);
  const session = { workers, solver, without, cluster, clusterWait, onNotice, signal: training.signal };
  const cutsBefore = policy === undefined ? undefined : openTerminalPolicy(policy, source);
  const planning: Planning = { schedule, session, training, cutsBefore, onProgress };
  const policies = [policy, model.study.terminalPolicy].flatMap((folder) =>
    folder ? [folder, join(folder, POLICY_FILE)] : [],
  );
  const inputs = [...files, ...policies, ...(series === undefined ? [] : [series])];
  if (existsSync(join(out, SUMMARY_FILE))) {
    throw new InputError({
      file: out,
      message: "It holds another command's tables, which these would replace. Choose another --out.",
    });
  }
  return withResultFolder({ folder: out, kind: "operation", digest: source.digest, inputs }, async () => {
    for (const notice of notices) onNotice?.(notice);
    const { recording, ...found } = await operateAll(
      model,
      paths,
      planning,
      new ResultFolder(out),
      series === undefined ? "record" : "series",
    );
    const { name, currency } = model.study;
    const caveats = [...model.program.caveats, ...endCaveats(model, planning), ...found.caveats];
    await reportRolling(out, { model, source, notices }, { ...schedule, ...found, recording, caveats });
    const written = [...found.files, REPORT_FILE].sort();
    return {
      name,
      currency,
      ...schedule,
      ...found,
      files: written,
      seconds: (performance.now() - start) / 1000,
      caveats,
    };
  });
}

async function operateAll(
  model: StudyModel,
  paths: NamedPath[],
  planning: Planning,
  folder: ResultFolder,
  source: "record" | "series",
) {
  try {
    const recorder = new CaseRecorder(folder, model, {
      source,
      stages: planning.schedule.operate,
      detail: paths.length,
    });
    const [costs, windows] = [[], []] as [{ name: string; cost: number }[], WindowRecord[]];
    const caveats = new Set<string>();
    for (const each of paths) {
      const done = await operate(model, each, planning);
      recorder.addPath(each.name, done.cost, done.operations);
      costs.push({ name: each.name, cost: done.cost });
      windows.push(...done.windows);
      if (done.misalignment) caveats.add(done.misalignment);
    }
    const recording = recorder.finish();
    for (const warning of lossWarnings(recording.losses)) caveats.add(warning);
    const { artificialInflow } = recording;
    if (artificialInflow?.probability)
      caveats.add(`There is ${describeArtificialInflow(artificialInflow, model.study.currency)}.`);
    folder.closeStreams();
    folder.writeTables({ windows: tableOfRecords(windows) });
    const { mean, count } = estimateOf(costs.map(({ cost }) => cost));
    return {
      recording: { ...recording, source },
      paths: costs,
      simulation: { mean, stdError: null, count, artificialInflow },
      windows: windows.length,
      solves: sum(windows.map((window) => window.solves)),
      files: folder.files,
      caveats: [...caveats],
    };
  } finally {
    folder.discardStreams();
  }
}

function endCaveats({ study, layouts }: StudyModel, { schedule, cutsBefore }: Planning): string[] {
  if (cutsBefore || schedule.window >= study.stages) return [];
  if (hasFinalTerms(layouts[0].whole)) return ["The study's end targets and values apply at the end of every window."];
  return [
    "Water left at a window's end has no value, so each plan is short-sighted. Lengthen --window, or give --policy.",
  ];
}

function scheduleOf({ study }: StudyModel, options: Partial<Schedule>): Schedule {
  const { window = study.record.seasonsPerYear, apply = 1, operate = study.stages } = options;
  if (operate > study.stages)
    throw new InputError(`--operate is ${operate}, but the study has only ${study.stages} stages.`);
  if (apply >= window && window < study.stages) {
    throw new InputError(
      `A window's last stage only stands for the future, so --apply (${apply}) must be below --window (${window}).`,
    );
  }
  return { window, apply, operate };
}

/** An order that no window sees delivered would be made for no reason, and must still be taken. */
function requireDeliveries({ study }: StudyModel, { window, apply }: Schedule): void {
  const blind = study.system.thermals.find(({ leadStages = 0 }) => apply + leadStages > window);
  if (!blind || window >= study.stages) return;
  throw new InputError(
    `The output of "${blind.name}" is fixed for stages that lie beyond the window. ` +
      `Raise --window to ${apply + blind.leadStages!} or more, or give --policy.`,
  );
}

function seriesOf(
  { study, process }: StudyModel,
  { year, series, onNotice }: Pick<RollingOptions, "year" | "series" | "onNotice">,
  stages: number,
): NamedPath[] {
  if ((year === undefined) === (series === undefined))
    throw new InputError("Give the inflows to operate on: either --year or --series.");
  const met = ({ name, values }: NamedPath) => ({ name, values: process.follow(values).map((step) => step.values) });
  if (series !== undefined) {
    const { paths, notices } = readSeriesFile(series, study.record.names, { ...study, stages });
    for (const notice of notices) onNotice?.(notice);
    return paths.map(met);
  }
  const years = recordPaths(study.record.whole ?? study.record, { ...horizonOf(study), stages });
  return year!.map((wanted) => {
    const path = years.find(({ name }) => name === String(wanted));
    if (!path)
      throw new InputError(
        `The record has no complete year ${wanted}. Its complete years run from ${years[0].name} to ${years.at(-1)!.name}.`,
      );
    if (path.spliced)
      onNotice?.(`The series from ${wanted} skips a gap, or runs past the record's end and on from its start.`);
    return met(path);
  });
}

async function operate(whole: StudyModel, path: NamedPath, planning: Planning) {
  const { study } = whole;
  const { schedule, cutsBefore, onProgress } = planning;
  const { seed = 1 } = planning.training;
  let misalignment: string | undefined;
  const operations: Operation[] = [];
  const windows: WindowRecord[] = [];
  let state: Window["state"] = new Map();
  for (let first = 1; first <= schedule.operate; first += schedule.apply) {
    const last = Math.min(study.stages, first + schedule.window - 1);
    onProgress?.(`Series ${path.name}: planning stages ${first} to ${last}`);
    const endCuts = last < study.stages ? cutsBefore?.(whole.periods[last].start) : undefined;
    misalignment ??= endCuts?.notice?.replace("this study", "a window");
    const model = await modelWindow(whole, { first, last, seen: path.values.slice(0, first), state, endCuts, seed });
    const done = await planAndApply(
      model,
      path.values.slice(first - 1, Math.min(schedule.operate, first - 1 + schedule.apply)),
      planning,
    );
    operations.push(...done.operations);
    state = done.state;
    const { bound, status, iterations, solves } = done.result;
    windows.push({ path: path.name, first_stage: first, last_stage: last, bound, status, iterations, solves });
  }
  return {
    operations,
    windows,
    misalignment,
    cost: operations.reduce((total, { weight, cost }) => total + weight * cost, 0),
  };
}

function planAndApply(model: StudyModel, values: NamedPath["values"], planning: Planning) {
  const { program, study } = model;
  const { training } = planning;
  return withSession(program, planning.session, async (session) => {
    const result = await train(session, { ...training, ...defaultRule(session.prepared.graph.treeSize, training) });
    training.signal?.throwIfAborted();
    await loadHighs();
    const solver = new StageSolver(session.prepared, result.policy);
    try {
      const read = operationReader(model);
      let incoming = program.initialState;
      let names: string[] = [];
      const operations = pathOfSeries(model, values).map((step) => {
        const { template, stage } = program.nodes[step.node];
        const solved = solver.solve(step.node, step.values, incoming);
        incoming = Float64Array.from(program.templates[template].outgoing, (column) => solved.values[column]);
        names = program.templates[template].stateNames;
        return read({ ...solved, weight: study.discount ** stepsCovered(model.periods, 1, stage - 1) });
      });
      return { result, operations, state: new Map(names.map((name, index) => [name, incoming[index]])) };
    } finally {
      solver.dispose();
    }
  });
}

function defaultRule(treeSize: number, options: TrainingOptions): TrainingOptions {
  const { method, iterations, timeLimitSeconds, gap, statisticalGap, stall, untilBound } = options;
  const hasRule = [iterations, timeLimitSeconds, gap, statisticalGap, stall, untilBound].some(
    (rule) => rule !== undefined,
  );
  if (hasRule || treeSize <= LARGEST_SOLVED_TREE || (method ?? "sddp") !== "sddp") return {};
  return { method: "sddp", iterations: WINDOW_ITERATIONS, provesUpperBound: options.provesUpperBound ?? false };
}
