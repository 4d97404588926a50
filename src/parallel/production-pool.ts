/** Runs workers/production.ts on each task. Results keep the tasks' order, whichever thread made them. */
export async function runProductionTasks<Task, Result>(tasks: readonly Task[], threads: number): Promise<Result[]> {
  const { Piscina } = await import("piscina");
  const pool = new Piscina<Task, Result>({
    filename: new URL("../../workers/production.js", import.meta.url).href,
    minThreads: threads,
    maxThreads: threads,
  });
  try {
    return await Promise.all(tasks.map((task) => pool.run(task)));
  } finally {
    await pool.destroy();
  }
}
