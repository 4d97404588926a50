/** The names of a program that was read from files: those of its own columns, rows and states. */
import { uniqueNames } from "../formats/unique-names.js";
import { incomingNames } from "../program/incoming-names.js";
import { checkKeys } from "../program/model/check-keys.js";
import { byName, chooseNode, findNode, valuesByName } from "../program/model/given-names.js";
import type { Names, ScenarioStep, Situation, SolvedNode, StageSolution } from "../program/model/names.js";
import { type Edge, outcomeValues, type PathStep, type Program, type RandomTarget } from "../program/program.js";
import { describeTarget } from "../program/validate.js";

type NodeNames = Record<"columns" | "rows" | "states" | "random", string[]>;

export class ProgramNames implements Names {
  readonly nodes: string[];
  /** By template and targets, which the nodes of a tree share. */
  private readonly known: Map<RandomTarget[], NodeNames>[] = [];

  constructor(private readonly program: Program) {
    this.nodes = uniqueNames(program.nodes.map(({ name }) => name));
  }

  within(node: number): NodeNames {
    const { template: index, noise } = this.program.nodes[node];
    const [template, { targets }] = [this.program.templates[index], this.program.noises[noise]];
    const known = (this.known[index] ??= new Map());
    const names = known.get(targets) ?? {
      columns: uniqueNames(template.columnNames),
      rows: uniqueNames(template.rowNames),
      states: uniqueNames(template.stateNames),
      random: uniqueNames(targets.map((target) => describeTarget(template, target))),
    };
    known.set(targets, names);
    return names;
  }

  entering(node: number): string[] {
    return uniqueNames(incomingNames(this.program, node));
  }

  solutionsOf(path: readonly (SolvedNode & { randomValues: Float64Array })[]): StageSolution[] {
    return path.map(({ node, cost, values, rowDuals, randomValues }) => {
      const { columns, rows, states, random } = this.within(node);
      const { outgoing } = this.program.templates[this.program.nodes[node].template];
      const left = Array.from(outgoing, (column) => values[column]);
      return {
        node: this.nodes[node],
        objective: cost,
        values: byName(columns, values),
        state: byName(states, left),
        duals: byName(rows, rowDuals),
        random: byName(random, randomValues),
      };
    });
  }

  pathOf(scenario: readonly ScenarioStep[]): PathStep[] {
    let choices = this.program.root;
    return scenario.map((step, index) => {
      const subject = `Step ${index + 1} of the scenario`;
      checkKeys(subject, step, ["node", "random"]);
      const node = this.choose(subject, step.node, choices);
      choices = this.program.nodes[node].successors;
      return this.stepOf(subject, node, step.random);
    });
  }

  locate(name: string, state: Record<string, number>) {
    const node = findNode(name, this.nodes);
    const stateNames = this.within(node).states;
    return { node, state: valuesByName(`The state after "${name}"`, state, stateNames), stateNames };
  }

  startingFrom(state: Record<string, number>): Float64Array {
    const names = this.entering(this.program.root[0].node);
    return valuesByName("The starting state", { ...byName(names, this.program.initialState), ...state }, names);
  }

  enter({ node: name, state, random }: Situation) {
    const { root, initialState } = this.program;
    const node = name === undefined ? this.choose("The situation", name, root) : findNode(name, this.nodes);
    const steps = [this.stepOf(`The outcome in "${this.nodes[node]}"`, node, random)];
    if (state === undefined && root.some((edge) => edge.node === node)) return { steps, incoming: initialState };
    const subject = `The state entering "${this.nodes[node]}"`;
    return { steps, incoming: valuesByName(subject, state ?? {}, this.entering(node)) };
  }

  private choose(subject: string, name: string | undefined, choices: Edge[]): number {
    const names = choices.map(({ node }) => this.nodes[node]);
    return choices[chooseNode(subject, name, names)].node;
  }

  private stepOf(subject: string, node: number, random: Record<string, number> | undefined): PathStep {
    const noise = this.program.noises[this.program.nodes[node].noise];
    if (!random && noise.probabilities.length === 1) return { node, values: outcomeValues(noise, 0) };
    return { node, values: valuesByName(subject, random ?? {}, this.within(node).random) };
  }
}
