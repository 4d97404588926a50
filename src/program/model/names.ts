/** How a program's nodes and numbers go by the user's names. */
import type { PathStep } from "../program.js";

/** One stage of a scenario to simulate. */
export interface ScenarioStep {
  /** May be left out where only one node can come next. */
  node?: string;
  /** Any values, among the stage's outcomes or not. May be left out where there is only one outcome. */
  random?: Record<string, number>;
}

/** Where a decision is asked for. Without a node, it is the first. */
export interface Situation extends ScenarioStep {
  /** As it enters the node. In a first node it may be left out, and is then the initial state. */
  state?: Record<string, number>;
}

/** One solved stage, in the user's names and in that stage's money. */
export interface StageSolution {
  node: string;
  /** Without the future. */
  objective: number;
  /** Variables, and states as they leave the stage. */
  values: Record<string, number>;
  /** The states alone, as they leave the stage. */
  state: Record<string, number>;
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

/** @internal */
export interface Names {
  /** A simulated path in the user's names. `scenario` is what the path was made from, if it was given. */
  solutionsOf(path: readonly SolvedNode[], scenario?: readonly ScenarioStep[]): StageSolution[];
  /** A scenario in the user's names, as a path through the program. */
  pathOf(scenario: readonly ScenarioStep[]): PathStep[];
  /** The program's node that ends the named one, and its outgoing state in the order of `stateNames`. */
  locate(name: string, state: Record<string, number>): { node: number; state: Float64Array; stateNames: string[] };
  /** The initial state, with some of its values replaced. */
  startingFrom(state: Record<string, number>): Float64Array;
  /** The program's steps through one named node, and the state that enters the first of them. */
  enter(situation: Situation): { steps: PathStep[]; incoming: Float64Array };
}
