/** Trains a policy by the method that was asked for or that suits the graph, until a stopping rule is met. */
import { InputError } from "../common/errors.js";
import { trainByExtensiveForm } from "./extensive/train-extensive.js";
import { emptyPolicy, fingerprintOf, type Method, type Policy, requireSameShape } from "./policy.js";
import type { Prepared } from "./prepare/prepare.js";
import type { Session } from "./session.js";
import type { Effort } from "./stage/workspace.js";
import { trainByCuts } from "./train-by-cuts.js";
import { chooseSettings, type TrainingOptions } from "./training-options.js";
import { canProveUpperBound } from "./upper-bound/upper-bound.js";
import { relativeGap, type Status } from "./verdict.js";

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
  const { verdict, effort, ...bounds } = await trainer(session, policy, options, seconds);
  const { bound, upperBound } = bounds;
  const last = policy.history.at(-1);
  const hasProof = Number.isFinite(upperBound);
  const unproven = hasProof || verdict.status === "statistical-gap" ? "" : " No gap was proven.";
  return {
    policy,
    method: policy.settings.method,
    bound: Number.isFinite(bound) ? bound : null,
    ...(hasProof && { upperBound }),
    ...(hasProof && Number.isFinite(bound) && { gap: relativeGap(bounds) }),
    status: verdict.status,
    reason: verdict.reason + unproven,
    iterations: policy.history.length,
    solves: last?.solves ?? 0,
    pivots: last?.pivots ?? 0,
    seconds: seconds(),
    effort,
  };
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
  return resume ?? emptyPolicy(prepared, settings);
}
