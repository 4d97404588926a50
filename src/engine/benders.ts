/** One sweep of the whole tree. The split into tasks depends on the tree alone, and results merge in task order. */
import { type Branching, totalOf, type Valuation } from "./backward.js";
import { type CutLog, firstKey, TASKS_PER_ITERATION } from "./cut-log.js";
import { extensiveSize } from "./extensive.js";
import { START } from "./graph.js";
import { scaledInitialState } from "./prepare.js";
import type { Session } from "./session.js";
import { closeLevels, closeVisit, expandLevel, type SweepSettings, valueVisit, type Visit, visitOf } from "./sweep.js";
import { addEffort, type Effort, type PackedBases } from "./workspace.js";

/** Below this size of the unrolled tree, messages would cost more than they save. */
const SMALLEST_SHARED_SIZE = 20_000;
/** A level this wide is shared out; a larger tree gets up to MOST_TASKS tasks. */
const USUAL_TASKS = 8;
const MOST_TASKS = 64;
const SIZE_PER_TASK = 1_000_000;
const TRUNK = TASKS_PER_ITERATION - 1;

export interface SweepOutcome {
  /** Scaled; ∞ if the program is infeasible. */
  bound: number;
  /** The scaled, risk-adjusted loss of the policy as it stood before the sweep. */
  policyLoss: number;
  effort: Effort;
}

/** Appends the sweep's cuts to `log`, and its bases to `lanes` by task. If it is aborted, neither changes. */
export async function sweepTree(
  session: Session,
  log: CutLog,
  lanes: Map<number, PackedBases>,
  settings: SweepSettings,
  signal?: AbortSignal,
): Promise<SweepOutcome> {
  const { prepared } = session;
  const { program, graph } = prepared;
  const workspace = await session.localWorkspace();
  const size = extensiveSize(program, graph);
  const isShared = size >= SMALLEST_SHARED_SIZE || graph.hasIntegers;
  const sharedWidth = isShared ? Math.max(2, Math.min(USUAL_TASKS, graph.scenarioCount)) : Infinity;

  workspace.begin(log.view(), lanes.get(TRUNK));
  const state = scaledInitialState(prepared);
  const root = visitOf({ future: START, state, from: 0, to: graph.futures[START].branchCount });
  const trunk: Visit[][] = [];
  let frontier = [root];
  while (frontier.length > 0 && widthOf(frontier) < sharedWidth) {
    trunk.push(frontier);
    frontier = expandLevel(workspace, frontier, settings);
  }
  const trunkBases = workspace.packBases("node");
  let effort = workspace.effort();
  session.account(effort);

  const taskCount = Math.max(USUAL_TASKS, Math.min(MOST_TASKS, Math.ceil(size / SIZE_PER_TASK)));
  const shares = shareOut(frontier, taskCount);
  const view = log.view();
  const results = await Promise.all(
    shares.map((share, place) => {
      const branchings = share.map(({ branching }) => branching);
      const bases = lanes.get(place) ?? new Float64Array(0);
      return session.run("sweep", { ...settings, view, bases, place, branchings }, signal);
    }),
  );

  const gathered = new Map<Visit, Valuation[][]>(frontier.map((visit) => [visit, []]));
  results.forEach((result, place) => {
    log.append(result.cuts);
    lanes.set(place, result.bases);
    effort = addEffort(effort, result.effort);
    shares[place].forEach(({ visit }, index) => gathered.get(visit)!.push(result.valuations[index]));
  });
  workspace.begin(log.view(), trunkBases, firstKey(settings.iteration, TRUNK));
  for (const [visit, pieces] of gathered) if (visit !== root) closeVisit(workspace, visit, pieces.flat(), settings);
  closeLevels(workspace, trunk.slice(1), settings);
  const first = gathered.get(root)?.flat() ?? valueVisit(workspace, root, settings);
  log.append(workspace.cuts.packMade());
  lanes.set(TRUNK, workspace.packBases("node"));
  session.account(workspace.effort());
  return {
    bound: totalOf(workspace, START, first, "value"),
    policyLoss: totalOf(workspace, START, first, "policyLoss"),
    effort: addEffort(effort, workspace.effort()),
  };
}

function widthOf(level: Visit[]): number {
  return level.reduce((sum, { to }) => sum + to, 0);
}

/** Cuts a level's branches into runs of equal length. */
function shareOut(level: Visit[], mostTasks: number): { visit: Visit; branching: Branching }[][] {
  const width = widthOf(level);
  const taskCount = Math.min(mostTasks, width);
  return Array.from({ length: taskCount }, (_, place) => {
    const [start, end] = [place, place + 1].map((edge) => Math.floor((edge * width) / taskCount));
    let offset = 0;
    return level.flatMap((visit) => {
      const [from, to] = [Math.max(0, start - offset), Math.min(visit.to, end - offset)];
      offset += visit.to;
      return from < to ? [{ visit, branching: { future: visit.future, state: visit.state, from, to } }] : [];
    });
  });
}
