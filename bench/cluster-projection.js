/** A projection of SDDP training to more cores than were measured. It replays the default sweeps, stage by stage. */
import { sum } from "simple-statistics";
import { dealOut } from "../dist/src/common/arrays.js";
import { paceAfter } from "../dist/src/engine/sddp/schedule.js";
import { planSweep } from "../dist/src/engine/sddp/sweep-plan.js";

export const ASSUMED = { coresPerMachine: 16, linkBytesPerSecond: 1e10 / 8 };

export function projectedSpeedUp({ prepared, settings, measured }, cores, iterations) {
  const { solveSeconds, messageSeconds, mergeSeconds, cutReadSeconds, startSeconds, taskBytes, cutBytes } = measured;
  // It follows a stage's solves, and its time, messages included, grows with their planes.
  const cutTaskSeconds = (groupCount) => groupCount * measured.cutTaskSecondsPerGroup;
  const stages = prepared.program.nodes.at(-1).stage;
  const outcomes = Math.max(...prepared.program.noises.map(({ probabilities }) => probabilities.length));
  const machines = Math.ceil(cores / ASSUMED.coresPerMachine);
  // The run's thread and the server's link take tasks one at a time; the link carries each cut to every machine.
  const serialSeconds = (tasks, cuts) =>
    tasks * mergeSeconds + (2 * tasks * taskBytes + (1 + machines) * cuts * cutBytes) / ASSUMED.linkBytesPerSecond;
  // Tasks of about one length run in waves. Every thread reads every new cut for itself.
  const roundSeconds = (solvesByTask, cuts) =>
    Math.ceil(solvesByTask.length / cores) * (Math.max(...solvesByTask) * solveSeconds + messageSeconds) +
    serialSeconds(solvesByTask.length, cuts) +
    cuts * cutReadSeconds;
  let [alone, together] = [startSeconds, startSeconds];
  for (let done = 0; done < iterations;) {
    const pace = paceAfter(prepared, settings, done);
    const count = Math.min(iterations - done, pace.pathCount);
    const { parties, pathsPerTask } = planSweep(prepared, settings, { ...pace, pathCount: count });
    const forward = parties.flatMap((party) =>
      dealOut(party.iterations, pathsPerTask).map(({ length }) => length * stages),
    );
    const backward = parties.flatMap(({ iterations: paths, statesPerTask, groupCount }) =>
      dealOut(paths, statesPerTask).map(({ length }) => length * Math.min(groupCount, outcomes)),
    );
    const cutting = parties.some(({ turnCount }) => turnCount > 1) ? cutTaskSeconds(pace.groupCount) : 0;
    alone += (sum(forward) + stages * sum(backward)) * solveSeconds;
    together += roundSeconds(forward, 0) + stages * (roundSeconds(backward, count) + cutting);
    done += count;
  }
  return alone / together;
}
