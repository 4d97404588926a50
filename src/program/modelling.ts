/** The modelling interface, as the package exports it. Whatever is named here has to keep working. */
export { sum, type Expression, type Operand, type Relation } from "./model/expression.js";
export { cycle, markovChain, scenarioTree, type Graph, type Tree } from "./model/graph.js";
export { Model, type ModelOptions } from "./model/model.js";
export type { ScenarioStep, Situation, StageSolution } from "./model/names.js";
export type { Stage, State, VariableOptions } from "./model/stage.js";
export type { RiskSetting } from "./model/risk.js";
