/**
 * A graph seen stage by stage: one template a stage, with every number that differs between its nodes or outcomes as a
 * random target. All paths then share one linear program, and a stage has a mean.
 */
import { addScaled } from "../../common/arrays.js";
import { LinearProgramBuilder, termsOf } from "../../lp/linear-program.js";
import type { Scale } from "../../lp/scaling.js";
import {
  meanValues,
  type PathStep,
  type Program,
  type RandomTarget,
  type StageTemplate,
} from "../../program/program.js";
import { START } from "../prepare/graph.js";
import type { Prepared } from "../prepare/prepare.js";

export interface Layer {
  nodes: number[];
  template: StageTemplate;
  scale: Scale;
  discount: number;
  /** No `rightSide`: a row's two bounds are listed apart. */
  targets: RandomTarget[];
  /** The values of `targets` at a step in this layer. */
  valuesAt(step: PathStep): Float64Array;
}

const knownLayers = new WeakMap<Prepared, Layer[] | string>();
const knownMeans = new WeakMap<Prepared, Float64Array[][]>();

/** The layers, or else a sentence on why the graph has no mean. */
export function layersOf(prepared: Prepared): Layer[] | string {
  if (!knownLayers.has(prepared)) knownLayers.set(prepared, findLayers(prepared));
  return knownLayers.get(prepared)!;
}

function findLayers(prepared: Prepared): Layer[] | string {
  const { program, graph } = prepared;
  if (graph.isCyclic) return "A cyclic graph has no last stage to plan up to.";
  const after = (costsToGo: number[]) => [
    ...new Set(
      [...new Set(costsToGo)].flatMap((costToGo) => graph.costsToGo[costToGo].successors.map(({ node }) => node)),
    ),
  ];
  const layers: Layer[] = [];
  for (let nodes = after([START]); nodes.length > 0; nodes = after(nodes.map((node) => graph.costToGoOf[node]))) {
    const difference = findDifference(program, nodes);
    if (difference)
      return `The nodes of stage ${program.nodes[nodes[0]].stage} differ in ${difference}, so they have no mean.`;
    layers.push(buildLayer(prepared, nodes));
  }
  return layers;
}

function templatesOf(program: Program, nodes: number[]): StageTemplate[] {
  return [...new Set(nodes.map((node) => program.templates[program.nodes[node].template]))];
}

function findDifference(program: Program, nodes: number[]): string | undefined {
  const differ = <Item>(items: Item[], keyOf: (item: Item) => unknown) => new Set(items.map(keyOf)).size > 1;
  const members = nodes.map((node) => program.nodes[node]);
  if (differ(members, ({ successors }) => successors.length > 0)) return "whether anything follows";
  if (members[0].successors.length > 0 && differ(members, ({ discount }) => discount)) return "their discounts";
  const templates = templatesOf(program, nodes);
  if (templates.length === 1) return undefined;
  if (differ(templates, ({ incoming, outgoing }) => [incoming, outgoing].join("|"))) return "their states";
  if (differ(templates, ({ columnNames, integer }) => [columnNames, integer].join("|"))) return "their decisions";
  const sidesOf = ({ rowNames, rowLower, rowUpper }: StageTemplate) =>
    rowNames.map((name, row) => [name, rowLower[row] > -Infinity, rowUpper[row] < Infinity]).join();
  return differ(templates, sidesOf) ? "their constraints" : undefined;
}

