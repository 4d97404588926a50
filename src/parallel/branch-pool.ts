import { startThreads, threadsThatFit, ThreadsUnavailable } from "./threads.js";

/** Keeps threads that solve a tree's branches for as long as `work` runs. With fewer than two, it is given none. */
export async function withBranchPool<Task, Reply, Result>(
  workerData: unknown,
  threads: number,
  work: (onThread?: (task: Task) => Promise<Reply>) => Promise<Result>,
): Promise<Result> {
  const count = threadsThatFit(threads);
  if (count < 2) return work();
  const pool = await startThreads<Task, Reply>(new URL("../../workers/branch.js", import.meta.url), count, workerData);
  try {
    return await work((task) => pool.run(task));
  } catch (error) {
    if (error instanceof ThreadsUnavailable) return await work();
    throw error;
  } finally {
    await pool.destroy();
  }
}
