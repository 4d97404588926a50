/** Neural-gas and k-means trees of one shape, fitted to some years of a record and measured on the others. */
import { rootMeanSquare, shuffle, sum } from "simple-statistics";
import { drawIndex, randomStream } from "../dist/src/common/random.js";
import { indexOfLeast, meanVector, pointOf, seriesWeights, squaredDistance } from "../dist/src/scenarios/distance.js";
import { completeYears } from "../dist/src/scenarios/record.js";
import { wholeShares } from "../dist/src/scenarios/soft-gas.js";
import { scenariosOf, stageMoments } from "../dist/src/scenarios/tree.js";
import { fitTree, treeError, treeOfShares, validatedSoftness } from "../dist/src/scenarios/tree-fit.js";
import { defaultShape, leafCount } from "../dist/src/scenarios/tree-shape.js";

const folds = 5;
const restarts = 10;

const treeOfMeans = (paths, shape, leaves) => treeOfShares(paths, shape, wholeShares(leaves, shape));

/** Lloyd's algorithm from a k-means++ start. */
function kMeansOnce(points, count, random) {
  let centres = [points[Math.floor(random() * points.length)]];
  const distancesFrom = (point) => centres.map((centre) => squaredDistance(centre, point));
  const gaps = () => points.map((point) => Math.min(...distancesFrom(point)));
  while (centres.length < Math.min(count, points.length)) {
    const total = sum(gaps());
    centres.push(
      points[
        drawIndex(
          gaps().map((gap) => gap / total),
          random,
        )
      ],
    );
  }
  for (let labels = []; ;) {
    const nearest = points.map((point) => indexOfLeast(distancesFrom(point)));
    if (nearest.every((label, index) => label === labels[index])) return { labels, error: sum(gaps()) };
    labels = nearest;
    centres = centres.map((centre, label) =>
      nearest.includes(label) ? meanVector(points.filter((_, index) => nearest[index] === label)) : centre,
    );
  }
}

function kMeans(points, count, random) {
  const runs = Array.from({ length: restarts }, () => kMeansOnce(points, count, random));
  return runs[indexOfLeast(runs.map(({ error }) => error))].labels;
}

/** Splits each branch's years at each fork, by their values up to the next fork or, with `toEnd`, to the last stage. */
function kMeansTree({ paths, weights }, shape, seed, toEnd) {
  const random = randomStream(seed, "k-means");
  let branchOfPath = paths.map(() => 0);
  for (const { from, to, parents } of shape) {
    const next = [];
    for (const parent of new Set(branchOfPath)) {
      const members = [...paths.keys()].filter((path) => branchOfPath[path] === parent);
      const children = [...parents.keys()].filter((branch) => parents[branch] === parent);
      const points = members.map((path) => pointOf(paths[path].slice(from, toEnd ? undefined : to), weights));
      kMeans(points, children.length, random).forEach((label, index) => (next[members[index]] = children[label]));
    }
    branchOfPath = next;
  }
  return treeOfMeans(paths, shape, branchOfPath);
}

/** Lloyd's algorithm on the whole tree from a random split: the same error as the gas, minimised another way. */
function wholeTreeKMeans({ paths, weights }, shape, seed) {
  const random = randomStream(seed, "k-means");
  const points = paths.map((path) => pointOf(path, weights));
  const trees = Array.from({ length: restarts }, () => {
    let leaves = shuffle(
      paths.map((_, index) => index % leafCount(shape)),
      random,
    );
    for (;;) {
      const tree = treeOfMeans(paths, shape, leaves);
      const used = [...new Set(leaves)].sort((first, second) => first - second);
      const centres = scenariosOf(tree).map(({ values }) => pointOf(values, weights));
      const nearest = points.map(
        (point) => used[indexOfLeast(centres.map((centre) => squaredDistance(centre, point)))],
      );
      if (nearest.every((leaf, index) => leaf === leaves[index])) return tree;
      leaves = nearest;
    }
  });
  return trees[indexOfLeast(trees.map((tree) => treeError(tree, paths, weights)))];
}

const varianceOf = (paths, weights) =>
  sum([...pointOf(stageMoments(paths).deviations, weights)].map((value) => value ** 2));

const methods = {
  neuralGas: (source, shape, seed) => fitTree(source, shape, seed, validatedSoftness(source, shape, seed)),
  hardNeuralGas: fitTree,
  wholeTreeKMeans,
  kMeansToNextFork: (source, shape, seed) => kMeansTree(source, shape, seed, false),
  kMeansToEnd: (source, shape, seed) => kMeansTree(source, shape, seed, true),
};

/** By method, the errors under each seed. The horizon is one year, so no held-out value is fitted to. */
export function treeErrors(fullRecord, scenarios, seeds) {
  const record = completeYears(fullRecord);
  const shape = defaultShape(scenarios, record.seasonsPerYear, false);
  const foldErrors = (fit, seed) => {
    const years = shuffle(record.values, randomStream(seed, "folds"));
    return Array.from({ length: folds }, (_, fold) => {
      const paths = years.filter((_, index) => index % folds !== fold);
      const heldOut = years.filter((_, index) => index % folds === fold);
      const weights = seriesWeights({ ...record, values: paths });
      const tree = fit({ paths, weights, isStartKnown: false }, shape, seed);
      return {
        heldOut: treeError(tree, heldOut, weights),
        fitted: treeError(tree, paths, weights),
        variance:
          varianceOf(scenariosOf(tree), weights) /
          varianceOf(
            paths.map((values) => ({ values })),
            weights,
          ),
      };
    });
  };
  const errorsOf = (fit) => {
    const bySeed = seeds.map((seed) => foldErrors(fit, seed));
    const over = (key) => bySeed.map((byFold) => rootMeanSquare(byFold.map((errors) => errors[key])));
    return { heldOut: over("heldOut"), fitted: over("fitted"), variance: over("variance") };
  };
  return Object.fromEntries(Object.entries(methods).map(([name, fit]) => [name, errorsOf(fit)]));
}
