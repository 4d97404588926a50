/** What each sweep does. Every choice follows from the program, the settings and the iterations done, so it replays. */
import type { IterationRecord, Policy, TrainingSettings } from "../policy.js";
import type { Prepared } from "../prepare/prepare.js";
import { isSmallTree } from "../small-tree.js";
import { DEFAULT_GAP, relativeGap } from "../verdict.js";
import { estimatedGap, settlingOf } from "./settling.js";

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
  const pace = paceAfter(prepared, policy.settings, done, gap);
  // A stabilised state can be moved away sweep after sweep, and never get the cut that the bound waits for.
  return standsStill(history) ? { ...pace, stabilizedShare: 0 } : pace;
}

/** Whether the last sweep left a bound where it was. */
function standsStill(history: readonly IterationRecord[]): boolean {
  const last = history.at(-1);
  const before = history.findLast(({ sweep }) => sweep < last!.sweep);
  return before !== undefined && relativeGap({ bound: before.bound, upperBound: last!.bound }) <= DEFAULT_GAP;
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
/** Once the gap is narrow, merged outcomes hold the bound down, so they soon give way to the true outcomes. */
const ITERATIONS_TO_FIRST_DOUBLING = 600;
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

export function mostBranches({ graph }: Prepared): number {
  return graph.costsToGo.reduce((most, { branchCount }) => Math.max(most, branchCount), 1);
}

export function mostOutcomes({ program }: Prepared): number {
  return program.noises.reduce((most, { probabilities }) => Math.max(most, probabilities.length), 1);
}
