import { createHash } from "node:crypto";
import { basename } from "node:path";
import {
  addColumn,
  compileStage,
  compileVarying,
  emptyDraft,
  targetValues,
  type CompiledStage,
} from "../../program/draft.js";
import { tabulate } from "../../program/outcomes.js";
import { certainNoise, type Noise, type Program } from "../../program/program.js";
import { sharedNoises, sharedTemplates } from "../../program/sharing.js";
import { readBytes } from "../files.js";
import { JsonValue } from "../json-value.js";
import { checkLimit } from "../limits.js";
import { fileDistribution, type FileProgram, type StandardProblem, type ValidationStep } from "../standard-problem.js";
import { readGraph, type ReachedNode } from "./graph.js";
import { readLayout } from "./layout.js";
import { readSubproblem, type Subproblem } from "./subproblem.js";

interface Realization {
  values: Float64Array;
  probability: number;
}

interface Node extends ReachedNode {
  index: number;
  model: Subproblem;
  realizations: Realization[];
}

interface Visit {
  node: Node;
  values: Float64Array;
}

function readSupport(support: JsonValue, { randomIndices }: Subproblem): Float64Array {
  for (const [name, value] of support.entries()) value.lookUp(randomIndices, "random variable", name);
  return Float64Array.from(randomIndices.keys(), (name) => support.get(name).number());
}

/** Repeated realizations become one, and impossible ones are left out. */
function readRealizations({ json, name }: ReachedNode, model: Subproblem, notices: Set<string>): Realization[] {
  const list = json.optional("realizations")?.list() ?? [];
  if (list.length === 0 && model.randomIndices.size > 0)
    throw json.error("the node has random variables but no realizations.");
  if (list.length === 0) return [{ values: new Float64Array(0), probability: 1 }];
  checkLimit("outcomes", list.length, json.file);
  const given = list.map((realization) => realization.get("probability").probability());
  const probabilities = fileDistribution(given, `the realizations of node "${name}"`, notices, (text) =>
    json.error(text),
  );
  const distinct = new Map<string, Realization>();
  list.forEach((realization, index) => {
    const values = readSupport(realization.get("support"), model);
    const key = values.join();
    distinct.set(key, { values, probability: (distinct.get(key)?.probability ?? 0) + probabilities[index] });
  });
  return [...distinct.values()].filter(({ probability }) => probability > 0);
}

function readVisit(step: JsonValue, nodes: Map<string, Node>): Visit {
  const node = step.get("node").lookUp(nodes, "reachable node");
  const isImplied = !step.optional("support") && node.realizations.length === 1;
  return { node, values: isImplied ? node.realizations[0].values : readSupport(step.get("support"), node.model) };
}

function senseOf(nodes: Node[]): Program["sense"] {
  const sense = nodes.find(({ model }) => model.sense)?.model.sense ?? "minimize";
  const other = nodes.find(({ model }) => (model.sense ?? sense) !== sense);
  if (other) throw other.model.json.error("subproblems that differ in their sense, min or max, are not supported.");
  return sense;
}

function checkStates(nodes: Node[]): void {
  for (const { model, next } of nodes) {
    for (const state of model.omittedStates) {
      const taker = next.edges.map((edge) => nodes[edge.node]).find((node) => !node.model.omittedStates.has(state));
      if (taker) throw model.json.error(`it lacks the state "${state}", which the next node "${taker.name}" takes.`);
    }
  }
}

/** Validation scenarios count among a subproblem's outcomes, so that what only they vary stays a target. */
function compileSubproblems(nodes: Node[], visits: Visit[]): Map<Subproblem, CompiledStage> {
  const outcomes = new Map<Subproblem, Float64Array[]>(nodes.map((node) => [node.model, []]));
  for (const { model, realizations } of nodes) for (const { values } of realizations) outcomes.get(model)!.push(values);
  for (const { node, values } of visits) outcomes.get(node.model)!.push(values);
  return new Map([...outcomes].map(([model, values]) => [model, compileVarying(model.draft, values)]));
}

function noiseOf(stage: CompiledStage, realizations: Realization[]): Noise {
  if (stage.targets.length === 0) return certainNoise();
  return tabulate(stage, realizations[0].values, realizations.length, (outcome, values) => {
    values.set(realizations[outcome].values);
    return realizations[outcome].probability;
  });
}

/** What the root's probabilities leave of 1 goes to a node that does nothing, as the root has no discount. */
function addEarlyStop(program: Program, stateNames: string[], total: number): void {
  const draft = emptyDraft();
  draft.incoming = stateNames.map((name) => addColumn(draft, name));
  const template = program.templates.push(compileStage(draft, new Float64Array(0)).template) - 1;
  const noise = program.noises.push(certainNoise()) - 1;
  const node = program.nodes.push({ name: "(stop)", stage: 1, template, noise, successors: [], discount: 1 }) - 1;
  for (const edge of program.root) edge.probability *= total;
  program.root.push({ node, probability: 1 - total });
}

export function readSof(path: string, stem: string): StandardProblem {
  const notices = new Set<string>();
  const bytes = readBytes(path);
  const json = JsonValue.parse(bytes, path);
  const layout = readLayout(json);
  const graph = readGraph(layout, json);
  const stateNames = layout.initialState.map(([name]) => name);
  const models = new Map<JsonValue, Subproblem>();
  const nodes = graph.nodes.map((node, index): Node => {
    const model = models.get(node.subproblem) ?? readSubproblem(node.subproblem, stateNames);
    models.set(node.subproblem, model);
    return { ...node, index, model, realizations: readRealizations(node, model, notices) };
  });
  checkStates(nodes);
  const byName = new Map(nodes.map((node) => [node.name, node]));
  const leftOutNodes = layout.nodes.map(({ name }) => name).filter((name) => !byName.has(name));
  if (leftOutNodes.length > 0)
    notices.add(`${leftOutNodes.length} of the nodes cannot be reached from the root, and are left out.`);
  const scenarios = layout.scenarios.map((steps) => steps.map((step) => readVisit(step, byName)));
  const stages = compileSubproblems(nodes, scenarios.flat());

  const [templates, noises] = [sharedTemplates(), sharedNoises()];
  const templateOf = new Map([...stages].map(([model, stage]) => [model, templates.add(stage.template)]));
  const program: FileProgram = {
    name: json.optional("name")?.string() || basename(stem),
    sense: senseOf(nodes),
    nodes: nodes.map(({ name, stage, model, realizations, next }) => ({
      name,
      stage,
      template: templateOf.get(model)!,
      noise: noises.add(noiseOf(stages.get(model)!, realizations)),
      successors: next.edges,
      discount: next.total,
    })),
    templates: templates.items,
    noises: noises.items,
    root: graph.first.edges,
    initialState: Float64Array.from(layout.initialState, ([, value]) => value),
    caveats: [],
    ...(leftOutNodes.length > 0 && { leftOutNodes }),
  };
  if (graph.first.total < 1) addEarlyStop(program, stateNames, graph.first.total);

  const stepOf = ({ node: { index, model }, values }: Visit): ValidationStep => ({
    node: index,
    values: targetValues(stages.get(model)!, values),
    support: Object.fromEntries([...model.randomIndices].map(([name, at]) => [name, values[at]])),
    variableNames: model.variableNames,
  });
  const paths = scenarios.map((visits) => visits.map(stepOf));
  const validation =
    paths.length > 0 ? { checksum: createHash("sha256").update(bytes).digest("hex"), paths } : undefined;
  return { program, files: [path], notices: [...notices], validation };
}
