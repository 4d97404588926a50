import { InputError } from "../common/errors.js";
import { findEntry } from "../lp/sparse.js";
import { acyclicOrder, stagesOf } from "./graph-order.js";
import { distributionFault } from "./probabilities.js";
import type { Edge, Noise, Program, ProgramNode, RandomTarget, RiskSetting, StageTemplate } from "./program.js";

const MOST_FAULTS = 20;

type Faults = Generator<string, void, void>;

/** The place of a number in a stage, in the user's names. */
export function describeTarget(template: StageTemplate, target: RandomTarget): string {
  switch (target.kind) {
    case "rightSide":
      return `the right side of "${template.rowNames[target.row]}"`;
    case "rowLower":
    case "rowUpper":
      return `the ${target.kind === "rowLower" ? "lower" : "upper"} limit of "${template.rowNames[target.row]}"`;
    case "lower":
    case "upper":
      return `the ${target.kind} bound of "${template.columnNames[target.column]}"`;
    case "cost":
      return `the cost of "${template.columnNames[target.column]}"`;
    case "coefficient":
      return `the coefficient of "${template.columnNames[target.column]}" in "${template.rowNames[target.row]}"`;
    case "constant":
      return "the constant cost";
  }
}

/** A limit may be infinite on its own side; everything else must be finite. */
function isAllowed(kind: RandomTarget["kind"], value: number): boolean {
  if (Number.isFinite(value)) return true;
  if (kind === "lower" || kind === "rowLower") return value === -Infinity;
  return (kind === "upper" || kind === "rowUpper") && value === Infinity;
}

const isIndex = (index: number, list: ArrayLike<unknown>) =>
  Number.isInteger(index) && index >= 0 && index < list.length;

function* templateFaults(template: StageTemplate): Faults {
  const fault = (target: RandomTarget, value: number) =>
    `${describeTarget(template, target)} is ${value}; give a finite number.`;
  for (const kind of ["cost", "lower", "upper"] as const) {
    const column = template[kind].findIndex((value) => !isAllowed(kind, value));
    if (column >= 0) yield fault({ kind, column }, template[kind][column]);
  }
  for (const kind of ["rowLower", "rowUpper"] as const) {
    const row = template[kind].findIndex((value) => !isAllowed(kind, value));
    if (row >= 0) yield fault({ kind, row }, template[kind][row]);
  }
  const { starts, indices, values } = template.rows;
  const entry = values.findIndex((value) => !Number.isFinite(value));
  if (entry >= 0) {
    const row = starts.findIndex((start) => start > entry) - 1;
    yield fault({ kind: "coefficient", row, column: indices[entry] }, values[entry]);
  }
  if (!Number.isFinite(template.constant)) yield fault({ kind: "constant" }, template.constant);
  const states = [...template.incoming, ...template.outgoing];
  if (new Set(states).size < states.length || !states.every((column) => isIndex(column, template.cost))) {
    yield "each incoming and outgoing state needs a variable of its own.";
  }
  if (template.stateNames.length !== template.outgoing.length) yield "each outgoing state needs one name.";
}

function hasPlace(template: StageTemplate, target: RandomTarget): boolean {
  if ("row" in target && !isIndex(target.row, template.rowLower)) return false;
  if ("column" in target && !isIndex(target.column, template.cost)) return false;
  return target.kind !== "coefficient" || findEntry(template.rows, target.row, target.column) >= 0;
}

function* noiseFaults(template: StageTemplate, { targets, values, probabilities, labels }: Noise): Faults {
  const fault = distributionFault(probabilities);
  if (fault) yield `the probabilities of the outcomes ${fault}`;
  const stray = targets.find((target) => !hasPlace(template, target));
  if (stray) return yield `the random value ${JSON.stringify(stray)} has no place in the stage.`;
  if (values.length !== probabilities.length * targets.length) {
    return yield `${probabilities.length} outcomes of ${targets.length} random values cannot be ${values.length} numbers.`;
  }
  for (let index = 0; index < values.length; index++) {
    if (Number.isFinite(values[index])) continue;
    const [outcome, target] = [Math.floor(index / targets.length), targets[index % targets.length]];
    if (probabilities[outcome] === 0 || isAllowed(target.kind, values[index])) continue;
    const place = `${describeTarget(template, target)} in outcome ${labels?.[outcome] ?? outcome + 1}`;
    return yield `${place} is ${values[index]}; give a finite number.`;
  }
}

function* riskFaults(risk: RiskSetting | undefined): Faults {
  if (risk === undefined || risk.kind === "mean" || risk.kind === "worst") return;
  if (risk.kind === "cvar") {
    if (!(Number.isFinite(risk.lambda) && risk.lambda >= 0 && risk.lambda <= 1))
      yield `the risk's lambda is ${risk.lambda}; give a number from 0 to 1.`;
    if (!(Number.isFinite(risk.alpha) && risk.alpha > 0 && risk.alpha <= 1))
      yield `the risk's alpha is ${risk.alpha}; give a share above 0, up to 1.`;
  } else if (risk.kind === "entropic") {
    if (!(Number.isFinite(risk.gamma) && risk.gamma > 0))
      yield `the risk's gamma is ${risk.gamma}; give a number above 0.`;
  } else if (risk.kind === "chi-squared" || risk.kind === "wasserstein") {
    if (!(Number.isFinite(risk.radius) && risk.radius >= 0))
      yield `the risk's radius is ${risk.radius}; give a number from 0.`;
  } else if (risk.kind === "custom") {
    if (typeof risk.weigh !== "function") yield "a custom risk needs a function as its `weigh`.";
  } else {
    yield `the risk ${JSON.stringify(risk)} is of no known kind; use mean, cvar, worst, entropic, chi-squared, wasserstein or custom.`;
  }
}

