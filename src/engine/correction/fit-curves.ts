/**
 * Fits the states' curves as SDDP makes cuts: paths go forwards under the curves so far, and then each stage's
 * are fitted, from the last stage to the first, to slopes that already feel the later ones.
 */
import { sum } from "simple-statistics";
import { addScaled, dealOut, indicesUpTo } from "../../common/arrays.js";
import { firstKey } from "../cuts/cut-log.js";
import { stageCountOf } from "../../program/program.js";
import type { Policy } from "../policy.js";
import { packTrials, type TrialState, unpackTrials } from "../sddp/forward-task.js";
import type { Session } from "../session.js";
import { basesOfStages } from "../stage/workspace.js";
import type { CurveSums } from "./curve-task.js";
import { SEGMENT_COUNT } from "./segments.js";

/** Of the paths. The first rounds only have to find out which states a good policy visits. */
const ROUND_SHARES = [1 / 6, 2 / 6, 3 / 6];
const STATES_PER_TASK = 12;
/** What is kept of the earlier rounds' samples. */
const MEMORY = 0.5;
/** Where samples say nothing, a state is this much dearer when empty than when full, so that all are drawn evenly. */
const EVEN_SPREAD = 0.3;
/** The weight of that rule against a state's samples, and the share of it that always stays, to break ties. */
const EVEN_WEIGHTS = { againstSamples: 0.02, always: 0.05 };

interface CurveFitting {
  pathCount: number;
  futureCostFactor: number;
  signal?: AbortSignal;
  /** Called before each stage is fitted. */
  onStep?: () => void;
}

export async function fitCurves(
  session: Session,
  policy: Policy,
  { pathCount, futureCostFactor, signal, onStep }: CurveFitting,
): Promise<Float64Array[]> {
  const { program, graph } = session.prepared;
  const { seed } = policy.settings;
  const view = policy.cuts.view();
  const stageCount = stageCountOf(program);
  const curves = indicesUpTo(stageCount).map((): Float64Array => new Float64Array(0));
  const sums: CurveSums[] = [];
  for (const [round, share] of ROUND_SHARES.entries()) {
    const paths = indicesUpTo(Math.ceil(share * pathCount)).map((path) => policy.history.length + 1 + path);
    const common = { view, seed, stream: `curves ${round}`, bases: new Float64Array(0), kind: "true" as const };
    const task = { ...common, firstKey: firstKey(policy.history.length + 1), correction: { futureCostFactor, curves } };
    const forward = await Promise.all(
      dealOut(paths, STATES_PER_TASK).map((iterations) => session.run("forward", { ...task, iterations }, signal)),
    );
    const trialsByStage = curves.map((): TrialState[] => []);
    for (const trial of forward.flatMap(({ trails }) => trails.flatMap(unpackTrials))) {
      const { nodes, branchCount } = graph.costsToGo[trial.costToGo];
      if (branchCount > 0) trialsByStage[program.nodes[nodes[0]].stage - 1].push(trial);
    }
    for (const [stage, trials] of [...trialsByStage.entries()].reverse()) {
      if (trials.length === 0) continue;
      onStep?.();
      const next = program.nodes[graph.costsToGo[trials[0].costToGo].successors[0].node].stage;
      const later = curves.map((own, other) => (other === next - 1 ? own : new Float64Array(0)));
      const bases = basesOfStages(forward[0].bases, new Set([next]));
      const results = await Promise.all(
        dealOut(trials, Math.min(STATES_PER_TASK, Math.ceil(trials.length / 2))).map((some, hand) => {
          const own = { trials: packTrials(some), stream: `curves ${round} ${stage} ${hand}` };
          return session.run(
            "curve",
            { view, bases, seed, correction: { futureCostFactor, curves: later }, ...own },
            signal,
          );
        }),
      );
      curves[stage] = curvesOf((sums[stage] = addUp(results, sums[stage])));
    }
  }
  return curves;
}

function addUp(results: CurveSums[], earlier: CurveSums | undefined): CurveSums {
  const totalOf = (key: keyof CurveSums) => {
    const total = new Float64Array(results[0][key].length);
    if (earlier) addScaled(total, earlier[key], MEMORY);
    for (const result of results) addScaled(total, result[key], 1);
    return total;
  };
  return { excesses: totalOf("excesses"), weights: totalOf("weights"), shares: totalOf("shares") };
}

function curvesOf({ excesses, weights, shares }: CurveSums): Float64Array {
  const curves = new Float64Array(excesses.length);
  shares.forEach((share, axis) => {
    const start = axis * SEGMENT_COUNT;
    const own = [...weights.subarray(start, start + SEGMENT_COUNT)];
    if (sum(own) === 0) return;
    const even = own.map((_, segment) => (share / sum(own)) * EVEN_SPREAD * ((segment + 0.5) / SEGMENT_COUNT - 0.5));
    const extra = (EVEN_WEIGHTS.againstSamples * sum(own)) / SEGMENT_COUNT;
    const means = risingMeans(
      even.map((price, segment) => excesses[start + segment] + extra * price),
      own.map((weight) => weight + extra),
    );
    curves.set(
      means.map((mean, segment) => mean + EVEN_WEIGHTS.always * even[segment]),
      start,
    );
  });
  return curves;
}

/** Isotonic regression: each total over its weight, with neighbours pooled until the means never fall. */
export function risingMeans(totals: number[], weights: number[]): number[] {
  const runs: { total: number; weight: number; length: number }[] = [];
  totals.forEach((total, place) => {
    let run = { total, weight: weights[place], length: 1 };
    for (let last = runs.at(-1); last && last.total / last.weight > run.total / run.weight; last = runs.at(-1)) {
      runs.pop();
      run = { total: run.total + last.total, weight: run.weight + last.weight, length: run.length + last.length };
    }
    runs.push(run);
  });
  return runs.flatMap(({ total, weight, length }) => new Array<number>(length).fill(total / weight));
}