function buildLayer({ program, scales }: Prepared, nodes: number[]): Layer {
  const templates = templatesOf(program, nodes);
  const targets: RandomTarget[] = [];
  const places = new Map<string, number>();
  const placeOf = (target: RandomTarget) => {
    const key = `${target.kind} ${"row" in target ? target.row : ""} ${"column" in target ? target.column : ""}`;
    if (!places.has(key)) places.set(key, targets.push(target) - 1);
    return places.get(key)!;
  };
  const writesOf = (noise: number) =>
    program.noises[noise].targets.flatMap((target, from) =>
      sidesOf(target).map((side) => ({ from, to: placeOf(side) })),
    );
  const writes = new Map(
    [...new Set(nodes.map((node) => program.nodes[node].noise))].map((noise) => [noise, writesOf(noise)]),
  );
  for (const other of templates.slice(1)) {
    for (const target of [...numbersOf(templates[0]), ...numbersOf(other)]) {
      if (readTarget(templates[0], target) !== readTarget(other, target)) placeOf(target);
    }
  }
  const bases = new Map(
    templates.map((each) => [each, Float64Array.from(targets, (target) => readTarget(each, target))]),
  );
  const first = program.nodes[nodes[0]];
  return {
    nodes,
    template: templates.length > 1 ? withEntries(templates[0], targets) : templates[0],
    scale: scales[first.template],
    discount: first.discount,
    targets,
    valuesAt({ node, values }) {
      const { template, noise } = program.nodes[node];
      const all = bases.get(program.templates[template])!.slice();
      for (const { from, to } of writes.get(noise)!) all[to] = values[from];
      return all;
    },
  };
}

function sidesOf(target: RandomTarget): RandomTarget[] {
  if (target.kind !== "rightSide") return [target];
  return (["rowLower", "rowUpper"] as const).map((kind) => ({ kind, row: target.row }));
}

function* numbersOf({ cost, rowLower, rows }: StageTemplate): Generator<RandomTarget> {
  yield { kind: "constant" };
  for (const column of cost.keys()) for (const kind of ["cost", "lower", "upper"] as const) yield { kind, column };
  for (const row of rowLower.keys()) {
    yield* sidesOf({ kind: "rightSide", row });
    for (const [column] of termsOf(rows, row)) yield { kind: "coefficient", row, column };
  }
}

function readTarget(template: StageTemplate, target: RandomTarget): number {
  switch (target.kind) {
    case "constant":
      return template.constant;
    case "coefficient": {
      const { starts, indices, values } = template.rows;
      const place = indices.subarray(starts[target.row], starts[target.row + 1]).indexOf(target.column);
      return place < 0 ? 0 : values[starts[target.row] + place];
    }
    case "rightSide":
    case "rowLower":
      return template.rowLower[target.row];
    case "rowUpper":
      return template.rowUpper[target.row];
    default:
      return template[target.kind][target.column];
  }
}

/** The template with a place for each random coefficient. */
function withEntries(template: StageTemplate, targets: RandomTarget[]): StageTemplate {
  const builder = LinearProgramBuilder.from(template);
  for (const target of targets) if (target.kind === "coefficient") builder.addTerm(target.row, target.column, 0);
  return { ...template, ...builder.build() };
}

/** For each later layer, the mean of its targets given that the path is at `node`. */
export function meansAfter(prepared: Prepared, layers: Layer[], node: number): Float64Array[] {
  if (!knownMeans.has(prepared)) knownMeans.set(prepared, meansByCostToGo(prepared, layers));
  return knownMeans.get(prepared)![prepared.graph.costToGoOf[node]] ?? [];
}

function meansByCostToGo({ program, graph }: Prepared, layers: Layer[]): Float64Array[][] {
  const byCostToGo: Float64Array[][] = [];
  for (let depth = layers.length - 1; depth > 0; depth--) {
    const meansFrom = (node: number) => [
      layers[depth].valuesAt({ node, values: meanValues(program.noises[program.nodes[node].noise]) }),
      ...(byCostToGo[graph.costToGoOf[node]] ?? []),
    ];
    const byNode = new Map(layers[depth].nodes.map((node) => [node, meansFrom(node)]));
    for (const costToGo of new Set(layers[depth - 1].nodes.map((node) => graph.costToGoOf[node]))) {
      const { successors } = graph.costsToGo[costToGo];
      const first = byNode.get(successors[0].node)!;
      const blend = (values: Float64Array, later: number) => {
        const mean = new Float64Array(values.length);
        for (const { node, probability } of successors) addScaled(mean, byNode.get(node)![later], probability);
        return mean;
      };
      byCostToGo[costToGo] = successors.length === 1 ? first : first.map(blend);
    }
  }
  return byCostToGo;
}
