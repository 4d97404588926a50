/** Finds the factor on the future cost under which some paths cost least. */
import { max, mean } from "simple-statistics";
import { confidenceInterval, estimateOf } from "../../common/estimate.js";
import { batchesOf } from "../measures/scenarios.js";
import type { Policy } from "../policy.js";
import type { Session } from "../session.js";
import { withoutLuck } from "../simulation/luck.js";

/** The factors that are tried are `middle` to these powers. */
export const TRIALS = [0, 1, 2];
export const PATHS_PER_TASK = 24;

export async function fitFutureCostFactor(
  session: Session,
  { cuts, settings }: Policy,
  {
    curves,
    middle,
    pathCount,
    signal,
  }: { curves: Float64Array[]; middle: number; pathCount: number; signal?: AbortSignal },
): Promise<number> {
  const batches = [...batchesOf({ seed: settings.seed, stream: "future cost factor" }, pathCount, PATHS_PER_TASK)];
  const lossesUnder = async (power: number) => {
    const task = { view: cuts.view(), correction: { futureCostFactor: middle ** power, curves }, judgesLuck: true };
    const results = await Promise.all(batches.map((batch) => session.run("follow", { ...batch, ...task }, signal)));
    return { losses: results.flatMap(({ losses }) => [...losses]), lucks: results.flatMap(({ lucks }) => [...lucks]) };
  };
  const trials = await Promise.all(TRIALS.map(lossesUnder));
  if (trials.some(({ losses }) => losses.includes(Infinity))) return 1;
  return middle ** bestPower(trials.map(({ losses, lucks }) => withoutLuck(losses, lucks)));
}

/**
 * Halfway between the middle trial and the lowest point of the parabola through the trials' mean losses. The losses are
 * flat there, so that point is noisy, and every price moves with it. It is 0 if the plain cuts are clearly cheaper.
 */
export function bestPower([plain, middle, far]: number[][]): number {
  if (isClearlyCheaper(plain, middle)) return 0;
  const curvature = mean(plain) - 2 * mean(middle) + mean(far);
  const fall = mean(plain) - mean(far);
  const offset = curvature > 0 ? fall / (2 * curvature) : Math.sign(fall);
  return 1 + Math.min(1, Math.max(-1, offset)) / 2;
}

/** A factor costs a little on most paths and pays in rare droughts, which a few paths may miss, so one more is allowed for. */
function isClearlyCheaper(plain: number[], corrected: number[]): boolean {
  const [leastSaving] = confidenceInterval(estimateOf(corrected.map((loss, path) => loss - plain[path])))!;
  return leastSaving > (max(plain) - mean(plain)) / plain.length;
}
