import type { PathStep } from "../program/program.js";
import type { SeriesPath } from "../scenarios/record.js";
import { laggedValues } from "./lag-effects.js";
import { targetValues } from "./noise.js";
import type { StudyModel } from "./translate.js";

/**
 * The steps by which a policy meets any course of the series, in the record's order: from the record, a file or another
 * model. Each step depends only on the values up to its own stage. A known stage 1 keeps its own values.
 */
export function pathOfSeries({ process, program, layouts }: StudyModel, series: SeriesPath): PathStep[] {
  return process.follow(series).map(({ node, outcome, values: met }) => {
    const { bindings } = layouts[program.nodes[node].template].draft;
    const { values, probabilities } = process.nodes[node].outcomes;
    // Values from outside the node's table get the mean of its outcomes' budgets of hours.
    const weightOf = (listed: number) => {
      const match = values.findIndex((each) => each.every((value, index) => value === outcome[index]));
      return match < 0 ? probabilities[listed] : Number(match === listed);
    };
    return { node, values: targetValues(bindings, { outcome, leastOf: (each) => met[each], weightOf }) };
  });
}

/** A path of the program's own outcomes, with make-up limited to what its series do lack, for a solver of its own. */
export function withExactMakeUp<Step extends PathStep & { outcome: number }>(model: StudyModel, path: Step[]): Step[] {
  const { process, program, layouts } = model;
  if (!process.lags) return path;
  const stages = path.map(({ node, outcome }) => ({
    ...layouts[program.nodes[node].template],
    outcome: process.nodes[node].outcomes.values[outcome],
  }));
  return laggedValues(stages, program.initialState).map((met, at) => {
    const { draft, outcome } = stages[at];
    const draw = {
      outcome,
      leastOf: (each: number) => met[each],
      weightOf: (other: number) => Number(other === path[at].outcome),
    };
    return { ...path[at], values: targetValues(draft.bindings, draw) };
  });
}
