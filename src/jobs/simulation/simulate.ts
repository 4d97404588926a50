/** Runs a saved policy, and writes the results. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../common/errors.js";
import type { Policy } from "../../engine/policy.js";
import type { Prepared } from "../../engine/prepare/prepare.js";
import { policyCaveats } from "../../engine/policy-caveats.js";
import { NO_CORRECTION } from "../../engine/correction/correction.js";
import { isSameFile } from "../../formats/files.js";
import { POLICY_FILE } from "../../formats/policy-file.js";
import { withResultFolder } from "../../formats/results/claim.js";
import { ResultFolder } from "../../formats/results/folder.js";
import { earlierSummary } from "../../formats/results/ledger.js";
import type { Result, Summary } from "../../formats/results/summary.js";
import { type SessionOptions, withSession } from "../../parallel/session.js";
import type { InflowSettings } from "../../scenarios/settings.js";
import { type InputOptions, type LoadedInput, loadInput } from "../input/input.js";
import { finishResults, simulationWarnings, Steps } from "./result-folder.js";
import { openPolicy } from "../input/saved-policy.js";
import { type ResultOptions, simulateInto, type SimulationContext, writeValidation } from "./simulation.js";
import {
  defaultPathCount,
  modelPlan,
  recordPlan,
  sampledPlan,
  seriesPlan,
  type SimulationPlan,
} from "./simulation-plans.js";

/** At most one of `record`, `series` and `inflowModel` is given. */
export interface SimulateOptions extends InputOptions, SessionOptions, ResultOptions {
  /** A folder, a policy file, or a cut file of SDDP.jl. */
  policy: string;
  out: string;
  record?: boolean;
  /** A file of series. */
  series?: string;
  inflowModel?: InflowSettings["model"];
  whatIf?: boolean;
  /** Whether to leave out the policy's fitted correction. */
  plainCuts?: boolean;
}

/** Which paths to run the policy over. */
type PathOptions = Pick<SimulateOptions, "record" | "series" | "inflowModel" | "simulations" | "seed">;

export async function simulateInput(path: string, options: SimulateOptions): Promise<Summary> {
  const { out, set, seed, sampleSize, record, series, inflowModel, simulations, detail, workbook, parquet } = options;
  const { workers, solver, without, cluster, clusterWait, signal, onNotice, show } = options;
  const saved = openPolicy(options.policy, options.whatIf);
  // A tree or a lattice depends on its seed, so the policy's own rebuilds the program, and --seed only draws the paths.
  const input = await loadInput(path, { set, seed: saved.seed ?? seed, workers, sampleSize });
  requireNoOtherPolicy(out, saved.file);
  const inputs = [...input.files, saved.file, ...(series === undefined ? [] : [series])];
  const sessionOptions = { workers, solver, without, cluster, clusterWait, signal, onNotice };
  return withSession(input.program, sessionOptions, async (session) => {
    const { policy, caveat } = saved.fitTo(session.prepared, input.source);
    if (options.plainCuts) policy.correction = NO_CORRECTION;
    const paths = { record, series, inflowModel, simulations, seed };
    const { notices = [], ...plan } = await choosePlan(path, input, session.prepared, paths);
    const steps = new Steps(signal);
    steps.warnings.push(...new Set([...input.notices, ...notices]));
    if (!plan.isRandom && saved.seed !== undefined && (seed ?? saved.seed) !== saved.seed) {
      steps.warnings.push("Given paths are not drawn, so --seed had no effect.");
    }
    for (const notice of steps.warnings) onNotice?.(notice);
    return withResultFolder({ folder: out, kind: "operation", digest: input.source.digest, inputs }, async () => {
      const folder = await ResultFolder.withFormats(out, { workbook, parquet });
      try {
        const context = { input, session, policy, folder, options: { detail, signal, show } };
        return await writeResults(context, plan, steps, caveat);
      } finally {
        folder.discardStreams();
      }
    });
  });
}

function requireNoOtherPolicy(out: string, policyFile: string): void {
  if (earlierSummary(out).command === "run") {
    throw new InputError(`${out} holds the results of a run, which this would replace. Choose another folder.`);
  }
  const held = join(out, POLICY_FILE);
  if (existsSync(held) && !isSameFile(held, policyFile)) {
    throw new InputError(`${out} holds another policy, whose results these would seem to be. Choose another folder.`);
  }
}

async function choosePlan(
  path: string,
  { model, source }: LoadedInput,
  prepared: Prepared,
  { record, series, inflowModel, seed = source.seed, simulations = defaultPathCount(prepared) }: PathOptions,
): Promise<SimulationPlan & { notices?: string[] }> {
  if (!record && series === undefined && !inflowModel) return sampledPlan(simulations, seed);
  if (!model) {
    throw new InputError("Only a case has a record of inflows. Leave out --record, --series and --inflow-model.");
  }
  if (inflowModel) return modelPlan(model, inflowModel, simulations, seed);
  if (series === undefined) return recordPlan(model);
  const { readCase } = await import("../../formats/case/read-case.js");
  const { readSeriesFile } = await import("../../formats/case/series-files.js");
  const { dialect } = await readCase(path, source.overrides);
  const { paths, notices } = readSeriesFile(series, model.study.record.names, model.study, dialect);
  return { ...seriesPlan(model, paths), notices };
}

async function writeResults(context: SimulationContext, plan: SimulationPlan, steps: Steps, caveat?: string) {
  const start = performance.now();
  const { input, session, policy } = context;
  const { name, sense, caveats } = input.program;
  const simulated = await simulateInto(context, plan);
  const { method } = policy.settings;
  const iterations = policy.history.length;
  const validation = input.standard?.validation;
  const trained = iterations > 0 ? `Forebay, ${method}, ${iterations} iterations.` : "Cuts simulated by Forebay.";
  const validated =
    validation &&
    (await steps.attempt("the validation scenarios", () => writeValidation(context, validation, trained)));
  const result: Result = {
    name,
    sense,
    currency: input.model?.study.currency,
    ...(caveat === undefined ? boundsOf(policy) : { bound: null }),
    status: "simulated",
    reason: `The policy was run over ${plan.description}.`,
    method,
    iterations,
    solves: simulated.solves + (validated?.solves ?? 0),
    seconds: (performance.now() - start) / 1000,
    isRiskAverse: session.prepared.graph.isRiskAverse,
    futureCostFactor: policy.correction.futureCostFactor,
    caveats: [...caveats, ...policyCaveats(policy), ...(caveat === undefined ? [] : [caveat])],
    warnings: steps.warnings,
    failures: steps.failures,
    simulation: simulated.summary,
  };
  steps.warnings.push(...simulationWarnings(simulated, result));
  return finishResults(context, steps, "simulate", result, simulated);
}

function boundsOf({ history }: Policy): Pick<Result, "bound" | "upperBound"> {
  const { bound = NaN, upperBound = NaN } = history.at(-1) ?? {};
  return { bound: Number.isFinite(bound) ? bound : null, ...(Number.isFinite(upperBound) && { upperBound }) };
}
