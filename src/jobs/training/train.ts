/** Training into a folder: the policy is saved as it goes, and can be resumed from there. */
import { copyFileSync, existsSync } from "node:fs";
import { basename, join } from "node:path";
import { describeProblem } from "../../common/errors.js";
import { fingerprintOf } from "../../engine/fingerprint.js";
import type { Policy } from "../../engine/policy.js";
import type { Session } from "../../engine/session.js";
import { train, type TrainingResult } from "../../engine/train.js";
import { type TrainingOptions, trainingOptionsIn } from "../../engine/training-options.js";
import { describeWarmStart } from "../../engine/warm-start/warm-start.js";
import { isSameFile } from "../../formats/files.js";
import { POLICY_FILE, readPolicy, type StoredPolicy, writePolicy } from "../../formats/policy-file.js";
import { convergenceTable, futureCostTable } from "../../formats/policy-tables.js";
import { withResultFolder } from "../../formats/results/claim.js";
import { writeCsvTables } from "../../formats/tables/write-csv.js";
import { type SessionOptions, sessionOptionsOf, withSession } from "../../parallel/session.js";
import { policyCaveats } from "../../engine/policy-caveats.js";
import { type InputOptions, inputOptionsOf, type LoadedInput, loadInput } from "../input/input.js";
import { policyFileOf } from "../input/saved-policy.js";
import { openWarmStart } from "../input/warm-start.js";
import { measureMakeUp } from "../simulation/make-up.js";

const FIRST_CHECKPOINT_SECONDS = 1;
/** Checkpoints are spaced so that writing them takes at most this share of the time. */
const CHECKPOINT_SHARE = 0.01;

export interface TrainingJobOptions
  extends InputOptions, SessionOptions, Omit<TrainingOptions, "resume" | "guide" | "imported"> {
  out: string;
  /** Go on from the policy in `out`, if there is one. */
  resume?: boolean;
  /** The folder of an earlier, related study, which may be `out` itself. */
  warmStart?: string;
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
  const { out, warmStart, onNotice } = options;
  const policyPath = join(out, POLICY_FILE);
  const earlier = options.resume && existsSync(policyPath) ? readPolicy(policyPath) : undefined;
  const input = await loadInput(path, { ...inputOptionsOf(options), seed: options.seed ?? earlier?.source?.seed });
  // A warm start that was interrupted is resumed by the same command.
  const related = warmStart !== undefined && !earlier ? openWarmStart(warmStart, input) : undefined;
  const inputs = [...input.files, ...terminalPolicyFiles(input)];
  return withResultFolder({ folder: out, kind: "training", digest: input.source.digest, inputs }, async () => {
    for (const notice of input.notices) onNotice?.(notice);
    if (options.resume && !earlier && !related)
      onNotice?.(describeProblem({ file: out, message: "No policy to resume; starting afresh." }));
    const start = earlier ? startFrom(earlier, input, policyPath, onNotice) : { guide: related };
    if (related && isSameFile(policyFileOf(warmStart!), policyPath)) keepEarlier(policyPath);
    const training = { ...trainingOptionsIn(options), ...start };
    return await withSession(input.program, sessionOptionsOf(options), async (session) => {
      const save = (policy: Policy) => writePolicy(policyPath, { policy, source: input.source });
      return finish({ input, session, ...(await trainWithCheckpoints(session, training, save)) });
    });
  });
}

/** Where the same files now make another program, as a release may model them better, the old cuts prove nothing. */
function startFrom(
  { policy, source }: StoredPolicy,
  input: LoadedInput,
  policyPath: string,
  onNotice?: (notice: string) => void,
) {
  const isSameInput = source?.digest === input.source.digest && source.seed === input.source.seed;
  if (!isSameInput || policy.shape.fingerprint === fingerprintOf(input.program)) return { resume: policy };
  const kept = keepEarlier(policyPath);
  const message =
    "The stages are now modelled differently than when this policy was trained, so it cannot simply go on. This is a " +
    `warm start, and iterations count from 0. The old policy is kept as ${basename(kept)}.`;
  onNotice?.(describeProblem({ file: policyPath, message }));
  return { guide: { policy } };
}

function keepEarlier(policyPath: string): string {
  const kept = `${policyPath}.earlier`;
  copyFileSync(policyPath, kept);
  return kept;
}

function terminalPolicyFiles({ model }: LoadedInput): string[] {
  const folder = model?.study.terminalPolicy;
  return folder === undefined ? [] : [folder, join(folder, POLICY_FILE)];
}

async function trainWithCheckpoints(session: Session, options: TrainingOptions, save: (policy: Policy) => void) {
  const secondsByIteration: number[] = [];
  let dueSeconds = FIRST_CHECKPOINT_SECONDS;
  const result = await train(session, {
    ...options,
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
    estimatedGap: result.estimatedGap,
    settling: result.settling,
    futureCostFactor: result.policy.correction.futureCostFactor,
    warmStart: result.warmStart,
    caveats: [
      ...caveats,
      ...policyCaveats(result.policy),
      ...(result.warmStart ? [describeWarmStart(result.warmStart)] : []),
    ],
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
