/**
 * A control variate for a policy's cost. A path's luck is how much dearer its outcomes looked than their means, stage by
 * stage. The other paths' duals judge that, and they cannot know this path's outcome, so luck has a mean of zero. Yet it
 * explains most of the spread of the costs, and nearly all of their long tail.
 */
import { mean, sampleCovariance, sampleVariance } from "simple-statistics";
import { dot } from "../../common/arrays.js";
import { hasOutcomePlanes, OutcomePlanes } from "../cuts/outcome-planes.js";
import type { Prepared } from "../prepare/prepare.js";
import type { Stage } from "../stage/stage.js";
import type { WeightedStep } from "./sampling.js";

/** With fewer paths, a fitted share of their luck would add more error than it removes. */
const FEWEST_PATHS_TO_FIT = 20;

interface Witnessed {
  planes: OutcomePlanes;
  visits: { path: number; step: WeightedStep; state: Float64Array }[];
}

export class Luck {
  /** By path, as a scaled loss. */
  readonly totals: Float64Array;
  private readonly byNode = new Map<number, Witnessed | undefined>();

  constructor(
    private readonly prepared: Prepared,
    pathCount: number,
    /** The most other paths that judge each. */
    private readonly judgeCount = Infinity,
  ) {
    this.totals = new Float64Array(pathCount);
  }

  /** Takes in the stage's last solve, which was a path's step from `state`. */
  witness(stage: Stage, path: number, step: WeightedStep, state: Float64Array): void {
    const { program, graph } = this.prepared;
    const { node } = step;
    if (!this.byNode.has(node)) {
      const noise = program.noises[program.nodes[node].noise];
      const canJudge = !graph.hasIntegers && noise.probabilities.length > 1 && hasOutcomePlanes(this.prepared, node);
      this.byNode.set(node, canJudge ? { planes: new OutcomePlanes(noise), visits: [] } : undefined);
    }
    const witnessed = this.byNode.get(node);
    witnessed?.planes.add(stage, state, step.values, 0);
    witnessed?.visits.push({ path, step, state });
  }

  /** Adds up the steps witnessed since the last call, of which each path may have only one. */
  settle(): void {
    const { noises, nodes } = this.prepared.program;
    for (const [node, witnessed] of this.byNode) {
      if (!witnessed || witnessed.visits.length < 2) continue;
      const { planes, visits } = witnessed;
      visits.forEach(({ path, step, state }, own) => {
        planes.begin(state);
        const first = Math.max(0, Math.min(own, visits.length - 1 - this.judgeCount));
        planes.lay(first, own);
        planes.lay(own + 1, Math.min(visits.length, first + 1 + this.judgeCount));
        const expected = dot(noises[nodes[node].noise].probabilities, planes.heights);
        this.totals[path] += step.weight * (planes.heights[step.outcome] - expected);
      });
    }
    this.byNode.clear();
  }
}

/** The costs less the share of their luck that best explains them: the same mean, with far less spread. */
export function withoutLuck(costs: number[], lucks: number[]): number[] {
  const variance = costs.length < FEWEST_PATHS_TO_FIT ? 0 : sampleVariance(lucks);
  // Luck that is only rounding error must not be blown up to explain the costs.
  if (!(variance > 1e-20 * mean([0, ...costs]) ** 2)) return costs;
  const share = sampleCovariance(costs, lucks) / variance;
  return costs.map((cost, path) => cost - share * lucks[path]);
}
