/**
 * `inflows.keep_extremes`. A node is the mean of its series, so a fitted tree lacks the worst drought and much of the
 * variance. Here the driest and the wettest series stay whole, and the other scenarios are spread further apart.
 */
import { mean, variance } from "simple-statistics";
import { dot } from "../common/arrays.js";
import { indexOfLeast } from "./distance.js";
import { weightedSums } from "./energy.js";
import type { SeriesPath } from "./record.js";
import type { ExtremeScenario } from "./settings.js";
import { scenariosOf, type ScenarioTree } from "./tree.js";

/** An extreme stands for this share of the series, or for one of them if that is more. */
const TAIL_SHARE = 0.01;
const FEWEST_SERIES = 4;
const [GREATEST_POWER, HALVINGS] = [6, 24];

/** Mean MW over the whole path. */
export const energyOf = (path: SeriesPath, mw: number[]) => mean(weightedSums(path, mw));

export function energyVariance(tree: ScenarioTree, mw: number[]): number {
  const scenarios = scenariosOf(tree);
  const chances = scenarios.map(({ probability }) => probability);
  const energies = scenarios.map(({ values }) => energyOf(values, mw));
  const average = dot(chances, energies);
  return dot(
    chances,
    energies.map((energy) => (energy - average) ** 2),
  );
}

/** Each extreme is the middle series of its tail, with the tail's probability. `rest` are the series between the tails. */
export function splitExtremes(paths: SeriesPath[], mw: number[]): { extremes: ExtremeScenario[]; rest: SeriesPath[] } {
  const energies = paths.map((path) => energyOf(path, mw));
  if (paths.length < FEWEST_SERIES || !(variance(energies) > 0)) return { extremes: [], rest: paths };
  const count = Math.max(1, Math.floor(TAIL_SHARE * paths.length));
  const order = [...paths.keys()].sort((first, second) => energies[first] - energies[second]);
  const tails = { driest: order.slice(0, count), wettest: order.slice(-count) };
  const extremes = Object.entries(tails).map(([name, tail]) => {
    const usual = mean(tail.map((path) => energies[path]));
    const middle = tail[indexOfLeast(tail.map((path) => Math.abs(energies[path] - usual)))];
    return { name, probability: count / paths.length, values: paths[middle] };
  });
  const taken = new Set(Object.values(tails).flat());
  return { extremes, rest: paths.filter((_, path) => !taken.has(path)) };
}

/**
 * Spreads the scenarios until their energy varies as that of `paths` does, but none further than the extremes.
 * Each stage keeps its means, and no value falls below 0 or below the least that it had.
 */
export function restoreVariance(
  tree: ScenarioTree,
  paths: SeriesPath[],
  extremes: ExtremeScenario[],
  mw: number[],
): ScenarioTree {
  const wanted = variance(paths.map((path) => energyOf(path, mw)));
  const [driest = -Infinity, wettest = Infinity] = extremes.map(({ values }) => energyOf(values, mw));
  const isWithin = (trial: ScenarioTree) =>
    energyVariance(trial, mw) <= wanted &&
    scenariosOf(trial).every(({ values }) => energyOf(values, mw) >= driest && energyOf(values, mw) <= wettest);
  if (!(energyVariance(tree, mw) > 1e-9 * wanted)) return tree;
  let [best, low, high] = [tree, 1, GREATEST_POWER];
  for (let step = 0; step < HALVINGS && high - low > 1e-4; step++) {
    const middle = (low + high) / 2;
    const trial = spread(tree, middle, mw);
    if (isWithin(trial)) [best, low] = [trial, middle];
    else high = middle;
  }
  return best;
}

/** Raises each inflow's ratio to its stage's mean to a power. Series that yield no energy are left as they are. */
function spread(tree: ScenarioTree, power: number, mw: number[]): ScenarioTree {
  const result = tree.map((node) => ({ ...node, values: node.values.slice() }));
  for (let first = 0, end = 0; first < result.length; first = end) {
    while (result[end]?.stage === result[first].stage) end++;
    const nodes = result.slice(first, end);
    const chances = nodes.map(({ probability }) => probability);
    mw.forEach((weight, series) => {
      if (weight === 0 || nodes.length === 1) return;
      const floor = Math.min(0, ...nodes.map(({ values }) => values[series]));
      const above = nodes.map(({ values }) => values[series] - floor);
      const average = dot(chances, above);
      if (average === 0) return;
      const raised = above.map((value) => (value / average) ** power);
      const scale = average / dot(chances, raised);
      nodes.forEach(({ values }, place) => (values[series] = floor + scale * raised[place]));
    });
  }
  return result;
}
