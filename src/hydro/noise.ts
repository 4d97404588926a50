/** Turns the values of the record's series into the values of a stage's random targets. */
import { numbering } from "../common/numbering.js";
import type { Noise, Program } from "../program/program.js";
import type { OutcomeTable, ScenarioProcess } from "../scenarios/process.js";
import { leastLagEffects } from "./lag-effects.js";
import type { Binding } from "./stage/draft.js";
import type { Stage } from "./stage/stage.js";

/** An outcome of a node, or what stands in the place of one. */
interface Draw {
  outcome: Float64Array;
  /** The least that a series can be with this outcome, lags included. */
  leastOf: (series: number) => number;
  /** How far it counts as each outcome of the node. */
  weightOf: (outcome: number) => number;
}

export function targetValues(bindings: Binding[], { outcome, leastOf, weightOf }: Draw): Float64Array {
  const values = new Float64Array(bindings.length);
  bindings.forEach((binding, index) => {
    if ("series" in binding) values[index] = binding.factor * outcome[binding.series];
    else if ("onlyOutcome" in binding) values[index] = binding.factor * weightOf(binding.onlyOutcome);
    else values[index] = binding.factor * Math.max(0, -leastOf(binding.shortfallOf));
  });
  return values;
}

function noiseOf(bindings: Binding[], outcomes: OutcomeTable, leastEffects?: Float64Array): Noise {
  const { values, probabilities, labels } = outcomes;
  const table = new Float64Array(values.length * bindings.length);
  values.forEach((outcome, index) => {
    const leastOf = (series: number) => outcome[series] + (leastEffects?.[series] ?? 0);
    const row = targetValues(bindings, { outcome, leastOf, weightOf: (other) => Number(other === index) });
    table.set(row, index * bindings.length);
  });
  return { targets: bindings.map((binding) => binding.target), values: table, probabilities, labels };
}

/** Nodes share a noise where their tables, their targets and their limits on make-up are the same. */
export function buildNoises(
  process: ScenarioProcess,
  layouts: Stage[],
  templateOf: number[],
  initialState: Float64Array,
) {
  const noises: Noise[] = [];
  const [bindingNumber, tableNumber, noiseNumber] = [
    numbering<string>(),
    numbering<OutcomeTable>(),
    numbering<string>(),
  ];
  const bindingsOf = layouts.map((layout) => bindingNumber(JSON.stringify(layout.draft.bindings)));
  const effects = layouts.some(({ draft }) => draft.makeUps.length > 0)
    ? leastLagEffects(process, (node) => layouts[templateOf[node]].series, initialState)
    : undefined;
  const noiseOfNode = process.nodes.map(({ outcomes }, node) => {
    const template = templateOf[node];
    const least = effects?.[node];
    const canLack = least?.some((effect, series) => outcomes.values.some((outcome) => outcome[series] + effect < 0));
    const key = `${bindingsOf[template]} ${tableNumber(outcomes)} ${canLack ? String(least) : ""}`;
    return noiseNumber(key, () => noises.push(noiseOf(layouts[template].draft.bindings, outcomes, least)));
  });
  return { noises, noiseOfNode };
}

/** Whether any series can fall below zero where something makes up for it. */
export function canNeedMakeUp({ nodes, templates, noises }: Program): boolean {
  return nodes.some(({ template, noise }) => {
    const columns = new Set(templates[template].makeUps?.map(({ column }) => column));
    const { targets, values } = noises[noise];
    const isLimit = targets.map((target) => target.kind === "upper" && columns.has(target.column));
    return columns.size > 0 && values.some((value, index) => value > 0 && isLimit[index % targets.length]);
  });
}
