/** The worker's side of the stores. One copy of each program and cut log, in shared memory, serves all its threads. */
import type { Redis } from "ioredis";
import { ForebayError } from "../../common/errors.js";
import { CutLog, type CutView, wholeRecordsWithin } from "../../engine/cuts/cut-log.js";
import type { TaskKind } from "../../engine/tasks.js";
import { decode } from "./codec.js";
import { FIELDS, hashOf, LOGS_KEPT, Store, type Ticket } from "./store.js";

const CHUNKS_PER_READ = 32;

/** What a thread is given. It decodes and encodes for itself, so that the worker's main thread only moves bytes. */
export interface ThreadTask {
  store: string;
  /** The thread forgets any other. */
  openStores: string[];
  program: Uint8Array;
  kind: TaskKind;
  data: Uint8Array;
  view: CutView;
}

interface Download {
  store: Store;
  programHash: string;
  program?: Uint8Array;
  logs: Map<string, { cuts: CutLog; chunkCount: number }>;
  /** Tasks fetch in turn, so that nothing is fetched twice. */
  turn: Promise<unknown>;
}

export class Downloads {
  private readonly byStore = new Map<string, Download>();

  constructor(private readonly redis: Redis) {}

  async taskOf({ store, programHash, kind, task, view }: Ticket): Promise<ThreadTask> {
    const download = this.open(store, programHash);
    const fetched = download.turn.then(
      async () => [await this.programOf(download), await viewOf(download, view)] as const,
    );
    download.turn = fetched.catch(() => {});
    const [[data], [program, cuts]] = await Promise.all([download.store.read(FIELDS.task(task)), fetched]);
    // A view would drag its whole buffer into the message.
    return { store, openStores: [...this.byStore.keys()], program, kind, data: new Uint8Array(data), view: cuts };
  }

  async forgetClosed(): Promise<void> {
    for (const [id, { store }] of this.byStore) if (!(await store.isOpen())) this.byStore.delete(id);
  }

  private open(id: string, programHash: string): Download {
    if (!this.byStore.has(id)) {
      this.byStore.set(id, { store: new Store(this.redis, id), programHash, logs: new Map(), turn: Promise.resolve() });
    }
    return this.byStore.get(id)!;
  }

  private async programOf(download: Download): Promise<Uint8Array> {
    const twin = [...this.byStore.values()].find(
      (other) => other.program && other.programHash === download.programHash,
    );
    return (download.program ??= twin?.program ?? (await fetchProgram(download)));
  }
}

async function fetchProgram({ store, programHash }: Download): Promise<Uint8Array> {
  const [bytes] = await store.read(FIELDS.program);
  if (hashOf(bytes) !== programHash) throw new ForebayError("The program on the server does not match its hash.");
  const shared = new Uint8Array(new SharedArrayBuffer(bytes.length));
  shared.set(bytes);
  return shared;
}

async function viewOf({ store, logs }: Download, { id, length, partLimit, chunkCount }: Ticket["view"]) {
  const log = logs.get(id) ?? { cuts: new CutLog(partLimit), chunkCount: 0 };
  logs.delete(id);
  logs.set(id, log);
  for (const old of [...logs.keys()].slice(0, -LOGS_KEPT)) logs.delete(old);
  while (log.chunkCount < chunkCount) {
    const first = log.chunkCount;
    const count = Math.min(CHUNKS_PER_READ, chunkCount - first);
    const chunks = await store.read(...Array.from({ length: count }, (_, index) => FIELDS.chunk(id, first + index)));
    for (const bytes of chunks) {
      const numbers = decode(bytes);
      if (!(numbers instanceof Float64Array) || wholeRecordsWithin(numbers) < numbers.length)
        throw new ForebayError("The cuts on the server are not whole records of numbers.");
      log.cuts.append(numbers);
      log.chunkCount++;
    }
  }
  if (length > log.cuts.length) throw new ForebayError("The task names more cuts than the server holds.");
  return { ...log.cuts.view(length), id };
}
