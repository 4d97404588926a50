/** The loop that SDDP and nested Benders share: ask the stopping rules, run a sweep, record it. */
import { bendersIterations } from "./benders/iterations.js";
import type { Policy } from "./policy.js";
import { outlooksOf } from "./progress.js";
import { checkedBound, recordSweep } from "./record-sweep.js";
import { allowanceOf } from "./sddp/allowance.js";
import { runClosingSweeps, takeBackClosingSweeps } from "./sddp/closing-sweeps.js";
import { sddpSweeps } from "./sddp/iterations.js";
import { abortScope, type Session } from "./session.js";
import { addEffort, type Effort, NO_EFFORT } from "./stage/workspace.js";
import { Stopping } from "./stopping.js";
import { isSmallTree } from "./small-tree.js";
import type { TrainingOptions } from "./training-options.js";
import { proveUpperBound } from "./upper-bound/upper-bound.js";
import { showsGap, tighterUpperBound, type Verdict } from "./verdict.js";
import { type WarmStart, warmStart } from "./warm-start/warm-start.js";

/** A tree this small is priced exactly at the end of any SDDP run. */
const ALWAYS_PRICED_TREE = 20_000;
const POINTS_FOR_UPPER_BOUND = { fewest: 100, most: 1000 };
const LONGEST_TIMER_MILLISECONDS = 2 ** 31 - 1;

export interface Ending {
  verdict: Verdict;
  bound: number;
  upperBound: number;
  effort: Effort;
  warmStart?: WarmStart;
}

export async function trainByCuts(
  session: Session,
  policy: Policy,
  options: TrainingOptions,
  seconds: () => number,
): Promise<Ending> {
  const { prepared } = session;
  const { history, settings } = policy;
  const { verdict, ...course } = await sweepUntilStopped(session, policy, options, seconds);
  const nothing = Infinity * prepared.costUnit;
  const bounds = { bound: history.at(-1)?.bound ?? -nothing, upperBound: history.at(-1)?.upperBound ?? nothing };
  if (history.length === 0) {
    const { bound } = await session.run("bound", { view: policy.cuts.view() });
    bounds.bound = await checkedBound(session, policy, bound);
  }
  const isCheap = isSmallTree(prepared) && prepared.graph.treeSize <= ALWAYS_PRICED_TREE;
  if (
    settings.method === "sddp" &&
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
  return { verdict, ...bounds, ...course };
}

async function sweepUntilStopped(session: Session, policy: Policy, options: TrainingOptions, seconds: () => number) {
  const { prepared } = session;
  const { iterations = Infinity, timeLimitSeconds = Infinity, guide, onIteration, onOutlook, stopWhen } = options;
  const stopping = new Stopping(session, policy, options);
  const { hasWorkLimit } = stopping;
  const { signal, abort } = abortScope(options.signal);
  const secondsLeft = () => timeLimitSeconds - seconds();
  const timer = setTimeout(
    () => secondsLeft() < 1 && abort(),
    Math.min(LONGEST_TIMER_MILLISECONDS, 1000 * secondsLeft()),
  );
  const isSampled = policy.settings.method === "sddp";
  const nextSweep = (isSampled ? sddpSweeps : bendersIterations)(session, policy, signal);
  const outlookAt = outlooksOf(prepared, policy, { timeLimitSeconds, iterations, hasWorkLimit });
  const fitsCorrection = options.fitsCorrection ?? true;
  let [sweptSeconds, lastSweepSeconds] = [0, 0];
  const onStep = () => onOutlook?.(() => outlookAt(seconds(), sweptSeconds));
  let effort = NO_EFFORT;
  let verdict: Verdict | undefined;
  let start: WarmStart | undefined;
  try {
    if (isSampled) takeBackClosingSweeps(prepared, policy);
    if (guide) ({ effort, ...start } = await warmStart(session, policy, guide, signal));
    for (verdict = await stopping.check(signal); !verdict; verdict ??= await stopping.check(signal)) {
      if (secondsLeft() <= 0) abort();
      signal.throwIfAborted();
      const limits = { secondsLeft: secondsLeft(), lastSweepSeconds, hasWorkLimit, fitsCorrection };
      const allowance = isSampled ? allowanceOf(prepared, policy, limits) : undefined;
      const lastIteration = Math.min(iterations, allowance?.lastIteration ?? Infinity);
      if (lastIteration > policy.history.length) {
        const startSeconds = seconds();
        const outcome = await nextSweep({ lastIteration, onStep });
        sweptSeconds = seconds();
        lastSweepSeconds = sweptSeconds - startSeconds;
        effort = addEffort(effort, outcome.effort);
        // The first sweep answers for the warm start's work too.
        const swept = policy.history.length === 0 ? { ...outcome, effort } : outcome;
        for (const record of await recordSweep(session, policy, swept)) {
          const progress = { ...record, seconds: sweptSeconds };
          onIteration?.(progress, policy);
          if (!verdict && stopWhen?.(progress))
            verdict = { status: "user-rule", reason: "The given stopping rule was met." };
        }
        onStep();
      }
      if (allowance) verdict ??= (await stopping.check(signal)) ?? allowance.verdict();
    }
    if (isSampled && !showsGap(verdict.status)) await runClosingSweeps(session, policy, { signal, onStep });
  } catch (error) {
    if (!signal.aborted || error !== signal.reason) throw error;
    verdict ??= options.signal?.aborted
      ? { status: "interrupted", reason: "Training was interrupted." }
      : { status: "time-limit", reason: `The limit of ${timeLimitSeconds} s was reached.` };
  } finally {
    clearTimeout(timer);
    abort();
  }
  return { verdict, effort, warmStart: start };
}
