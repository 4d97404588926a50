/** A projection of SDDP training to more cores than were measured. It counts iterations, not progress of the bound. */
import { mean } from "simple-statistics";
import { iterationsSeenBy } from "../dist/src/engine/sddp/schedule.js";

export const ASSUMED = { iterations: 2000, coresPerMachine: 16, linkBytesPerSecond: 1e10 / 8 };

/** The server's link carries a task and its reply twice each, and the new cuts once up and once to each machine. */
export function linkSeconds({ taskBytes, replyBytes, cutBytes }, machines) {
  return (2 * (taskBytes + replyBytes) + (1 + machines) * cutBytes) / ASSUMED.linkBytesPerSecond;
}

/** Replays the engine's window of paths over the measured task times; `paths` 0 is the default window. */
export function projectedSpeedUp(measured, cores, paths) {
  const { taskSeconds, startSeconds, mergeSeconds, messageSeconds, cutReadSeconds } = measured;
  const machines = Math.ceil(cores / ASSUMED.coresPerMachine);
  const link = linkSeconds(measured, machines);
  const ready = startSeconds + (machines * measured.programBytes) / ASSUMED.linkBytesPerSecond;
  const threads = Array.from({ length: cores }, () => ({ freeAt: ready, seen: 0 }));
  const mergedAt = [ready];
  for (let iteration = 1; iteration <= ASSUMED.iterations; iteration++) {
    const seen = iterationsSeenBy(iteration, { paths });
    const thread = threads.reduce((first, other) => (other.freeAt < first.freeAt ? other : first));
    // Every thread reads and ranks the cuts of every iteration for itself.
    const work = taskSeconds[iteration % taskSeconds.length] + (seen - thread.seen) * cutReadSeconds + messageSeconds;
    Object.assign(thread, { freeAt: Math.max(thread.freeAt, mergedAt[seen]) + work, seen });
    mergedAt.push(Math.max(thread.freeAt + mergeSeconds, mergedAt.at(-1) + Math.max(mergeSeconds, link)));
  }
  return (startSeconds + ASSUMED.iterations * mean(taskSeconds)) / mergedAt.at(-1);
}
