/** Runs a session's tasks as BullMQ jobs. Queueing, retries and the return of a dead worker's jobs are BullMQ's. */
import { Queue, QueueEvents } from "bullmq";
import { z } from "zod";
import { ForebayError } from "../../common/errors.js";
import type { Prepared } from "../../engine/prepare/prepare.js";
import type { Runner } from "../../engine/session.js";
import type { Task, TaskReply } from "../../engine/tasks.js";
import { decode, encode } from "./codec.js";
import type { ClusterOptions } from "./options.js";
import { Roster } from "./roster.js";
import { BEAT_SECONDS, inTime, KEY_SECONDS, PREFIX, QUEUE_NAME, Server } from "./server.js";
import type { Ticket } from "./store.js";
import { Upload } from "./upload.js";
import { Watch } from "./watch.js";

const JOB_OPTIONS = { attempts: 3, removeOnComplete: true, removeOnFail: true };
/** Some tasks wait in the queue, so that a thread that finishes need not wait for the run to hear of it. */
const TASKS_PER_THREAD = 1.25;
const MOST_UPLOADS_WITHOUT_REPLY = 5;
const SILENT_AFTER_BEATS = 5;

const effortSchema = z.looseObject({ solves: z.number(), pivots: z.number(), totalSeconds: z.number() });
const replySchema = z.union([
  z.strictObject({ result: z.looseObject({ effort: effortSchema }) }),
  z.strictObject({ error: z.strictObject({ name: z.string(), message: z.string() }) }),
]);

interface Request {
  task: Task;
  resolve: (reply: TaskReply) => void;
  reject: (error: Error) => void;
}

interface SentJob {
  request: Request;
  ticket: Ticket;
  state: "sending" | "queued" | "collecting";
}

export async function createClusterRunner(prepared: Prepared, options: ClusterOptions): Promise<Runner> {
  const program = encode(prepared);
  const server = await Server.connect(options.cluster);
  const runner = new ClusterRunner(server, program, options);
  try {
    await inTime(runner.start());
    return runner;
  } catch (error) {
    await runner.close();
    throw server.failure(error);
  }
}

class ClusterRunner implements Runner {
  private readonly queue: Queue<Ticket>;
  private readonly roster: Roster;
  private readonly watch: Watch;
  private readonly jobs = new Map<string, SentJob>();
  private events: QueueEvents | undefined;
  private upload: Upload;
  private uploadsWithoutReply = 0;
  private timer: NodeJS.Timeout | undefined;
  private unansweredBeats = 0;
  private failure: ForebayError | undefined;

  constructor(
    private readonly server: Server,
    private readonly program: Buffer,
    private readonly options: ClusterOptions,
  ) {
    const { redis, label } = server;
    this.queue = new Queue(QUEUE_NAME, { connection: redis, prefix: PREFIX, defaultJobOptions: JOB_OPTIONS });
    // A command's error reaches its caller, and the beat notices a lost connection.
    this.queue.on("error", () => {});
    this.roster = new Roster(redis, "run");
    this.watch = new Watch(label, options);
    this.upload = new Upload(redis, program);
  }

  get width(): number {
    return Math.max(1, Math.ceil(TASKS_PER_THREAD * this.watch.threads));
  }

  async start(): Promise<void> {
    const { redis } = this.server;
    await this.queue.waitUntilReady();
    const [latest] = await redis.xrevrange(this.queue.toKey("events"), "+", "-", "COUNT", 1);
    this.watch.see(await this.roster.attend());
    const reading = { lastEventId: latest?.[0] ?? "0", blockingTimeout: 2000 };
    this.events = new QueueEvents(QUEUE_NAME, { connection: redis, prefix: PREFIX, ...reading })
      .on("error", () => {})
      .on("completed", ({ jobId }) => this.inBackground(this.collect(jobId)))
      .on("failed", ({ jobId, failedReason }) => this.refuse(jobId, failedReason))
      .on("stalled", ({ jobId }) => {
        if (this.jobs.has(jobId)) this.options.onNotice?.("A worker was lost; its task goes to another.");
      });
    await this.events.waitUntilReady();
    this.timer = setInterval(() => this.inBackground(this.beat()), 1000 * BEAT_SECONDS);
  }

