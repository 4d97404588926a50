/** Fits a trained policy's correction, on paths of its own that no result reports, and with a share of the work. */
import { stageCountOf } from "../../program/program.js";
import type { Policy } from "../policy.js";
import type { Prepared } from "../prepare/prepare.js";
import { estimatedGap } from "../sddp/settling.js";
import type { Session } from "../session.js";
import { isSmallTree } from "../small-tree.js";
import { workOf } from "../work.js";
import type { Correction } from "./correction.js";
import { OUTCOMES_PER_STATE } from "./curve-task.js";
import { fitCurves } from "./fit-curves.js";
import { fitFutureCostFactor, PATHS_PER_TASK, TRIALS } from "./future-cost-factor.js";

/** Below this gap there is nothing to gain that a fit could tell from noise. */
const SMALLEST_GAP = 0.02;
/** The factor that is tried first makes up for the gap, so it falls to 1 as the gap closes; it is never above this. */
const LARGEST_FIRST_FACTOR = 1.3;
/** The share of the training's work that each fit takes, and its fewest and most paths. */
const CURVES = { share: 0.25, fewest: 24, most: 144 };
/** Every price moves with the factor. On a national system 48 paths leave it 5% in doubt, and 144 paths 2%. */
const FACTOR = { share: 0.12, fewest: 2 * PATHS_PER_TASK, most: 480 };
/** The factor is left out where its fewest paths would take more than this share. */
const MOST_FACTOR_SHARE = 0.25;
/** Before this, the cuts are too rough to be worth correcting. */
const FEWEST_ITERATIONS = 16;
/** A decision starts further from its optimum than a backward solve does. */
const PIVOTS_PER_TRAINING_PIVOT = 1.3;

/** The paths that each fit would take after this training, and their work. */
export function planFit(prepared: Prepared, { history, settings }: Policy) {
  const { graph, program } = prepared;
  const plan = { curvePaths: 0, factorPaths: 0, firstFactor: 1, work: 0 };
  const last = history.at(-1);
  // A small tree is better trained to its optimum.
  if (!last || last.iteration < FEWEST_ITERATIONS || settings.method !== "sddp" || isSmallTree(prepared)) return plan;
  const solves = stageCountOf(program);
  const pathWork = workOf(prepared, {
    solves,
    pivots: (PIVOTS_PER_TRAINING_PIVOT * solves * last.pivots) / last.solves,
  });
  const affordable = workOf(prepared, last) / pathWork;
  const pathsFor = ({ share, fewest, most }: typeof CURVES, passes: number) =>
    Math.min(most, fewest * Math.max(1, Math.round((share * affordable) / passes / fewest)));

  // Until true stages have been sampled, pooled cuts are known to leave a wide gap.
  const gap = estimatedGap(prepared, history) ?? (settings.poolsStates ? Infinity : 0);
  // A mean cannot judge a risk-averse policy, nor can a gap that integer decisions leave be made up for.
  const canJudge = !graph.isRiskAverse && !graph.hasIntegers && !graph.isCyclic && gap >= SMALLEST_GAP;
  if (canJudge) plan.firstFactor = Math.min(LARGEST_FIRST_FACTOR, Math.exp(gap));
  if (settings.poolsStates) plan.curvePaths = pathsFor(CURVES, 1 + OUTCOMES_PER_STATE);
  if (canJudge && TRIALS.length * FACTOR.fewest <= MOST_FACTOR_SHARE * affordable) {
    plan.factorPaths = pathsFor(FACTOR, TRIALS.length);
  }
  plan.work = pathWork * ((1 + OUTCOMES_PER_STATE) * plan.curvePaths + TRIALS.length * plan.factorPaths);
  return plan;
}

export async function fitCorrection(
  session: Session,
  policy: Policy,
  { signal, onStep }: { signal?: AbortSignal; onStep?: () => void },
): Promise<Correction> {
  const { curvePaths, factorPaths, firstFactor } = planFit(session.prepared, policy);
  const fitting = { pathCount: curvePaths, futureCostFactor: firstFactor, signal, onStep };
  const curves = curvePaths > 0 ? await fitCurves(session, policy, fitting) : [];
  if (factorPaths === 0) return { futureCostFactor: curvePaths > 0 ? firstFactor : 1, curves };
  onStep?.();
  const trials = { curves, middle: firstFactor, pathCount: factorPaths, signal };
  return { futureCostFactor: await fitFutureCostFactor(session, policy, trials), curves };
}
