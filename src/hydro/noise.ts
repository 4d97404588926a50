/** Turns the values of the record's series into the values of a stage's random targets. */
import type { Noise } from "../program/program.js";
import type { OutcomeTable } from "../scenarios/process.js";
import type { Binding } from "./stage/draft.js";

/** `weightOf` says how far the values count as each outcome of the node. */
export function targetValues(
  bindings: Binding[],
  series: Float64Array,
  weightOf: (outcome: number) => number,
): Float64Array {
  const values = new Float64Array(bindings.length);
  bindings.forEach((binding, index) => {
    values[index] = binding.factor * ("series" in binding ? series[binding.series] : weightOf(binding.onlyOutcome));
  });
  return values;
}

export function noiseOf(bindings: Binding[], { values, probabilities, labels }: OutcomeTable): Noise {
  const table = new Float64Array(values.length * bindings.length);
  values.forEach((series, outcome) => {
    const row = targetValues(bindings, series, (other) => Number(other === outcome));
    table.set(row, outcome * bindings.length);
  });
  return { targets: bindings.map((binding) => binding.target), values: table, probabilities, labels };
}
