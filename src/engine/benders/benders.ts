/** One sweep of the whole tree. The split into tasks depends on the tree alone, and results merge in task order. */
import { betterAnchor, canAnchor, isAnchored, pullTowards } from "./anchor.js";
import { type Branching, totalOf, type Valuation } from "../cuts/backward.js";
import { type CutLog, firstKey, TASKS_PER_ITERATION } from "../cuts/cut-log.js";
import { extensiveSize } from "../extensive/extensive.js";
import { START } from "../prepare/graph.js";
import { type Prepared, scaledInitialState } from "../prepare/prepare.js";
import { abortScope, type Session } from "../session.js";
import {
  closeLevels,
  closeVisit,
  expandLevel,
  type SweepSettings,
  valueVisit,
  type Visit,
  visitOf,
  workspaceFor,
} from "./sweep.js";
import { addEffort, type Effort, type PackedBases } from "../stage/workspace.js";

/** Below this size of the unrolled tree, messages would cost more than they save. */
const SMALLEST_SHARED_SIZE = 20_000;
/** A level this wide is shared out; a larger tree gets up to MOST_TASKS tasks. */
const USUAL_TASKS = 8;
const MOST_TASKS = 64;
const SIZE_PER_TASK = 1_000_000;
/** A long run solves several times faster from its sibling's basis than from none, and only a task's runs can share. */
const RUNS_PER_TASK = 4;
/** The trunk is swept by one thread, so it stops short of a wide level once it is this much of the tree. */
const TRUNK_SHARE = 0.1;
const TRUNK = TASKS_PER_ITERATION - 1;
/** Kept with the bases, so that it is saved and resumed with them. */
const ANCHOR_LANE = -1;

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
  const workspace = workspaceFor(await session.localWorkspace(), settings);
  const laneOf = (task: number) => (settings.mergesRuns ? TASKS_PER_ITERATION : 0) + task;
  const size = extensiveSize(program, graph);
  const isShared = size >= SMALLEST_SHARED_SIZE || graph.hasIntegers;
  const sharedWidth = isShared ? Math.max(2, Math.min(USUAL_TASKS, graph.scenarioCount)) : Infinity;

  workspace.begin(log.view(), lanes.get(laneOf(TRUNK)), firstKey(settings.iteration, 0));
  const state = scaledInitialState(prepared);
  const root = visitOf({ costToGo: START, state, from: 0, to: graph.costsToGo[START].branchCount });
  const trunk: Visit[][] = [];
  let frontier = [root];
  let trunkSize = 0;
  while (frontier.length > 0 && widthOf(frontier) < sharedWidth) {
    trunkSize += sizeOf(workspace.prepared, frontier);
    if (isShared && widthOf(frontier) > 1 && trunkSize > TRUNK_SHARE * size) break;
    trunk.push(frontier);
    frontier = expandLevel(workspace, frontier, settings);
  }
  const anchor = lanes.get(ANCHOR_LANE);
  const trial = canAnchor(prepared) && settings.cuts !== "none" ? root.children[0] : undefined;
  if (trial && anchor && isAnchored(prepared, settings.iteration)) pullTowards(anchor, trial);
  const trunkBases = workspace.packBases("node");
  const trunkCuts = workspace.cuts.packMade();
  let effort = workspace.effort();
  session.account(effort);

  const wanted = settings.mergesRuns
    ? Math.max(2, widthOf(frontier) / RUNS_PER_TASK)
    : Math.max(USUAL_TASKS, size / SIZE_PER_TASK);
  const taskCount = Math.min(MOST_TASKS, Math.ceil(wanted));
  const shares = shareOut(frontier, taskCount);
  const view = log.view();
  // The caller's signal may not be one that takes a listener for every task.
  const scope = abortScope(signal);
  const results = await Promise.all(
    shares.map((share, place) => {
      const branchings = share.map(({ branching }) => branching);
      const bases = lanes.get(laneOf(place)) ?? new Float64Array(0);
      return session.run("sweep", { ...settings, view, bases, place: place + 1, branchings }, scope.signal);
    }),
  ).finally(scope.abort);

  const gathered = new Map<Visit, Valuation[][]>(frontier.map((visit) => [visit, []]));
  log.append(trunkCuts);
  results.forEach((result, place) => {
    log.append(result.cuts);
    lanes.set(laneOf(place), result.bases);
    effort = addEffort(effort, result.effort);
    shares[place].forEach(({ visit }, index) => gathered.get(visit)!.push(result.valuations[index]));
  });
  workspace.begin(log.view(), trunkBases, firstKey(settings.iteration, TRUNK));
  for (const [visit, pieces] of gathered) if (visit !== root) closeVisit(workspace, visit, pieces.flat(), settings);
  closeLevels(workspace, trunk.slice(1), settings);
  const first = gathered.get(root)?.flat() ?? valueVisit(workspace, root, settings);
  log.append(workspace.cuts.packMade());
  lanes.set(laneOf(TRUNK), workspace.packBases("node"));
  session.account(workspace.effort());
  const policyLoss = totalOf(workspace, START, first, "policyLoss");
  const best = trial && betterAnchor(anchor, trial, policyLoss);
  if (best) lanes.set(ANCHOR_LANE, best);
  return {
    bound: totalOf(workspace, START, first, "value"),
    policyLoss,
    effort: addEffort(effort, workspace.effort()),
  };
}

function sizeOf({ program, graph }: Prepared, level: Visit[]): number {
  const sizes = level.map(({ costToGo, to }) => {
    const { cost, rows } = program.templates[program.nodes[graph.costsToGo[costToGo].successors[0].node].template];
    return to * (cost.length + rows.values.length);
  });
  return sizes.reduce((sum, size) => sum + size, 0);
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
      return from < to ? [{ visit, branching: { costToGo: visit.costToGo, state: visit.state, from, to } }] : [];
    });
  });
}
