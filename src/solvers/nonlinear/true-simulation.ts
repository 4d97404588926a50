/** Runs policies along the same paths with every stage solved under the true head. */
import { InfeasibleError } from "../../common/errors.js";
import type { WeightedStep } from "../../engine/simulation/sampling.js";
import type { SolverChoice } from "../../lp/create-resolver.js";
import { loadHighs } from "../../lp/highs.js";
import type { Study } from "../../hydro/system.js";
import { translateStudy, type TranslateOptions } from "../../hydro/translate.js";
import { TrueStages, type StageBases, type StagePolicy } from "./stage.js";

/** Of a stage's cost and all that follows it; far below the differences between policies. */
const STAGE_TOLERANCE = 1e-6;

/** Plain data, so that a thread can be given a share of the paths. */
export interface TrueSimulation {
  study: Study;
  options: TranslateOptions;
  /** Each is by node. */
  policies: StagePolicy[][];
  solver?: SolverChoice;
}

export interface TrueCost {
  /** Discounted. */
  cost: number;
  /** The largest of any stage, as a share of the plant's capacity. */
  residual: number;
  seconds: number;
}

/** The cost of a path under each policy. It depends on nothing that was run before it. */
export async function trueSimulator(job: TrueSimulation): Promise<(path: WeightedStep[]) => TrueCost[]> {
  await loadHighs();
  const model = await translateStudy(job.study, { ...job.options, freeOutput: true });
  const runners = job.policies.map((policy) => new TrueStages(model, STAGE_TOLERANCE, job.solver, policy));
  return (path) => runners.map((stages) => followPath(stages, path));
}

function followPath(stages: TrueStages, path: WeightedStep[]): TrueCost {
  const begun = performance.now();
  let incoming = stages.model.program.initialState;
  let bases: StageBases = {};
  let [cost, residual] = [0, 0];
  for (const step of path) {
    const solution = solveOrExplain(stages, step, incoming, bases);
    ({ outgoing: incoming, bases } = solution);
    cost += step.weight * solution.cost;
    residual = Math.max(residual, solution.residual);
  }
  return { cost, residual, seconds: (performance.now() - begun) / 1000 };
}

function solveOrExplain(stages: TrueStages, step: WeightedStep, incoming: Float64Array, bases: StageBases) {
  try {
    return stages.solve({ step, incoming, bases });
  } catch (error) {
    if (!(error instanceof InfeasibleError)) throw error;
    throw new InfeasibleError(
      `Under the true output, a policy cannot meet every limit in ${stages.model.program.nodes[step.node].name}. ` +
        "Add a deficit tier, or put a price on the hard limits.",
    );
  }
}
