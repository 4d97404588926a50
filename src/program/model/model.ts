import { InputError } from "../../common/errors.js";
import { didYouMean } from "../../common/suggest.js";
import { targetValues } from "../draft.js";
import { stagesOf } from "../graph-order.js";
import { combinationCount, setCombination } from "../outcomes.js";
import type { Edge, PathStep, Program, ProgramNode, RiskSetting } from "../program.js";
import { sharedNoises, sharedTemplates } from "../sharing.js";
import { validateProgram } from "../validate.js";
import { checkKeys } from "./check-keys.js";
import { chain, orderGraph, type Graph, type OrderedNode } from "./graph.js";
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

/** One stage of a scenario to simulate. */
export interface ScenarioStep {
  /** May be left out where only one node can come next. */
  node?: string;
  /** Any values, among the stage's outcomes or not. May be left out where there is only one outcome. */
  random?: Record<string, number>;
}

/** One solved stage, in the user's names and in that stage's money. */
export interface StageSolution {
  node: string;
  /** Without the future. */
  objective: number;
  /** Variables, and states as they leave the stage. */
  values: Record<string, number>;
  /** By constraint: the change in the objective, future included, for each unit added to its right side. */
  duals: Record<string, number>;
  random: Record<string, number>;
}

/** @internal What a simulation gives for one of the program's nodes. */
export interface SolvedNode {
  node: number;
  outcome: number;
  cost: number;
  values: Float64Array;
  rowDuals: Float64Array;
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

function valuesByName(subject: string, given: Record<string, number>, names: string[]): Float64Array {
  checkKeys(subject, given, names);
  const missing = names.find((name) => !Number.isFinite(given[name]));
  if (missing !== undefined) throw new InputError(`${subject} needs a finite number for "${missing}".`);
  return Float64Array.from(names, (name) => given[name]);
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

  /** @internal A simulated path in the user's names. `scenario` is what the path was made from, if it was given. */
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

  /** @internal A scenario in the user's names, as a path through the program. */
  pathOf(scenario: readonly ScenarioStep[]): PathStep[] {
    let choices = this.root;
    return scenario.flatMap((step, index) => {
      const subject = `Step ${index + 1} of the scenario`;
      checkKeys(subject, step, ["node", "random"]);
      const names = choices.map(({ node }) => this.stages[node].recorder.node);
      const choice = step.node === undefined && names.length === 1 ? 0 : names.indexOf(step.node ?? "");
      if (names.length === 0) throw new InputError(`${subject} comes after the model's last stage.`);
      if (choice < 0) throw new InputError(`${subject} needs as its node one of "${names.join('", "')}".`);
      const { recorder, parts, start, successors } = this.stages[choices[choice].node];
      choices = successors;
      const isImplied = !step.random && combinationCount(recorder.factors) === 1;
      const values = isImplied
        ? outcomeOf(recorder, 0)
        : valuesByName(subject, step.random ?? {}, recorder.randomNames);
      return parts.map(({ compiled }, part) => ({ node: start + part, values: targetValues(compiled, values) }));
    });
  }

  /** @internal The program's node that ends the named one, and its outgoing state in the order of `stateNames`. */
  locate(name: string, state: Record<string, number>): { node: number; state: Float64Array; stateNames: string[] } {
    const stage = this.stages.find(({ recorder }) => recorder.node === name);
    if (!stage) {
      throw new InputError(
        `The model has no node "${name}".${didYouMean(
          name,
          this.stages.map(({ recorder }) => recorder.node),
        )}`,
      );
    }
    const { statesOut, draft, place } = stage.recorder;
    valuesByName(`The state after ${place}`, state, [...statesOut.keys()]);
    const values = Float64Array.from(draft.stateNames, (stateName) =>
      statesOut.has(stateName) ? state[stateName] : 0,
    );
    return { node: stage.start + stage.parts.length - 1, state: values, stateNames: draft.stateNames };
  }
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
      if (recorder.variables.has(name) && !values.has(name)) values.set(name, solved[part].values[column]);
    });
    template.rowNames.forEach((name, row) => {
      if (recorder.constraintNames.has(name) && !duals.has(name)) duals.set(name, solved[part].rowDuals[row]);
    });
  });
  const drawn = outcomeOf(recorder, Math.max(0, solved[solved.length - 1].outcome));
  return {
    node: recorder.node,
    objective: solved.reduce((total, { cost }) => total + cost, 0),
    values: Object.fromEntries(values),
    duals: Object.fromEntries(duals),
    random: given ? { ...given } : Object.fromEntries(recorder.randomNames.map((name, slot) => [name, drawn[slot]])),
  };
}
