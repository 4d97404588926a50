/** Everything derived once from a program before it is solved. It is plain data, and reaches each worker once. */
import { DisjointSets } from "../../common/disjoint-sets.js";
import type { SolverChoice } from "../../lp/create-resolver.js";
import type { Scale } from "../../lp/scaling.js";
import type { Program } from "../../program/program.js";
import { type Accelerator, acceleratorsWithout } from "../accelerators.js";
import { deriveFloors } from "./floors.js";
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
  /** By future: the user's units in one scaled unit of each state. */
  stateUnits: Float64Array[];
  /** By future: a scaled loss that no branch falls below, or −∞. */
  floors: Float64Array;
  /** By future: the futures, itself among them, that are linked to it by common successors, as in a lattice. */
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
  const stateUnits = graph.futures.map(({ successors }) => {
    if (successors.length === 0) return new Float64Array(0);
    const { template } = program.nodes[successors[0].node];
    return Float64Array.from(program.templates[template].incoming, (column) => scales[template].columns[column]);
  });
  const floors = await deriveFloors(program, graph, Math.abs(costUnit));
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
    floors,
    relatives: findRelatives(program, graph),
  };
}

function findRelatives(program: Program, { futures }: Graph): number[][] {
  const sets = new DisjointSets(futures.length);
  const firstFutureOf = new Int32Array(program.nodes.length).fill(-1);
  futures.forEach(({ successors }, future) => {
    if (future === START) return;
    for (const { node } of successors) {
      if (firstFutureOf[node] < 0) firstFutureOf[node] = future;
      sets.join(future, firstFutureOf[node]);
    }
  });
  const members = futures.map((): number[] => []);
  futures.forEach((_, future) => members[sets.find(future)].push(future));
  return futures.map((_, future) => members[sets.find(future)]);
}

export function scaledInitialState({ program, stateUnits }: Prepared): Float64Array {
  return stateUnits[START].map((unit, index) => program.initialState[index] / unit);
}
