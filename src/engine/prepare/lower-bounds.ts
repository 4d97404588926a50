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

/** In scaled units. A lower bound this low would cost the solver digits and guide nothing. */
const USELESS_BOUND = -1e8;

interface Box {
  lower: Float64Array;
  upper: Float64Array;
}

/** By cost-to-go, as losses in units of `lossUnit`. */
export async function deriveLowerBounds(program: Program, graph: Graph, lossUnit: number): Promise<Float64Array> {
  if (graph.isCyclic) await loadHighs();
  const boxes = incomingBoxes(program, graph);
  const known = new Map<string, number>();
  const stageBounds = new Float64Array(program.nodes.length);
  for (const node of graph.lastToFirst) {
    const { template, noise, name } = program.nodes[node];
    const key = `${template}/${noise}`;
    const solvesBelow = graph.isCyclic ? -FAR * lossUnit : -Infinity;
    if (!known.has(key)) known.set(key, stageBound(program, node, boxes[template], solvesBelow) / lossUnit);
    stageBounds[node] = known.get(key)!;
    if (graph.isCyclic && stageBounds[node] === -Infinity) {
      throw new InputError(`The cost of "${name}" has no bound, which a cyclic graph needs. Give every state bounds.`);
    }
  }

  const lowerBounds = new Float64Array(graph.costsToGo.length);
  const order = [...new Set(graph.lastToFirst.map((node) => graph.costToGoOf[node])), START];
  const takesMeans =
    graph.isCyclic && !graph.isRiskAverse && graph.costsToGo.some(({ successors }) => successors.length === 0);
  const sweep = () => {
    let largestFall = 0;
    for (const costToGo of order) {
      const { successors } = graph.costsToGo[costToGo];
      const onwards = successors.map(
        ({ node }) => stageBounds[node] + (program.nodes[node].discount * lowerBounds[graph.costToGoOf[node]] || 0),
      );
      // Around a cycle that only chance ends, the least branch would fall for ever, and the mean does not.
      const lowerBound = takesMeans
        ? successors.reduce((mean, { probability }, place) => mean + probability * onwards[place], 0)
        : onwards.reduce((least, one) => Math.min(least, one), Infinity);
      if (successors.length === 0) continue;
      largestFall = Math.max(largestFall, (lowerBounds[costToGo] - lowerBound) / Math.abs(lowerBound) || 0);
      lowerBounds[costToGo] = lowerBound;
    }
    return largestFall;
  };
  if (!graph.isCyclic) {
    sweep();
    return lowerBounds.map((lowerBound) => (lowerBound < USELESS_BOUND ? -Infinity : lowerBound));
  }
  // Rising from 0, every sweep is valid. Falling, only the limit is, so go on to the last digits and leave a margin.
  while (sweep() > 1e-14);
  return lowerBounds.map((lowerBound) => lowerBound - 1e-8 * Math.abs(lowerBound));
}

/** By template: bounds that hold for every state that can come in. */
function incomingBoxes(program: Program, graph: Graph): Box[] {
  const boxes = program.templates.map(({ incoming }) => ({
    lower: new Float64Array(incoming.length).fill(Infinity),
    upper: new Float64Array(incoming.length).fill(-Infinity),
  }));
  graph.costsToGo.forEach(({ nodes, successors }, costToGo) => {
    const initial = { lower: program.initialState, upper: program.initialState };
    const sources = costToGo === START ? [initial] : nodes.map((node) => outgoingBox(program, node));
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
function stageBound(program: Program, node: number, box: Box, solvesBelow: number): number {
  const stage = copyProgram(program.templates[program.nodes[node].template]);
  const noise = program.noises[program.nodes[node].noise];
  const sign = program.sense === "maximize" ? -1 : 1;
  stage.incoming.forEach((column, index) => {
    stage.lower[column] = box.lower[index];
    stage.upper[column] = box.upper[index];
  });
  const variesBound = noise.targets.some(({ kind }) => ["lower", "upper", "cost", "constant"].includes(kind));
  const overOutcomes = (count: number, boundOf: (stage: StageTemplate, sign: number) => number) => {
    let lowerBound = Infinity;
    for (let outcome = 0; outcome < count && lowerBound > -Infinity; outcome++) {
      applyOutcome(stage, noise.targets, outcomeValues(noise, outcome));
      lowerBound = Math.min(lowerBound, boundOf(stage, sign));
    }
    // With no feasible outcome any lower bound is true, and training will name the conflict.
    return lowerBound === Infinity ? 0 : lowerBound;
  };
  const lowerBound = overOutcomes(variesBound ? noise.probabilities.length : 1, boundByLimits);
  return lowerBound < solvesBelow ? overOutcomes(noise.probabilities.length, boundBySolving) : lowerBound;
}

function boundByLimits({ cost, constant, lower, upper }: StageTemplate, sign: number): number {
  let lowerBound = sign * constant;
  for (let column = 0; column < cost.length; column++) {
    const loss = sign * cost[column];
    if (loss !== 0) lowerBound += loss * (loss > 0 ? lower[column] : upper[column]);
  }
  return lowerBound;
}

function boundBySolving(stage: StageTemplate, sign: number): number {
  const losses = { ...stage, cost: stage.cost.map((cost) => sign * cost), constant: sign * stage.constant };
  const { status, bound } = minimize(losses, { relaxIntegers: true });
  return status === "infeasible" ? Infinity : bound;
}
