/** Neural-gas trees of given series, and the choice of their size. */
import { sum } from "simple-statistics";
import { randomStream } from "../common/random.js";
import { indexOfLeast, meanVector, pointOf, quantisationError } from "./distance.js";
import { inFewDimensions, neuralGas } from "./neural-gas.js";
import type { SeriesPath } from "./record.js";
import { chooseSoftness, type Shares, sharesByBranch, soften } from "./soft-gas.js";
import { scenariosOf, type CurvePoint, type ScenarioTree } from "./tree.js";
import { branchesOfLeaves, defaultShape, leafCount, type Shape } from "./tree-shape.js";

export interface TreeSource {
  paths: SeriesPath[];
  weights: Float64Array;
  isStartKnown: boolean;
}

const curveSizes = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64];
/** With more series, finding few dimensions for them costs more than it saves. The curve uses no more. */
const mostSeriesToProject = 300;
const fewestSeriesToValidate = 10;

function pointsOf({ paths, weights }: TreeSource, shape: Shape): Float64Array[][] {
  return shape.map(({ from, to }) => {
    const parts = paths.map((path) => pointOf(path.slice(from, to), weights));
    return paths.length <= mostSeriesToProject ? inFewDimensions(parts) : parts;
  });
}

/** With no softness, each node is the plain mean of its own series. */
export function fitTree(source: TreeSource, shape: Shape, seed: number, softness = 0): ScenarioTree {
  const points = pointsOf(source, shape);
  const leaves = neuralGas(points, shape, randomStream(seed, "tree", leafCount(shape)));
  return treeOfShares(source.paths, shape, soften(points, shape, leaves, softness));
}

/** Chosen by cross-validation on the source's own series. */
export function validatedSoftness(source: TreeSource, shape: Shape, seed: number): number {
  const [series, leaves] = [source.paths.length, leafCount(shape)];
  // A leaf for every series asks for the series themselves, and very many series leave little noise in a node.
  if (leaves === 1 || leaves >= series || series < fewestSeriesToValidate || series > mostSeriesToProject) return 0;
  return chooseSoftness(pointsOf(source, shape), shape, randomStream(seed, "tree folds"));
}

/** Each node is the mean of the paths by their shares in it, so every stage's mean is exact. Empty branches are dropped. */
export function treeOfShares(paths: SeriesPath[], shape: Shape, shares: Shares): ScenarioTree {
  const tree: ScenarioTree = [];
  let latest: (number | undefined)[] = [];
  branchesOfLeaves(shape).forEach((branches, level) => {
    const { from, to, parents } = shape[level];
    const groups = sharesByBranch(shares, branches)
      .map((weights, branch) => ({ branch, weights, members: [...paths.keys()].filter((path) => weights[path] > 0) }))
      .filter(({ members }) => members.length > 0);
    latest = parents.map((parent) => latest[parent]);
    for (let stage = from + 1; stage <= to; stage++) {
      groups.forEach(({ branch, weights, members }, index) => {
        const values = meanVector(
          members.map((path) => paths[path][stage - 1]),
          members.map((path) => weights[path]),
        );
        const node = {
          name: `t${stage}n${index + 1}`,
          stage,
          parent: latest[branch],
          probability: sum(weights) / paths.length,
          values,
        };
        latest[branch] = tree.push(node) - 1;
      });
    }
  });
  return tree;
}

export function treeError(tree: ScenarioTree, paths: SeriesPath[], weights: Float64Array): number {
  const scenarios = scenariosOf(tree).map(({ values }) => values);
  return quantisationError(scenarios, paths, weights);
}

/** The error of default-shaped trees, up to two series a leaf: beyond that a tree only copies its source. */
export function errorCurve(whole: TreeSource, seed: number): CurvePoint[] {
  const source = { ...whole, paths: whole.paths.slice(0, mostSeriesToProject) };
  const { paths, weights, isStartKnown } = source;
  const sizes = curveSizes.filter((size) => size <= Math.max(Math.min(2, paths.length), paths.length / 2));
  const errors = sizes.map((size) =>
    treeError(fitTree(source, defaultShape(size, paths[0].length, isStartKnown), seed), paths, weights),
  );
  const knee = kneeIndex(sizes, errors);
  return sizes.map((scenarios, index) => ({ scenarios, error: errors[index], isKnee: index === knee }));
}

/** The point furthest below the line between the curve's ends; the last if none is, and the first on a flat curve. */
function kneeIndex(sizes: number[], errors: number[]): number {
  const last = sizes.length - 1;
  if (errors[last] >= errors[0]) return 0;
  const slope = (errors[last] - errors[0]) / (sizes[last] - sizes[0]);
  const heights = errors.map((error, index) => error - errors[0] - slope * (sizes[index] - sizes[0]));
  const lowest = indexOfLeast(heights);
  return heights[lowest] < -1e-12 ? lowest : last;
}
