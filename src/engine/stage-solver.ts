import type { Policy } from "./policy.js";
import { decideWithinMakeUp } from "./stage/make-up.js";
import type { Prepared } from "./prepare/prepare.js";
import type { StageResult } from "./results.js";
import { deadEnd, readRecord, recordSize, writeRecord } from "./simulation/simulation-task.js";
import { Workspace } from "./stage/workspace.js";

/** Asks a policy for one decision at a time, in this thread. Await `loadHighs()` first, and dispose of it after. */
export class StageSolver {
  private readonly workspace: Workspace;

  constructor(
    private readonly prepared: Prepared,
    policy: Policy,
  ) {
    this.workspace = new Workspace(prepared);
    this.workspace.begin(policy.cuts.view());
    this.workspace.correct(policy.correction);
  }

  /** `values` are those of the node's random targets, and `incoming` is the state, in the user's units. */
  solve(node: number, values: Float64Array, incoming: ArrayLike<number>): StageResult {
    const { prepared, workspace } = this;
    const stage = workspace.enter(node);
    const { columns } = prepared.scales[prepared.program.nodes[node].template];
    stage.pose(
      values,
      0,
      Float64Array.from(stage.template.incoming, (column, index) => incoming[index] / columns[column]),
    );
    const decision = decideWithinMakeUp(workspace, stage);
    if (!decision) throw deadEnd(prepared, node);
    const record = new Float64Array(recordSize(prepared, node));
    writeRecord(prepared, stage, decision, record);
    return readRecord(prepared, { node, values, outcome: -1, weight: 1 }, record);
  }

  dispose(): void {
    this.workspace.dispose();
  }
}
