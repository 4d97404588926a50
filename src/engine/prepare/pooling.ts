/**
 * A stage that may move its incoming state freely within a pool, at an equal weighted sum. That is a relaxation, so its
 * cuts are valid, and one of them holds for every way of sharing that sum out. With dozens of states, true cuts are far
 * too few to do so: each decision finds a state that none of them covers, and the bound stands still.
 */
import { LinearProgramBuilder, type Term } from "../../lp/linear-program.js";
import type { Scale } from "../../lp/scaling.js";
import type { Program, StageTemplate } from "../../program/program.js";
import { outgoingBox } from "./lower-bounds.js";
import { type Graph, START } from "./graph.js";

type Box = ReturnType<typeof outgoingBox>;

/** In scaled units: a state that leaves the stage as a sum of equal segments. */
export interface SegmentedState {
  axis: number;
  lower: number;
  range: number;
  /** That of its lowest segment; the others follow. */
  firstColumn: number;
}

export interface ScaledTemplate {
  template: StageTemplate;
  scale: Scale;
  segmented?: SegmentedState[];
}

/** By template; none if the program has no pool. */
export function poolTemplates(program: Program, graph: Graph, scales: Scale[]): ScaledTemplate[] {
  const weights = program.statePool;
  if (!weights || graph.hasIntegers) return [];
  const boxes = incomingBoxes(program, graph);
  return program.templates.map((template, index) => {
    const own = { template, scale: scales[index] };
    return boxes[index]?.lower.length === weights.length ? withPool(own, weights, boxes[index]) : own;
  });
}

/** By template: a box around every state that can enter it. */
function incomingBoxes(program: Program, graph: Graph): (Box | undefined)[] {
  const boxes: Box[] = [];
  graph.costsToGo.forEach(({ nodes, successors }, costToGo) => {
    const start = { lower: program.initialState, upper: program.initialState };
    const sources = costToGo === START ? [start] : nodes.map((node) => outgoingBox(program, node));
    for (const template of new Set(successors.map(({ node }) => program.nodes[node].template))) {
      for (const { lower, upper } of sources) {
        const known = boxes[template] ?? { lower, upper };
        boxes[template] = {
          lower: known.lower.map((bound, axis) => Math.min(bound, lower[axis])),
          upper: known.upper.map((bound, axis) => Math.max(bound, upper[axis])),
        };
      }
    }
  });
  return boxes;
}

/** Each member's own column is set free in the box, and a new column takes the incoming state in its place. */
function withPool({ template, scale }: ScaledTemplate, weights: number[], box: Box): ScaledTemplate {
  const builder = LinearProgramBuilder.from(template);
  const members = [...weights.keys()].filter((axis) => weights[axis] > 0);
  const incoming = template.incoming.slice();
  const terms = members.flatMap((axis): Term[] => {
    incoming[axis] = builder.addColumn(`pooled ${template.columnNames[template.incoming[axis]]}`);
    return [
      [template.incoming[axis], weights[axis]],
      [incoming[axis], -weights[axis]],
    ];
  });
  builder.addRow("pool", terms, { equals: 0 });
  const pooled = { ...template, ...builder.build(), incoming };
  for (const axis of members) {
    pooled.lower[template.incoming[axis]] = box.lower[axis];
    pooled.upper[template.incoming[axis]] = box.upper[axis];
  }
  const units = members.map((axis) => scale.columns[template.incoming[axis]]);
  const sizes = members.map((axis, place) => Math.log2(weights[axis] * units[place]));
  const rowScale = 2 ** -Math.round((Math.min(...sizes) + Math.max(...sizes)) / 2);
  const columns = Float64Array.of(...scale.columns, ...units);
  return { template: pooled, scale: { ...scale, columns, rows: Float64Array.of(...scale.rows, rowScale) } };
}
