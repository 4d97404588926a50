import { startThreads, threadsThatFit, ThreadsUnavailable } from "./threads.js";

export interface PoolOptions {
  /** A file of workers/. */
  worker: "production" | "true-simulation";
  threads: number;
  /** Sent to each thread once. */
  workerData?: unknown;
}

/** Yields each task's result in the tasks' order, whichever thread made it; undefined where no thread could start. */
export async function* runOnThreads<Task, Result>(
  tasks: readonly Task[],
  { worker, threads, workerData }: PoolOptions,
): AsyncGenerator<Result | undefined> {
  const count = threadsThatFit(threads);
  if (count < 2) return yield* tasks.map(() => undefined);
  const pool = await startThreads<Task, Result>(
    new URL(`../../workers/${worker}.js`, import.meta.url),
    count,
    workerData,
  );
  const results = tasks.map((task) =>
    pool.run(task).catch((error: unknown) => {
      if (error instanceof ThreadsUnavailable) return undefined;
      throw error;
    }),
  );
  // Leaving early rejects the tasks that remain, and nobody is left to hear of it.
  const ended = Promise.allSettled(results);
  try {
    for (const result of results) yield await result;
  } finally {
    await pool.destroy();
    await ended;
  }
}
