/**
 * The `lattice` model: neural gas sorts each season's values into a few nodes, and the years' moves between nodes give a
 * Markov chain. A node's members stay its outcomes, so that droughts are not averaged away.
 */
import { sum } from "simple-statistics";
import { randomStream, type Random } from "../common/random.js";
import { indexOfLeast, meanVector, pointOf, seriesWeights, squaredDistance } from "./distance.js";
import { layeredGraph, sampleOutcomes, withKnownStart, type Graph } from "./layers.js";
import { neuralGas } from "./neural-gas.js";
import { equallyLikely, type Horizon, type OutcomeTable, type ScenarioEdge, type ScenarioProcess } from "./process.js";
import { completeYears, gapNotices, recordFromRows, totalOf, wrap, type SeasonalRecord } from "./record.js";
import { inflowDefaults, isSynthetic, type LatticeSettings } from "./settings.js";
import { syntheticSource } from "./source.js";
import { defaultShape } from "./tree-shape.js";

interface Cluster {
  /** Indices of years, driest first. */
  members: number[];
  centre: Float64Array;
  outcomes: OutcomeTable;
  transitions: number[];
}

type Placement = (values: Float64Array) => Float64Array;

/** A few nodes cannot remember every series, so they mainly remember how wet the whole system is. */
const totalEmphasis = 2;
/** Synthetic years thrown away so that the series forgets its start. */
const warmUpYears = 5;

export async function latticeProcess(
  record: SeasonalRecord,
  settings: LatticeSettings,
  horizon: Horizon,
  seed: number,
): Promise<ScenarioProcess> {
  const synthetic = await syntheticRecord(record, settings, seed);
  const source = synthetic ?? completeYears(record);
  const place = placement(record);
  const seasons = clusterSeasons(source, settings, place, seed);
  const { opening, notices } = openingOf(seasons, settings, horizon, place);
  const graph = reachablePart(layeredGraph({ seasons, opening }, horizon));
  const centres = new Map(seasons.flat().map(({ outcomes, centre }) => [outcomes, centre]));
  const centreOf = (node: number) => centres.get(graph.nodes[node].outcomes) ?? graph.nodes[node].outcomes.values[0];
  const width = Math.max(...seasons.map((clusters) => clusters.length));
  return {
    model: "lattice",
    names: record.names,
    ...graph,
    sample: (random, stages = horizon.stages) => sampleOutcomes(graph, stages, random),
    follow(path) {
      // A series may make a move that the source never made, so any node of the stage will do.
      let layer = graph.root.map(({ node }) => node);
      return withKnownStart(path, horizon).flatMap((values) => {
        if (layer.length === 0) return [];
        const node = layer[nearest(layer.map(centreOf), values, place)];
        layer = [...new Set(layer.flatMap((from) => graph.nodes[from].successors.map((edge) => edge.node)))];
        return [{ node, values, outcome: values }];
      });
    },
    notices: [...(synthetic ? [] : gapNotices(record)), ...notices],
    caveats: [
      `Inflows follow a Markov lattice of up to ${width} nodes a stage, fitted to ${source.years.length} ` +
        `${synthetic ? "synthetic" : "recorded"} years.`,
    ],
  };
}

/** A season's values as a point to cluster: their standardised total, then each standardised series. */
function placement(record: SeasonalRecord): Placement {
  const [totalWeight] = seriesWeights({
    ...record,
    names: ["total"],
    values: record.values.map((year) => year.map(totalOf)),
  });
  const weights = seriesWeights(record).map((weight) => weight / Math.sqrt(record.names.length));
  return (values) => Float64Array.of(totalEmphasis * totalWeight * totalOf(values)[0], ...pointOf([values], weights));
}

/** A series given as NaN counts as equal to each centre's. */
function nearest(centres: Float64Array[], values: Float64Array, place: Placement): number {
  const filled = (centre: Float64Array) =>
    values.map((value, series) => (Number.isNaN(value) ? centre[series] : value));
  return indexOfLeast(centres.map((centre) => squaredDistance(place(centre), place(filled(centre)))));
}

async function syntheticRecord(
  record: SeasonalRecord,
  settings: LatticeSettings,
  seed: number,
): Promise<SeasonalRecord | undefined> {
  const { names, seasonsPerYear } = record;
  const stages = (warmUpYears + (settings.samples ?? inflowDefaults.samples)) * seasonsPerYear;
  const source = await syntheticSource(record, { ...settings, recent: undefined }, { firstSeason: 1, stages });
  if (!source) return undefined;
  const rows = source
    .sample(randomStream(seed, "lattice source"))
    .slice(warmUpYears * seasonsPerYear)
    .map((values, index) => ({
      year: Math.floor(index / seasonsPerYear) + 1,
      season: (index % seasonsPerYear) + 1,
      values,
    }));
  return recordFromRows(names, seasonsPerYear, rows);
}