function* edgeFaults(program: Program, edges: readonly Edge[], stateSize: number): Faults {
  const fault = distributionFault(edges.map((edge) => edge.probability));
  if (fault) yield `the probabilities of the next nodes ${fault}`;
  for (const { node, probability } of edges) {
    const { name, template } = program.nodes[node];
    const expected = program.templates[template].incoming.length;
    if (probability > 0 && expected !== stateSize) {
      yield `the state has ${stateSize} values, but the next node "${name}" takes ${expected}.`;
    }
  }
}

const describeNode = ({ name, stage }: ProgramNode) => (name === String(stage) ? `Stage ${stage}` : `Node "${name}"`);

function* at(place: string, ...lists: Iterable<string>[]): Faults {
  for (const list of lists) for (const fault of list) yield `${place}: ${fault}`;
}

function* referenceFaults({ nodes, root, templates, noises }: Program): Faults {
  const leadsAstray = (edges: Edge[]) => edges.some((edge) => !isIndex(edge.node, nodes));
  if (root.length === 0 || leadsAstray(root)) yield "The model has no first node.";
  for (const node of nodes) {
    if (!isIndex(node.template, templates) || !isIndex(node.noise, noises) || leadsAstray(node.successors)) {
      yield `${describeNode(node)}: its template, its outcomes or one of its next nodes does not exist.`;
    }
  }
}

/** A node on a cycle of the graph, if there is one. */
function nodeOnCycle(successors: Edge[][]): number | undefined {
  const acyclic = new Set(acyclicOrder(successors));
  const predecessors = new Map<number, number>();
  successors.forEach((edges, from) => {
    if (!acyclic.has(from)) for (const { node } of edges) predecessors.set(node, from);
  });
  let [node] = predecessors.keys();
  for (let step = 0; step < predecessors.size; step++) node = predecessors.get(node)!;
  return node;
}

/** Those from which no path leads to a node without edges. */
function nodesThatNeverEnd(successors: Edge[][]): Set<number> {
  const predecessors = successors.map((): number[] => []);
  successors.forEach((edges, from) => edges.forEach(({ node }) => predecessors[node].push(from)));
  const ending = new Set([...successors.keys()].filter((node) => successors[node].length === 0));
  for (const node of ending) for (const from of predecessors[node]) ending.add(from);
  return new Set([...successors.keys()].filter((node) => !ending.has(node)));
}

function* cycleFaults({ nodes, root }: Program): Faults {
  const possible = (edges: Edge[]) => edges.filter((edge) => edge.probability > 0);
  const edges = nodes.map((node) => possible(node.successors));
  if (acyclicOrder(edges).length === nodes.length) return;
  const reached = stagesOf(possible(root), edges);
  const undiscounted = edges.map((list, node) => (reached.has(node) && nodes[node].discount >= 1 ? list : []));
  const trapped = nodesThatNeverEnd(undiscounted);
  const endless = nodeOnCycle(undiscounted.map((list, node) => (trapped.has(node) ? list : [])));
  if (endless !== undefined) {
    yield `${describeNode(nodes[endless])}: it lies on a cycle without discounting. Give the cycle a discount below 1, or a way out.`;
  }
  // Under risk, the weight on staying in the cycle can be 1, however small its probability.
  const averse = nodeOnCycle(undiscounted);
  if (endless === undefined && averse !== undefined && nodes.some(({ risk }) => risk && risk.kind !== "mean")) {
    yield `${describeNode(nodes[averse])}: under a risk measure, a way out does not keep a cycle's cost finite. Give the cycle a discount below 1.`;
  }
  const growing = nodes.find((node, index) => node.discount > 1 && reached.has(index));
  if (growing) yield `${describeNode(growing)}: the discount is ${growing.discount}; with cycles it may not exceed 1.`;
}

function* programFaults(program: Program): Faults {
  const broken = [...referenceFaults(program)];
  if (broken.length > 0) return yield* broken;
  const { initialState, templates, noises } = program;
  const unknown = initialState.findIndex((value) => !Number.isFinite(value));
  if (unknown >= 0) {
    const first = templates[program.nodes[program.root[0].node].template];
    const name = first.columnNames[first.incoming[unknown]] ?? `state ${unknown + 1}`;
    yield `The initial value of "${name}" is ${initialState[unknown]}; give a finite number.`;
  }
  yield* at("At the start", edgeFaults(program, program.root, initialState.length), riskFaults(program.rootRisk));
  const checked = new Set<string>();
  const isNew = (key: string) => !checked.has(key) && checked.add(key);
  for (const node of program.nodes) {
    const template = templates[node.template];
    yield* at(
      describeNode(node),
      isNew(`${node.template}`) ? templateFaults(template) : [],
      isNew(`${node.template} ${node.noise}`) ? noiseFaults(template, noises[node.noise]) : [],
      node.successors.length > 0 ? edgeFaults(program, node.successors, template.outgoing.length) : [],
      node.risk === program.rootRisk ? [] : riskFaults(node.risk),
      node.discount >= 0 && node.discount < Infinity ? [] : [`the discount is ${node.discount}; give a number from 0.`],
    );
  }
  yield* cycleFaults(program);
}

/**
 * Throws an InputError that lists what is wrong with the program, in the user's names. Limits that merely conflict are
 * left to the solver, which reports them as infeasibility.
 */
export function validateProgram(program: Program, file?: string): void {
  const problems = [];
  for (const message of programFaults(program)) {
    if (problems.push({ message, file }) === MOST_FAULTS) break;
  }
  if (problems.length > 0) throw new InputError(problems);
}
