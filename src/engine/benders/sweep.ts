/**
 * Nested Benders on part of the unrolled tree, level by level: forwards with the present cuts, which prices the policy
 * exactly, then backwards, making cuts. The driver sweeps the trunk, and hands the branchings below it out as tasks.
 */
import { type Branching, cutCostToGo, poseBranches, totalOf, type Valuation, valueBranches } from "../cuts/backward.js";
import { type CutView, firstKey } from "../cuts/cut-log.js";
import { breachOf } from "../stage/checked-plan.js";
import { decide, reachAt } from "../stage/decide.js";
import { START } from "../prepare/graph.js";
import type { CutChoice } from "../cuts/integer-cuts.js";
import { logRun, mergeRuns } from "./runs.js";
import type { Stage } from "../stage/stage.js";
import type { Effort, PackedBases, Workspace } from "../stage/workspace.js";

export interface SweepSettings {
  iteration: number;
  /** `none` only prices the policy. */
  cuts: CutChoice | "none";
  mergesRuns: boolean;
}

export function workspaceFor(workspace: Workspace, { mergesRuns }: SweepSettings): Workspace {
  return mergesRuns ? workspace.merged(mergeRuns) : workspace;
}

export interface Visit extends Branching {
  /** By position; none for a last node, or an infeasible one. */
  children: (Visit | undefined)[];
  /** The scaled loss of the stage that led here, and the discount on what follows. */
  stageLoss: number;
  discount: number;
  policyLoss: number;
}

const EXACTLY = { groupCount: Infinity };

export function visitOf(branching: Branching, stageLoss = 0, discount = 1): Visit {
  return { ...branching, children: [], stageLoss, discount, policyLoss: Infinity };
}

/** Solves the level's branches that have a cost-to-go, and returns the level that they make. */
export function expandLevel(workspace: Workspace, level: Visit[], { iteration, mergesRuns }: SweepSettings): Visit[] {
  const { program, graph } = workspace.prepared;
  const goesOn = (node: number) => graph.costsToGo[graph.costToGoOf[node]].branchCount > 0;
  const next: Visit[] = [];
  for (const visit of level) {
    if (!graph.costsToGo[visit.costToGo].successors.some(({ node }) => goesOn(node))) continue;
    poseBranches(workspace, visit, EXACTLY, (stage, position) => {
      if (!goesOn(stage.node)) return false;
      const decision = decide(workspace, stage, reachAt(iteration));
      if (!decision) return;
      if (mergesRuns) logRun(workspace, stage, decision.bound > -Infinity);
      const costToGo = graph.costToGoOf[stage.node];
      const state = stage.outgoingState(decision.values);
      const branching = { costToGo, state, from: 0, to: graph.costsToGo[costToGo].branchCount };
      const child = visitOf(branching, stage.ownLoss(decision.values), program.nodes[stage.node].discount);
      next.push((visit.children[position - visit.from] = child));
    });
  }
  return next;
}

export function valueVisit(workspace: Workspace, visit: Visit, { cuts, mergesRuns }: SweepSettings): Valuation[] {
  const policyLossOf = (stage: Stage, position: number, isSolved: boolean) => {
    const child = visit.children[position - visit.from];
    if (child) return child.policyLoss === Infinity ? Infinity : child.stageLoss + child.discount * child.policyLoss;
    if (stage.lazy.columns.heights.length > 0) return Infinity;
    if (isSolved && mergesRuns) logRun(workspace, stage, true);
    const { resolver, integerSolver } = stage;
    if (isSolved && !integerSolver && !breachOf(stage, resolver.values)) return resolver.objective;
    const decision = decide(workspace, stage);
    return decision ? stage.ownLoss(decision.values) : Infinity;
  };
  // Nothing comes before the start to take a cut, so it is valued exactly.
  return valueBranches(workspace, visit, { ...EXACTLY, cuts: visit.costToGo === START ? "none" : cuts }, policyLossOf);
}

/** Finishes a visit to all of a cost-to-go's branches. */
export function closeVisit(workspace: Workspace, visit: Visit, valuations: Valuation[], { cuts }: SweepSettings): void {
  visit.policyLoss = totalOf(workspace, visit.costToGo, valuations, "policyLoss");
  if (cuts !== "none") cutCostToGo(workspace, visit.costToGo, visit.state, valuations);
}

export function closeLevels(workspace: Workspace, levels: Visit[][], settings: SweepSettings): void {
  for (const level of levels.toReversed()) {
    for (const visit of level) closeVisit(workspace, visit, valueVisit(workspace, visit, settings), settings);
  }
}

export interface SweepTask extends SweepSettings {
  view: CutView;
  bases: PackedBases;
  /** Its place among the iteration's tasks. */
  place: number;
  branchings: Branching[];
}

export interface SweepResult {
  cuts: Float64Array;
  bases: PackedBases;
  /** By branching. */
  valuations: Valuation[][];
  effort: Effort;
}

export function runSweepTask(base: Workspace, task: SweepTask): SweepResult {
  const workspace = workspaceFor(base, task);
  workspace.begin(task.view, task.bases, firstKey(task.iteration, task.place));
  const top = task.branchings.map((branching) => visitOf(branching));
  const below: Visit[][] = [];
  for (let level = expandLevel(workspace, top, task); level.length > 0; level = expandLevel(workspace, level, task)) {
    below.push(level);
  }
  closeLevels(workspace, below, task);
  const valuations = top.map((visit) => valueVisit(workspace, visit, task));
  return {
    cuts: workspace.cuts.packMade(),
    bases: workspace.packBases("node"),
    valuations,
    effort: workspace.effort(),
  };
}
