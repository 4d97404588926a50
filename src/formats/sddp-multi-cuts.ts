/**
 * SDDP.jl's multi-cuts bound each outcome's cost-to-go alone, and each of its risk sets is one way to weigh those costs-to-go.
 * Any weighed sum of one cut for each outcome is a single cut.
 */
import { addScaled, dot } from "../common/arrays.js";
import type { Cut } from "../engine/results.js";
import type { JsonValue } from "./json-value.js";

function bestOf<Item>(items: readonly Item[], scoreOf: (item: Item) => number): Item {
  const scores = items.map(scoreOf);
  return items[scores.reduce((best, score, index) => (score > scores[best] ? index : best), 0)];
}

function readRiskSets(node: JsonValue): number[][] {
  const sets = node.get("risk_set_cuts").list();
  if (sets.length === 0) throw node.get("risk_set_cuts").error("multi-cuts need the weights of their outcomes here.");
  const count = sets[0].list().length;
  return sets.map((set) => {
    if (set.list().length !== count) throw set.error(`it needs ${count} weights, like the first.`);
    return set.list().map((weight) => weight.probability());
  });
}

/** One single cut at each state where multi-cuts were made. `sign` is −1 where cuts bound a profit from above. */
export function addUpMultiCuts(node: JsonValue, sign: number, readCut: (json: JsonValue) => Cut): Cut[] {
  const list = node.optional("multi_cuts")?.list() ?? [];
  if (list.length === 0) return [];
  const riskSets = readRiskSets(node);
  const byOutcome = riskSets[0].map((): Cut[] => []);
  const byState = new Map<string, { state: Float64Array; made: (Cut[] | undefined)[] }>();
  for (const json of list) {
    const outcome = json.only("realization", "intercept", "coefficients", "state").get("realization").number() - 1;
    if (!byOutcome[outcome]) throw json.get("realization").error(`give a whole number from 1 to ${byOutcome.length}.`);
    if (!json.optional("state")) throw json.error("multi-cuts without their state are not supported.");
    const cut = readCut(json);
    const key = cut.state.join();
    if (!byState.has(key)) byState.set(key, { state: cut.state, made: [] });
    (byState.get(key)!.made[outcome] ??= []).push(cut);
    byOutcome[outcome].push(cut);
  }
  const lacking = byOutcome.findIndex((cuts) => cuts.length === 0);
  if (lacking >= 0) throw node.get("multi_cuts").error(`there is no cut for realization ${lacking + 1}.`);

  return [...byState.values()].map(({ state, made }) => {
    const lossOf = ({ intercept, slopes }: Cut) => sign * (intercept + dot(slopes, state));
    const cuts = byOutcome.map((all, outcome) => bestOf(made[outcome] ?? all, lossOf));
    const losses = cuts.map(lossOf);
    const sum = { intercept: 0, slopes: new Float64Array(state.length), state, iteration: 0 };
    bestOf(riskSets, (weights) => dot(weights, losses)).forEach((weight, outcome) => {
      sum.intercept += weight * cuts[outcome].intercept;
      addScaled(sum.slopes, cuts[outcome].slopes, weight);
    });
    return sum;
  });
}
