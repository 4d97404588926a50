import { InputError } from "../../common/errors.js";
import { targetValues } from "../draft.js";
import { stagesOf } from "../graph-order.js";
import { combinationCount, setCombination } from "../outcomes.js";
import type { Edge, PathStep, Program, ProgramNode, RiskSetting } from "../program.js";
import { sharedNoises, sharedTemplates } from "../sharing.js";
import { validateProgram } from "../validate.js";
import { checkKeys } from "./check-keys.js";
import { byName, chooseNode, findNode, valuesByName } from "./given-names.js";
import { chain, orderGraph, type Graph, type OrderedNode } from "./graph.js";
import type { ScenarioStep, Situation, SolvedNode, StageSolution } from "./names.js";
import { partsOf, type Part } from "./parts.js";
import { StageRecorder, type Stage } from "./stage.js";
import { linkStates } from "./states.js";

export interface ModelOptions<Data = undefined> {
  /** A number of stages in a row, or a graph. */
  stages: number | Graph<Data>;
  /** The incoming states of the first stage. */
  initial?: Record<string, number>;
  /** Default "minimize". */
  sense?: "minimize" | "maximize";
  /** What a unit of the next stage's objective is worth in this one; default 1. */
  discount?: number;
  /** Applied wherever there are several outcomes; default: the mean. */
  risk?: RiskSetting;
  name?: string;
}

interface BuiltStage {
  recorder: StageRecorder;
  parts: Part[];
  /** The program's node for the first part. */
  start: number;
  successors: Edge[];
}

function record<Data>(node: OrderedNode<Data>, describe: (stage: Stage, data: Data) => unknown): StageRecorder {
  const recorder = new StageRecorder(node.stage, node.name, node.place);
  try {
    const result = describe(recorder, node.data);
    if (result instanceof Promise) throw new InputError("the function that describes a stage may not be async.");
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // The stack stays the original's, which points at the user's line.
    const located = new InputError(`In ${node.place}: ${error.message}`);
    located.stack = error.stack?.replace(error.message, () => located.message);
    throw located;
  }
  recorder.close();
  return recorder;
}

function assemble(
  stages: BuiltStage[],
  first: Edge[],
  { discount = 1, risk }: Pick<ModelOptions, "discount" | "risk">,
) {
  const [templates, noises] = [sharedTemplates(), sharedNoises()];
  const intoParts = (edges: Edge[]) =>
    edges.map(({ node, probability }) => ({ node: stages[node].start, probability }));
  const nodes = stages.flatMap(({ parts, start, successors }) =>
    parts.map(({ name, compiled, noise }, index): ProgramNode => {
      const isLast = index === parts.length - 1;
      return {
        name,
        stage: 0,
        template: templates.add(compiled.template),
        noise: noises.add(noise),
        successors: isLast ? intoParts(successors) : [{ node: start + 1, probability: 1 }],
        discount: isLast ? discount : 1,
        risk,
      };
    }),
  );
  const root = intoParts(first);
  for (const [node, stage] of stagesOf(
    root,
    nodes.map((node) => node.successors),
  ))
    nodes[node].stage = stage;
  return { templates: templates.items, noises: noises.items, nodes, root, rootRisk: risk };
}

const RISK_KEYS: Record<string, string[] | undefined> = {
  mean: [],
  cvar: ["lambda", "alpha"],
  worst: [],
  entropic: ["gamma"],
  custom: ["weigh"],
};

/** The rest of the risk measure is checked with the program. */
function checkRiskKeys(risk: RiskSetting | undefined): void {
  if (risk === null) throw new InputError("The risk must be an object.");
  const keys = risk && RISK_KEYS[risk.kind];
  if (Array.isArray(keys)) checkKeys(`The ${risk!.kind} risk`, risk!, ["kind", ...keys]);
}

/** A multistage stochastic program. `describe` is called once for each node, to write its stage problem. */
export class Model<Data = undefined> {
  /** @internal */
  readonly program: Program;
  private readonly stages: BuiltStage[];
  private readonly root: Edge[];
  /** By node of the program. */
  private readonly owners: BuiltStage[];

  constructor(options: ModelOptions<Data>, describe: (stage: Stage, data: Data) => void) {
    checkKeys("The model", options, ["stages", "initial", "sense", "discount", "risk", "name"]);
    checkRiskKeys(options.risk);
    if (typeof describe !== "function") throw new InputError("A model needs a function that describes a stage.");
    const { stages, initial = {}, sense = "minimize", name = "model" } = options;
    if (!["minimize", "maximize"].includes(sense))
      throw new InputError(`The sense is ${sense}; use minimize or maximize.`);
    const { root, nodes } = orderGraph(typeof stages === "object" ? stages : (chain(stages) as Graph<Data>));
    const recorders = nodes.map((node) => record(node, describe));
    const initialState = linkStates(
      recorders,
      nodes.map((node) => node.successors),
      root,
      initial,
    );
    this.root = root;
    this.owners = [];
    this.stages = recorders.map((recorder, node) => {
      const stage = {
        recorder,
        parts: partsOf(recorder),
        start: this.owners.length,
        successors: nodes[node].successors,
      };
      this.owners.push(...stage.parts.map(() => stage));
      return stage;
    });
    this.program = { name, sense, ...assemble(this.stages, root, options), initialState, caveats: [] };
    validateProgram(this.program);
  }

