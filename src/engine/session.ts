import { setMaxListeners } from "node:events";
import { loadHighs } from "../lp/highs.js";
import type { Prepared } from "./prepare/prepare.js";
import { reviveError, type Task, type TaskData, type TaskKind, type TaskReply, type TaskResult } from "./tasks.js";
import { type Effort, Workspace } from "./stage/workspace.js";

/** Somewhere to run tasks on one prepared program. Where and in what order they run never changes a result. */
export interface Runner {
  /** How many tasks it can run at once, now. */
  readonly width: number;
  run(task: Task): Promise<TaskReply>;
  /** Abandons whatever is running. */
  close(): Promise<void>;
}

/** A prepared program with its runner. */
export class Session {
  /** Summed over tasks. A message's time is from sending a task to having its reply, less the time that it ran. */
  readonly spent = { totalSeconds: 0, cutSeconds: 0, messageSeconds: 0 };
  private workspace: Workspace | undefined;
  private running = 0;
  private readonly waiting: (() => void)[] = [];
  private isClosed = false;

  constructor(
    readonly prepared: Prepared,
    readonly runner: Runner,
  ) {}

  /** Tasks start in the order given. An abort rejects at once, and a task that has not started never does. */
  run<Kind extends TaskKind>(kind: Kind, data: TaskData<Kind>, signal?: AbortSignal): Promise<TaskResult<Kind>> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const abort = () => reject(signal!.reason as Error);
      // Every waiting task listens, which is no leak.
      if (signal) setMaxListeners(0, signal);
      signal?.addEventListener("abort", abort, { once: true });
      this.waiting.push(() => {
        if (signal?.aborted) return;
        void this.send({ kind, data })
          .then((result) => resolve(result as TaskResult<Kind>), reject)
          .finally(() => signal?.removeEventListener("abort", abort));
      });
      this.startWaiting();
    });
  }

  /** Runs a task for each item and yields the results in order, with only a few held at a time. */
  async *runInOrder<Kind extends TaskKind, Item>(
    kind: Kind,
    items: Iterable<Item>,
    dataOf: (item: Item) => TaskData<Kind>,
    signal?: AbortSignal,
  ): AsyncGenerator<[Item, TaskResult<Kind>]> {
    const { signal: scope, abort } = abortScope(signal);
    const started: [Item, Promise<TaskResult<Kind>>][] = [];
    const finishFirst = async (): Promise<[Item, TaskResult<Kind>]> => {
      const [item, result] = started.shift()!;
      return [item, await result];
    };
    try {
      for (const item of items) {
        started.push([item, awaitedLater(this.run(kind, dataOf(item), scope))]);
        if (started.length > 2 * this.runner.width) yield await finishFirst();
      }
      while (started.length > 0) yield await finishFirst();
    } finally {
      abort();
    }
  }

  /** For work too small or too serial to send away. */
  async localWorkspace(): Promise<Workspace> {
    await loadHighs();
    return (this.workspace ??= new Workspace(this.prepared));
  }

  account({ totalSeconds, cutSeconds }: Effort): void {
    this.spent.totalSeconds += totalSeconds;
    this.spent.cutSeconds += cutSeconds;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.workspace?.dispose();
    await this.runner.close();
  }

  private startWaiting(): void {
    while (!this.isClosed && this.running < this.runner.width && this.waiting.length > 0) this.waiting.shift()!();
  }

  private async send(task: Task): Promise<object> {
    const start = performance.now();
    this.running++;
    try {
      const reply = await this.runner.run(task);
      if ("error" in reply) throw reviveError(reply.error);
      const { effort } = reply.result;
      this.spent.messageSeconds += (performance.now() - start) / 1000 - effort.totalSeconds;
      this.account(effort);
      return reply.result;
    } finally {
      this.running--;
      this.startWaiting();
    }
  }
}

/** Marks a promise whose failure will be met when its turn comes, or no longer matters by then. */
function awaitedLater<Result>(promise: Promise<Result>): Promise<Result> {
  promise.catch(() => {});
  return promise;
}

/** A signal that fires with its parent or on `abort()`. */
export function abortScope(parent?: AbortSignal): { signal: AbortSignal; abort: (reason?: unknown) => void } {
  const controller = new AbortController();
  const follow = () => abort(parent!.reason);
  const abort = (reason?: unknown) => {
    parent?.removeEventListener("abort", follow);
    controller.abort(reason);
  };
  if (parent?.aborted) follow();
  else parent?.addEventListener("abort", follow);
  return { signal: controller.signal, abort };
}
