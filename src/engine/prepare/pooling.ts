/**
 * A stage that may move its incoming state freely within a pool, at an equal weighted sum. That is a relaxation, so its
 * cuts are valid, and one of them holds for every way of sharing that sum out. With dozens of states, true cuts are far
 * too few to do so: each decision finds a state that none of them covers, and the bound stands still. A loss on what
 * is moved makes the relaxation tighter: the cuts' slopes may then differ from the weights by as much.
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
  const { statePool: weights, statePoolLoss: loss = 0 } = program;
  if (!weights || graph.hasIntegers) return [];
  const boxes = incomingBoxes(program, graph);
  return program.templates.map((template, index) => {
    const own = { template, scale: scales[index] };
    return boxes[index]?.lower.length === weights.length ? withPool(own, { weights, loss }, boxes[index]) : own;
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
function withPool(
  { template, scale }: ScaledTemplate,
  { weights, loss }: { weights: number[]; loss: number },
  box: Box,
): ScaledTemplate {
  const builder = LinearProgramBuilder.from(template);
  const [columns, rows] = [[...scale.columns], [...scale.rows]];
  const members = [...weights.keys()].filter((axis) => weights[axis] > 0);
  const incoming = template.incoming.slice();
  const terms = members.flatMap((axis): Term[] => {
    const own = template.incoming[axis];
    const [name, unit] = [template.columnNames[own], scale.columns[own]];
    const addColumn = (role: string, upper = Infinity) => {
      columns.push(unit);
      return builder.addColumn(`${role} ${name}`, { upper });
    };
    incoming[axis] = addColumn("pooled");
    const gain: Term[] = [
      [own, 1],
      [incoming[axis], -1],
    ];
    if (loss === 0) return gain.map(([column, sign]) => [column, sign * weights[axis]]);
    const [added, taken] = ["added to", "taken from"].map((role) => addColumn(role, box.upper[axis] - box.lower[axis]));
    builder.addRow(`move of ${name}`, [...gain, [added, -1], [taken, 1]], { equals: 0 });
    rows.push(1 / unit);
    return [
      [added, weights[axis] * (1 + loss / 2)],
      [taken, -weights[axis] * (1 - loss / 2)],
    ];
  });
  builder.addRow("pool", terms, { equals: 0 });
  const pooled = { ...template, ...builder.build(), incoming };
  for (const axis of members) {
    pooled.lower[template.incoming[axis]] = box.lower[axis];
    pooled.upper[template.incoming[axis]] = box.upper[axis];
  }
  const sizes = members.map((axis) => Math.log2(weights[axis] * scale.columns[template.incoming[axis]]));
  rows.push(2 ** -Math.round((Math.min(...sizes) + Math.max(...sizes)) / 2));
  return { template: pooled, scale: { ...scale, columns: Float64Array.from(columns), rows: Float64Array.from(rows) } };
}
