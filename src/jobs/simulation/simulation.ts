/** One simulation of a policy, written to a result folder as it runs. */
import { join } from "node:path";
import { confidenceInterval } from "../../common/estimate.js";
import type { Policy } from "../../engine/policy.js";
import type { SimulatedPath } from "../../engine/results.js";
import type { Session } from "../../engine/session.js";
import { simulate } from "../../engine/simulation/simulate.js";
import { START } from "../../engine/prepare/graph.js";
import { CaseRecorder } from "../../formats/results/case-recorder.js";
import type { ResultFolder, ResultFormats } from "../../formats/results/folder.js";
import { ProgramRecorder } from "../../formats/results/program-recorder.js";
import type { Recording, RecordingOptions } from "../../formats/results/recording.js";
import { EXACT_PATHS } from "../../formats/results/statistics.js";
import type { FirstStage, SimulationSummary } from "../../formats/results/summary.js";
import { writeSofResult } from "../../formats/sof/write-result.js";
import type { Validation } from "../../formats/standard-problem.js";
import { FitBiasMeter } from "../../hydro/fit-bias.js";
import { operationReader } from "../../hydro/operation.js";
import type { LoadedInput } from "../input/input.js";
import { reportedStages, type SimulationPlan, validationPlan } from "./simulation-plans.js";

const VALIDATION_FILE = "validation_result.json";

export interface ResultOptions extends ResultFormats {
  /** How many paths to sample. */
  simulations?: number;
  /** How many paths to write in full. */
  detail?: number;
  signal?: AbortSignal;
  onNotice?: (notice: string) => void;
  /** Offers a line of progress, which is made only if it will be shown. */
  show?: (text: () => string) => void;
}

export interface SimulationContext {
  input: LoadedInput;
  session: Session;
  policy: Policy;
  folder: ResultFolder;
  options: Pick<ResultOptions, "simulations" | "detail" | "signal" | "show">;
}

export interface Simulated {
  summary: SimulationSummary;
  firstStage: FirstStage;
  violations: Recording["violations"];
  solves: number;
}

interface Recorder {
  addPath(name: string, path: SimulatedPath): void;
  finish(): Recording;
}

function createRecorder({ input: { model, program }, folder }: SimulationContext, options: RecordingOptions): Recorder {
  if (!model) return new ProgramRecorder(folder, program, options);
  const recorder = new CaseRecorder(folder, model, options);
  const read = operationReader(model, { overwrite: true });
  const bias = new FitBiasMeter(model);
  function* operations({ stages }: SimulatedPath) {
    for (const stage of stages) yield bias.add(read(stage));
  }
  return {
    addPath: (name, path) => recorder.addPath(name, path.cost, operations(path)),
    finish: () => ({ ...recorder.finish(), fitBias: bias.result() }),
  };
}

export async function simulateInto(
  context: SimulationContext,
  plan: SimulationPlan,
  onPath?: (path: SimulatedPath) => void,
): Promise<Simulated> {
  const { input, session, policy, options } = context;
  const { source, description, count, seed, paths, names, isRandom } = plan;
  const stages = Math.min(plan.stages ?? Infinity, reportedStages(session.prepared, input.model));
  const recorder = createRecorder(context, { source, stages, detail: options.detail });
  let solves = 0;
  const estimate = await simulate(session, policy, {
    count,
    seed,
    paths,
    signal: options.signal,
    onPath(path) {
      options.show?.(() => `Simulating ${description}   ${path.index} done`);
      recorder.addPath(names?.[path.index] ?? String(path.index + 1), path);
      solves += path.stages.length;
      onPath?.(path);
    },
  });
  const { firstStage, violations, ...recording } = recorder.finish();
  const { graph } = session.prepared;
  const caveats = [...plan.caveats];
  if (graph.isCyclic) caveats.push(`Costs are over whole paths; all else covers their first ${stages} stages.`);
  if (count > EXACT_PATHS.overHorizon) caveats.push("VaR and CVaR come from a sketch of the paths.");
  const summary: SimulationSummary = {
    source,
    description,
    ...estimate,
    stdError: isRandom ? estimate.stdError : null,
    interval: isRandom ? confidenceInterval(estimate) : null,
    ...recording,
    stages,
    quantiles: count <= EXACT_PATHS.byStage ? "exact" : "sketch",
    caveats,
  };
  return { summary, firstStage: { isRandom: isStartRandom(context), ...firstStage }, violations, solves };
}

function isStartRandom({ input: { model }, session }: SimulationContext): boolean {
  // Given series can differ in stage 1 even where the policy's tree has a single first node.
  if (model) return model.study.system.reservoirs.every(({ firstInflow }) => firstInflow === undefined);
  return session.prepared.graph.costsToGo[START].branchCount > 1;
}

/** Simulates a StochOptFormat file's validation scenarios, and writes that format's result file. */
export async function writeValidation(context: SimulationContext, validation: Validation, trained: string) {
  const paths: SimulatedPath[] = [];
  const simulated = await simulateInto(context, validationPlan(validation), (path) => paths.push(path));
  writeSofResult(join(context.folder.path, VALIDATION_FILE), validation, paths, trained);
  context.folder.include(VALIDATION_FILE);
  return simulated;
}
