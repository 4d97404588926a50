/**
 * Derives a lower bound on each cost-to-go from the data. An acyclic graph can do without one, since its cuts start at
 * the last stage; a cycle has no last stage, so there the bound is sought harder, and is required.
 */
import { InputError } from "../../common/errors.js";
import { FAR } from "../../lp/far-bounds.js";
import { loadHighs, minimize } from "../../lp/highs.js";
import { copyProgram } from "../../lp/linear-program.js";
import { applyOutcome } from "../../program/patch.js";
import { outcomeValues, type Program, type StageTemplate } from "../../program/program.js";
import { type Graph, START } from "./graph.js";

/** In scaled units. A floor this low would cost the solver digits and guide nothing. */
const USELESS_FLOOR = -1e8;

interface Box {
  lower: Float64Array;
  upper: Float64Array;
}

/** By future, as losses in units of `lossUnit`. */
export async function deriveFloors(program: Program, graph: Graph, lossUnit: number): Promise<Float64Array> {
  if (graph.isCyclic) await loadHighs();
  const boxes = incomingBoxes(program, graph);
  const known = new Map<string, number>();
  const stageFloors = new Float64Array(program.nodes.length);
  for (const node of graph.lastToFirst) {
    const { template, noise, name } = program.nodes[node];
    const key = `${template}/${noise}`;
    const solvesBelow = graph.isCyclic ? -FAR * lossUnit : -Infinity;
    if (!known.has(key)) known.set(key, stageFloor(program, node, boxes[template], solvesBelow) / lossUnit);
    stageFloors[node] = known.get(key)!;
    if (graph.isCyclic && stageFloors[node] === -Infinity) {
      throw new InputError(`The cost of "${name}" has no bound, which a cyclic graph needs. Give every state bounds.`);
    }
  }

  const floors = new Float64Array(graph.futures.length);
  const order = [...new Set(graph.lastToFirst.map((node) => graph.futureOf[node])), START];
  const takesMeans =
    graph.isCyclic && !graph.isRiskAverse && graph.futures.some(({ successors }) => successors.length === 0);
  const sweep = () => {
    let largestFall = 0;
    for (const future of order) {
      const { successors } = graph.futures[future];
      const onwards = successors.map(
        ({ node }) => stageFloors[node] + (program.nodes[node].discount * floors[graph.futureOf[node]] || 0),
      );
      // Around a cycle that only chance ends, the least branch would fall for ever, and the mean does not.
      const floor = takesMeans
        ? successors.reduce((mean, { probability }, place) => mean + probability * onwards[place], 0)
        : onwards.reduce((least, one) => Math.min(least, one), Infinity);
      if (successors.length === 0) continue;
      largestFall = Math.max(largestFall, (floors[future] - floor) / Math.abs(floor) || 0);
      floors[future] = floor;
    }
    return largestFall;
  };
  if (!graph.isCyclic) {
    sweep();
    return floors.map((floor) => (floor < USELESS_FLOOR ? -Infinity : floor));
  }
  // Rising from 0, every sweep is valid. Falling, only the limit is, so go on to the last digits and leave a margin.
  while (sweep() > 1e-14);
  return floors.map((floor) => floor - 1e-8 * Math.abs(floor));
}

/** By template: bounds that hold for every state that can come in. */
function incomingBoxes(program: Program, graph: Graph): Box[] {
  const boxes = program.templates.map(({ incoming }) => ({
    lower: new Float64Array(incoming.length).fill(Infinity),
    upper: new Float64Array(incoming.length).fill(-Infinity),
  }));
  graph.futures.forEach(({ nodes, successors }, future) => {
    const initial = { lower: program.initialState, upper: program.initialState };
    const sources = future === START ? [initial] : nodes.map((node) => outgoingBox(program, node));
    for (const template of new Set(successors.map(({ node }) => program.nodes[node].template))) {
      const { lower, upper } = boxes[template];
      for (const source of sources) {
        lower.forEach((least, index) => (lower[index] = Math.min(least, source.lower[index])));
        upper.forEach((most, index) => (upper[index] = Math.max(most, source.upper[index])));
      }
    }
  });
  return boxes;
}

/** The bounds of a node's outgoing state, over all its outcomes. */
export function outgoingBox(program: Program, node: number): Box {
  const { outgoing, lower, upper } = program.templates[program.nodes[node].template];
  const { targets, values } = program.noises[program.nodes[node].noise];
  const box = {
    lower: Float64Array.from(outgoing, (column) => lower[column]),
    upper: Float64Array.from(outgoing, (column) => upper[column]),
  };
  targets.forEach((target, place) => {
    if (target.kind !== "lower" && target.kind !== "upper") return;
    const index = outgoing.indexOf(target.column);
    if (index < 0) return;
    const widest = target.kind === "lower" ? Math.min : Math.max;
    let bound = values[place];
    for (let entry = place; entry < values.length; entry += targets.length) bound = widest(bound, values[entry]);
    box[target.kind][index] = bound;
  });
  return box;
}

/** The least loss of a node's own stage, over its outcomes and incoming states; by its bounds alone, unless that is too low. */
function stageFloor(program: Program, node: number, box: Box, solvesBelow: number): number {
  const stage = copyProgram(program.templates[program.nodes[node].template]);
  const noise = program.noises[program.nodes[node].noise];
  const sign = program.sense === "maximize" ? -1 : 1;
  stage.incoming.forEach((column, index) => {
    stage.lower[column] = box.lower[index];
    stage.upper[column] = box.upper[index];
  });
  const variesFloor = noise.targets.some(({ kind }) => ["lower", "upper", "cost", "constant"].includes(kind));
  const overOutcomes = (count: number, floorOf: (stage: StageTemplate, sign: number) => number) => {
    let floor = Infinity;
    for (let outcome = 0; outcome < count && floor > -Infinity; outcome++) {
      applyOutcome(stage, noise.targets, outcomeValues(noise, outcome));
      floor = Math.min(floor, floorOf(stage, sign));
    }
    // With no feasible outcome any floor is true, and training will name the conflict.
    return floor === Infinity ? 0 : floor;
  };
  const floor = overOutcomes(variesFloor ? noise.probabilities.length : 1, floorByBounds);
  return floor < solvesBelow ? overOutcomes(noise.probabilities.length, floorBySolving) : floor;
}

function floorByBounds({ cost, constant, lower, upper }: StageTemplate, sign: number): number {
  let floor = sign * constant;
  for (let column = 0; column < cost.length; column++) {
    const loss = sign * cost[column];
    if (loss !== 0) floor += loss * (loss > 0 ? lower[column] : upper[column]);
  }
  return floor;
}

function floorBySolving(stage: StageTemplate, sign: number): number {
  const losses = { ...stage, cost: stage.cost.map((cost) => sign * cost), constant: sign * stage.constant };
  const { status, bound } = minimize(losses, { relaxIntegers: true });
  return status === "infeasible" ? Infinity : bound;
}
