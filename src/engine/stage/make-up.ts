/** A policy's decision in a stage with make-up columns, which its program can only bound from outside. */
import { decide, type Decision } from "./decide.js";
import type { Stage } from "./stage.js";
import type { Workspace } from "./workspace.js";

/** In scaled units; less than this is the solver's tolerance. */
const LEAST_EXCESS = 1e-9;

/**
 * Decides with no make-up column above the shortfall that it exists to cover; undefined if that is infeasible. The
 * limit is not convex in the state, so the stage's duals must not be used for cuts afterwards.
 */
export function decideWithinMakeUp(workspace: Workspace, stage: Stage): Decision | undefined {
  workspace.priceSegments(stage);
  const decision = decide(workspace, stage);
  const { makeUps } = stage.template;
  if (!decision || !makeUps) return decision;
  const { program, scales } = workspace.prepared;
  const units = scales[program.nodes[stage.node].template].columns;
  const { values } = decision;
  const limits = makeUps.map(
    ({ column, covered, factor }) => (factor * Math.max(0, -values[covered]) * units[covered]) / units[column],
  );
  if (makeUps.every(({ column }, index) => values[column] <= limits[index] + LEAST_EXCESS)) return decision;
  return stage.withBounds(
    ({ upper }) => makeUps.forEach(({ column }, index) => (upper[column] = limits[index])),
    () => decide(workspace, stage),
  );
}
