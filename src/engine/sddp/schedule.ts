/** How each sweep is run. Every choice follows from the program, the settings and the iterations done, so it replays. */
import { indicesUpTo, spreadEvenly } from "../../common/arrays.js";
import type { Policy, TrainingSettings } from "../policy.js";
import type { Prepared } from "../prepare/prepare.js";
import type { StageKind } from "../stage/workspace.js";
import { isSmallTree } from "../small-tree.js";
import { stageSizeOf } from "../work.js";
import { estimatedGap, settlingOf } from "./settling.js";

/** The paths of a sweep that run through one kind of stage. */
export interface Party {
  kind: StageKind;
  iterations: number[];
  /** The outcomes solved at each state; ∞ for all. */
  groupCount: number;
  statesPerTask: number;
  /** The most states that take turns at the outcomes, and use one another's duals. */
  turnCount: number;
}

export interface SweepPlan {
  parties: Party[];
  stabilizedShare: number;
  pathsPerTask: number;
  /** Whether each stage is shared out among tasks. If not, a party's whole backward pass is one task. */
  isShared: boolean;
}

/** The iterations of full sweeps, under whose count their bases are kept. */
function fullIterationsOf({ lanes }: Policy): number {
  return Math.max(0, ...lanes.keys());
}

/** What the iterations done, and the gap that they leave, call for in the next sweep. */
export interface Pace {
  done: number;
  pathCount: number;
  /** The outcomes solved at each state; ∞ for all. */
  groupCount: number;
  /** The share of the states that are moved towards those of earlier cuts. */
  stabilizedShare: number;
}

export function nextPace(prepared: Prepared, policy: Policy): Pace {
  const done = fullIterationsOf(policy);
  const history = policy.history.slice(0, done);
  // Under risk no gap can be estimated, but it is at least what the bound still gains.
  const gap = prepared.graph.isRiskAverse ? settlingOf(history)?.bound : estimatedGap(prepared, history);
  return paceAfter(prepared, policy.settings, done, gap);
}

/** Below this gap, merged outcomes may be most of what is left of it. */
export const NARROW_GAP = 0.03;
/** Stabilised states lift a distant bound, but a good policy, and an exact bound, need cuts at the very states visited. */
const STABILIZED = { perGap: 5, most: 7 / 8 };

/** A gap that is not known yet counts as wide. */
export function paceAfter(prepared: Prepared, settings: TrainingSettings, done: number, gap = Infinity): Pace {
  const stabilizes = settings.groupsOutcomes && prepared.uses.stabilization;
  const share = settings.poolsStates ? STABILIZED.most : Math.min(STABILIZED.most, STABILIZED.perGap * gap);
  return {
    done,
    pathCount: pathCountOf(prepared, settings, done, gap),
    groupCount: groupCountOf(prepared, settings, done, gap > NARROW_GAP),
    stabilizedShare: stabilizes ? share : 0,
  };
}

/**
 * A sweep's paths, as a share of those done. While the gap is wide, an old cut soon lies below what later stages have
 * learnt, so the bound rests on the last sweep, and large ones make the most of each second. Small ones mend the policy
 * and make more of each iteration. They also suit pooled stages, whose free states go somewhere new after every sweep.
 */
const GROWTH = { perSquaredGap: 10, most: 0.5, pooled: 0.1, least: 0.02 };
const POOLED_PATHS = 56;
const MOST_PATHS = 4096;

function pathCountOf(prepared: Prepared, settings: TrainingSettings, done: number, gap: number): number {
  if (settings.paths > 0) return Math.min(settings.paths, 1 + done);
  if (done === 0 || isSmallTree(prepared)) return 1;
  const grown = (growth: number) => 2 + Math.floor(Math.min(GROWTH.most, Math.max(GROWTH.least, growth)) * done);
  const wanted = settings.poolsStates
    ? Math.min(grown(GROWTH.most), Math.max(POOLED_PATHS, grown(GROWTH.pooled)))
    : grown(settings.groupsOutcomes ? GROWTH.perSquaredGap * gap ** 2 : GROWTH.least);
  // With few branches, more paths would only visit the same early states again.
  return Math.min(MOST_PATHS, mostBranches(prepared) ** 2, wanted);
}

/** Fewer solves at a state leave more states to cut at, so the count grows as slowly as the cuts fill the states in. */
const GROUPS = { first: 2, factor: 0.5, power: 0.45 };
/** Once the gap is narrow, the groups themselves hold the bound down, so they soon give way to the true outcomes. */
const ITERATIONS_TO_FIRST_DOUBLING = 800;
/** Pooled cuts soon cover their few dimensions, and from then on it is the merged outcomes that hold the bound down. */
const POOLED_GROUPS = { iterationsEach: 24, perRootIteration: 0.8 };

