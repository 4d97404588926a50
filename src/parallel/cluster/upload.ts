import { randomUUID } from "node:crypto";
import type { Redis } from "ioredis";
import type { CutView } from "../../engine/cuts/cut-log.js";
import type { Task } from "../../engine/tasks.js";
import { encode } from "./codec.js";
import { FIELDS, hashOf, Store, type Ticket } from "./store.js";

const MOST_NUMBERS_IN_CHUNK = 2 ** 18;

/** The run's side of a store: it writes the program once, and each cut once. */
export class Upload {
  readonly store: Store;
  private readonly programHash: string;
  private readonly logs = new Map<string, { length: number; chunkCount: number }>();
  private taskCount = 0;

  constructor(
    redis: Redis,
    private readonly program: Buffer,
  ) {
    this.store = new Store(redis, randomUUID());
    this.programHash = hashOf(program);
  }

  /** Redis keeps a connection's order, so the ticket may be queued without waiting for `written`. */
  add({ kind, data: { view, ...data } }: Task): { ticket: Ticket; written: Promise<unknown> } {
    const fields: [string, Buffer][] = this.taskCount === 0 ? [[FIELDS.program, this.program]] : [];
    const task = this.taskCount++;
    fields.push([FIELDS.task(task), encode(data)], ...this.newChunks(view));
    const { id, length, partLimit } = view;
    const { chunkCount } = this.logs.get(id)!;
    const { store, programHash } = this;
    return {
      ticket: { store: store.id, programHash, kind, task, view: { id, length, partLimit, chunkCount } },
      written: Promise.all(fields.map(([field, bytes]) => store.write(field, bytes))),
    };
  }

  private *newChunks({ id, numbers, length }: CutView): Generator<[string, Buffer]> {
    const sent = this.logs.get(id) ?? { length: 0, chunkCount: 0 };
    this.logs.set(id, sent);
    while (sent.length < length) {
      const chunk = numbers.subarray(sent.length, Math.min(length, sent.length + MOST_NUMBERS_IN_CHUNK));
      sent.length += chunk.length;
      yield [FIELDS.chunk(id, sent.chunkCount++), encode(chunk)];
    }
  }
}