  /** @internal */
  solutionsOf(path: readonly SolvedNode[], scenario: readonly ScenarioStep[] = []): StageSolution[] {
    const solutions: StageSolution[] = [];
    for (let step = 0; step < path.length;) {
      const stage = this.owners[path[step].node];
      const solved = path.slice(step, (step += stage.parts.length));
      if (solved.length === stage.parts.length)
        solutions.push(solutionOf(stage, solved, scenario[solutions.length]?.random));
    }
    return solutions;
  }

  /** @internal */
  pathOf(scenario: readonly ScenarioStep[]): PathStep[] {
    let choices = this.root;
    return scenario.flatMap((step, index) => {
      const subject = `Step ${index + 1} of the scenario`;
      checkKeys(subject, step, ["node", "random"]);
      const stage = this.choose(subject, step.node, choices);
      choices = stage.successors;
      return stepsOf(subject, stage, step.random);
    });
  }

  /** @internal */
  locate(name: string, state: Record<string, number>): { node: number; state: Float64Array; stateNames: string[] } {
    const stage = this.find(name);
    const { statesOut, draft, place } = stage.recorder;
    valuesByName(`The state after ${place}`, state, [...statesOut.keys()]);
    const values = Float64Array.from(draft.stateNames, (stateName) =>
      statesOut.has(stateName) ? state[stateName] : 0,
    );
    return { node: stage.start + stage.parts.length - 1, state: values, stateNames: draft.stateNames };
  }

  /** @internal */
  enter({ node, state, random }: Situation): { steps: PathStep[]; incoming: Float64Array } {
    const stage = node === undefined ? this.choose("The situation", node, this.root) : this.find(node);
    const { statesIn, draft, place } = stage.recorder;
    const steps = stepsOf(`The outcome in ${place}`, stage, random);
    if (state === undefined && this.root.some((edge) => this.stages[edge.node] === stage))
      return { steps, incoming: this.program.initialState };
    // What the stage before left is welcome whole, though this one may not use it all.
    const before = this.stages.filter(({ successors }) => successors.some((edge) => this.stages[edge.node] === stage));
    const allowed = new Set([...statesIn.keys(), ...before.flatMap(({ recorder }) => [...recorder.statesOut.keys()])]);
    const values = valuesByName(`The state entering ${place}`, state ?? {}, [...statesIn.keys()], [...allowed]);
    const byColumn = new Map([...statesIn.values()].map((column, index) => [column, values[index]]));
    return { steps, incoming: Float64Array.from(draft.incoming, (column) => byColumn.get(column) ?? 0) };
  }

  private find(name: string): BuiltStage {
    const names = this.stages.map(({ recorder }) => recorder.node);
    return this.stages[findNode(name, names)];
  }

  private choose(subject: string, name: string | undefined, choices: Edge[]): BuiltStage {
    const names = choices.map(({ node }) => this.stages[node].recorder.node);
    return this.stages[choices[chooseNode(subject, name, names)].node];
  }
}

function stepsOf(subject: string, { recorder, parts, start }: BuiltStage, random?: Record<string, number>): PathStep[] {
  const isImplied = !random && combinationCount(recorder.factors) === 1;
  const values = isImplied ? outcomeOf(recorder, 0) : valuesByName(subject, random ?? {}, recorder.randomNames);
  return parts.map(({ compiled }, part) => ({ node: start + part, values: targetValues(compiled, values) }));
}

function outcomeOf({ factors, randomNames }: StageRecorder, outcome: number): Float64Array {
  const values = new Float64Array(randomNames.length);
  setCombination(factors, outcome, values);
  return values;
}

function solutionOf(
  { recorder, parts }: BuiltStage,
  solved: SolvedNode[],
  given?: Record<string, number>,
): StageSolution {
  const [values, duals] = [new Map<string, number>(), new Map<string, number>()];
  // The first of a name is the user's own; a later one is a copy.
  parts.forEach(({ compiled: { template } }, part) => {
    template.columnNames.forEach((name, column) => {
      if (recorder.variables.has(name) && !values.has(name)) values.set(name, solved[part].values[column] + 0);
    });
    template.rowNames.forEach((name, row) => {
      if (recorder.constraintNames.has(name) && !duals.has(name)) duals.set(name, solved[part].rowDuals[row] + 0);
    });
  });
  const drawn = outcomeOf(recorder, Math.max(0, solved[solved.length - 1].outcome));
  return {
    node: recorder.node,
    objective: solved.reduce((total, { cost }) => total + cost, 0),
    values: Object.fromEntries(values),
    state: Object.fromEntries([...values].filter(([name]) => recorder.statesOut.has(name))),
    duals: Object.fromEntries(duals),
    random: given ? { ...given } : byName(recorder.randomNames, drawn),
  };
}
