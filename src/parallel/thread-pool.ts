import { Piscina } from "piscina";
import { ForebayError } from "../common/errors.js";
import type { Prepared } from "../engine/prepare/prepare.js";
import type { Runner } from "../engine/session.js";
import type { Task, TaskReply } from "../engine/tasks.js";

const MOST_ATTEMPTS = 3;
const STAGE_WORKER = new URL("../../workers/stages.js", import.meta.url);

/** Threads start with the first task, so a small program that never sends one pays nothing. */
export function createThreadPool(prepared: Prepared, width: number, entry = STAGE_WORKER): Runner {
  let pool: Piscina<Task, TaskReply> | undefined;
  let isClosed = false;
  const start = () => {
    const threads = { minThreads: width, maxThreads: width };
    const started = new Piscina<Task, TaskReply>({ filename: entry.href, workerData: prepared, ...threads });
    // A thread that dies between tasks is replaced, and has lost nothing.
    started.on("error", () => {});
    return started;
  };
  return {
    width,
    async run(task) {
      for (let attempt = 1; ; attempt++) {
        try {
          return await (pool ??= start()).run(task);
        } catch (error) {
          // A task is a pure function, so one lost with its thread can simply run again.
          if (!isClosed && attempt < MOST_ATTEMPTS) continue;
          const reason = error instanceof Error ? error.message : String(error);
          throw new ForebayError(`A worker failed ${attempt} times on one task: ${reason}`, { cause: error });
        }
      }
    },
    async close() {
      isClosed = true;
      await pool?.destroy();
    },
  };
}
