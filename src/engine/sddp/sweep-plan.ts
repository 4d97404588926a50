/** How a sweep's paths and states are shared out among tasks. It never follows the number of workers. */
import { indicesUpTo, spreadEvenly } from "../../common/arrays.js";
import type { TrainingSettings } from "../policy.js";
import type { Prepared } from "../prepare/prepare.js";
import { isSmallTree } from "../small-tree.js";
import type { StageKind } from "../stage/workspace.js";
import { stageSizeOf } from "../work.js";
import { mostBranches, mostOutcomes, type Pace } from "./schedule.js";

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
  /** What one backward task takes: some states of a stage, or every stage for a party or for one forward task's paths. */
  backwardTask: "states" | "party" | "paths";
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
const LEAST_TASK_WORK = 2e6;
/** Even then, messages and cold starts take a tenth of the time, so cheap stages' tasks grow before they multiply further. */
const GROWING_TASKS = { count: 8, mostGrowth: 3 };
const TASKS = {
  apart: { solves: 48, paths: 12 },
  /** The states that take turns are those of one task. */
  byTurns: { solves: 128, paths: 12 },
  /** Planes are worth sending, so many small tasks take turns together. More states than these gain little. */
  large: { solves: 16, paths: 7, turnCount: 64 },
};

/** In columns and coefficients. Reading another state's planes takes time for each outcome, and must beat a solve. */
const TURNS = { smallestStage: 600, leastSizePerOutcome: 10, largeStage: 1500 };

function taskSizesOf(prepared: Prepared, groupCount: number) {
  const [size, outcomes] = [stageSizeOf(prepared), mostOutcomes(prepared)];
  if (groupCount === 1 || groupCount >= outcomes) return TASKS.apart;
  if (size >= TURNS.largeStage) return TASKS.large;
  return size >= Math.max(TURNS.smallestStage, TURNS.leastSizePerOutcome * outcomes) ? TASKS.byTurns : TASKS.apart;
}

export function planSweep(prepared: Prepared, settings: TrainingSettings, pace: Pace): SweepPlan {
  const { done, pathCount: count, stabilizedShare } = pace;
  const solvesOf = (groupCount: number) => Math.min(groupCount, mostBranches(prepared));
  const fewestStatesOf = (groupCount: number) =>
    Math.ceil(LEAST_TASK_WORK / (stageSizeOf(prepared) ** 1.5 * solvesOf(groupCount)));
  const partyOf = (kind: StageKind, iterations: number[], groupCount: number): Party => {
    const task = taskSizesOf(prepared, groupCount);
    const grown = Math.min(count / GROWING_TASKS.count, GROWING_TASKS.mostGrowth * fewestStatesOf(groupCount));
    const wanted = Math.ceil(Math.max(task.solves / solvesOf(groupCount), task === TASKS.apart ? grown : 0));
    const statesPerTask = Math.max(fewestStatesOf(groupCount), Math.min(Math.ceil(count / 2), wanted));
    const turnCount = task === TASKS.large ? TASKS.large.turnCount : task === TASKS.byTurns ? statesPerTask : 1;
    return { kind, iterations, groupCount, statesPerTask, turnCount };
  };
  const { pooledShare, trueGroupCount } = kindsOf(prepared, settings, pace);
  const all = indicesUpTo(count).map((path) => done + 1 + path);
  const pooled = all.filter((iteration) => spreadEvenly(iteration) < pooledShare);
  const others = all.filter((iteration) => spreadEvenly(iteration) >= pooledShare);
  const parties = [partyOf("pooled", pooled, pace.groupCount), partyOf("true", others, trueGroupCount)].filter(
    ({ iterations }) => iterations.length > 0,
  );
  const fewestPaths = Math.max(taskSizesOf(prepared, pace.groupCount).paths, fewestStatesOf(pace.groupCount));
  return {
    parties,
    stabilizedShare,
    pathsPerTask: Math.min(fewestPaths, Math.ceil(count / 2)),
    backwardTask: count > parties[0].statesPerTask ? "states" : "party",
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
    return { ...plan, backwardTask: "party" as const, stepLimit };
  });
}
