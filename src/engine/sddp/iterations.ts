/**
 * SDDP's iterations, a sweep at a time. A limit may cut the last sweep short. Such a sweep is taken back when training
 * goes on, and run again in full, so that resuming equals never having stopped.
 */
import { cutChoiceAfter } from "../cuts/cut-choice.js";
import { firstKey } from "../cuts/cut-log.js";
import { selectCuts } from "../cuts/selection.js";
import type { NextSweep } from "../iteration.js";
import type { Policy } from "../policy.js";
import type { Session } from "../session.js";
import { addEffort } from "../stage/workspace.js";
import { nextPace } from "./schedule.js";
import { sweepPaths } from "./sweep-paths.js";
import { planHeadSweeps, planSweep } from "./sweep-plan.js";

/**
 * Selection takes time in the square of the cuts, so it waits until there are many, and then until they have grown. With
 * many states, even a cut that is covered where it was made goes on closing a gap between the others for long.
 */
const SELECTION = { firstIteration: 200, iterationsPerState: 25, growth: 1.3 };

export function sddpSweeps(session: Session, policy: Policy, signal: AbortSignal): NextSweep {
  const { prepared } = session;
  const { settings } = policy;
  const stateCount = prepared.stateUnits.reduce((most, { length }) => Math.max(most, length), 0);
  const firstSelection = Math.max(SELECTION.firstIteration, SELECTION.iterationsPerState * stateCount);
  return async ({ lastIteration, onStep }) => {
    const fullPace = nextPace(prepared, policy);
    const { done, groupCount } = fullPace;
    const count = Math.min(fullPace.pathCount, lastIteration - done);
    const pace = { ...fullPace, pathCount: count };
    const history = policy.history.slice(0, done);
    const cuts = prepared.graph.hasIntegers ? cutChoiceAfter(history, settings) : "benders";
    const startLength = history.at(-1)?.cutLogLength ?? policy.cuts.length;
    let log = startLength < policy.cuts.length ? policy.cuts.fork(startLength) : policy.cuts;
    const bases = policy.lanes.get(done) ?? new Float64Array(0);
    try {
      const common = { cuts, seed: settings.seed, signal };
      const swept = await sweepPaths(session, log, {
        ...planSweep(prepared, settings, pace),
        ...common,
        firstKey: firstKey(done + count),
        bases,
        onStep,
      });
      let { nextKey, effort: spent } = swept;
      for (const [round, head] of planHeadSweeps(prepared, settings, pace).entries()) {
        const more = await sweepPaths(session, log, {
          ...head,
          ...common,
          stream: `head ${round}`,
          firstKey: nextKey,
          bases: swept.bases,
        });
        [nextKey, spent] = [more.nextKey, addEffort(spent, more.effort)];
      }
      const { bound, stateValue, effort } = await session.run(
        "bound",
        { view: log.view(), bases: swept.bases },
        signal,
      );
      const rung = (iterations: number) => Math.floor(Math.log(iterations) / Math.log(SELECTION.growth));
      if (settings.selectsCuts && done >= firstSelection && rung(done + count) > rung(done)) {
        log = await selectCuts(session, log, done, signal);
      }
      policy.cuts = log;
      policy.history.length = done;
      if (count === fullPace.pathCount) policy.lanes = new Map([[done + count, swept.bases]]);
      const paths = [...swept.paths].sort(([first], [second]) => first - second).map(([, path]) => path);
      return { bound, stateValue, paths, isExact: false, groupCount, effort: addEffort(spent, effort) };
    } catch (error) {
      if (log === policy.cuts) policy.cuts = log.fork(startLength);
      throw error;
    }
  };
}
