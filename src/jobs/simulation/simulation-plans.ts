/** What a policy can be simulated on. Every path is followed stage by stage, so no decision sees a later value. */
import { randomStream } from "../../common/random.js";
import { DEFAULT_PATH_COUNT } from "../../engine/simulation/simulate.js";
import type { Prepared } from "../../engine/prepare/prepare.js";
import { SMALLEST_SIMULATED_WEIGHT } from "../../engine/simulation/sampling.js";
import { recordSize } from "../../engine/simulation/simulation-task.js";
import type { SimulationSource } from "../../formats/results/summary.js";
import type { Validation } from "../../formats/standard-problem.js";
import { SEASONS_PER_YEAR } from "../../hydro/calendar.js";
import { horizonOf } from "../../hydro/horizon.js";
import { pathOfSeries } from "../../hydro/paths.js";
import type { StudyModel } from "../../hydro/translate.js";
import { type PathStep, stageCountOf } from "../../program/program.js";
import { buildProcess } from "../../scenarios/build.js";
import { recordPaths, type NamedPath, type SeriesPath } from "../../scenarios/record.js";
import type { InflowSettings } from "../../scenarios/settings.js";

export interface SimulationPlan {
  source: SimulationSource;
  description: string;
  count: number;
  /** Without them, paths are drawn from the program with `seed`. */
  paths?: Iterable<PathStep[]>;
  seed?: number;
  /** Default: numbers from 1. */
  names?: string[];
  /** Whether the paths are independent draws, so that their mean has a confidence interval. */
  isRandom: boolean;
  /** The most stages that its tables can cover, where its paths are shorter than the program's. */
  stages?: number;
  caveats: string[];
}

/** By default a simulation solves about this many columns and rows in all. */
const DEFAULT_WORK = 3e7;
/** Fewer paths than the least miss the long tail of costs too often for their intervals to cover. */
const DEFAULT_PATHS = { step: 100, least: 200, withIntegers: 100 };
const REPORTED_CYCLIC_YEARS = 5;
const MOST_FOLLOWED_YEARS = 200;

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

const lastStageOf = ({ program }: Prepared) => stageCountOf(program);

/** Enough years of a cyclic study for it to forget its start. */
export function reportedStages(prepared: Prepared, model: StudyModel | undefined): number {
  const cyclicStages = REPORTED_CYCLIC_YEARS * SEASONS_PER_YEAR[model?.study.step ?? "month"];
  return Math.max(lastStageOf(prepared), prepared.graph.isCyclic ? cyclicStages : 0);
}

/** After so many stages the discount has left next to nothing. */
function stagesUntilNegligible(discount: number): number {
  return Math.ceil(Math.log(SMALLEST_SIMULATED_WEIGHT) / Math.log(discount));
}

/** It depends on the program alone, never on the machine. */
export function defaultPathCount(prepared: Prepared): number {
  const { graph, program } = prepared;
  if (graph.hasIntegers) return DEFAULT_PATHS.withIntegers;
  const meanOf = (valueOf: (node: number) => number) =>
    graph.lastToFirst.reduce((total, node) => total + valueOf(node), 0) / graph.lastToFirst.length;
  const discount = meanOf((node) => program.nodes[node].discount);
  const stages = graph.isCyclic && discount < 1 ? stagesUntilNegligible(discount) : lastStageOf(prepared);
  const fitting = DEFAULT_WORK / (stages * meanOf((node) => recordSize(prepared, node)));
  const { step, least } = DEFAULT_PATHS;
  return Math.min(DEFAULT_PATH_COUNT, Math.max(least, step * Math.floor(fitting / step)));
}

export function sampledPlan(count: number, seed: number): SimulationPlan {
  return { source: "sampled", description: counted(count, "sampled path"), count, seed, isRandom: true, caveats: [] };
}

export function validationPlan({ paths }: Validation): SimulationPlan {
  const description = `the file's ${counted(paths.length, "validation scenario")}`;
  return { source: "validation", description, count: paths.length, paths, isRandom: false, caveats: [] };
}

/** How far a given series is followed. */
function followedStages({ study: { cyclic, stages, discount, step } }: StudyModel): number {
  if (!cyclic) return stages;
  const [fewest, most] = [REPORTED_CYCLIC_YEARS, MOST_FOLLOWED_YEARS].map((years) => years * SEASONS_PER_YEAR[step]);
  return Math.max(stages, fewest, Math.min(most, stagesUntilNegligible(discount)));
}

function followed(model: StudyModel, stages: number, count: number, seriesOf: (index: number) => SeriesPath) {
  const { study } = model;
  function* paths() {
    for (let index = 0; index < count; index++) yield pathOfSeries(model, seriesOf(index));
  }
  const caveats: string[] = [];
  if (horizonOf(study).firstValues) caveats.push("Stage 1 keeps its known inflows.");
  if (study.cyclic) {
    const left = Number((100 * study.discount ** stages).toPrecision(2));
    caveats.push(`Paths end after ${stages} stages, which leaves out about ${left}% of the endless cost.`);
  }
  return { count, paths: paths(), stages, caveats };
}

function namedPlan(model: StudyModel, paths: NamedPath[]) {
  const plan = followed(model, paths[0].values.length, paths.length, (index) => paths[index].values);
  return { ...plan, names: paths.map(({ name }) => name), isRandom: false };
}

export function recordPlan(model: StudyModel): SimulationPlan {
  const { record } = model.study;
  const paths = recordPaths(record.whole ?? record, { ...horizonOf(model.study), stages: followedStages(model) });
  const plan = namedPlan(model, paths);
  const spliced = paths.filter((path) => path.spliced).length;
  if (spliced > 0) {
    plan.caveats.push(
      `In ${counted(spliced, "path")}, the years skip a gap or run from the record's end back to its start.`,
    );
  }
  return { ...plan, source: "record", description: `the record's ${counted(paths.length, "starting year")}` };
}

export function seriesPlan(model: StudyModel, paths: NamedPath[]): SimulationPlan {
  return { ...namedPlan(model, paths), source: "series", description: `${counted(paths.length, "path")} from a file` };
}

/** Another model of the same record, with its default settings and the case's recent inflows. */
export async function modelPlan(
  model: StudyModel,
  name: InflowSettings["model"],
  count: number,
  seed: number,
): Promise<SimulationPlan & { notices: string[] }> {
  const { record, inflows } = model.study;
  const recent = inflows.model === "historical" ? undefined : inflows.recent;
  const settings: InflowSettings = name === "par" || name === "regional" ? { model: name, recent } : { model: name };
  const process = await buildProcess(record, settings, horizonOf(model.study), seed);
  const stages = followedStages(model);
  const plan = followed(model, stages, count, (index) => process.sample(randomStream(seed, "model", index), stages));
  plan.caveats.push(...process.caveats);
  const description = `${counted(count, "path")} of the ${name} model`;
  return { ...plan, source: "model", description, isRandom: true, notices: process.notices };
}
