import { ForebayError, InfeasibleError, InputError } from "../../common/errors.js";
import { EXTENSIVE_ADVICE } from "../cuts/integer-cuts.js";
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
  // With integer decisions a sweep is many searches, and cuts may never close the gap.
  if (graph.hasIntegers)
    sweeps.iterations ??= Math.min(INTEGER_SWEEPS_AFTER_EXTENSIVE, Math.floor(2000 / graph.treeSize));
  const { shortfall, effort } = await makePolicy(session, policy, sweeps, seconds);
  return { verdict: { status: "converged", reason: `The extensive form was solved.${shortfall}` }, ...bounds, effort };
}

/** The optimum is known by now, so whatever goes wrong here is only told. */
async function makePolicy(session: Session, policy: Policy, sweeps: TrainingOptions, seconds: () => number) {
  try {
    const { verdict, effort, bound } = await trainByCuts(session, policy, sweeps, seconds);
    const isComplete = verdict.status === "converged";
    return { effort, shortfall: isComplete ? "" : ` The saved cuts, made by nested Benders, reach only ${bound}.` };
  } catch (error) {
    if (!(error instanceof ForebayError) || error instanceof InputError) throw error;
    const cause = error.message.split("\n")[0].replace(EXTENSIVE_ADVICE, "");
    return { effort: NO_EFFORT, shortfall: ` No cuts that follow its plan could be made: ${cause}` };
  }
}
