import { workerData } from "piscina";
import type { Prepared } from "../src/engine/prepare.js";
import { runTask, type Task, type TaskReply } from "../src/engine/tasks.js";
import { Workspace } from "../src/engine/workspace.js";
import { loadHighs } from "../src/lp/highs.js";

await loadHighs();
const workspace = new Workspace(workerData as Prepared);

export default (task: Task): TaskReply => runTask(workspace, task);
