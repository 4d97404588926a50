import { setImmediate } from "node:timers/promises";
import type { Prepared } from "../engine/prepare/prepare.js";
import type { Runner } from "../engine/session.js";
import { runTask } from "../engine/tasks.js";
import { Workspace } from "../engine/stage/workspace.js";
import { loadHighs } from "../lp/highs.js";

export function createInProcessRunner(prepared: Prepared): Runner {
  const workspace = new Workspace(prepared);
  let isClosed = false;
  return {
    width: 1,
    async run(task) {
      await loadHighs();
      // Lets timers and signals in between tasks.
      await setImmediate();
      if (isClosed) throw new Error("The runner is closed.");
      return runTask(workspace, task);
    },
    close() {
      isClosed = true;
      workspace.dispose();
      return Promise.resolve();
    },
  };
}
