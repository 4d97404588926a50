/** Neural gas on a tree: one vector a branch, and scenarios ranked by their whole-path distance from each series drawn. */
import { shuffle } from "simple-statistics";
import { dot } from "../common/arrays.js";
import type { Random } from "../common/random.js";
import { indexOfLeast, squaredDistance } from "./distance.js";
import { branchesOfLeaves, leafCount, type Shape } from "./tree-shape.js";

/** Each shrinks geometrically from its first value to its last. */
const stepSizes = [0.5, 0.05];
const neighbourhoods = [10, 0.01];
/** Several short runs find a better tree than one long one; many series make a run long by themselves. */
const leastDrawsOfRun = 250;
const drawsOfAllRuns = 2500;
const mostSettlingRounds = 30;
/** A move this small is not worth its time. */
const leastStep = 1e-4;
/** A smaller gain may be rounding, which would part series that are the same. */
const leastGain = 1e-9;

interface LevelState {
  /** By series, its part in this level. */
  points: Float64Array[];
  /** By branch. */
  centres: Float64Array[];
  /** By leaf. */
  branches: number[];
  /** By branch. */
  leavesBelow: number[];
}

/** The leaf of each series, given as `points[level][series]`. A leaf may be left with none. */
export function neuralGas(points: Float64Array[][], shape: Shape, random: Random): number[] {
  if (leafCount(shape) === 1) return points[0].map(() => 0);
  const passes = Math.max(2, Math.ceil(leastDrawsOfRun / points[0].length));
  const length = Math.ceil(drawsOfAllRuns / (passes * points[0].length));
  const runs = Array.from({ length }, () => runOnce(points, shape, passes, random));
  return runs[indexOfLeast(runs.map(({ error }) => error))].leaves;
}

function runOnce(points: Float64Array[][], shape: Shape, passes: number, random: Random) {
  const order = [...points[0].keys()];
  const starts = shuffle(order, random);
  const levels = branchesOfLeaves(shape).map((branches, level): LevelState => {
    const leavesBelow = shape[level].parents.map(() => 0);
    for (const branch of branches) leavesBelow[branch]++;
    const centres = leavesBelow.map((_, branch) =>
      points[level][starts[branches.indexOf(branch) % starts.length]].slice(),
    );
    return { points: points[level], centres, branches, leavesBelow };
  });
  for (let pass = 0; pass < passes; pass++) {
    shuffle(order, random).forEach((series, index) => adapt(levels, series, (pass + index / order.length) / passes));
  }
  return settle(levels);
}

function leafDistances(
  levels: LevelState[],
  series: number,
  weightOf?: (level: number, branch: number) => number,
): Float64Array {
  const distances = new Float64Array(levels[0].branches.length);
  levels.forEach(({ points, centres, branches }, level) => {
    const byBranch = centres.map(
      (centre, branch) => squaredDistance(centre, points[series]) * (weightOf?.(level, branch) ?? 1),
    );
    for (let leaf = 0; leaf < distances.length; leaf++) distances[leaf] += byBranch[branches[leaf]];
  });
  return distances;
}

function adapt(levels: LevelState[], series: number, progress: number): void {
  const shrunk = ([first, last]: number[]) => first * (last / first) ** progress;
  const [stepSize, neighbourhood] = [shrunk(stepSizes), shrunk(neighbourhoods)];
  const distances = leafDistances(levels, series);
  const ranked = levels[0].branches
    .map((_, leaf) => leaf)
    .sort((first, second) => distances[first] - distances[second]);
  const pulls = ranked.map((_, rank) => stepSize * Math.exp(-rank / neighbourhood));
  for (const { points, centres, branches, leavesBelow } of levels) {
    const steps = centres.map(() => 0);
    ranked.forEach((leaf, rank) => (steps[branches[leaf]] += pulls[rank] / leavesBelow[branches[leaf]]));
    steps.forEach((step, branch) => step > leastStep && moveTowards(centres[branch], points[series], step));
  }
}

function moveTowards(centre: Float64Array, point: Float64Array, step: number): void {
  for (let index = 0; index < centre.length; index++) centre[index] += step * (point[index] - centre[index]);
}

/**
 * Sets each branch to the mean of its series, then moves single series while that lowers the total error (Hartigan's
 * rule). It ends with every series nearest to its own leaf, and unlike reassigning to the nearest it fills empty leaves.
 */
function settle(levels: LevelState[]): { leaves: number[]; error: number } {
  const leaves = levels[0].points.map((_, series) => indexOfLeast(leafDistances(levels, series)));
  const sizes = levels.map(({ centres }) => centres.map(() => 0));
  const count = (series: number, change: 1 | -1) =>
    levels.forEach(({ points, centres, branches }, level) => {
      const branch = branches[leaves[series]];
      const size = (sizes[level][branch] += change);
      if (size > 0) moveTowards(centres[branch], points[series], change / size);
    });
  leaves.forEach((_, series) => count(series, 1));
  for (let round = 0, hasMoved = true; hasMoved && round < mostSettlingRounds; round++) {
    hasMoved = false;
    leaves.forEach((leaf, series) => {
      count(series, -1);
      const costs = leafDistances(levels, series, (level, branch) => sizes[level][branch] / (sizes[level][branch] + 1));
      const best = indexOfLeast(costs);
      if (costs[best] < costs[leaf] - leastGain) [leaves[series], hasMoved] = [best, true];
      count(series, 1);
    });
  }
  return { leaves, error: leaves.reduce((total, leaf, series) => total + leafDistances(levels, series)[leaf], 0) };
}

/** The same points in no more dimensions than there are points. Distances are kept, so the gas runs as before. */
export function inFewDimensions(points: Float64Array[]): Float64Array[] {
  if (points[0].length <= points.length) return points;
  const axes: Float64Array[] = [];
  return points.map((point) => {
    const rest = point.map((value, index) => value - points[0][index]);
    const coordinates = new Float64Array(points.length);
    axes.forEach((axis, position) => {
      const along = dot(axis, rest);
      coordinates[position] = along;
      for (let index = 0; index < rest.length; index++) rest[index] -= along * axis[index];
    });
    const length = Math.sqrt(dot(rest, rest));
    if (length > 1e-6) coordinates[axes.push(rest.map((value) => value / length)) - 1] = length;
    return coordinates;
  });
}
