/**
 * A soft end to the neural gas. The plain mean of a few series repeats their noise, which new series do not. Here each
 * series also weighs on the scenarios next in rank, by exp(−rank / softness), as it does while the gas runs.
 */
import { shuffle, sum } from "simple-statistics";
import { addScaled } from "../common/arrays.js";
import type { Random } from "../common/random.js";
import { indexOfLeast, squaredDistance } from "./distance.js";
import { neuralGas } from "./neural-gas.js";
import { branchesOfLeaves, leafCount, type Shape } from "./tree-shape.js";

/** `[level][series]`, or `[level][branch]` for a tree's centres. */
type Points = Float64Array[][];

/** `[series][leaf]`: each series' shares add up to 1, and each leaf's to the count of series that belong to it. */
export type Shares = Float64Array[];

/** Softer trees keep too little variance to plan with. */
const candidates = [0, 0.3, 0.5, 0.8];
const folds = 5;
/** Warming the gas this far frees the leaves that a single odd series holds. */
const warmNeighbourhood = 2;
const roundsOfEachPhase = 8;
const balancingRounds = 200;

export function wholeShares(leaves: number[], shape: Shape): Shares {
  return leaves.map((own) => Float64Array.from({ length: leafCount(shape) }, (_, leaf) => Number(leaf === own)));
}

/** From the leaves that the gas gave, each series' shares. */
export function soften(points: Points, shape: Shape, leaves: number[], softness: number): Shares {
  let shares = wholeShares(leaves, shape);
  if (softness === 0) return shares;
  for (const neighbourhood of [warmNeighbourhood, softness]) {
    for (let round = 0; round < roundsOfEachPhase; round++) {
      shares = distancesFrom(centresOf(points, shape, shares), shape, points).map((row) =>
        sharesByRank(row, neighbourhood),
      );
    }
  }
  const distances = distancesFrom(centresOf(points, shape, shares), shape, points);
  const nearest = fillLeaves(distances, new Set(leaves));
  const ranked = distances.map((row, series) => sharesByRank(row.with(nearest[series], -1), softness));
  return balance(ranked, nearest);
}

/** The softness whose trees come closest to the series that they were not fitted to. */
export function chooseSoftness(points: Points, shape: Shape, random: Random): number {
  const order = shuffle([...points[0].keys()], random);
  const pick = (isPicked: (place: number) => boolean) =>
    points.map((level) => order.filter((_, place) => isPicked(place)).map((series) => level[series]));
  const errors = candidates.map(() => 0);
  for (let fold = 0; fold < folds; fold++) {
    const [fitted, leftOut] = [pick((place) => place % folds !== fold), pick((place) => place % folds === fold)];
    const leaves = neuralGas(fitted, shape, random);
    candidates.forEach((softness, index) => {
      const centres = centresOf(fitted, shape, soften(fitted, shape, leaves, softness));
      errors[index] += sum(distancesFrom(centres, shape, leftOut).map((row) => Math.min(...row)));
    });
  }
  return candidates[indexOfLeast(errors)];
}

/** A branch that no series weighs on lies infinitely far from all. */
function centresOf(points: Points, shape: Shape, shares: Shares): Points {
  return branchesOfLeaves(shape).map((branches, level) =>
    sharesByBranch(shares, branches).map((weights) => {
      const centre = new Float64Array(points[level][0].length);
      const total = sum(weights);
      if (total === 0) return centre.fill(Infinity);
      weights.forEach((weight, series) => weight > 0 && addScaled(centre, points[level][series], weight / total));
      return centre;
    }),
  );
}

/** `[branch][series]`, given the branch of each leaf. */
export function sharesByBranch(shares: Shares, branches: number[]): number[][] {
  const byBranch = Array.from({ length: branches.at(-1)! + 1 }, () => shares.map(() => 0));
  shares.forEach((row, series) => row.forEach((share, leaf) => (byBranch[branches[leaf]][series] += share)));
  return byBranch;
}

/** `[series][leaf]`, over the whole path. */
function distancesFrom(centres: Points, shape: Shape, points: Points): Float64Array[] {
  const branches = branchesOfLeaves(shape);
  return points[0].map((_, series) => {
    const distances = new Float64Array(leafCount(shape));
    centres.forEach((ofLevel, level) => {
      const byBranch = ofLevel.map((centre) => squaredDistance(centre, points[level][series]));
      branches[level].forEach((branch, leaf) => (distances[leaf] += byBranch[branch]));
    });
    return distances;
  });
}

function sharesByRank(distances: Float64Array, neighbourhood: number): Float64Array {
  const ranked = [...distances.keys()]
    .filter((leaf) => distances[leaf] < Infinity)
    .sort((first, second) => distances[first] - distances[second]);
  const shares = new Float64Array(distances.length);
  ranked.forEach((leaf, rank) => (shares[leaf] = Math.exp(-rank / neighbourhood)));
  return normalized(shares);
}

function normalized(shares: Float64Array): Float64Array {
  const total = shares.reduce((all, share) => all + share);
  return shares.map((share) => share / total);
}

/** Each series' nearest leaf, except that a wanted leaf left empty takes the series that loses least by moving. */
function fillLeaves(distances: Float64Array[], wanted: Set<number>): number[] {
  const leaves = distances.map(indexOfLeast);
  for (const empty of wanted) {
    if (leaves.includes(empty)) continue;
    const isSpare = (leaf: number) => leaves.indexOf(leaf) !== leaves.lastIndexOf(leaf);
    leaves[
      indexOfLeast(
        leaves.map((leaf, series) => (isSpare(leaf) ? distances[series][empty] - distances[series][leaf] : Infinity)),
      )
    ] = empty;
  }
  return leaves;
}

/**
 * Scales leaves and series in turn (Sinkhorn), so that a leaf's probability stays its share of the series. Series come
 * last, and their sums are what keeps the stage means exact.
 */
function balance(shares: Shares, leaves: number[]): Shares {
  const counts = new Float64Array(shares[0].length);
  for (const leaf of leaves) counts[leaf]++;
  for (let round = 0, isBalanced = false; !isBalanced && round < balancingRounds; round++) {
    const totals = new Float64Array(counts.length);
    for (const row of shares) addScaled(totals, row, 1);
    isBalanced = totals.every((total, leaf) => Math.abs(total - counts[leaf]) < 1e-13 * leaves.length);
    shares = shares.map((row) =>
      normalized(row.map((share, leaf) => (counts[leaf] > 0 ? (share * counts[leaf]) / totals[leaf] : 0))),
    );
  }
  return shares;
}
