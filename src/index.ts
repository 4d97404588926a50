/** Everything that the package exports. Whatever is named here has to keep working; docs/guides/library.md describes it. */
export {
  ForebayError,
  InfeasibleError,
  InputError,
  NumericalError,
  UnboundedError,
  type InputProblem,
} from "./common/errors.js";
export { loadPolicy } from "./library/policy.js";
export { readProblem } from "./library/problem.js";
export { train } from "./library/train.js";
export type {
  FutureCost,
  LoadOptions,
  MeasureName,
  MeasureOptions,
  Measures,
  Policy,
  Problem,
  Progress,
  ReadOptions,
  RunOptions,
  SimulatedPath,
  SimulateOptions,
  Simulation,
  Status,
  Training,
  TrainOptions,
} from "./library/types.js";
export { cycle, markovChain, Model, scenarioTree, sum } from "./program/modelling.js";
export type {
  Expression,
  Graph,
  ModelOptions,
  Operand,
  Relation,
  RiskSetting,
  ScenarioStep,
  Situation,
  Stage,
  StageSolution,
  State,
  Tree,
  VariableOptions,
} from "./program/modelling.js";
