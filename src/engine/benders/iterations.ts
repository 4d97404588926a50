/** An iteration of nested Benders is one sweep of the whole tree. */
import { cutChoiceAfter } from "../cuts/cut-choice.js";
import type { NextSweep } from "../iteration.js";
import type { IterationRecord, Policy, TrainingSettings } from "../policy.js";
import type { Prepared } from "../prepare/prepare.js";
import type { Session } from "../session.js";
import { workOf } from "../work.js";
import { sweepTree } from "./benders.js";

const SWEEPS_BEFORE_MERGING = 100;
const WORK_BEFORE_MERGING = 0.03;

/** Sweeps stage by stage come first: they are cheap, and their cuts serve states off the plan. */
export function mergesRunsAfter(
  prepared: Prepared,
  last: IterationRecord | undefined,
  settings: TrainingSettings,
): boolean {
  if (!settings.mergesRuns || !last) return false;
  return last.iteration >= SWEEPS_BEFORE_MERGING || workOf(prepared, last) > WORK_BEFORE_MERGING;
}

export function bendersIterations(session: Session, policy: Policy, signal: AbortSignal): NextSweep {
  const { history, settings } = policy;
  return async () => {
    const cuts = session.prepared.graph.hasIntegers ? cutChoiceAfter(history, settings) : "benders";
    const { bound, policyLoss, effort } = await sweepTree(
      session,
      policy.cuts,
      policy.lanes,
      { iteration: history.length + 1, cuts, mergesRuns: mergesRunsAfter(session.prepared, history.at(-1), settings) },
      signal,
    );
    return {
      bound,
      stateValue: NaN,
      paths: [{ loss: policyLoss, luck: 0 }],
      isExact: true,
      groupCount: Infinity,
      effort,
    };
  };
}
