/** The `tree` model: a neural-gas tree or the user's own, perhaps reduced and with extremes added. */
import { sum, variance } from "simple-statistics";
import { InputError } from "../common/errors.js";
import { randomStream } from "../common/random.js";
import { nearestIndex, pointOf, seriesWeights } from "./distance.js";
import { inflowMw } from "./energy.js";
import { sampleOutcomes, walk, withKnownStart, type Graph } from "./layers.js";
import { equallyLikely, type Horizon, type ScenarioEdge, type ScenarioProcess } from "./process.js";
import { gapNotices, recordPaths, type SeasonalRecord } from "./record.js";
import { inflowDefaults, isSynthetic, type TreeSettings } from "./settings.js";
import { syntheticSource } from "./source.js";
import {
  probabilityGivenParent,
  scenariosOf,
  stageMoments,
  type CurvePoint,
  type ScenarioTree,
  type StageMoments,
  type TreeSummary,
} from "./tree.js";
import { addExtremes, reduceTree } from "./tree-edit.js";
import { energyOf, energyVariance, restoreVariance, splitExtremes } from "./tree-extremes.js";
import { errorCurve, fitTree, treeError, validatedSoftness, type TreeSource } from "./tree-fit.js";
import { givenTree } from "./tree-given.js";
import { defaultShape, leafCount, shapeFromBranching } from "./tree-shape.js";

export async function treeProcess(
  record: SeasonalRecord,
  settings: TreeSettings,
  horizon: Horizon,
  seed: number,
): Promise<ScenarioProcess> {
  if (horizon.cycleTo !== undefined) {
    throw new InputError("A tree cannot be cyclic. Set inflows.model to regional, historical, par or lattice.");
  }
  const { paths, notices } = await sourceSeries(record, settings, horizon, seed);
  const source = { paths, weights: seriesWeights(record), isStartKnown: horizon.firstValues !== undefined };
  const mw = inflowMw(record);
  const { extremes, rest } = settings.keepExtremes ? splitExtremes(paths, mw) : { extremes: [], rest: paths };
  const fitted = { ...source, paths: rest };
  let points: CurvePoint[] | undefined;
  const curve = () => (points ??= errorCurve(fitted, seed));
  const made = settings.given ? givenTree(settings.given, horizon) : neuralGasTree(fitted, settings, curve, seed);
  let { tree } = made;
  if (settings.reduceTo !== undefined) tree = reduceTree(tree, settings.reduceTo, source.weights);
  if (extremes.length > 0) tree = addExtremes(restoreVariance(tree, rest, extremes, mw), extremes, source.isStartKnown);
  if (settings.extremes) tree = addExtremes(tree, settings.extremes, source.isStartKnown);
  const summary = { ...compareWithSource(tree, source, mw), curve };
  const graph = graphOf(tree);
  const caveat =
    `Inflows are a tree of ${summary.scenarios} scenario${summary.scenarios === 1 ? "" : "s"}, with ` +
    `${Math.round(100 * summary.varianceKept)}% of the variance of the ${isSynthetic(settings) ? "synthetic series" : "record"}, ` +
    `and ${Math.round(100 * summary.energyVarianceKept)}% of that of total energy.`;
  return {
    model: "tree",
    names: record.names,
    ...graph,
    tree: summary,
    sample: (random, stages = horizon.stages) => sampleOutcomes(graph, stages, random),
    follow(path) {
      const seen = withKnownStart(path, horizon);
      const nearestBranch = (edges: ScenarioEdge[], index: number) => {
        // Branches that look alike so far cannot be told apart, so the likeliest goes first.
        const branches = edges.toSorted((first, second) => second.probability - first.probability);
        const candidates = branches.map(({ node }) => tree[node].values);
        return branches[nearestIndex(candidates, seen[index], source.weights)].node;
      };
      return walk(graph, path.length, nearestBranch).map((node, index) => ({
        node,
        values: seen[index],
        outcome: seen[index],
      }));
    },
    notices: [...(settings.given ? [] : notices), ...made.notices],
    caveats: settings.given && settings.reduceTo === undefined ? [] : [caveat],
  };
}

