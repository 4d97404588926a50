import type { Prepared } from "../src/engine/prepare/prepare.js";
import { runTask } from "../src/engine/tasks.js";
import { Workspace } from "../src/engine/stage/workspace.js";
import { loadHighs } from "../src/lp/highs.js";
import { decode, encode } from "../src/parallel/cluster/codec.js";
import type { ThreadTask } from "../src/parallel/cluster/downloads.js";

await loadHighs();
/** By store, not by program: two runs that shared one would make it read all their cuts again at every task. */
const workspaces = new Map<string, Workspace>();

function forget(store: string): void {
  workspaces.get(store)?.dispose();
  workspaces.delete(store);
}

/** With no task, it only shows that the thread has started. */
export default function runClusterTask(task?: ThreadTask): Uint8Array {
  if (!task) return new Uint8Array(0);
  const { store, openStores, program, kind, data, view } = task;
  for (const known of workspaces.keys()) if (!openStores.includes(known)) forget(known);
  if (!workspaces.has(store)) workspaces.set(store, new Workspace(decode(program) as Prepared));
  try {
    return encode(runTask(workspaces.get(store)!, { kind, data: { ...(decode(data) as object), view } }));
  } catch (error) {
    // The task may have stopped halfway through a change.
    forget(store);
    throw error;
  }
}
