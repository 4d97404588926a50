import { move, transferableSymbol, valueSymbol, workerData } from "piscina";
import type { Prepared } from "../src/engine/prepare/prepare.js";
import { runTask, type Task, type TaskReply } from "../src/engine/tasks.js";
import { Workspace } from "../src/engine/stage/workspace.js";
import { loadHighs } from "../src/lp/highs.js";

await loadHighs();
const workspace = new Workspace(workerData as Prepared);

export default (task: Task): unknown => handOver(runTask(workspace, task));

/** Simulated stages are moved, not copied: copies left behind would pile up until this thread next collects. */
function handOver(reply: TaskReply): unknown {
  if (!("result" in reply && "stages" in reply.result && reply.result.stages instanceof Float64Array)) return reply;
  return move({ [transferableSymbol]: [reply.result.stages.buffer], [valueSymbol]: reply });
}
