/** Serves the tasks of every run on a server, on this machine's threads. */
import { once } from "node:events";
import { availableParallelism, hostname } from "node:os";
import { type Job, UnrecoverableError, WaitingError, Worker } from "bullmq";
import { z } from "zod";
import { adviceOnRoom } from "../../lp/address-space.js";
import { startThreads, type Threads, threadsThatFit, ThreadsUnavailable } from "../threads.js";
import { Downloads, type ThreadTask } from "./downloads.js";
import { refusalsOf, Roster } from "./roster.js";
import { BEAT_SECONDS, inTime, PREFIX, QUEUE_NAME, Server } from "./server.js";
import { FIELDS, Store, StoreGone, ticketSchema } from "./store.js";
import { VERSION } from "./version.js";

const THREAD_ENTRY = new URL("../../../workers/cluster.js", import.meta.url);
/** All of training soon waits for a lost task. The main thread solves nothing, so it can keep up a short lock. */
const QUEUE_OPTIONS = {
  prefix: PREFIX,
  lockDuration: 8000,
  lockRenewTime: 2000,
  stalledInterval: 2000,
  maxStalledCount: 5,
  runRetryDelay: 1000,
  drainDelay: 2,
  removeOnComplete: { count: 0 },
  removeOnFail: { count: 0 },
};

export interface WorkerOptions {
  cluster: string;
  /** Threads; default: one a core. */
  workers?: number;
  onNotice: (notice: string) => void;
  /** Called with the number of tasks done so far. */
  onTask: (count: number) => void;
  /** Ends the service, once the tasks in hand are done. */
  signal: AbortSignal;
}

/** Returns the number of tasks done. */
export async function serve(options: WorkerOptions): Promise<number> {
  const { workers = availableParallelism(), onNotice } = options;
  if (threadsThatFit(1) === 0) throw new ThreadsUnavailable(`There is no room for a worker thread. ${adviceOnRoom(2)}`);
  const threads = threadsThatFit(workers, onNotice);
  const pool = await startThreads<ThreadTask | undefined, Uint8Array>(THREAD_ENTRY, threads);
  try {
    // A worker that cannot solve must never take a task, since the whole run would wait for it.
    await pool.run(undefined).catch((cause: Error) => {
      throw cause instanceof ThreadsUnavailable
        ? cause
        : new ThreadsUnavailable(`No worker thread could start: ${cause.message}`);
    });
    return await serveOn(pool, threads, options);
  } finally {
    await pool.destroy();
  }
}

type Pool = Threads<ThreadTask, Uint8Array>;

async function serveOn(pool: Pool, threads: number, options: WorkerOptions): Promise<number> {
  const { cluster, onNotice, signal } = options;
  const server = await Server.connect(cluster);
  const roster = new Roster(server.redis, "worker", threads);
  await inTime(roster.attend()).catch((error: unknown) => {
    server.redis.disconnect();
    throw server.failure(error);
  });
  const downloads = new Downloads(server.redis);
  let count = 0;
  const loss = new AbortController();
  const onJob = async (job: Job, token?: string) => {
    try {
      if (await answer(job.data, server, downloads, pool)) options.onTask(++count);
    } catch (error) {
      if (!(error instanceof ThreadsUnavailable)) throw error;
      // With its threads lost, the worker hands the task back and leaves.
      loss.abort(error);
      await job.moveToWait(token);
      throw new WaitingError();
    }
  };
  const worker = new Worker(QUEUE_NAME, onJob, { ...QUEUE_OPTIONS, connection: server.redis, concurrency: threads });
  const report = reportTrouble(worker, server, onNotice);
  const stopBeating = keepBeating(report, async () => {
    const [members] = await Promise.all([roster.attend(), server.renewQueueKeys(), downloads.forgetClosed()]);
    return refusalsOf(members, "run");
  });
  onNotice(`Serving ${server.label} as version ${VERSION}; threads: ${threads}.`);

  const ending = AbortSignal.any([signal, loss.signal]);
  if (!ending.aborted) await once(ending, "abort");
  // With the server away, the tasks in hand have nowhere to go.
  const closed = worker.close(!server.isConnected);
  if (server.isConnected) await Promise.race([closed, new Promise((resolve) => server.redis.once("close", resolve))]);
  stopBeating();
  await server.close(() => Promise.all([roster.leave(), server.renewQueueKeys()]));
  loss.signal.throwIfAborted();
  return count;
}

/** False if the task's store is gone. The job then ends with no reply, and a run that still wants one sends it anew. */
async function answer(data: unknown, server: Server, downloads: Downloads, pool: Pool) {
  const { data: ticket, error } = ticketSchema.safeParse(data);
  if (!ticket) throw new UnrecoverableError(`The job is not a task. ${z.prettifyError(error).slice(0, 200)}`);
  const store = new Store(server.redis, ticket.store);
  try {
    const reply = await pool.run(await downloads.taskOf(ticket));
    const [, isOpen] = await Promise.all([store.write(FIELDS.reply(ticket.task), reply), store.isOpen()]);
    if (!isOpen) await store.remove();
    return isOpen;
  } catch (error) {
    if (error instanceof StoreGone) return false;
    if (error instanceof ThreadsUnavailable) throw error;
    throw new Error(`${server.reasonOf(error)} (on ${hostname()})`);
  }
}

interface Report {
  notice: (notice: string) => void;
  error: (error: unknown) => void;
}

/** A lost server fails every attempt to reconnect, and is told of only once. */
function reportTrouble(worker: Worker, server: Server, notice: (notice: string) => void): Report {
  let isLost = false;
  let lastReason = "";
  const error = (cause: unknown) => {
    const reason = server.reasonOf(cause);
    if (server.isConnected && reason !== lastReason) notice(`The queue reports: ${(lastReason = reason)}`);
  };
  server.redis.on("reconnecting", () => {
    if (!isLost) notice(`Lost the Redis server at ${server.label}; trying until it is back.`);
    isLost = true;
  });
  server.redis.on("ready", () => {
    isLost = false;
    notice(`The Redis server at ${server.label} is back.`);
  });
  worker.on("error", error).on("failed", (_, cause) => notice(`A task failed: ${server.reasonOf(cause)}`));
  return { notice, error };
}

/** Beats now and then again after each pause, and passes on the notices that the beat before did not have. */
function keepBeating(report: Report, beat: () => Promise<string[]>): () => void {
  let told: string[] = [];
  let isBeating = false;
  const beatOnce = () => {
    if (isBeating) return;
    isBeating = true;
    void beat()
      .then((notices) => {
        for (const notice of notices) if (!told.includes(notice)) report.notice(notice);
        told = notices;
      }, report.error)
      .finally(() => (isBeating = false));
  };
  beatOnce();
  const timer = setInterval(beatOnce, 1000 * BEAT_SECONDS);
  return () => clearInterval(timer);
}
