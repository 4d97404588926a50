/** The one place where threads are started. A pool whose threads cannot start says so, where Piscina would wait for ever. */
import { ForebayError } from "../common/errors.js";
import { adviceOnRoom, threadsWithRoom } from "../lp/address-space.js";

export class ThreadsUnavailable extends ForebayError {}

export interface Threads<Task, Reply> {
  run(task: Task): Promise<Reply>;
  /** Rejects the tasks that remain. */
  destroy(): Promise<void>;
}

/** As many of the wanted threads as have room beside the main one. */
export function threadsThatFit(wanted: number, onNotice?: (notice: string) => void): number {
  const count = Math.max(0, Math.min(wanted, threadsWithRoom() - 1));
  if (count < wanted)
    onNotice?.(
      `Only ${Math.max(1, count)} of ${wanted} workers will run, for lack of room. ${adviceOnRoom(wanted + 1)}`,
    );
  return count;
}

/** `entry` is a file of workers/, and `workerData` is sent to each thread once. */
export async function startThreads<Task, Reply>(
  entry: URL,
  count: number,
  workerData?: unknown,
): Promise<Threads<Task, Reply>> {
  const { Piscina } = await import("piscina");
  const pool = new Piscina<Task, Reply>({ filename: entry.href, minThreads: count, maxThreads: count, workerData });
  const waiting = new Set<(error: Error) => void>();
  let cause: Error | undefined;
  let failure: ThreadsUnavailable | undefined;
  let isDestroyed = false;
  // A thread that dies is replaced, unless it never started. Then the tasks in the queue are left there.
  const failIfEmpty = () => {
    if (isDestroyed || pool.threads.length > 0) return;
    failure ??= new ThreadsUnavailable(`No worker thread could start: ${cause?.message ?? "it ended at once."}`, {
      cause,
    });
    for (const reject of waiting) reject(failure);
  };
  pool.on("error", (error: Error) => (cause = error)).on("workerDestroy", () => setImmediate(failIfEmpty));
  return {
    run: (task) =>
      new Promise((resolve, reject) => {
        if (failure) throw failure;
        waiting.add(reject);
        void pool
          .run(task)
          .then(resolve, (error: Error) => {
            cause = error;
            reject(error);
          })
          .finally(() => waiting.delete(reject));
      }),
    destroy() {
      isDestroyed = true;
      return pool.destroy();
    },
  };
}