/** The last year leads on to the first, which gives every node a way out and keeps each node's long-run share exact. */
function clusterSeasons(
  source: SeasonalRecord,
  settings: LatticeSettings,
  place: Placement,
  seed: number,
): Cluster[][] {
  const { years, seasonsPerYear } = source;
  const { nodes = inflowDefaults.nodes, outcomes = inflowDefaults.outcomes } = settings;
  const bySeason = Array.from({ length: seasonsPerYear }, (_, season) => source.values.map((year) => year[season]));
  const groups = bySeason.map((values, season) =>
    groupYears(values, nodes, place, randomStream(seed, "lattice", season)),
  );
  return groups.map((group, season) => {
    const following = groups[(season + 1) % seasonsPerYear].map((members) => new Set(members));
    const yearAfter = (year: number) => (season === seasonsPerYear - 1 ? (year + 1) % years.length : year);
    return group.map((members) => {
      const values = members.map((year) => bySeason[season][year]);
      const labels = isSynthetic(settings) ? undefined : members.map((year) => String(years[year]));
      return {
        members,
        centre: meanVector(values),
        outcomes: values.length <= outcomes ? equallyLikely(values, labels) : thinned(values, outcomes),
        transitions: following.map(
          (next) => members.filter((year) => next.has(yearAfter(year))).length / members.length,
        ),
      };
    });
  });
}

/** Groups of years, and the years within each, from dry to wet. */
function groupYears(values: Float64Array[], count: number, place: Placement, random: Random): number[][] {
  const points = values.map(place);
  const wetness = points.map(([total]) => total);
  const shape = defaultShape(Math.min(count, points.length), 1, false);
  const leaves = neuralGas([points], shape, random);
  const years = [...points.keys()].sort((first, second) => wetness[first] - wetness[second]);
  const meanWetness = (members: number[]) => sum(members.map((year) => wetness[year])) / members.length;
  return [...new Set(leaves)]
    .map((leaf) => years.filter((year) => leaves[year] === leaf))
    .sort((first, second) => meanWetness(first) - meanWetness(second));
}

/** Evenly spaced members, adjusted to the mean of them all: by a factor where that keeps a series from going negative. */
function thinned(values: Float64Array[], count: number): OutcomeTable {
  const picked = Array.from(
    { length: count },
    (_, index) => values[Math.floor(((index + 0.5) * values.length) / count)],
  );
  const [wanted, found] = [meanVector(values), meanVector(picked)];
  const scales = Array.from(found, (mean, series) => mean > 0 && values.every((member) => member[series] >= 0));
  const adjust = (value: number, series: number) =>
    scales[series] ? value * (wanted[series] / found[series]) : value + wanted[series] - found[series];
  return equallyLikely(picked.map((member) => member.map(adjust)));
}

/** The chain starts from the node nearest to the last values known, or else from its long-run shares. */
function openingOf(
  seasons: Cluster[][],
  { recent }: LatticeSettings,
  { firstSeason, firstValues }: Horizon,
  place: Placement,
) {
  const lastKnown = firstValues ?? recent?.at(-1);
  const clusters = seasons[wrap(firstSeason - (lastKnown && !firstValues ? 2 : 1), seasons.length)];
  if (!lastKnown) {
    const total = sum(clusters.map(({ members }) => members.length));
    return { opening: clusters.map(({ members }) => members.length / total), notices: [] };
  }
  const centres = clusters.map(({ centre }) => centre);
  const start = nearest(centres, lastKnown, place);
  const notices =
    firstValues && recent ? ["The lattice starts from the known stage 1, so the recent inflows play no part."] : [];
  return { opening: clusters[start].transitions, notices };
}

/** Training never visits the other nodes, so no series may be led into them. */
function reachablePart({ nodes, root }: Graph): Graph {
  const reached = new Set(root.map(({ node }) => node));
  for (const from of reached) for (const { node } of nodes[from].successors) reached.add(node);
  const kept = [...reached].sort((first, second) => first - second);
  const places: number[] = [];
  kept.forEach((node, place) => (places[node] = place));
  const renumber = (edges: ScenarioEdge[]) =>
    edges.map(({ node, probability }) => ({ node: places[node], probability }));
  return {
    root: renumber(root),
    nodes: kept.map((node) => ({ ...nodes[node], successors: renumber(nodes[node].successors) })),
  };
}