function groupCountOf(prepared: Prepared, settings: TrainingSettings, done: number, isWide: boolean): number {
  const haste = isWide ? 1 : 2 ** ((done / ITERATIONS_TO_FIRST_DOUBLING) ** 2);
  const due =
    settings.poolsStates && !isSmallTree(prepared)
      ? Math.floor(Math.min(done / POOLED_GROUPS.iterationsEach, POOLED_GROUPS.perRootIteration * Math.sqrt(done)))
      : GROUPS.first + Math.round(haste * GROUPS.factor * done ** GROUPS.power);
  const count = Math.max(due, GROUPS.first, settings.fewestGroups ?? 0);
  return settings.groupsOutcomes && count * Math.SQRT2 < mostOutcomes(prepared) ? count : Infinity;
}

export function solvesPerPath(prepared: Prepared, groupCount: number): number {
  return 1 + Math.min(mostOutcomes(prepared), groupCount);
}

/**
 * Pooled stages raise the bound far sooner. A few true paths soon join them, with few solves, to show the gap and to cut
 * off what only the relaxation allows. Once no outcome is merged, the relaxation is all that is left, so half are true.
 */
const TRUE_PATHS = { from: 100, share: 1 / 8, mostGroups: 3, lastShare: 1 / 2 };

function kindsOf(prepared: Prepared, settings: TrainingSettings, { done, groupCount }: Pace) {
  if (!settings.poolsStates) return { pooledShare: 0, trueGroupCount: groupCount };
  if (groupCount === Infinity || isSmallTree(prepared))
    return { pooledShare: 1 - TRUE_PATHS.lastShare, trueGroupCount: groupCount };
  return {
    pooledShare: done < TRUE_PATHS.from ? 1 : 1 - TRUE_PATHS.share,
    trueGroupCount: Math.min(groupCount, TRUE_PATHS.mostGroups),
  };
}

/** A task must be worth a message: its least work is about 3 ms, in (stage size)^1.5 × solves. */
const TASK = { solves: 48, leastWork: 2e6, paths: 12 };
/** Where solves are dear, tasks are smaller, and many states share their duals. More states than this gain little. */
const DEAR_TASK = { solves: 16, paths: 7, smallestStage: 1500, turnCount: 64 };

export function planSweep(prepared: Prepared, settings: TrainingSettings, pace: Pace): SweepPlan {
  const { done, pathCount: count, stabilizedShare } = pace;
  const size = stageSizeOf(prepared);
  const isDear = (groupCount: number) =>
    size >= DEAR_TASK.smallestStage && groupCount > 1 && groupCount < mostOutcomes(prepared);
  const solvesOf = (groupCount: number) => Math.min(groupCount, mostBranches(prepared));
  const fewestStatesOf = (groupCount: number) => Math.ceil(TASK.leastWork / (size ** 1.5 * solvesOf(groupCount)));
  const partyOf = (kind: StageKind, iterations: number[], groupCount: number): Party => {
    const wanted = Math.ceil((isDear(groupCount) ? DEAR_TASK : TASK).solves / solvesOf(groupCount));
    const statesPerTask = Math.max(fewestStatesOf(groupCount), Math.min(Math.ceil(count / 2), wanted));
    return { kind, iterations, groupCount, statesPerTask, turnCount: isDear(groupCount) ? DEAR_TASK.turnCount : 1 };
  };
  const { pooledShare, trueGroupCount } = kindsOf(prepared, settings, pace);
  const iterations = indicesUpTo(count).map((path) => done + 1 + path);
  const isPooled = (iteration: number) => spreadEvenly(iteration) < pooledShare;
  const parties = [
    partyOf("pooled", iterations.filter(isPooled), pace.groupCount),
    partyOf(
      "true",
      iterations.filter((iteration) => !isPooled(iteration)),
      trueGroupCount,
    ),
  ].filter((party) => party.iterations.length > 0);
  const { paths } = isDear(pace.groupCount) ? DEAR_TASK : TASK;
  return {
    parties,
    stabilizedShare,
    pathsPerTask: Math.min(Math.max(paths, fewestStatesOf(pace.groupCount)), Math.ceil(count / 2)),
    isShared: count > parties[0].statesPerTask,
  };
}

/** The stages of each short sweep, which has twice as many paths. */
const HEAD_STEPS = [4, 2, 1];

/**
 * All of a sweep's paths leave stage 1 in one state, so however many they are, it gets one cut. A few short sweeps over
 * the first stages settle the first decision and its water values on what the large sweep has learnt.
 */
export function planHeadSweeps(prepared: Prepared, settings: TrainingSettings, pace: Pace) {
  return HEAD_STEPS.filter((steps) => 8 * steps <= pace.pathCount).map((stepLimit) => {
    const plan = planSweep(prepared, settings, { ...pace, pathCount: 2 * stepLimit, stabilizedShare: 0 });
    return { ...plan, isShared: false, stepLimit };
  });
}

function mostBranches({ graph }: Prepared): number {
  return graph.costsToGo.reduce((most, { branchCount }) => Math.max(most, branchCount), 1);
}

function mostOutcomes({ program }: Prepared): number {
  return program.noises.reduce((most, { probabilities }) => Math.max(most, probabilities.length), 1);
}
