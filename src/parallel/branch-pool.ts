/** Keeps threads that solve a tree's branches for as long as `work` runs. With fewer than two, it is given none. */
export async function withBranchPool<Task, Reply, Result>(
  workerData: unknown,
  threads: number,
  work: (onThread?: (task: Task) => Promise<Reply>) => Promise<Result>,
): Promise<Result> {
  if (threads < 2) return work();
  const { Piscina } = await import("piscina");
  const filename = new URL("../../workers/branch.js", import.meta.url).href;
  const pool = new Piscina<Task, Reply>({ filename, minThreads: threads, maxThreads: threads, workerData });
  try {
    return await work((task) => pool.run(task));
  } finally {
    await pool.destroy();
  }
}
