/** The shape of a tree, as the runs of stages between its branchings. */
import { InputError } from "../common/errors.js";

export interface Level {
  /** The run covers stage indices (from 0) `from` up to but not including `to`. */
  from: number;
  to: number;
  /** For each branch, its index in the level before; 0 in the first level. The last level's branches are the leaves. */
  parents: number[];
}

export type Shape = Level[];

const mostLeaves = 10_000;

export function leafCount(shape: Shape): number {
  return shape[shape.length - 1].parents.length;
}

/** `[level][leaf]`: the branch through which that leaf's scenario passes. */
export function branchesOfLeaves(shape: Shape): number[][] {
  const branches = [[...shape[shape.length - 1].parents.keys()]];
  for (let level = shape.length - 1; level > 0; level--) {
    branches.unshift(branches[0].map((branch) => shape[level].parents[branch]));
  }
  return branches;
}

function shapeOf(splits: Omit<Level, "to">[], stages: number): Shape {
  const all = splits[0]?.from === 0 ? splits : [{ from: 0, parents: [0] }, ...splits];
  return all.map((split, index) => ({ ...split, to: all[index + 1]?.from ?? stages }));
}

/** `branching[t]` branches lead into stage t + 1 from each node before it. */
export function shapeFromBranching(branching: number[], stages: number, isStartKnown: boolean): Shape {
  if (branching.slice(stages).some((count) => count > 1)) {
    throw new InputError(`inflows.branching branches after the last stage, ${stages}. Shorten the list or add stages.`);
  }
  if (isStartKnown && branching[0] > 1) {
    throw new InputError(`inflows.branching must begin with 1, since stage 1 is known: [1, ${branching.join(", ")}].`);
  }
  const leaves = branching.reduce((product, count) => product * count, 1);
  if (leaves > mostLeaves) {
    throw new InputError(`inflows.branching gives ${leaves} scenarios. Branch less, for ${mostLeaves} at most.`);
  }
  let width = 1;
  const splits = branching.flatMap((count, from) => {
    if (count === 1) return [];
    width *= count;
    return [{ from, parents: Array.from({ length: width }, (_, branch) => Math.floor(branch / count)) }];
  });
  return shapeOf(splits, stages);
}

/**
 * A tree with just so many leaves that forks in two where there are stages enough. The forks start at the first random
 * stage and grow further apart, because the near future matters most to today's decision.
 */
export function defaultShape(scenarios: number, stages: number, isStartKnown: boolean): Shape {
  const first = isStartKnown ? 1 : 0;
  const forks = Math.min(stages - first, Math.ceil(Math.log2(scenarios)));
  const splits: Omit<Level, "to">[] = [];
  let leavesBelow = [scenarios];
  for (let fork = 0; fork < forks; fork++) {
    const shares = leavesBelow.map((leaves) => evenShares(leaves, Math.ceil(leaves ** (1 / (forks - fork)) - 1e-9)));
    const from = first + fork + Math.floor((stages - first - forks) * (fork / forks) ** 2);
    splits.push({ from, parents: shares.flatMap((share, parent) => share.map(() => parent)) });
    leavesBelow = shares.flat();
  }
  return shapeOf(splits, stages);
}

function evenShares(total: number, parts: number): number[] {
  return Array.from({ length: parts }, (_, part) => Math.floor((total + part) / parts));
}
