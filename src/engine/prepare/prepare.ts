/** Everything derived once from a program before it is solved. It is plain data, and reaches each worker once. */
import { DisjointSets } from "../../common/disjoint-sets.js";
import type { SolverChoice } from "../../lp/create-resolver.js";
import type { Scale } from "../../lp/scaling.js";
import type { Program } from "../../program/program.js";
import { type Accelerator, acceleratorsWithout } from "../accelerators.js";
import { deriveLowerBounds } from "./lower-bounds.js";
import { analyzeGraph, type Graph, START } from "./graph.js";
import { scaleTemplates } from "./scales.js";
import { poolTemplates, type ScaledTemplate } from "./pooling.js";

/** The engine works in scaled units, and always minimises. */
export interface Prepared {
  program: Program;
  graph: Graph;
  solver: SolverChoice;
  uses: Record<Accelerator, boolean>;
  /** By template. */
  scales: Scale[];
  /** By template: the stages with their states pooled. */
  pooled: ScaledTemplate[];
  /** The user's money in one scaled unit of loss; negative when the program maximises. */
  costUnit: number;
  /** By cost-to-go: the user's units in one scaled unit of each state. */
  stateUnits: Float64Array[];
  /** By cost-to-go: a scaled loss that no branch falls below, or −∞. */
  lowerBounds: Float64Array;
  /** By cost-to-go: the costs-to-go, itself among them, that are linked to it by common successors, as in a lattice. */
  relatives: number[][];
}

export async function prepare(
  program: Program,
  solver: SolverChoice = "auto",
  without?: readonly Accelerator[],
): Promise<Prepared> {
  const graph = analyzeGraph(program);
  const sign = program.sense === "maximize" ? -1 : 1;
  const scales = scaleTemplates(program, graph).map((scale) => ({ ...scale, cost: sign * scale.cost }));
  const costUnit = scales[0].cost;
  const stateUnits = graph.costsToGo.map(({ successors }) => {
    if (successors.length === 0) return new Float64Array(0);
    const { template } = program.nodes[successors[0].node];
    return Float64Array.from(program.templates[template].incoming, (column) => scales[template].columns[column]);
  });
  const lowerBounds = await deriveLowerBounds(program, graph, Math.abs(costUnit));
  const uses = acceleratorsWithout(without);
  return {
    program,
    graph,
    solver,
    uses,
    scales,
    pooled: poolTemplates(program, graph, scales),
    costUnit,
    stateUnits,
    lowerBounds,
    relatives: findRelatives(program, graph),
  };
}

function findRelatives(program: Program, { costsToGo }: Graph): number[][] {
  const sets = new DisjointSets(costsToGo.length);
  const firstCostToGoOf = new Int32Array(program.nodes.length).fill(-1);
  costsToGo.forEach(({ successors }, costToGo) => {
    if (costToGo === START) return;
    for (const { node } of successors) {
      if (firstCostToGoOf[node] < 0) firstCostToGoOf[node] = costToGo;
      sets.join(costToGo, firstCostToGoOf[node]);
    }
  });
  const members = costsToGo.map((): number[] => []);
  costsToGo.forEach((_, costToGo) => members[sets.find(costToGo)].push(costToGo));
  return costsToGo.map((_, costToGo) => members[sets.find(costToGo)]);
}

export function scaledInitialState({ program, stateUnits }: Prepared): Float64Array {
  return stateUnits[START].map((unit, index) => program.initialState[index] / unit);
}
