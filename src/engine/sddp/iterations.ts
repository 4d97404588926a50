import { cutChoiceAfter } from "../cuts/cut-choice.js";
import type { NextIteration } from "../iteration.js";
import type { Policy } from "../policy.js";
import { awaitedLater, type Session } from "../session.js";
import type { TaskResult } from "../tasks.js";
import { groupCountAt, isThoroughAt, iterationsSeenBy, mostOutcomes } from "./schedule.js";

/**
 * Paths overlap in a sliding window: each starts as soon as the iterations that it may see are done, and they merge
 * in order. No worker waits at a barrier, and the cuts are the same on any number of workers.
 */
export function sddpIterations(session: Session, policy: Policy, signal: AbortSignal, last = Infinity): NextIteration {
  const { history, settings, lanes } = policy;
  const outcomeCount = mostOutcomes(session.prepared);
  const started: { groupCount: number; result: Promise<TaskResult<"sddp">> }[] = [];
  const start = (iteration: number) => {
    const seen = iterationsSeenBy(iteration, settings);
    const groupCount = settings.groupsOutcomes ? groupCountAt(iteration, outcomeCount) : Infinity;
    const task = {
      iteration,
      seed: settings.seed,
      view: policy.cuts.view(history[seen - 1]?.cutLogLength ?? 0),
      bases: lanes.get(seen) ?? new Float64Array(0),
      groupCount,
      isThorough: isThoroughAt(iteration, Math.min(groupCount, outcomeCount), settings),
      cuts: session.prepared.graph.hasIntegers ? cutChoiceAfter(history, seen, settings) : "benders",
    };
    started.push({ groupCount, result: awaitedLater(session.run("sddp", task, signal)) });
  };
  return async () => {
    const done = history.length;
    for (let next = done + started.length + 1; next <= last && iterationsSeenBy(next, settings) <= done; next++) {
      start(next);
    }
    const { cuts, bases, bound, pathLoss, effort } = await started[0].result;
    const { groupCount } = started.shift()!;
    policy.cuts.append(cuts);
    lanes.set(done + 1, bases);
    for (const lane of lanes.keys()) if (lane < iterationsSeenBy(done + 2, settings)) lanes.delete(lane);
    return { bound, policyLoss: pathLoss, isExact: false, groupCount, effort };
  };
}
