/** The linear model's plan for every node of a tree, by nested Benders. */
import { sum } from "simple-statistics";
import { decide, followPlan } from "../../engine/stage/decide.js";
import type { Policy } from "../../engine/policy.js";
import { scaledInitialState } from "../../engine/prepare/prepare.js";
import type { StageResult } from "../../engine/results.js";
import type { Session } from "../../engine/session.js";
import { readRecord, recordSize, writeRecord } from "../../engine/simulation/simulation-task.js";
import { train } from "../../engine/train.js";
import { Workspace } from "../../engine/stage/workspace.js";
import { shareOf, type Visit } from "./visits.js";

export interface LinearPlan {
  cost: number;
  /** By visit. */
  stages: StageResult[];
}

/**
 * Trains by nested Benders until the policy's own plan for the visits is within the gap. The best cost so far cannot
 * settle that, since new cuts may send the policy somewhere worse.
 */
export async function planByBenders(session: Session, visits: readonly Visit[], gap: number): Promise<LinearPlan> {
  const isGoodEnough = (bound: number, cost: number) => cost < Infinity && cost - bound <= gap * Math.abs(cost);
  let latest: Policy | undefined;
  let plan: LinearPlan | undefined;
  const { policy } = await train(session, {
    method: "benders",
    onIteration: (_, trained) => (latest = trained),
    stopWhen({ bound, upperBound }) {
      if (!latest || !isGoodEnough(bound, upperBound)) return false;
      const trial = followPolicy(session, latest, visits);
      if (isGoodEnough(bound, trial.cost)) plan = trial;
      return plan !== undefined;
    },
  });
  return plan ?? followPolicy(session, policy, visits);
}

/** Where training saved a plan it is followed, since its few cuts would not find it again. */
function followPolicy({ prepared }: Session, policy: Policy, visits: readonly Visit[]): LinearPlan {
  const workspace = new Workspace(prepared);
  const stages: StageResult[] = [];
  const states: Float64Array[] = [];
  try {
    workspace.begin(policy.cuts.view());
    for (const visit of visits) {
      const stage = workspace.enter(visit.node);
      stage.pose(visit.values, 0, states[visit.parent] ?? scaledInitialState(prepared));
      const { plan } = workspace.cuts.of(prepared.graph.costToGoOf[visit.node]);
      const decision = (plan && followPlan(workspace, stage, plan)) ?? decide(workspace, stage);
      // Training has yet to cut this dead end off.
      if (!decision) return { stages: [], cost: Infinity };
      states.push(stage.outgoingState(decision.values));
      const record = new Float64Array(recordSize(prepared, visit.node));
      writeRecord(prepared, stage, decision, record);
      stages.push(readRecord(prepared, visit, record));
    }
  } finally {
    workspace.dispose();
  }
  return { stages, cost: sum(visits.map((visit, index) => shareOf(visit) * stages[index].cost)) };
}
