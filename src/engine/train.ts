/** Trains a policy by the method that was asked for or that suits the graph, until a stopping rule is met. */
import { InfeasibleError, InputError, NumericalError, UnboundedError } from "../common/errors.js";
import { solveExtensive } from "./extensive/extensive.js";
import { explainInfeasibility, explainTree } from "./infeasibility.js";
import { bendersIterations, type IterationOutcome, sddpIterations } from "./iterations.js";
import {
  emptyPolicy,
  fingerprintOf,
  type IterationRecord,
  type Method,
  type Policy,
  requireSameShape,
} from "./policy.js";
import type { Prepared } from "./prepare/prepare.js";
import { abortScope, type Session } from "./session.js";
import { relativeGap, type Status, Stopping, tighterUpperBound, type Verdict } from "./stopping.js";
import { chooseSettings, isSmallTree, type TrainingOptions } from "./training-options.js";
import { canProveUpperBound, proveUpperBound } from "./upper-bound/upper-bound.js";
import { addEffort, type Effort, NO_EFFORT } from "./stage/workspace.js";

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

/** By now an unbounded state has long been sent as far as it can go, and no cut has turned it back. */
const ITERATIONS_TO_FIND_A_BOUND = 200;
/** A tree this small is priced exactly at the end of any SDDP run. */
const ALWAYS_PRICED_TREE = 20_000;
const POINTS_FOR_UPPER_BOUND = { fewest: 100, most: 1000 };
const INTEGER_SWEEPS_AFTER_EXTENSIVE = 30;
const LONGEST_TIMER_MILLISECONDS = 2 ** 31 - 1;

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

interface Ending {
  verdict: Verdict;
  bound: number;
  upperBound: number;
  effort: Effort;
}

async function trainByCuts(
  session: Session,
  policy: Policy,
  options: TrainingOptions,
  seconds: () => number,
): Promise<Ending> {
  const { prepared } = session;
  const { history, settings } = policy;
  const stopping = new Stopping(session, policy, options);
  const { signal, abort } = abortScope(options.signal);
  const secondsLeft = () => (options.timeLimitSeconds ?? Infinity) - seconds();
  const timer = setTimeout(
    () => secondsLeft() < 1 && abort(),
    Math.min(LONGEST_TIMER_MILLISECONDS, 1000 * secondsLeft()),
  );
  const isSampled = settings.method === "sddp";
  const next = isSampled
    ? sddpIterations(session, policy, signal, options.iterations)
    : bendersIterations(session, policy, signal);
  let effort = NO_EFFORT;
  let verdict: Verdict | undefined;
  try {
    while (!(verdict = await stopping.check(signal))) {
      if (secondsLeft() <= 0) abort();
      signal.throwIfAborted();
      const outcome = await next();
      effort = addEffort(effort, outcome.effort);
      const progress = { ...(await record(session, policy, outcome)), seconds: seconds() };
      options.onIteration?.(progress, policy);
      if (!options.stopWhen?.(progress)) continue;
      verdict = { status: "user-rule", reason: "The given stopping rule was met." };
      break;
    }
  } catch (error) {
    if (!signal.aborted || error !== signal.reason) throw error;
    verdict = options.signal?.aborted
      ? { status: "interrupted", reason: "Training was interrupted." }
      : { status: "time-limit", reason: `The limit of ${options.timeLimitSeconds} s was reached.` };
  } finally {
    clearTimeout(timer);
    abort();
  }

  const nothing = Infinity * prepared.costUnit;
  const bounds = { bound: history.at(-1)?.bound ?? -nothing, upperBound: history.at(-1)?.upperBound ?? nothing };
  if (history.length === 0)
    bounds.bound =
      (await checkedBound(session, policy, (await session.run("bound", { view: policy.cuts.view() })).bound)) *
      prepared.costUnit;
  const isCheap = isSmallTree(prepared) && prepared.graph.treeSize <= ALWAYS_PRICED_TREE;
  if (
    isSampled &&
    (options.provesUpperBound ?? isCheap) &&
    verdict.status !== "converged" &&
    verdict.status !== "interrupted"
  ) {
    const pointCount = Math.min(POINTS_FOR_UPPER_BOUND.most, Math.max(POINTS_FOR_UPPER_BOUND.fewest, history.length));
    bounds.upperBound = tighterUpperBound(
      prepared,
      bounds,
      await proveUpperBound(session, policy, pointCount, options.signal),
    );
  }
  return { verdict, ...bounds, effort };
}

async function checkedBound(session: Session, policy: Policy, loss: number): Promise<number> {
  if (loss === Infinity) throw explainInfeasibility(await session.localWorkspace(), policy.cuts.view());
  if (Number.isNaN(loss)) throw new NumericalError("The bound is not a number. Look for extreme numbers in the input.");
  if (loss === -Infinity && policy.history.length >= ITERATIONS_TO_FIND_A_BOUND) {
    throw new UnboundedError(
      "The model is unbounded: the further a state without limits goes, the better its objective.",
    );
  }
  return loss;
}

async function record(session: Session, policy: Policy, outcome: IterationOutcome): Promise<IterationRecord> {
  const { prepared } = session;
  const { costUnit } = prepared;
  const previous = policy.history.at(-1);
  const loss = await checkedBound(session, policy, outcome.bound);
  const bound = Math.max(loss, (previous?.bound ?? -Infinity * costUnit) / costUnit) * costUnit + 0;
  const known = { bound, upperBound: previous?.upperBound ?? Infinity * costUnit };
  policy.history.push({
    iteration: policy.history.length + 1,
    bound,
    policyCost: outcome.policyLoss * costUnit + 0,
    upperBound: tighterUpperBound(prepared, known, outcome.isExact ? outcome.policyLoss : Infinity),
    groupCount: outcome.groupCount,
    solves: (previous?.solves ?? 0) + outcome.effort.solves,
    pivots: (previous?.pivots ?? 0) + outcome.effort.pivots,
    cutLogLength: policy.cuts.length,
  });
  return policy.history.at(-1)!;
}

/** The bounds come from the one large program. It yields no cuts, so the policy comes from sweeps of the same tree. */
async function trainByExtensiveForm(
  session: Session,
  policy: Policy,
  options: TrainingOptions,
  seconds: () => number,
): Promise<Ending> {
  const { program, graph } = session.prepared;
  const { gap, timeLimitSeconds } = options;
  const solved = await solveExtensive(program, { gap, timeLimitSeconds }).catch((error: unknown) => {
    throw error instanceof InfeasibleError
      ? new InfeasibleError(`The model is infeasible.\n${explainTree(session.prepared)}`)
      : error;
  });
  const bounds = { bound: solved.bound, upperBound: solved.objective };
  if (solved.status === "time limit") {
    const reason = `The limit of ${timeLimitSeconds} s was reached, and the policy has no cuts.`;
    return { verdict: { status: "time-limit", reason }, ...bounds, effort: NO_EFFORT };
  }
  const sweeps: TrainingOptions = { ...options, gap: gap ?? 1e-7 };
  // With whole decisions a sweep is many searches, and cuts may never close the gap.
  if (graph.hasIntegers)
    sweeps.iterations ??= Math.min(INTEGER_SWEEPS_AFTER_EXTENSIVE, Math.floor(2000 / graph.treeSize));
  const { verdict, effort, ...ofPolicy } = await trainByCuts(session, policy, sweeps, seconds);
  const shortfall =
    verdict.status === "converged" ? "" : ` The saved cuts, made by nested Benders, reach only ${ofPolicy.bound}.`;
  return { verdict: { status: "converged", reason: `The extensive form was solved.${shortfall}` }, ...bounds, effort };
}
