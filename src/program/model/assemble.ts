/** Joins a model's stages into the nodes of a program. */
import { InputError } from "../../common/errors.js";
import { LinearProgramBuilder } from "../../lp/linear-program.js";
import { stagesOf } from "../graph-order.js";
import { setCombination } from "../outcomes.js";
import { placeRisk } from "../placed-risk.js";
import { certainNoise, type Edge, type ProgramNode, type StageTemplate } from "../program.js";
import { sharedNoises, sharedTemplates } from "../sharing.js";
import type { OrderedNode } from "./graph.js";
import type { Part } from "./parts.js";
import { type RiskByNode, riskOfNodes, type RiskSetting } from "./risk.js";
import type { StageRecorder } from "./stage.js";

export interface BuiltStage extends Pick<OrderedNode<unknown>, "name" | "stage" | "successors" | "end"> {
  recorder: StageRecorder;
  parts: Part[];
  /** The program's node for the first part. */
  start: number;
  /** By successor: the node that stands on the way there, for an arc with a discount of its own. */
  waypoints: Map<number, number>;
}

export function outcomeOf({ factors, randomNames }: StageRecorder, outcome: number): Float64Array {
  const values = new Float64Array(randomNames.length);
  setCombination(factors, outcome, values);
  return values;
}

/** A stage that decides nothing, and hands on the state that another leaves. */
function handingOn({ outgoing, lower, upper, integer, stateNames }: StageTemplate): StageTemplate {
  const builder = new LinearProgramBuilder();
  const incoming = Int32Array.from(stateNames, (name) => builder.addColumn(`${name}.in`));
  const own = outgoing.map((column, state) =>
    builder.addColumn(stateNames[state], { lower: lower[column], upper: upper[column] }),
  );
  stateNames.forEach((name, state) =>
    builder.addRow(
      name,
      [
        [own[state], 1],
        [incoming[state], -1],
      ],
      { equals: 0 },
    ),
  );
  const template = { ...builder.build(), incoming, outgoing: own, stateNames };
  own.forEach((column, state) => (template.integer[column] = integer[outgoing[state]]));
  return template;
}

/** The stages' own nodes come first, in order; those that stand for an end or for an arc come after them. */
export function assemble(
  stages: BuiltStage[],
  first: Edge[],
  { discount = 1, risk }: { discount?: number; risk?: RiskSetting | RiskByNode },
) {
  const [templates, noises] = [sharedTemplates(), sharedNoises()];
  const nodes = stages.flatMap(({ parts, start }) =>
    parts.map(({ name, compiled, noise }): ProgramNode => {
      const successors = [{ node: start + 1, probability: 1 }];
      return {
        name,
        stage: 0,
        template: templates.add(compiled.template),
        noise: noises.add(noise),
        successors,
        discount: 1,
      };
    }),
  );
  const owners = stages.flatMap((stage) => stage.parts.map(() => stage));
  const pointOf = (node: number, outcome: number) => (owners[node] ? outcomeOf(owners[node].recorder, outcome) : []);
  const riskAlong = (edges: Edge[], next: BuiltStage[], parent?: string) =>
    placeRisk({ nodes, noises: noises.items }, riskOfNodes(risk, next, parent), edges, pointOf);

  for (const stage of stages) {
    const { name, parts, start, successors, end } = stage;
    const last = nodes[start + parts.length - 1];
    const addEmptyNode = (label: string, onward: Edge[], factor: number) => {
      const template = templates.add(handingOn(parts[parts.length - 1].compiled.template));
      return (
        nodes.push({
          name: `${name} (${label})`,
          stage: 0,
          template,
          noise: noises.add(certainNoise()),
          successors: onward,
          discount: factor,
        }) - 1
      );
    };
    const discounts = successors.map((arc) => arc.discount ?? discount);
    const isUniform = discounts.every((factor) => Object.is(factor, discounts[0]));
    last.discount = isUniform ? (discounts.at(0) ?? discount) : 1;
    last.successors = successors.map(({ node, probability }, arc) => {
      const direct = { node: stages[node].start, probability };
      if (isUniform || discounts[arc] === 1) return direct;
      stage.waypoints.set(
        node,
        addEmptyNode(`to ${stages[node].name}`, [{ ...direct, probability: 1 }], discounts[arc]),
      );
      return { node: stage.waypoints.get(node)!, probability };
    });
    if (end > 0) last.successors.push({ node: addEmptyNode("end", [], 1), probability: end });
    last.risk = riskAlong(
      last.successors,
      successors.map(({ node }) => stages[node]),
      name,
    );
    if (parts.length > 1) nodes[start].risk = riskAlong(nodes[start].successors, [stage], name);
    if (stage.waypoints.size > 0 && last.risk && last.risk.kind !== "mean") {
      throw new InputError(
        `The arcs from "${name}" are weighed together by a risk measure, so they need one discount.`,
      );
    }
  }
  const root = first.map(({ node, probability }) => ({ node: stages[node].start, probability }));
  for (const [node, stage] of stagesOf(
    root,
    nodes.map(({ successors }) => successors),
  ))
    nodes[node].stage = stage;
  const rootRisk = riskAlong(
    root,
    first.map(({ node }) => stages[node]),
  );
  return { templates: templates.items, noises: noises.items, nodes, root, rootRisk };
}
