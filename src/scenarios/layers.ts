/** The graph of a model that repeats by season: one layer of nodes a stage. Chains and lattices are both built so. */
import { drawIndex, type Random } from "../common/random.js";
import { equallyLikely, type Horizon, type ScenarioEdge, type ScenarioNode } from "./process.js";
import { seasonOfStage, type SeriesPath } from "./record.js";

export interface Graph {
  nodes: ScenarioNode[];
  root: ScenarioEdge[];
}

export interface SeasonNode extends Pick<ScenarioNode, "outcomes" | "lagWeights" | "wetnessStep"> {
  /** The chance of each node of the next season. */
  transitions: number[];
}

export interface SeasonalModel {
  /** `seasons[season − 1]` holds that season's nodes. */
  seasons: SeasonNode[][];
  /** The chance of each node of stage 1's season, or the transitions out of a known stage 1. */
  opening: number[];
}

export function layeredGraph({ seasons, opening }: SeasonalModel, horizon: Horizon): Graph {
  const { stages, firstSeason, firstValues, cycleTo } = horizon;
  const layerOf = (stage: number) => seasons[seasonOfStage(stage, firstSeason, seasons.length) - 1];
  const randomStages = Array.from({ length: stages }, (_, index) => index + 1).slice(firstValues ? 1 : 0);
  if (firstValues && cycleTo === 1) randomStages.push(1);

  const nodes: ScenarioNode[] = [];
  if (firstValues) nodes.push({ name: "stage 1", stage: 1, outcomes: equallyLikely([firstValues]), successors: [] });
  const starts = new Map<number | undefined, number>();
  let count = nodes.length;
  for (const stage of randomStages) {
    starts.set(stage, count);
    count += layerOf(stage).length;
  }
  const edgesAfter = (stage: number, chances: number[]): ScenarioEdge[] => {
    const start = starts.get(stage < stages ? stage + 1 : cycleTo);
    if (start === undefined) return [];
    return chances.flatMap((probability, index) => (probability > 0 ? [{ node: start + index, probability }] : []));
  };

  for (const stage of randomStages) {
    const name = firstValues && stage === 1 ? "stage 1 again" : `stage ${stage}`;
    layerOf(stage).forEach(({ outcomes, lagWeights, wetnessStep, transitions }, index, layer) => {
      const suffix = layer.length > 1 ? ` node ${index + 1}` : "";
      nodes.push({
        name: name + suffix,
        stage,
        outcomes,
        lagWeights,
        wetnessStep,
        successors: edgesAfter(stage, transitions),
      });
    });
  }
  if (!firstValues) return { nodes, root: edgesAfter(0, opening) };
  nodes[0].successors = edgesAfter(1, opening);
  return { nodes, root: [{ node: 0, probability: 1 }] };
}

/** Walks the graph, letting `choose` pick each next node from the edges that lead on. */
export function walk(graph: Graph, stages: number, choose: (edges: ScenarioEdge[], index: number) => number): number[] {
  const visited: number[] = [];
  let edges = graph.root;
  while (visited.length < stages && edges.length > 0) {
    const node = choose(edges, visited.length);
    visited.push(node);
    edges = graph.nodes[node].successors;
  }
  return visited;
}

/** Draws a node and one of its outcomes in each stage. */
export function sampleOutcomes(graph: Graph, stages: number, random: Random): SeriesPath {
  const drawNode = (edges: ScenarioEdge[]) => {
    const chances = edges.map((edge) => edge.probability);
    return edges[drawIndex(chances, random)].node;
  };
  return walk(graph, stages, drawNode).map((node) => {
    const { values, probabilities } = graph.nodes[node].outcomes;
    return values[drawIndex(probabilities, random)];
  });
}

export function withKnownStart(path: SeriesPath, { firstValues }: Horizon): SeriesPath {
  return firstValues ? [firstValues, ...path.slice(1)] : path;
}
