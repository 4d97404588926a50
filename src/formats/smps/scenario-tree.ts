import { compileVarying, type StageDraft } from "../../program/draft.js";
import { foldLattice, type LatticeNode, type ProgramGraph } from "../../program/fold-lattice.js";
import { checkLimit } from "../limits.js";
import { fileDistribution } from "../standard-problem.js";
import type { RandomData } from "./random-data.js";
import type { Scenario } from "./stoch.js";

type TreeNode = Pick<LatticeNode, "name" | "values">;

/** A scenario's node in each period: its parent's until it branches, and then copies of them with its own changes. */
function pathOf(scenario: Scenario, inherited: TreeNode[], data: RandomData): TreeNode[] {
  const path = inherited.map((node, period) =>
    period < scenario.period ? node : { name: scenario.name, values: node.values.slice() },
  );
  for (const { slot, value, line } of scenario.changes) {
    const { values } = path[slot.period];
    if (slot.period >= scenario.period) values[slot.index] = value;
    else if (values[slot.index] !== value) {
      const { names } = data.periods;
      throw line.error(
        `This changes period ${names[slot.period]}, but its scenario starts in ${names[scenario.period]}.`,
      );
    }
  }
  if (scenario.parent && !data.hasNotedInherited) {
    const stated = new Set(scenario.changes.map(({ slot }) => slot));
    for (const slot of data.slots.values()) {
      if (slot.period < Math.max(1, scenario.period) || stated.has(slot)) continue;
      const value = path[slot.period].values[slot.index];
      data.noteInherited(`the scenario "${scenario.name}"`, "its parent", slot, value, scenario.line);
    }
  }
  return path;
}

function scenarioPaths(scenarios: Scenario[], data: RandomData): TreeNode[][] {
  const corePath = data.coreValues.map((values) => ({ name: "ROOT", values: Float64Array.from(values) }));
  const paths = new Map<Scenario | undefined, TreeNode[]>([[undefined, corePath]]);
  let first: TreeNode | undefined;
  return scenarios.map((scenario) => {
    const path = pathOf(scenario, paths.get(scenario.parent)!, data);
    const shared = (first ??= path[0]);
    if (path[0].values.some((value, index) => value !== shared.values[index])) {
      throw scenario.line.error(`Its first period differs from that of "${scenarios[0].name}"; all must share it.`);
    }
    path[0] = shared;
    paths.set(scenario, path);
    return path;
  });
}

export function scenarioGraph(scenarios: Scenario[], drafts: StageDraft[], data: RandomData): ProgramGraph {
  const { line } = scenarios[0];
  checkLimit(
    "nodes",
    scenarios.reduce((count, { period }) => count + drafts.length - period, 0),
    line.file,
  );
  const given = scenarios.map((scenario) => scenario.probability);
  const probabilities = fileDistribution(given, "the scenarios", data.notices, (message) => line.error(message));
  const layers = drafts.map(() => new Map<TreeNode, { index: number; weight: number; parent?: TreeNode }>());
  scenarioPaths(scenarios, data).forEach((path, scenario) => {
    if (probabilities[scenario] === 0) return;
    path.forEach((node, period) => {
      const visit = layers[period].get(node) ?? { index: layers[period].size, weight: 0, parent: path[period - 1] };
      visit.weight += probabilities[scenario];
      layers[period].set(node, visit);
    });
  });
  const nodes = layers.map((layer) => [...layer.keys()].map((node): LatticeNode => ({ ...node, successors: [] })));
  layers.forEach((layer, period) => {
    for (const { index, weight, parent } of layer.values()) {
      const above = parent && layers[period - 1].get(parent);
      if (above) nodes[period - 1][above.index].successors.push({ node: index, probability: weight / above.weight });
    }
  });
  const lattice = drafts.map((draft, period) => ({
    stage: compileVarying(
      draft,
      nodes[period].map((node) => node.values),
    ),
    nodes: nodes[period],
  }));
  const graph = foldLattice(lattice, [{ node: 0, probability: 1 }]);
  graph.nodes.forEach((node, index, all) => {
    const isAlone = all[index - 1]?.stage !== node.stage && all[index + 1]?.stage !== node.stage;
    node.name = data.periods.names[node.stage - 1] + (isAlone ? "" : ` ${node.name}`);
  });
  return graph;
}
