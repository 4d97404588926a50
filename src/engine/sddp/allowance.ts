/**
 * A sweep raises the bound only when it reaches stage 1, so one that a limit interrupts is wasted. The last sweep is
 * therefore given as many paths as the time or the work that is left will pay for.
 */
import { outOfWork, workBudgetOf } from "../default-rule.js";
import type { Policy } from "../policy.js";
import type { Prepared } from "../prepare/prepare.js";
import type { Verdict } from "../verdict.js";
import { workOf } from "../work.js";
import { planFit } from "../correction/fit.js";
import { planClosing } from "./closing-sweeps.js";
import { nextPace, solvesPerPath } from "./schedule.js";

/** Smaller sweeps lose little, and their times say little: the first ones include starting the threads. */
const FEWEST_PATHS_TO_FIT = 16;
/** Each sweep searches more cuts than the last, and machines drift. */
const TIME_MARGIN = 1.25;
/** The closing sweeps double the cuts, which slows them and the fit after them. */
const CLOSING_MARGIN = 1.35;

export interface Limits {
  /** Left now; ∞ if there is no limit. */
  secondsLeft: number;
  /** The time of the latest sweep, if this call ran it. */
  lastSweepSeconds?: number;
  hasWorkLimit: boolean;
  fitsCorrection: boolean;
}

export interface Allowance {
  lastIteration: number;
  /** Why training ends once that iteration is done. */
  verdict: () => Verdict;
}

/** Undefined if the next sweep can be run in full. */
export function allowanceOf(prepared: Prepared, policy: Policy, limits: Limits): Allowance | undefined {
  const { history } = policy;
  const { done, pathCount: count, groupCount } = nextPace(prepared, policy);
  const closing = planClosing(prepared, policy);
  if (count < FEWEST_PATHS_TO_FIT && !closing) return undefined;
  const last = history[done - 1];
  const start = history.findIndex(({ sweep }) => sweep === last.sweep);
  const sweepWork = workOf(prepared, last) - (start > 0 ? workOf(prepared, history[start - 1]) : 0);
  const growth = solvesPerPath(prepared, groupCount) / solvesPerPath(prepared, last.groupCount);
  const pathWork = (growth * sweepWork) / (done - start);

  const budget = limits.hasWorkLimit ? workBudgetOf(history.slice(0, done)) : Infinity;
  const byWork = (budget - workOf(prepared, last)) / pathWork;
  const secondsPerWork = (TIME_MARGIN * (limits.lastSweepSeconds ?? 0)) / sweepWork;
  const fitWork = limits.fitsCorrection ? planFit(prepared, policy).work : 0;
  const reserved = closing ? CLOSING_MARGIN * (closing.ordinaryPaths * pathWork + fitWork) : fitWork;
  const byTime = secondsPerWork > 0 ? (limits.secondsLeft / secondsPerWork - reserved) / pathWork : Infinity;
  const paths = Math.max(0, Math.floor(Math.min(byWork, byTime)));
  if (paths >= count) return undefined;
  const outOfTime: Verdict = { status: "time-limit", reason: "The time limit leaves no room for another sweep." };
  return { lastIteration: done + paths, verdict: () => (byWork <= byTime ? outOfWork(history) : outOfTime) };
}
