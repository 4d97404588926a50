/** Turns what a sweep found into the policy's history. */
import { InputError, NumericalError, UnboundedError } from "../common/errors.js";
import { NO_CORRECTION } from "./correction/correction.js";
import { explainInfeasibility } from "./infeasibility.js";
import type { SweepOutcome } from "./iteration.js";
import type { IterationRecord, Policy } from "./policy.js";
import type { Session } from "./session.js";
import { tighterUpperBound } from "./verdict.js";

/** By now an unbounded state has long been sent as far as it can go, and no cut has turned it back. */
const ITERATIONS_TO_FIND_A_BOUND = 200;

/** A scaled bound in the user's units, or the error that it shows. */
export async function checkedBound(session: Session, policy: Policy, loss: number): Promise<number> {
  if (loss === Infinity) throw explainInfeasibility(await session.localWorkspace(), policy.cuts.view());
  if (Number.isNaN(loss)) throw new NumericalError("The bound is not a number. Look for extreme numbers in the input.");
  if (loss === -Infinity && policy.history.length >= ITERATIONS_TO_FIND_A_BOUND) {
    throw new UnboundedError(
      "The model is unbounded: the further a state without limits goes, the better its objective.",
    );
  }
  return loss * session.prepared.costUnit + 0;
}

function requireBelow(bound: number, policyLoss: number): void {
  if (bound <= policyLoss + 1e-6 * (1 + Math.abs(policyLoss))) return;
  throw new InputError(
    "The imported cuts are not valid for this model: a policy does better than their bound allows. Train without them.",
  );
}

/** Returns the new records, one for each iteration. */
export async function recordSweep(session: Session, policy: Policy, outcome: SweepOutcome): Promise<IterationRecord[]> {
  const { prepared } = session;
  const { costUnit } = prepared;
  const { history } = policy;
  const nothing = Infinity * costUnit;
  const start = { iteration: 0, sweep: 0, bound: -nothing, upperBound: nothing, stateValue: NaN };
  const before = history.at(-1) ?? { ...start, solves: 0, pivots: 0, cutLogLength: 0 };
  const records = outcome.paths.map(({ loss, luck }, path) => ({
    ...before,
    iteration: before.iteration + 1 + path,
    sweep: before.sweep + 1,
    policyCost: loss * costUnit + 0,
    luck: luck * costUnit + 0,
    groupCount: outcome.groupCount,
  }));
  const last = records[records.length - 1];
  last.bound = (costUnit > 0 ? Math.max : Math.min)(before.bound, await checkedBound(session, policy, outcome.bound));
  if (policy.shape.restsOnImportedCuts && outcome.isExact) requireBelow(last.bound / costUnit, outcome.paths[0].loss);
  last.upperBound = tighterUpperBound(prepared, last, outcome.isExact ? outcome.paths[0].loss : Infinity);
  last.stateValue = outcome.stateValue * Math.abs(costUnit);
  last.solves += outcome.effort.solves;
  last.pivots += outcome.effort.pivots;
  last.cutLogLength = policy.cuts.length;
  for (const record of records) history.push(record);
  policy.correction = NO_CORRECTION;
  return records;
}
