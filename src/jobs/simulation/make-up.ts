/** How much make-up inflow a policy uses, for the commands that would not otherwise simulate it. */
import { InfeasibleError } from "../../common/errors.js";
import type { Session } from "../../engine/session.js";
import { simulate } from "../../engine/simulation/simulate.js";
import type { TrainingResult } from "../../engine/train.js";
import { ArtificialInflowMeter, describeArtificialInflow } from "../../formats/results/artificial-inflow.js";
import type { ArtificialInflow } from "../../formats/results/summary.js";
import { canNeedMakeUp } from "../../hydro/noise.js";
import { operationReader } from "../../hydro/operation.js";
import type { StudyModel } from "../../hydro/translate.js";

const PATHS = 100;

export interface MakeUpUse {
  artificialInflow?: ArtificialInflow;
  /** To be shown beside the bound. */
  caveats: string[];
}

/** Throws if a converged policy keeps its hard limits only with more than the negative inflows lack. */
export async function measureMakeUp(
  {
    input,
    session,
    result,
  }: {
    input: { model?: StudyModel; source: { seed: number } };
    session: Session;
    result: Pick<TrainingResult, "policy" | "status">;
  },
  signal?: AbortSignal,
): Promise<MakeUpUse> {
  const { model, source } = input;
  if (!model || !canNeedMakeUp(model.program)) return { caveats: [] };
  const [meter, read] = [new ArtificialInflowMeter(model), operationReader(model, { overwrite: true })];
  try {
    signal?.throwIfAborted();
    await simulate(session, result.policy, {
      count: PATHS,
      seed: source.seed,
      signal,
      onPath({ stages }) {
        for (const stage of stages) meter.addStage(read(stage));
        meter.endPath();
      },
    });
  } catch (error) {
    const isEarlyDeadEnd = error instanceof InfeasibleError && result.status !== "converged";
    if (!isEarlyDeadEnd && !signal?.aborted) throw error;
    const cause = isEarlyDeadEnd ? ` ${error.message}` : "";
    return { caveats: [`Negative inflows are made up, by an amount that was not measured.${cause}`] };
  }
  const artificialInflow = meter.result()!;
  const use = describeArtificialInflow(artificialInflow, model.study.currency);
  return { artificialInflow, caveats: [`Negative inflows are made up. In ${PATHS} sampled paths: ${use}.`] };
}
