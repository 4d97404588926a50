import { cutsOf, feasibilityCutsOf, stateNamesOf } from "../engine/future-cost.js";
import type { Policy } from "../engine/policy.js";
import type { PlainTable, Value } from "./tables/table.js";

const finite = (value: number) => (Number.isFinite(value) ? value : null);

export function convergenceTable({ history, settings }: Policy, secondsByIteration: readonly number[]): PlainTable {
  const cost = settings.method === "sddp" ? "path_cost" : "policy_cost";
  return {
    columns: ["iteration", "seconds", "bound", "upper_bound", cost, "outcome_groups", "solves", "pivots"],
    rows: history.map(({ iteration, bound, upperBound, policyCost, groupCount, solves, pivots }) => [
      iteration,
      secondsByIteration[iteration - 1],
      ...[bound, upperBound, policyCost, groupCount].map(finite),
      solves,
      pivots,
    ]),
  };
}

/** One row a cut and one column a state, whose cell is the slope. Nodes that share a cost-to-go are listed once. */
export function futureCostTable(policy: Policy): PlainTable {
  const { costToGoOf, nodeNames, stages } = policy.shape;
  const firstNodes = new Map<number, number>();
  costToGoOf.forEach((costToGo, node) => costToGo >= 0 && !firstNodes.has(costToGo) && firstNodes.set(costToGo, node));
  const nodes = [...firstNodes.values()].filter((node) => policy.shape.partShares[costToGoOf[node]].length > 0);
  const states = [...new Set(nodes.flatMap((node) => stateNamesOf(policy, node)))];
  function* rows(): Generator<Value[]> {
    for (const node of nodes) {
      const places = states.map((state) => stateNamesOf(policy, node).indexOf(state));
      const kinds = { optimality: cutsOf(policy, node), feasibility: feasibilityCutsOf(policy, node) };
      for (const [kind, cuts] of Object.entries(kinds)) {
        for (const { iteration, intercept, slopes } of cuts) {
          yield [stages[node], nodeNames[node], kind, iteration, intercept, ...places.map((place) => slopes[place])];
        }
      }
    }
  }
  return { columns: ["stage", "node", "kind", "iteration", "intercept", ...states], rows: rows() };
}
