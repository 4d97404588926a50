/** Changes to a finished tree: fewer scenarios, or extreme ones added. */
import { sum } from "simple-statistics";
import { InputError } from "../common/errors.js";
import { indexOfLeast, pointOf, squaredDistance } from "./distance.js";
import type { ExtremeScenario } from "./settings.js";
import { scenariosOf, subtree, type ScenarioTree } from "./tree.js";

/** Reduction holds the distance between every two scenarios. */
const mostToReduce = 5000;

/**
 * Fast forward selection: keeps, one at a time, the scenario that brings the rest nearest to those kept.
 * Each scenario dropped gives its probability to the nearest one kept.
 */
export function reduceTree(tree: ScenarioTree, count: number, weights: Float64Array): ScenarioTree {
  const scenarios = scenariosOf(tree);
  if (scenarios.length <= count) return tree;
  if (scenarios.length > mostToReduce) {
    throw new InputError(`inflows.reduce_to takes a tree of up to ${mostToReduce} scenarios, not ${scenarios.length}.`);
  }
  const points = scenarios.map(({ values }) => pointOf(values, weights));
  const distances = points.map((from) => Float32Array.from(points, (to) => Math.sqrt(squaredDistance(from, to))));
  const kept = new Set<number>();
  let gaps = points.map(() => Infinity);
  while (kept.size < count) {
    const remaining = distances.map((row, candidate) =>
      kept.has(candidate)
        ? Infinity
        : scenarios.reduce(
            (total, { probability }, other) => total + probability * Math.min(gaps[other], row[other]),
            0,
          ),
    );
    const best = indexOfLeast(remaining);
    kept.add(best);
    gaps = gaps.map((gap, other) => Math.min(gap, distances[best][other]));
  }
  const heirs = [...kept];
  const reweighted = tree.map((node) => ({ ...node, probability: 0 }));
  scenarios.forEach(({ probability }, index) => {
    const heir = heirs[indexOfLeast(heirs.map((other) => distances[index][other]))];
    for (const node of scenarios[heir].nodes) reweighted[node].probability += probability;
  });
  const reached = [...tree.keys()].filter((node) => reweighted[node].probability > 0);
  return subtree(reweighted, reached);
}

/** Extremes share stage 1 with the rest where that is one node, and the rest give up probability in proportion. */
export function addExtremes(tree: ScenarioTree, extremes: ExtremeScenario[], isStartKnown: boolean): ScenarioTree {
  const stages = tree[tree.length - 1].stage;
  checkExtremes(extremes, stages);
  const sharesStart = isStartKnown || tree[1]?.stage === 2;
  const rest = 1 - sum(extremes.map(({ probability }) => probability));
  const grown = tree.map((node) =>
    sharesStart && node.stage === 1 ? node : { ...node, probability: node.probability * rest },
  );
  const taken = new Set(tree.map(({ name }) => name));
  for (const { name, probability, values } of extremes.filter((extreme) => extreme.probability > 0)) {
    let parent = sharesStart ? 0 : undefined;
    for (let stage = sharesStart ? 2 : 1; stage <= stages; stage++) {
      const nodeName = `${name} t${stage}`;
      if (taken.has(nodeName))
        throw new InputError(`The tree already has a scenario "${name}". Rename the extreme one.`);
      taken.add(nodeName);
      parent = grown.push({ name: nodeName, stage, parent, probability, values: values[stage - 1] }) - 1;
    }
  }
  const byStage = [...grown.keys()].sort((first, second) => grown[first].stage - grown[second].stage);
  return subtree(grown, byStage);
}

function checkExtremes(extremes: ExtremeScenario[], stages: number): void {
  const problems = extremes.flatMap(({ name, probability, values }) => {
    const covered = values.length >= stages && values.slice(0, stages).every((row) => row.every(Number.isFinite));
    return [
      ...(covered ? [] : [`The extreme scenario "${name}" needs a value for every series in all ${stages} stages.`]),
      ...(probability >= 0 ? [] : [`The extreme scenario "${name}" needs a probability of 0 or more.`]),
    ];
  });
  const total = sum(extremes.map(({ probability }) => probability));
  if (total >= 1) problems.push(`The extreme scenarios' probabilities sum to ${total}. Keep the sum below 1.`);
  if (problems.length > 0) throw new InputError(problems.map((message) => ({ message })));
}
