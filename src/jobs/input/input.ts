/** Any INPUT, a case or a file in a standard format, as a program. Each side's code is loaded only when needed. */
import { createHash } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { InputError } from "../../common/errors.js";
import { cutsOf, feasibilityCutsOf, stateNamesOf } from "../../engine/future-cost.js";
import { type PolicySource, readPolicy } from "../../formats/policy-file.js";
import { isStandardFormat, readStandard, type StandardProblem } from "../../formats/standard.js";
import { riskOfStage } from "../../hydro/risk.js";
import type { Study, StudyRisk } from "../../hydro/system.js";
import type { StudyModel, TranslateOptions } from "../../hydro/translate.js";
import type { Program } from "../../program/program.js";

export interface InputOptions {
  set?: Record<string, string>;
  seed?: number;
  workers?: number;
  /** For a standard format with too many outcomes to list: how many to draw for a stage. */
  sampleSize?: number;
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
  source: PolicySource;
}

export async function loadInput(path: string, options: InputOptions = {}): Promise<LoadedInput> {
  const { set = {}, seed = 1, sampleSize } = options;
  const loaded = await (isStandardFormat(path) ? loadStandard(path, options) : loadCase(path, options));
  if (sampleSize !== undefined && !("standard" in loaded && loaded.standard.sample)) {
    throw new InputError("All of this input's outcomes can be listed, so none are sampled. Leave out --sample-size.");
  }
  const overrides = Object.fromEntries(Object.entries(set).sort(([left], [right]) => (left < right ? -1 : 1)));
  const hash = createHash("sha256").update(JSON.stringify([overrides, sampleSize ?? null]));
  const contents = loaded.files.filter((file) => statSync(file).isFile()).map((file) => readFileSync(file));
  for (const digest of contents.map((bytes) => createHash("sha256").update(bytes).digest("hex")).sort())
    hash.update(digest);
  return { ...loaded, source: { digest: hash.digest("hex"), overrides, seed } };
}

async function loadStandard(path: string, { set = {}, seed = 1, sampleSize }: InputOptions) {
  const { riskFromOverrides } = await import("../../formats/case/settings.js");
  const risk = riskFromOverrides(set);
  const standard = await readStandard(path, { seed, sampleSize });
  const { sample, files, notices } = standard;
  const program = withRisk(standard.program, risk);
  const redrawn = sample && {
    ...sample,
    draw: (replication: number, size?: number) => withRisk(sample.draw(replication, size), risk),
  };
  return { program, standard: { ...standard, program, sample: redrawn }, files, notices };
}

function withRisk(program: Program, risk: StudyRisk | undefined): Program {
  if (!risk) return program;
  const nodes = program.nodes.map((node) => ({ ...node, risk: riskOfStage(risk, node.stage + 1) }));
  return { ...program, nodes, rootRisk: riskOfStage(risk, 1) };
}

async function loadCase(path: string, options: InputOptions) {
  const { readCase } = await import("../../formats/case/read-case.js");
  const { study, notices, files } = await readCase(path, options.set);
  const model = await modelStudy(study, options);
  return { program: model.program, model, files, notices: [...notices, ...model.notices] };
}

/** Fits the production functions, reads any terminal policy, and translates the study. */
export async function modelStudy(study: Study, { seed = 1, workers }: InputOptions): Promise<StudyModel> {
  const { translateStudy } = await import("../../hydro/translate.js");
  return translateStudy(study, { seed, fits: await fitsOf(study, workers), terminalCuts: terminalCutsOf(study) });
}

async function fitsOf(study: Study, workers: number | undefined): Promise<TranslateOptions["fits"]> {
  const { usesPiecewise } = await import("../../hydro/machines.js");
  const needsFit = (plant: Study["system"]["plants"][number]) =>
    usesPiecewise(study, plant) || plant.productivity === undefined;
  if (!study.system.plants.some(needsFit)) return undefined;
  const { fitInParallel } = await import("../production/production.js");
  return fitInParallel(study, workers, needsFit);
}

export function terminalCutsOf({ terminalPolicy, terminalStage }: Study): TranslateOptions["terminalCuts"] {
  if (terminalPolicy === undefined) return undefined;
  const { policy } = readPolicy(terminalPolicy);
  const { stages, futureOf } = policy.shape;
  const nodes = [...stages.keys()].filter((node) => stages[node] === terminalStage && futureOf[node] >= 0);
  const refuse = (message: string) => new InputError({ file: terminalPolicy, message });
  if (nodes.length === 0 || stateNamesOf(policy, nodes[0]).length === 0) {
    throw refuse(`The policy has no future cost after stage ${terminalStage}. Set terminal.stage to an earlier stage.`);
  }
  if (nodes.some((node) => futureOf[node] !== futureOf[nodes[0]])) {
    throw refuse(
      `The policy has several future costs after stage ${terminalStage}, one for each node. Use a policy trained on historical inflows.`,
    );
  }
  return {
    stateNames: stateNamesOf(policy, nodes[0]),
    cuts: cutsOf(policy, nodes[0]),
    feasibilityCuts: feasibilityCutsOf(policy, nodes[0]),
  };
}
