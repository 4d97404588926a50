/** The loop that SDDP and nested Benders share: ask the stopping rules, run an iteration, record it. */
import { NumericalError, UnboundedError } from "../common/errors.js";
import { bendersIterations } from "./benders/iterations.js";
import { explainInfeasibility } from "./infeasibility.js";
import type { IterationOutcome } from "./iteration.js";
import type { IterationRecord, Policy } from "./policy.js";
import { sddpIterations } from "./sddp/iterations.js";
import { abortScope, type Session } from "./session.js";
import { addEffort, type Effort, NO_EFFORT } from "./stage/workspace.js";
import { Stopping } from "./stopping.js";
import { isSmallTree, type TrainingOptions } from "./training-options.js";
import { proveUpperBound } from "./upper-bound/upper-bound.js";
import { tighterUpperBound, type Verdict } from "./verdict.js";

/** By now an unbounded state has long been sent as far as it can go, and no cut has turned it back. */
const ITERATIONS_TO_FIND_A_BOUND = 200;
/** A tree this small is priced exactly at the end of any SDDP run. */
const ALWAYS_PRICED_TREE = 20_000;
const POINTS_FOR_UPPER_BOUND = { fewest: 100, most: 1000 };
const LONGEST_TIMER_MILLISECONDS = 2 ** 31 - 1;

export interface Ending {
  verdict: Verdict;
  bound: number;
  upperBound: number;
  effort: Effort;
}

export async function trainByCuts(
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
