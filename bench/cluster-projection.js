/** A projection of SDDP training to more cores than were measured. It replays the default sweeps, stage by stage. */
import { dealOut } from "../dist/src/common/arrays.js";
import { paceAfter, planSweep } from "../dist/src/engine/sddp/schedule.js";

export const ASSUMED = { coresPerMachine: 16, linkBytesPerSecond: 1e10 / 8 };

export function projectedSpeedUp({ prepared, settings, measured }, cores, iterations) {
  const { solveSeconds, messageSeconds, mergeSeconds, cutReadSeconds, startSeconds, taskBytes, cutBytes } = measured;
  const stages = prepared.program.nodes.at(-1).stage;
  const outcomes = Math.max(...prepared.program.noises.map(({ probabilities }) => probabilities.length));
  const machines = Math.ceil(cores / ASSUMED.coresPerMachine);
  // The run's thread and the server's link take tasks one at a time; the link carries each cut to every machine.
  const serialSeconds = (tasks, cuts) =>
    tasks * mergeSeconds + (2 * tasks * taskBytes + (1 + machines) * cuts * cutBytes) / ASSUMED.linkBytesPerSecond;
  const roundSeconds = (hands, solvesEach, cuts) => {
    const longest = Math.max(...hands.map(({ length }) => length)) * solvesEach * solveSeconds + messageSeconds;
    // Every thread reads every new cut for itself.
    return Math.ceil(hands.length / cores) * longest + serialSeconds(hands.length, cuts) + cuts * cutReadSeconds;
  };
  let [alone, together] = [startSeconds, startSeconds];
  for (let done = 0; done < iterations;) {
    const pace = paceAfter(prepared, settings, done);
    const count = Math.min(iterations - done, pace.pathCount);
    const { parties, groupCount, pathsPerTask, statesPerTask } = planSweep(prepared, settings, {
      ...pace,
      pathCount: count,
    });
    const handsOf = (size) => parties.flatMap((party) => dealOut(party.iterations, size));
    const solves = Math.min(groupCount, outcomes);
    alone += count * stages * (1 + solves) * solveSeconds;
    together +=
      roundSeconds(handsOf(pathsPerTask), stages, 0) + stages * roundSeconds(handsOf(statesPerTask), solves, count);
    done += count;
  }
  return alone / together;
}
