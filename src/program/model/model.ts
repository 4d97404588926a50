import { InputError } from "../../common/errors.js";
import { targetValues } from "../draft.js";
import { combinationCount } from "../outcomes.js";
import type { Edge, PathStep, Program } from "../program.js";
import { validateProgram } from "../validate.js";
import { assemble, type BuiltStage, outcomeOf } from "./assemble.js";
import { checkKeys } from "./check-keys.js";
import { byName, chooseNode, findNode, valuesByName } from "./given-names.js";
import { chain, orderGraph, type Graph, type OrderedNode } from "./graph.js";
import type { ScenarioStep, Situation, SolvedNode, StageSolution } from "./names.js";
import { partsOf } from "./parts.js";
import type { RiskByNode, RiskSetting } from "./risk.js";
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
  risk?: RiskSetting | RiskByNode;
  name?: string;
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

/** A multistage stochastic program. `describe` is called once for each node, to write its stage problem. */
export class Model<Data = undefined> {
  /** @internal */
  readonly program: Program;
  /** What is valid, but may not be meant. */
  readonly notices: readonly string[];
  private readonly initialNames: string[];
  private readonly stages: BuiltStage[];
  private readonly root: Edge[];
  /** By node of the program, but for those that stand for an end or an arc. */
  private readonly owners: BuiltStage[];

  constructor(options: ModelOptions<Data>, describe: (stage: Stage, data: Data) => void) {
    checkKeys("The model", options, ["stages", "initial", "sense", "discount", "risk", "name"]);
    if (typeof describe !== "function") throw new InputError("A model needs a function that describes a stage.");
    const { stages, initial = {}, sense = "minimize", name = "model" } = options;
    if (!["minimize", "maximize"].includes(sense))
      throw new InputError(`The sense is ${sense}; use minimize or maximize.`);
    const { root, nodes } = orderGraph(typeof stages === "object" ? stages : (chain(stages) as Graph<Data>));
    const recorders = nodes.map((node) => record(node, describe));
    const { initialState, names, notices } = linkStates(
      recorders,
      nodes.map((node) => node.successors),
      root,
      initial,
    );
    this.notices = notices;
    this.initialNames = names;
    this.root = root;
    this.owners = [];
    this.stages = recorders.map((recorder, node) => {
      const stage = {
        ...nodes[node],
        recorder,
        waypoints: new Map<number, number>(),
        parts: partsOf(recorder),
        start: this.owners.length,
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
      const stage = this.owners.at(path[step].node);
      if (!stage) {
        step++;
        continue;
      }
      const solved = path.slice(step, (step += stage.parts.length));
      if (solved.length === stage.parts.length)
        solutions.push(solutionOf(stage, solved, scenario[solutions.length]?.random));
    }
    return solutions;
  }

  /** @internal */
  pathOf(scenario: readonly ScenarioStep[]): PathStep[] {
    let before: BuiltStage | undefined;
    return scenario.flatMap((step, index) => {
      const subject = `Step ${index + 1} of the scenario`;
      checkKeys(subject, step, ["node", "random"]);
      const stage = this.choose(subject, step.node, before?.successors ?? this.root);
      const waypoint = before?.waypoints.get(this.stages.indexOf(stage));
      before = stage;
      const own = stepsOf(subject, stage, step.random);
      return waypoint === undefined ? own : [{ node: waypoint, values: new Float64Array(0) }, ...own];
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

  /** @internal */
  startingFrom(state: Record<string, number>): Float64Array {
    return valuesByName(
      "The starting state",
      { ...byName(this.initialNames, this.program.initialState), ...state },
      this.initialNames,
    );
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
