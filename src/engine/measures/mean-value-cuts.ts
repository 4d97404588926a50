/**
 * Re-planning on means, where a new plan at every stage of every path would take long. If the stages draw apart, all
 * those plans share one future-cost function, that of the mean-value problem, so its cuts can decide in their place.
 */
import { CutLog, type CutView, firstKey } from "../cuts/cut-log.js";
import type { Prepared } from "../prepare/prepare.js";
import { isConvexInNoise } from "../sddp/outcome-groups.js";
import { planSweep } from "../sddp/sweep-plan.js";
import { sweepPaths } from "../sddp/sweep-paths.js";
import { workOf } from "../work.js";
import type { Layer } from "./layers.js";
import type { Measuring } from "./measuring.js";

/** With one outcome a stage, a cut is cheap and exact, so many small sweeps serve better than a few large ones. */
const PATHS_PER_SWEEP = 8;
/** Cuts whose error is measured afterwards need only follow the plans from path to path. */
const MOST_SWEEPS = { checked: 40, alone: 100 };

export function canCutOnMeans({ program, graph }: Prepared, layers: Layer[]): boolean {
  const isPlain = ({ nodes }: Layer) => {
    const { template, noise } = program.nodes[nodes[0]];
    return nodes.length === 1 && isConvexInNoise(program.templates[template], program.noises[noise]);
  };
  return !graph.hasIntegers && layers.every(isPlain);
}

/** The paths meet true outcomes, so the cuts are made at the states that re-planning really visits. */
export async function cutOnMeans({
  session,
  trained,
  workload,
  seed = 1,
  onProgress,
  signal,
}: Measuring): Promise<CutView> {
  const { prepared } = session;
  const log = new CutLog(1);
  const settings = { ...trained.policy.settings, poolsStates: false };
  let bases: Float64Array = new Float64Array(0);
  const mostSweeps = workload.paths.checking > 0 ? MOST_SWEEPS.checked : MOST_SWEEPS.alone;
  for (let [sweep, work] = [0, 0]; sweep < mostSweeps && work < workload.meanValueWork; sweep++) {
    onProgress?.(`Cutting the mean-value problem: sweep ${sweep + 1}`);
    const done = sweep * PATHS_PER_SWEEP;
    const pace = { done, pathCount: PATHS_PER_SWEEP, groupCount: 1, stabilizedShare: 0 };
    const swept = await sweepPaths(session, log, {
      ...planSweep(prepared, settings, pace),
      firstKey: firstKey(sweep),
      cuts: "benders",
      seed,
      stream: "mean value",
      bases,
      signal,
    });
    bases = swept.bases;
    work += workOf(prepared, swept.effort);
  }
  return log.view();
}
