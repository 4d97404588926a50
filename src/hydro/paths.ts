import type { PathStep } from "../program/program.js";
import type { SeriesPath } from "../scenarios/record.js";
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
