/** How each sweep is run. Every choice follows from the program, the settings and the iterations done, so it replays. */
import { indicesUpTo, spreadEvenly } from "../../common/arrays.js";
import type { Policy, TrainingSettings } from "../policy.js";
import type { Prepared } from "../prepare/prepare.js";
import type { StageKind } from "../stage/workspace.js";
import { isSmallTree } from "../small-tree.js";
import { stageSizeOf } from "../work.js";
import { estimatedGap, settlingOf } from "./settling.js";

export interface SweepPlan {
  /** The iterations whose paths run through each kind of stage. */
  parties: { kind: StageKind; iterations: number[] }[];
  /** The outcomes solved at each state; ∞ for all. */
  groupCount: number;
  stabilizedShare: number;
  pathsPerTask: number;
  statesPerTask: number;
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
const POOLED_PATHS = 48;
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

/** Pooled stages raise the bound far sooner. True ones join in later, and in the end take half the paths. */
const POOLED_SHARES = [
  { until: 250, share: 1 },
  { until: 4000, share: 0.85 },
  { until: Infinity, share: 0.5 },
];

function pooledShareOf(prepared: Prepared, settings: TrainingSettings, done: number): number {
  if (!settings.poolsStates) return 0;
  return POOLED_SHARES.find(({ until }) => (isSmallTree(prepared) ? until === Infinity : done < until))!.share;
}

/** Fewer solves at a state leave more states to cut at, so the count grows as slowly as the cuts fill the states in. */
const GROUPS = { first: 2, factor: 0.5, power: 0.45 };
/** Once the gap is narrow, the groups themselves hold the bound down, so they soon give way to the true outcomes. */
const ITERATIONS_TO_FIRST_DOUBLING = 800;
/** Pooled stages are large, so their states take turns at the outcomes, and each needs far fewer solves. */
const POOLED_ITERATIONS_PER_GROUP = 1000;

function groupCountOf(prepared: Prepared, settings: TrainingSettings, done: number, isWide: boolean): number {
  const isPooled = settings.poolsStates && !isSmallTree(prepared);
  const haste = isWide || isPooled ? 1 : 2 ** ((done / ITERATIONS_TO_FIRST_DOUBLING) ** 2);
  const added = haste * GROUPS.factor * done ** GROUPS.power;
  const due = GROUPS.first + Math.round(isPooled ? Math.min(added, done / POOLED_ITERATIONS_PER_GROUP - 0.5) : added);
  const count = Math.max(due, settings.fewestGroups ?? 0);
  return settings.groupsOutcomes && count * Math.SQRT2 < mostOutcomes(prepared) ? count : Infinity;
}

export function solvesPerPath(prepared: Prepared, groupCount: number): number {
  return 1 + Math.min(mostOutcomes(prepared), groupCount);
}

/** A task's solves share their duals, and must be worth a message: this is about 3 ms, in (stage size)^1.5 × solves. */
const TASK = { solves: 48, leastWork: 2e6, paths: 12 };

export function planSweep(prepared: Prepared, settings: TrainingSettings, pace: Pace): SweepPlan {
  const { done, pathCount: count, groupCount, stabilizedShare } = pace;
  const solves = Math.min(groupCount, mostBranches(prepared));
  const fewestStates = Math.ceil(TASK.leastWork / (stageSizeOf(prepared) ** 1.5 * solves));
  const statesPerTask = Math.max(fewestStates, Math.min(Math.ceil(count / 2), Math.ceil(TASK.solves / solves)));
  const iterations = indicesUpTo(count).map((path) => done + 1 + path);
  const share = pooledShareOf(prepared, settings, done);
  const kindOf = (iteration: number) => (spreadEvenly(iteration) < share ? "pooled" : "true");
  const parties = (["pooled", "true"] as const).map((kind) => ({
    kind,
    iterations: iterations.filter((one) => kindOf(one) === kind),
  }));
  return {
    parties: parties.filter((party) => party.iterations.length > 0),
    groupCount,
    stabilizedShare,
    statesPerTask,
    pathsPerTask: Math.min(Math.max(TASK.paths, fewestStates), Math.ceil(count / 2)),
    isShared: count > statesPerTask,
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
