/** Any INPUT, a case or a file in a standard format, as a program. Each side's code is loaded only when needed. */
import { InputError } from "../../common/errors.js";
import { fileDigests, inputDigest, sortedOverrides } from "../../formats/input-digest.js";
import { isStandardFormat, readStandard, type StandardProblem } from "../../formats/standard.js";
import { riskOfStage } from "../../hydro/risk.js";
import type { Study, StudyRisk } from "../../hydro/system.js";
import type { StudyModel, TranslateOptions } from "../../hydro/translate.js";
import { placeRisk } from "../../program/placed-risk.js";
import { type Edge, outcomeValues, type Program } from "../../program/program.js";
import { validateProgram } from "../../program/validate.js";
import type { DatedSource, Dates } from "./policy-dates.js";
import { terminalCutsOf } from "./terminal-policy.js";

export { terminalCutsOf };

export interface InputOptions {
  set?: Record<string, string>;
  seed?: number;
  workers?: number;
  /** For a standard format with too many outcomes to list: how many to draw for a stage. */
  sampleSize?: number;
}

/** Only what reading an input takes of a job's options. */
export function inputOptionsOf({ set, seed, workers, sampleSize }: InputOptions): InputOptions {
  return { set, seed, workers, sampleSize };
}

export interface LoadedInput {
  program: Program;
  /** One of these two is present. */
  model?: StudyModel;
  standard?: StandardProblem;
  /** What was read, for `guardInputs`. */
  files: string[];
  /** For the user to read once. */
  notices: string[];
  /** Those that a case's `changes` name. */
  variants?: string[];
  source: DatedSource;
}

export async function loadInput(
  path: string,
  { set, seed, workers, sampleSize }: InputOptions = {},
): Promise<LoadedInput> {
  const loaded: LoadedInput = await (isStandardFormat(path)
    ? loadStandard(path, { set, seed, sampleSize })
    : loadCase(path, { set, seed, workers }));
  if (sampleSize !== undefined && !loaded.standard?.sample) {
    throw new InputError("All of this input's outcomes can be listed, so none are sampled. Leave out --sample-size.");
  }
  return loaded;
}

function sourceOf(files: string[], { set, seed = 1, sampleSize }: InputOptions, dates?: Dates): DatedSource {
  const digests = fileDigests(files);
  return {
    digest: inputDigest(digests, set, sampleSize),
    overrides: sortedOverrides(set),
    seed,
    dates,
    fileDigests: digests,
  };
}

async function loadStandard(path: string, { set = {}, seed = 1, sampleSize }: Omit<InputOptions, "workers">) {
  const { riskFromOverrides } = await import("../../formats/case/settings.js");
  const risk = riskFromOverrides(set);
  const standard = await readStandard(path, { seed, sampleSize });
  const { sample, files, notices } = standard;
  const program = withRisk(standard.program, risk);
  const redrawn = sample && {
    ...sample,
    draw: (replication: number, size?: number) => withRisk(sample.draw(replication, size), risk),
  };
  const source = sourceOf(files, { set, seed, sampleSize });
  return { program, standard: { ...standard, program, sample: redrawn }, files, notices, source };
}

function withRisk(program: Program, risk: StudyRisk | undefined): Program {
  if (!risk) return program;
  const valuesOf = (node: number, outcome: number) => outcomeValues(program.noises[program.nodes[node].noise], outcome);
  const along = (edges: Edge[], stage: number) => placeRisk(program, riskOfStage(risk, stage), edges, valuesOf);
  const nodes = program.nodes.map((node) => ({ ...node, risk: along(node.successors, node.stage + 1) }));
  const averse = { ...program, nodes, rootRisk: along(program.root, 1) };
  validateProgram(averse);
  return averse;
}

async function loadCase(path: string, { set, seed, workers }: Omit<InputOptions, "sampleSize">) {
  const { readCase } = await import("../../formats/case/read-case.js");
  const { study, notices, files, variants } = await readCase(path, set);
  const source = sourceOf(files, { set, seed }, { start: study.start, step: study.step });
  const model = await modelStudy(study, { seed, workers }, source);
  return { program: model.program, model, files, notices: [...notices, ...model.notices], variants, source };
}

/** Fits the production functions, reads any terminal policy, and translates the study. */
export async function modelStudy(
  study: Study,
  { seed = 1, workers }: Pick<InputOptions, "seed" | "workers">,
  source?: DatedSource,
): Promise<StudyModel> {
  const { translateStudy } = await import("../../hydro/translate.js");
  const terminalCuts = terminalCutsOf(study, source);
  return translateStudy(study, { seed, fits: await fitsOf(study, workers), terminalCuts });
}

async function fitsOf(study: Study, workers: number | undefined): Promise<TranslateOptions["fits"]> {
  const { usesPiecewise } = await import("../../hydro/machines.js");
  const needsFit = (plant: Study["system"]["plants"][number]) =>
    usesPiecewise(study, plant) || plant.productivity === undefined;
  if (!study.system.plants.some(needsFit)) return undefined;
  const { fitInParallel } = await import("../production/production.js");
  return fitInParallel(study, workers, needsFit);
}