  run(task: Task): Promise<TaskReply> {
    return new Promise((resolve, reject) => {
      if (this.failure) throw this.failure;
      this.send({ task, resolve, reject });
    });
  }

  async close(): Promise<void> {
    this.fail(new ForebayError("The runner is closed."));
    // With the server away, BullMQ would wait for ever to hear that the connection has ended.
    this.events?.close().catch(() => {});
    await this.server.close(async () => {
      await Promise.all([this.withdraw(), this.roster.leave()]);
      await this.server.renewQueueKeys();
    });
    await this.queue.close().catch(() => {});
  }

  private send(request: Request): void {
    const { ticket, written } = this.upload.add(request.task);
    const jobId = `${ticket.store}-${ticket.task}`;
    const job: SentJob = { request, ticket, state: "sending" };
    this.jobs.set(jobId, job);
    const queued = this.queue.add(ticket.kind, ticket, { jobId }).then(() => {
      if (job.state === "sending") job.state = "queued";
      return this.renewJob(jobId);
    });
    this.inBackground(Promise.all([written, queued]));
  }

  /** For a job that has left the queue. */
  private async collect(jobId: string): Promise<void> {
    const job = this.jobs.get(jobId);
    if (!job || job.state === "collecting" || this.failure) return;
    job.state = "collecting";
    const bytes = await this.upload.store.takeReply(job.ticket.task);
    if (!this.jobs.has(jobId) || this.failure) return;
    if (!bytes) return this.uploadAgain();
    const reply = decode(bytes);
    if (!replySchema.safeParse(reply).success) throw new ForebayError("A worker's reply is not that of a task.");
    this.jobs.delete(jobId);
    this.uploadsWithoutReply = 0;
    job.request.resolve(reply as TaskReply);
  }

  private refuse(jobId: string, reason: string): void {
    this.jobs.get(jobId)?.request.reject(new ForebayError(`The cluster's workers failed on a task: ${reason}`));
    this.jobs.delete(jobId);
  }

  /** Tasks are pure functions, so whatever the server has lost, it is safe to send everything anew. */
  private uploadAgain(): void {
    const loss = `The Redis server at ${this.server.label} has lost this run's data`;
    if (++this.uploadsWithoutReply > MOST_UPLOADS_WITHOUT_REPLY) {
      throw new ForebayError(`${loss} again and again. Give it more memory, and set maxmemory-policy to noeviction.`);
    }
    this.options.onNotice?.(`${loss}; sending it again.`);
    const requests = [...this.jobs.values()].map(({ request }) => request);
    this.inBackground(this.withdraw());
    this.upload = new Upload(this.server.redis, this.program);
    for (const request of requests) this.send(request);
  }

  /** A job that a worker holds cannot be removed; it goes when that worker finds its store closed. */
  private async withdraw(): Promise<void> {
    const jobIds = [...this.jobs.keys()];
    this.jobs.clear();
    await Promise.all([this.upload.store.remove(), ...jobIds.map((jobId) => this.queue.remove(jobId))]);
  }

  private async beat(): Promise<void> {
    const { server } = this;
    if (this.jobs.size > 0) this.watch.check(!server.isConnected || this.unansweredBeats >= SILENT_AFTER_BEATS);
    if (this.unansweredBeats++ > 0) return;
    const queued = [...this.jobs].filter(([, { state }]) => state === "queued");
    const [members] = await Promise.all([
      this.roster.attend(),
      this.upload.store.renew(),
      server.renewQueueKeys(),
      // No event tells of a job that went down with the server.
      ...queued.map(async ([jobId]) => (await this.renewJob(jobId)) || this.collect(jobId)),
    ]);
    this.unansweredBeats = 0;
    if (!this.failure) this.watch.see(members);
  }

  /** False if the job is no longer on the server. */
  private async renewJob(jobId: string): Promise<boolean> {
    return (await this.server.redis.expire(this.queue.toKey(jobId), KEY_SECONDS)) === 1;
  }

  private inBackground(work: Promise<unknown>): void {
    work.catch((error: unknown) => this.fail(error));
  }

  private fail(error: unknown): void {
    clearInterval(this.timer);
    this.failure ??= this.server.failure(error);
    for (const { request } of this.jobs.values()) request.reject(this.failure);
  }
}
