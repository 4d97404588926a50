import { randomUUID } from "node:crypto";
import type { Redis } from "ioredis";
import { indicesUpTo } from "../../common/arrays.js";
import { type CutView, segmentsAfter, wholeRecordsWithin } from "../../engine/cuts/cut-log.js";
import type { Task } from "../../engine/tasks.js";
import { encode } from "./codec.js";
import { FIELDS, hashOf, LOGS_KEPT, Store, type Ticket } from "./store.js";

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
      written: Promise.all([...fields.map(([field, bytes]) => store.write(field, bytes)), ...this.forgetOldLogs()]),
    };
  }

  private *newChunks(view: CutView): Generator<[string, Buffer]> {
    const { id } = view;
    const sent = this.logs.get(id) ?? { length: 0, chunkCount: 0 };
    this.logs.delete(id);
    this.logs.set(id, sent);
    for (let rest of segmentsAfter(view, sent.length)) {
      while (rest.length > 0) {
        const chunk = rest.subarray(0, wholeRecordsWithin(rest, MOST_NUMBERS_IN_CHUNK) || rest.length);
        rest = rest.subarray(chunk.length);
        sent.length += chunk.length;
        yield [FIELDS.chunk(id, sent.chunkCount++), encode(chunk)];
      }
    }
  }

  /** Training replaces its log as it drops cuts, and no task goes back further than the latest few. */
  private forgetOldLogs(): Promise<unknown>[] {
    return [...this.logs].slice(0, -LOGS_KEPT).map(([id, { chunkCount }]) => {
      this.logs.delete(id);
      return this.store.forget(indicesUpTo(chunkCount).map((index) => FIELDS.chunk(id, index)));
    });
  }
}
