import { analyzeGraph } from "../../engine/prepare/graph.js";
import { readCase } from "../../formats/case/read-case.js";
import { isDayAheadCase } from "../../formats/day-ahead/read-day-ahead.js";
import { isStandardFormat } from "../../formats/standard.js";
import { overviewOf } from "../../hydro/overview.js";
import { type InputOptions, loadInput } from "./input.js";
import { checkDayAhead } from "../solvers/schedule.js";

/** Reads and translates an input as training would, and gives its size. */
export async function checkInput(path: string, { set, seed, workers, sampleSize }: InputOptions) {
  if (!isStandardFormat(path) && (await isDayAheadCase(path, set))) return checkDayAhead(path, { set });
  const { program, notices, model, variants = [] } = await loadInput(path, { set, seed, workers, sampleSize });
  // A fault in a variant would otherwise show only when its turn came.
  for (const variant of set?.variant === undefined ? variants : []) await readCase(path, { ...set, variant });
  const { scenarioCount, isCyclic } = analyzeGraph(program);
  const most = <Item>(items: Item[], sizeOf: (item: Item) => number) =>
    items.reduce((largest, item) => Math.max(largest, sizeOf(item)), 0);
  return {
    name: program.name,
    stages: most(program.nodes, ({ stage }) => stage),
    nodes: program.nodes.length,
    scenarios: scenarioCount,
    isCyclic,
    columns: most(program.templates, ({ cost }) => cost.length),
    rows: most(program.templates, ({ rowLower }) => rowLower.length),
    states: most(program.templates, ({ outgoing }) => outgoing.length),
    system: model && overviewOf(model.study),
    variants,
    caveats: program.caveats,
    notices,
  };
}
