import { ForebayError } from "../common/errors.js";
import type { Prepared } from "../engine/prepare/prepare.js";
import type { Runner } from "../engine/session.js";
import type { Task, TaskReply } from "../engine/tasks.js";
import { createInProcessRunner } from "./in-process.js";
import { startThreads, type Threads, ThreadsUnavailable } from "./threads.js";

const MOST_ATTEMPTS = 3;
const STAGE_WORKER = new URL("../../workers/stages.js", import.meta.url);

/** Threads start with the first task, so a small program that never sends one pays nothing. */
export function createThreadPool(
  prepared: Prepared,
  width: number,
  entry = STAGE_WORKER,
  onNotice?: (notice: string) => void,
): Runner {
  let pool: Promise<Threads<Task, TaskReply>> | undefined;
  let standIn: Runner | undefined;
  let isClosed = false;
  return {
    get width() {
      return standIn?.width ?? width;
    },
    async run(task) {
      for (let attempt = 1; !standIn; attempt++) {
        try {
          return await (await (pool ??= startThreads(entry, width, prepared))).run(task);
        } catch (error) {
          // A task is a pure function, so one lost with its thread can simply run again, anywhere.
          if (!isClosed && error instanceof ThreadsUnavailable) {
            if (!standIn) onNotice?.(`The work goes on in one thread. ${error.message}`);
            standIn ??= createInProcessRunner(prepared);
          } else if (isClosed || attempt >= MOST_ATTEMPTS) {
            const reason = error instanceof Error ? error.message : String(error);
            throw new ForebayError(`A worker failed ${attempt} times on one task: ${reason}`, { cause: error });
          }
        }
      }
      return standIn.run(task);
    },
    async close() {
      isClosed = true;
      await Promise.all([standIn?.close(), pool?.then((threads) => threads.destroy())]);
    },
  };
}
