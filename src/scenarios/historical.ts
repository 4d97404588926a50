import { layeredGraph, sampleOutcomes, walk, withKnownStart } from "./layers.js";
import { equallyLikely, type Horizon, type ScenarioProcess } from "./process.js";
import { completeYears, gapNotices, type SeasonalRecord } from "./record.js";

/** Each stage draws one complete year of the record, independently of the other stages. */
export function historicalProcess(record: SeasonalRecord, horizon: Horizon): ScenarioProcess {
  const { years, values, seasonsPerYear } = completeYears(record);
  const seasons = Array.from({ length: seasonsPerYear }, (_, season) => {
    const byYear = values.map((year) => year[season]);
    return [{ outcomes: equallyLikely(byYear, years.map(String)), transitions: [1] }];
  });
  const graph = layeredGraph({ seasons, opening: [1] }, horizon);
  return {
    model: "historical",
    names: record.names,
    ...graph,
    sample: (random, stages = horizon.stages) => sampleOutcomes(graph, stages, random),
    follow(path) {
      const seen = withKnownStart(path, horizon);
      const visited = walk(graph, path.length, ([edge]) => edge.node);
      return visited.map((node, index) => ({ node, values: seen[index], outcome: seen[index] }));
    },
    notices: gapNotices(record),
    caveats: [],
  };
}
