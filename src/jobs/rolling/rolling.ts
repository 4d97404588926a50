/** Operation as it is done in practice: plan a window ahead, apply its first stages to what really flows, and move on. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { sum } from "simple-statistics";
import { InputError } from "../../common/errors.js";
import { estimateOf } from "../../engine/simulation/estimate.js";
import { StageSolver } from "../../engine/stage-solver.js";
import { train, type TrainingResult } from "../../engine/train.js";
import type { TrainingOptions } from "../../engine/training-options.js";
import { readSeriesFile } from "../../formats/case/series-files.js";
import { guardInputs, lockFolder } from "../../formats/files.js";
import { POLICY_FILE } from "../../formats/policy-file.js";
import { CaseRecorder } from "../../formats/results/case-recorder.js";
import { ResultFolder } from "../../formats/results/folder.js";
import { SUMMARY_FILE } from "../../formats/results/summary.js";
import { tableOfRecords } from "../../formats/tables/table.js";
import { horizonOf } from "../../hydro/horizon.js";
import { type Operation, operationReader } from "../../hydro/operation.js";
import { pathOfSeries } from "../../hydro/paths.js";
import { hasFinalTerms } from "../../hydro/stage-contexts.js";
import type { StudyModel } from "../../hydro/translate.js";
import { loadHighs } from "../../lp/highs.js";
import { withSession } from "../../parallel/session.js";
import { type NamedPath, recordPaths } from "../../scenarios/record.js";
import { loadInput, terminalCutsOf } from "../input/input.js";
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

export async function rollHorizon(path: string, options: RollingOptions) {
  const start = performance.now();
  const { out, series, policy, onNotice } = options;
  const { model, files, notices } = await loadInput(path, options);
  if (!model)
    throw new InputError({ file: path, message: "A rolling horizon needs a case, with a record of inflows." });
  requireRollable(model);
  const schedule = scheduleOf(model, options);
  const paths = seriesOf(model, options, schedule.operate);
  const policies = [policy, model.study.terminalPolicy].flatMap((folder) =>
    folder ? [folder, join(folder, POLICY_FILE)] : [],
  );
  guardInputs(out, [...files, ...policies, ...(series === undefined ? [] : [series])]);
  if (existsSync(join(out, SUMMARY_FILE))) {
    throw new InputError({
      file: out,
      message: "It holds another command's tables, which these would replace. Choose another --out.",
    });
  }
  const release = lockFolder(out);
  const folder = new ResultFolder(out);
  try {
    for (const notice of notices) onNotice?.(notice);
    const recorder = new CaseRecorder(folder, model, {
      source: series === undefined ? "record" : "series",
      stages: schedule.operate,
      detail: paths.length,
    });
    const [costs, windows] = [[], []] as [{ name: string; cost: number }[], WindowRecord[]];
    for (const each of paths) {
      const done = await operate(model, each, schedule, options);
      recorder.addPath(each.name, done.cost, done.operations);
      costs.push({ name: each.name, cost: done.cost });
      windows.push(...done.windows);
    }
    recorder.finish();
    folder.closeStreams();
    folder.writeTables({ windows: tableOfRecords(windows) });
    const { name, currency } = model.study;
    const [solves, seconds] = [sum(windows.map((window) => window.solves)), (performance.now() - start) / 1000];
    const { mean, count } = estimateOf(costs.map(({ cost }) => cost));
    const simulation = { mean, stdError: null, count };
    const caveats = [...model.program.caveats, ...shortSightOf(model, schedule, options)];
    return {
      name,
      currency,
      ...schedule,
      paths: costs,
      simulation,
      windows: windows.length,
      solves,
      seconds,
      files: folder.files,
      caveats,
    };
  } finally {
    folder.discardStreams();
    release();
  }
}

function shortSightOf({ study, layouts }: StudyModel, { window }: Schedule, { policy }: RollingOptions): string[] {
  if (policy !== undefined || window >= study.stages) return [];
  if (hasFinalTerms(layouts[0].whole))
    return ["The study's final targets and values apply at the end of every window."];
  return [
    "Water left at a window's end has no value, so each plan is short-sighted. Lengthen --window, or give --policy.",
  ];
}

function scheduleOf({ study }: StudyModel, options: RollingOptions): Schedule {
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

function seriesOf(
  { study, process }: StudyModel,
  { year, series, onNotice }: RollingOptions,
  stages: number,
): NamedPath[] {
  if ((year === undefined) === (series === undefined))
    throw new InputError("Give the inflows to operate on: either --year or --series.");
  const met = ({ name, values }: NamedPath) => ({ name, values: process.follow(values).map((step) => step.values) });
  if (series !== undefined) {
    const { paths, notices } = readSeriesFile(series, study.record.names, stages);
    for (const notice of notices) onNotice?.(notice);
    return paths.map(met);
  }
  const years = recordPaths(study.record, { ...horizonOf(study), stages });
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

async function operate(whole: StudyModel, path: NamedPath, schedule: Schedule, options: RollingOptions) {
  const { study } = whole;
  const { seed = 1, policy, onProgress } = options;
  const operations: Operation[] = [];
  const windows: WindowRecord[] = [];
  let state: Window["state"] = new Map();
  for (let first = 1; first <= schedule.operate; first += schedule.apply) {
    const last = Math.min(study.stages, first + schedule.window - 1);
    onProgress?.(`Series ${path.name}: planning stages ${first} to ${last}`);
    const endCuts =
      policy !== undefined && last < study.stages
        ? terminalCutsOf({ ...study, terminalPolicy: policy, terminalStage: last })
        : undefined;
    const model = await modelWindow(whole, { first, last, seen: path.values.slice(0, first), state, endCuts, seed });
    const done = await planAndApply(
      model,
      path.values.slice(first - 1, Math.min(schedule.operate, first - 1 + schedule.apply)),
      options,
    );
    operations.push(...done.operations);
    state = done.state;
    const { bound, status, iterations, solves } = done.result;
    windows.push({ path: path.name, first_stage: first, last_stage: last, bound, status, iterations, solves });
  }
  return { operations, windows, cost: operations.reduce((total, { weight, cost }) => total + weight * cost, 0) };
}

function planAndApply(model: StudyModel, values: NamedPath["values"], options: RollingOptions) {
  const { program, study } = model;
  return withSession(program, options, async (session) => {
    const result = await train(session, { ...options, ...defaultRule(session.prepared.graph.treeSize, options) });
    options.signal?.throwIfAborted();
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
        return read({ ...solved, weight: study.discount ** (stage - 1) });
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
