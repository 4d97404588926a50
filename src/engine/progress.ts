/** What is told of a training while it runs. */
import { workBudgetOf } from "./default-rule.js";
import type { IterationRecord, Policy } from "./policy.js";
import type { Prepared } from "./prepare/prepare.js";
import { estimatedGap } from "./sddp/settling.js";
import { workOf } from "./work.js";

export interface Progress extends IterationRecord {
  /** Since this call began. */
  seconds: number;
}

export interface Outlook {
  /** The latest iteration, if there is one. */
  last?: IterationRecord;
  seconds: number;
  /** Between the bound and the cost of the recent paths; it proves nothing. */
  estimatedGap?: number;
  /** Whether those paths lack a correction that will close most of that gap. */
  awaitsCorrection?: boolean;
  /** Whether the iterations are over, and the correction is being fitted. */
  isCorrecting?: boolean;
  /** Until the nearest limit on time, iterations or work. Another rule may end training sooner. */
  secondsLeft?: number;
}

export interface Horizon {
  timeLimitSeconds?: number;
  iterations?: number;
  hasWorkLimit: boolean;
}

/** Makes the outlook at any moment. The pace is that of this call's sweeps, the latest of which ended at `sweptSeconds`. */
export function outlooksOf(prepared: Prepared, { history, settings }: Policy, horizon: Horizon) {
  const workDone = () => (history.length > 0 ? workOf(prepared, history[history.length - 1]) : 0);
  const start = { iterations: history.length, work: workDone() };
  return (seconds: number, sweptSeconds: number): Outlook => {
    const endAt = (done: number, all: number) => (done > 0 ? (sweptSeconds * all) / done : Infinity);
    const budget = horizon.hasWorkLimit ? workBudgetOf(history) : Infinity;
    const end = Math.min(
      horizon.timeLimitSeconds ?? Infinity,
      endAt(history.length - start.iterations, (horizon.iterations ?? Infinity) - start.iterations),
      // The first sweeps say little of the pace, and most small programs settle long before the budget ends.
      workDone() > budget / 20 ? endAt(workDone() - start.work, budget - start.work) : Infinity,
    );
    return {
      last: history.at(-1),
      seconds,
      estimatedGap: settings.method === "sddp" ? estimatedGap(prepared, history) : undefined,
      awaitsCorrection: settings.poolsStates,
      secondsLeft: end > seconds && end < Infinity ? end - seconds : undefined,
    };
  };
}
