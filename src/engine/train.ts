/** Trains a policy by the method that was asked for or that suits the graph, until a stopping rule is met. */
import { InputError, NumericalError } from "../common/errors.js";
import { trainByExtensiveForm } from "./extensive/train-extensive.js";
import { fingerprintOf } from "./fingerprint.js";
import { emptyPolicy, type Method, type Policy, requireSameShape } from "./policy.js";
import type { Prepared } from "./prepare/prepare.js";
import { NO_CORRECTION } from "./correction/correction.js";
import { fitCorrection } from "./correction/fit.js";
import { estimatedGap, type Settling, settlingOf } from "./sddp/settling.js";
import type { Session } from "./session.js";
import type { Effort } from "./stage/workspace.js";
import { trainByCuts } from "./train-by-cuts.js";
import { chooseSettings, type TrainingOptions } from "./training-options.js";
import { canProveUpperBound } from "./upper-bound/upper-bound.js";
import { relativeGap, showsGap, type Status } from "./verdict.js";
import { requireRelated } from "./warm-start/line-up.js";
import type { WarmStart } from "./warm-start/warm-start.js";

export interface TrainingResult {
  policy: Policy;
  method: Method;
  /** Proven, in the program's own sense; null if training stopped before there was one. */
  bound: number | null;
  /** The proven bound on the other side (below, when maximising), where one was computed. */
  upperBound?: number;
  /** Relative, between the two proven bounds. */
  gap?: number;
  status: Status;
  /** Between the bound and the cost of the last training paths, under the plain cuts. It proves nothing. */
  estimatedGap?: number;
  /** How far the answers moved towards the end of SDDP. */
  settling?: Settling;
  warmStart?: WarmStart;
  /** Why it stopped, as a sentence. */
  reason: string;
  iterations: number;
  solves: number;
  pivots: number;
  /** Of this call alone, like `effort`. */
  seconds: number;
  effort: Effort;
}

export async function train(session: Session, options: TrainingOptions = {}): Promise<TrainingResult> {
  const start = performance.now();
  const { prepared } = session;
  const policy = openPolicy(prepared, options);
  if (options.provesUpperBound && policy.settings.method === "sddp" && !canProveUpperBound(prepared)) {
    throw new InputError("No upper bound can be proven for a cyclic graph, or for a large one with integer decisions.");
  }
  const seconds = () => (performance.now() - start) / 1000;
  const trainer = policy.settings.method === "extensive" ? trainByExtensiveForm : trainByCuts;
  const { verdict, effort, warmStart, ...bounds } = await trainer(session, policy, options, seconds);
  const { bound, upperBound } = bounds;
  await correct(session, policy, verdict.status, options, seconds);
  const isSampled = policy.settings.method === "sddp";
  const last = policy.history.at(-1);
  const hasProof = Number.isFinite(upperBound);
  const unproven = hasProof || verdict.status === "statistical-gap" ? "" : " No gap was proven.";
  return {
    policy,
    method: policy.settings.method,
    bound: Number.isFinite(bound) ? bound : null,
    ...(hasProof && { upperBound }),
    ...(hasProof && Number.isFinite(bound) && { gap: relativeGap(bounds) }),
    estimatedGap: isSampled ? estimatedGap(prepared, policy.history) : undefined,
    settling: isSampled ? settlingOf(policy.history) : undefined,
    warmStart,
    status: verdict.status,
    reason: verdict.reason + unproven + (policy.shape.restsOnImportedCuts ? " The bound rests on imported cuts." : ""),
    iterations: policy.history.length,
    solves: last?.solves ?? 0,
    pivots: last?.pivots ?? 0,
    seconds: seconds(),
    effort,
  };
}

async function correct(
  session: Session,
  policy: Policy,
  status: Status,
  options: TrainingOptions,
  seconds: () => number,
): Promise<void> {
  const { fitsCorrection = true, signal, onOutlook } = options;
  const onStep = () => onOutlook?.(() => ({ last: policy.history.at(-1), seconds: seconds(), isCorrecting: true }));
  if (!fitsCorrection || showsGap(status)) policy.correction = NO_CORRECTION;
  else if (status !== "interrupted") {
    policy.correction = await fitCorrection(session, policy, { signal, onStep }).catch((error: unknown) => {
      // An optional step never costs the answer.
      if (signal?.aborted || error instanceof NumericalError) return NO_CORRECTION;
      throw error;
    });
  }
}

function openPolicy(prepared: Prepared, options: TrainingOptions): Policy {
  const { resume } = options;
  if (resume) {
    requireSameShape(resume, prepared);
    if (resume.shape.fingerprint !== fingerprintOf(prepared.program)) {
      throw new InputError(
        "The policy was trained on other numbers than this input's, so its cuts would give a false bound. " +
          "Resume with the input and settings that it was trained on, or start afresh.",
      );
    }
  }
  const settings = chooseSettings(prepared, options);
  const policy = resume ?? emptyPolicy(prepared, settings);
  if (options.guide) requireRelated(policy, options.guide);
  if (options.imported) {
    requireSameShape(options.imported, prepared);
    policy.cuts = options.imported.cuts.fork();
    // A later warm start may not take them for proven.
    Object.assign(policy.shape, { restsOnImportedCuts: true, costToGoFingerprints: [] });
  }
  return policy;
}
