/**
 * A session's bytes lie in one Redis hash: its program, its cut logs in chunks, and the tasks and replies in flight.
 * BullMQ's jobs are JSON and only point into it. Every write may be repeated, as ioredis does after a reconnection.
 */
import { createHash } from "node:crypto";
import type { Redis } from "ioredis";
import { z } from "zod";
import { TASK_KINDS } from "../../engine/tasks.js";
import { KEY_SECONDS, PREFIX } from "./server.js";

const count = z.int().min(0);

export const ticketSchema = z.strictObject({
  store: z.uuid(),
  programHash: z.string().regex(/^[0-9a-f]{64}$/),
  kind: z.enum(TASK_KINDS),
  task: count,
  /** The view lies within the first `chunkCount` chunks of the log. */
  view: z.strictObject({ id: z.string().max(100), length: count, partLimit: count, chunkCount: count }),
});

/** The data of a BullMQ job. */
export type Ticket = z.infer<typeof ticketSchema>;

/** The cut logs that the server, and each worker, holds for a session: those last used. */
export const LOGS_KEPT = 3;

export const FIELDS = {
  program: "program",
  chunk: (log: string, index: number) => `cuts:${log}:${index}`,
  task: (task: number) => `task:${task}`,
  reply: (task: number) => `reply:${task}`,
};

export function hashOf(bytes: Uint8Array): string {
  return createHash("sha256").update(bytes).digest("hex");
}

/** The run has ended, or the server has lost its data. */
export class StoreGone extends Error {}

export class Store {
  private readonly key: string;

  constructor(
    private readonly redis: Redis,
    readonly id: string,
  ) {
    this.key = `${PREFIX}:session:${id}`;
  }

  async write(field: string, bytes: Uint8Array): Promise<void> {
    const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    await Promise.all([this.redis.hset(this.key, field, buffer), this.renew()]);
  }

  async read(...fields: string[]): Promise<Buffer[]> {
    const values = await this.redis.hmgetBuffer(this.key, ...fields);
    if (values.includes(null)) throw new StoreGone();
    return values as Buffer[];
  }

  async forget(fields: string[]): Promise<void> {
    await Promise.all(fields.map((field) => this.redis.hdel(this.key, field)));
  }

  /** Leaves nothing of the task behind. */
  async takeReply(task: number): Promise<Buffer | null> {
    const [reply] = await Promise.all([
      this.redis.hgetBuffer(this.key, FIELDS.reply(task)),
      this.redis.hdel(this.key, FIELDS.reply(task), FIELDS.task(task)),
    ]);
    return reply;
  }

  /** A late write brings a removed key back, but without its program. */
  async isOpen(): Promise<boolean> {
    return (await this.redis.hexists(this.key, FIELDS.program)) === 1;
  }

  async renew(): Promise<void> {
    await this.redis.expire(this.key, KEY_SECONDS);
  }

  async remove(): Promise<void> {
    await this.redis.unlink(this.key);
  }
}
