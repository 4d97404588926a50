import { InfeasibleError } from "../../common/errors.js";
import { explainTree } from "../infeasibility.js";
import type { Policy } from "../policy.js";
import type { Session } from "../session.js";
import { NO_EFFORT } from "../stage/workspace.js";
import { type Ending, trainByCuts } from "../train-by-cuts.js";
import type { TrainingOptions } from "../training-options.js";
import { solveExtensive } from "./extensive.js";

const INTEGER_SWEEPS_AFTER_EXTENSIVE = 30;

/** The bounds come from the one large program. It yields no cuts, so the policy comes from sweeps of the same tree. */
export async function trainByExtensiveForm(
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
