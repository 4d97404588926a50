export interface PoolOptions {
  /** A file of workers/. */
  worker: "production" | "true-simulation";
  threads: number;
  /** Sent to each thread once. */
  workerData?: unknown;
}

/** Yields each task's result in the tasks' order, whichever thread made it. */
export async function* runOnThreads<Task, Result>(
  tasks: readonly Task[],
  { worker, threads, workerData }: PoolOptions,
): AsyncGenerator<Result> {
  const { Piscina } = await import("piscina");
  const filename = new URL(`../../workers/${worker}.js`, import.meta.url).href;
  const pool = new Piscina<Task, Result>({ filename, minThreads: threads, maxThreads: threads, workerData });
  const results = tasks.map((task) => pool.run(task));
  // Leaving early rejects the tasks that remain, and nobody is left to hear of it.
  const ended = Promise.allSettled(results);
  try {
    for (const result of results) yield await result;
  } finally {
    await pool.destroy();
    await ended;
  }
}
