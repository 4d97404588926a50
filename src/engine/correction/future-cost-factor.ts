/** Finds the factor on the future cost under which some paths cost least. */
import { mean } from "simple-statistics";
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
 * flat there, so that point is noisy, and every price moves with it. It is 0 if the middle trial gains nothing.
 */
export function bestPower([plain, middle, far]: number[][]): number {
  if (mean(middle) >= mean(plain)) return 0;
  const curvature = mean(plain) - 2 * mean(middle) + mean(far);
  const fall = mean(plain) - mean(far);
  const offset = curvature > 0 ? fall / (2 * curvature) : Math.sign(fall);
  return 1 + Math.min(1, Math.max(-1, offset)) / 2;
}
