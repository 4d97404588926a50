/** Training into a folder: the policy is saved as it goes, and can be resumed from there. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { describeProblem } from "../../common/errors.js";
import type { Policy } from "../../engine/policy.js";
import type { Session } from "../../engine/session.js";
import { train, type TrainingResult } from "../../engine/train.js";
import type { TrainingOptions } from "../../engine/training-options.js";
import { POLICY_FILE, readPolicy, type StoredPolicy, writePolicy } from "../../formats/policy-file.js";
import { convergenceTable, futureCostTable } from "../../formats/policy-tables.js";
import { withResultFolder } from "../../formats/results/claim.js";
import { writeCsvTables } from "../../formats/tables/write-csv.js";
import { type SessionOptions, withSession } from "../../parallel/session.js";
import { type InputOptions, type LoadedInput, loadInput } from "../input/input.js";
import { measureMakeUp } from "../simulation/make-up.js";

const FIRST_CHECKPOINT_SECONDS = 1;
/** Checkpoints are spaced so that writing them takes at most this share of the time. */
const CHECKPOINT_SHARE = 0.01;

export interface TrainingJobOptions extends InputOptions, SessionOptions, Omit<TrainingOptions, "resume"> {
  out: string;
  /** Go on from the policy in `out`, if there is one. */
  resume?: boolean;
  onNotice?: (notice: string) => void;
}

/** A finished training, with its session still open. */
export interface Trained {
  input: LoadedInput;
  session: Session;
  result: TrainingResult;
  /** By iteration; none for those of an earlier call. */
  secondsByIteration: number[];
}

/** Holds the output folder, trains, saves the policy, and then lets `finish` use the session. */
export async function withTraining<Result>(
  path: string,
  options: TrainingJobOptions,
  finish: (trained: Trained) => Promise<Result> | Result,
): Promise<Result> {
  const { out, onNotice } = options;
  const policyPath = join(out, POLICY_FILE);
  const earlier = options.resume && existsSync(policyPath) ? readPolicy(policyPath) : undefined;
  const input = await loadInput(path, { ...options, seed: options.seed ?? earlier?.source?.seed });
  const inputs = [...input.files, ...terminalPolicyFiles(input)];
  return withResultFolder({ folder: out, kind: "training", digest: input.source.digest, inputs }, async () => {
    for (const notice of input.notices) onNotice?.(notice);
    if (options.resume && !earlier)
      onNotice?.(describeProblem({ file: out, message: "No policy to resume; starting afresh." }));
    return await withSession(input.program, options, async (session) => {
      const save = (policy: Policy) => writePolicy(policyPath, { policy, source: input.source });
      return finish({ input, session, ...(await trainWithCheckpoints(session, options, earlier, save)) });
    });
  });
}

function terminalPolicyFiles({ model }: LoadedInput): string[] {
  const folder = model?.study.terminalPolicy;
  return folder === undefined ? [] : [folder, join(folder, POLICY_FILE)];
}

async function trainWithCheckpoints(
  session: Session,
  options: TrainingJobOptions,
  earlier: StoredPolicy | undefined,
  save: (policy: Policy) => void,
) {
  const secondsByIteration: number[] = [];
  let dueSeconds = FIRST_CHECKPOINT_SECONDS;
  const result = await train(session, {
    ...options,
    resume: earlier?.policy,
    onIteration(progress, policy) {
      secondsByIteration[progress.iteration - 1] = progress.seconds;
      options.onIteration?.(progress, policy);
      if (progress.seconds < dueSeconds) return;
      const start = performance.now();
      save(policy);
      dueSeconds =
        progress.seconds + Math.max(FIRST_CHECKPOINT_SECONDS, (performance.now() - start) / 1000 / CHECKPOINT_SHARE);
    },
  });
  save(result.policy);
  return { result, secondsByIteration };
}

/** The result keys that `train` and `run` share. */
export function summarizeTraining({ input, result }: Pick<Trained, "input" | "result">) {
  const { bound, upperBound, gap, status, reason, method, iterations, solves, pivots, seconds } = result;
  const { name, sense, caveats } = input.program;
  const currency = input.model?.study.currency;
  return {
    name,
    sense,
    currency,
    bound,
    upperBound,
    gap,
    status,
    reason,
    method,
    iterations,
    solves,
    pivots,
    seconds,
    caveats,
  };
}

export type TrainingSummary = ReturnType<typeof summarizeTraining>;

/** For a job that does not simulate the policy, and so would not say how much make-up inflow it uses. */
export async function summarizeWithMakeUp(trained: Omit<Trained, "secondsByIteration">, signal?: AbortSignal) {
  const [summary, { artificialInflow, caveats }] = [summarizeTraining(trained), await measureMakeUp(trained, signal)];
  return { ...summary, artificialInflow, caveats: [...summary.caveats, ...caveats] };
}

export function trainingTables({ result, secondsByIteration }: Trained) {
  return {
    convergence: convergenceTable(result.policy, secondsByIteration),
    future_cost: futureCostTable(result.policy),
  };
}

export function trainInput(path: string, options: TrainingJobOptions) {
  return withTraining(path, options, async (trained) => {
    writeCsvTables(options.out, trainingTables(trained));
    const summary = await summarizeWithMakeUp(trained, options.signal);
    if (!trained.input.standard?.sample || options.signal?.aborted) return summary;
    const { boundTrueProblem } = await import("./sample-bounds.js");
    const { solver, workers, signal } = options;
    return { ...summary, trueProblem: await boundTrueProblem(trained, { solver, workers, signal }) };
  });
}
