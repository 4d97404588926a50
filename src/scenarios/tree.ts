/** A scenario tree as plain data, and what can be read off it. */
import type { NamedPath, SeriesPath } from "./record.js";

export interface TreeNode {
  name: string;
  /** Counted from 1. */
  stage: number;
  /** An index before this node's own; absent in stage 1. */
  parent?: number;
  /** Of reaching this node from the start; above 0. */
  probability: number;
  values: Float64Array;
}

/** In order of stage. Every scenario runs to the last stage. */
export type ScenarioTree = TreeNode[];

export interface TreeScenario extends NamedPath {
  probability: number;
  nodes: number[];
}

/** Each is named for its leaf. */
export function scenariosOf(tree: ScenarioTree): TreeScenario[] {
  const lastStage = tree[tree.length - 1].stage;
  return tree.flatMap(({ name, stage, probability }, leaf) => {
    if (stage < lastStage) return [];
    const nodes: number[] = [];
    for (let node: number | undefined = leaf; node !== undefined; node = tree[node].parent) nodes.push(node);
    nodes.reverse();
    return [{ name, probability, nodes, values: nodes.map((node) => tree[node].values) }];
  });
}

export function probabilityGivenParent(tree: ScenarioTree, { parent, probability }: TreeNode): number {
  return parent === undefined ? probability : Math.min(1, probability / tree[parent].probability);
}

/** The nodes with the given indices, in that order; the parent of each must be among them. */
export function subtree(tree: ScenarioTree, kept: number[]): ScenarioTree {
  const places = new Map<number | undefined, number>(kept.map((node, place) => [node, place]));
  return kept.map((node) => ({ ...tree[node], parent: places.get(tree[node].parent) }));
}

export interface StageMoments {
  means: SeriesPath;
  deviations: SeriesPath;
}

/** Paths with no probability are equally likely. */
export function stageMoments(paths: { values: SeriesPath; probability?: number }[]): StageMoments {
  const expected = (term: (value: number, stage: number, series: number) => number) =>
    paths[0].values.map((first, stage) =>
      first.map((_, series) => {
        let sum = 0;
        for (const { values, probability } of paths) {
          sum += (probability ?? 1 / paths.length) * term(values[stage][series], stage, series);
        }
        return sum;
      }),
    );
  // Measuring from one of the paths keeps a certain value exact, and its deviation 0.
  const origin = paths[0].values;
  const offsets = expected((value, stage, series) => value - origin[stage][series]);
  const means = offsets.map((row, stage) => row.map((offset, series) => offset + origin[stage][series]));
  const variances = expected((value, stage, series) => (value - means[stage][series]) ** 2);
  return { means, deviations: variances.map((row) => row.map(Math.sqrt)) };
}

export interface CurvePoint {
  /** The leaves asked for. */
  scenarios: number;
  error: number;
  isKnee: boolean;
}

/** A tree, and how it compares with its source: the series it was made from, or the record for a given tree. */
export interface TreeSummary {
  nodes: ScenarioTree;
  scenarios: number;
  sourceSeries: number;
  quantisationError: number;
  /** The tree's variance over the source's, in standardised values summed over stages and series. */
  varianceKept: number;
  /** The same, of the scenarios' total inflow energy. */
  energyVarianceKept: number;
  /** The share of the source's series with less energy than the driest scenario. */
  drierShare: number;
  moments: { tree: StageMoments; source: StageMoments };
  /** Computed on the first call, unless the size was chosen by it. */
  curve: () => CurvePoint[];
}