async function sourceSeries(record: SeasonalRecord, settings: TreeSettings, horizon: Horizon, seed: number) {
  const synthetic = await syntheticSource(record, settings, horizon);
  if (synthetic) {
    const { sample, notices } = synthetic;
    const length = settings.samples ?? inflowDefaults.samples;
    return { paths: Array.from({ length }, (_, index) => sample(randomStream(seed, "tree source", index))), notices };
  }
  const years = recordPaths(record, horizon);
  const notices = gapNotices(record);
  const spliced = years.filter((year) => year.spliced).length;
  if (spliced > 0) {
    notices.push(
      `${spliced} of the record's ${years.length} series skip a gap, or run past its end and on from its start.`,
    );
  }
  return { paths: years.map(({ values }) => withKnownStart(values, horizon)), notices };
}

function neuralGasTree(source: TreeSource, settings: TreeSettings, curve: () => CurvePoint[], seed: number) {
  const { paths, isStartKnown } = source;
  const { branching, scenarios = "auto", softness = "auto" } = settings;
  const stages = paths[0].length;
  const notices: string[] = [];
  let shape = branching && shapeFromBranching(branching, stages, isStartKnown);
  let asked = shape ? leafCount(shape) : scenarios;
  if (asked === "auto") {
    asked = curve().find(({ isKnee }) => isKnee)?.scenarios ?? 1;
    if (asked > 1) notices.push(`The knee of the error curve is at ${asked} scenarios.`);
  }
  shape ??= defaultShape(Math.min(asked, paths.length), stages, isStartKnown);
  const chosen = softness === "auto" ? validatedSoftness(source, shape, seed) : softness;
  if (softness === "auto" && chosen > 0) {
    notices.push(
      `Cross-validation chose a softness of ${chosen}. Set inflows.softness to 0 for a tree with more variance.`,
    );
  }
  const tree = fitTree(source, shape, seed, chosen);
  const leaves = scenariosOf(tree).length;
  if (leaves < asked && isStartKnown && stages === 1)
    notices.push("The only stage is known, so there is one scenario.");
  else if (leaves < asked) {
    const mend = isSynthetic(settings) ? "Raise inflows.samples" : "Set inflows.source to regional";
    notices.push(`The ${paths.length} series fill only ${leaves} of the ${asked} scenarios. ${mend} for more series.`);
  }
  return { tree, notices };
}

function compareWithSource(
  tree: ScenarioTree,
  { paths, weights }: TreeSource,
  mw: number[],
): Omit<TreeSummary, "curve"> {
  const scenarios = scenariosOf(tree);
  const moments = { tree: stageMoments(scenarios), source: stageMoments(paths.map((values) => ({ values }))) };
  const varianceOf = ({ deviations }: StageMoments) =>
    sum(Array.from(pointOf(deviations, weights), (value) => value ** 2));
  const energies = paths.map((path) => energyOf(path, mw));
  const driest = scenarios.reduce((least, { values }) => Math.min(least, energyOf(values, mw)), Infinity);
  return {
    nodes: tree,
    scenarios: scenarios.length,
    sourceSeries: paths.length,
    quantisationError: treeError(tree, paths, weights),
    varianceKept: varianceOf(moments.source) > 0 ? varianceOf(moments.tree) / varianceOf(moments.source) : 1,
    energyVarianceKept: variance(energies) > 0 ? energyVariance(tree, mw) / variance(energies) : 1,
    drierShare: energies.filter((energy) => energy < driest - 1e-9 * Math.abs(driest)).length / paths.length,
    moments,
  };
}

function graphOf(tree: ScenarioTree): Graph {
  const nodes = tree.map(({ name, stage, values }) => ({
    name,
    stage,
    outcomes: equallyLikely([values]),
    successors: [],
  }));
  const graph: Graph = { nodes, root: [] };
  tree.forEach((treeNode, node) => {
    const edges = treeNode.parent === undefined ? graph.root : graph.nodes[treeNode.parent].successors;
    edges.push({ node, probability: probabilityGivenParent(tree, treeNode) });
  });
  return graph;
}
