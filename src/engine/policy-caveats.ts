/** What every result of a policy must say: where its decisions are not simply those of its cuts, or its bound is not proven. */
import type { Policy } from "./policy.js";

const ON_TRUST =
  "Training began from imported cuts, which nothing checks, so the bound and any gap hold only if those are valid.";

export function policyCaveats(policy: Policy): string[] {
  return [...correctionCaveats(policy), ...(policy.shape.restsOnImportedCuts ? [ON_TRUST] : [])];
}

function correctionCaveats({ correction, settings }: Policy): string[] {
  const { futureCostFactor, curves } = correction;
  const parts = [
    ...(futureCostFactor === 1 ? [] : [`take the cuts' future cost times ${futureCostFactor.toFixed(2)}`]),
    ...(curves.length === 0 ? [] : ["follow a curve for each reservoir that says which to draw first"]),
  ];
  if (parts.length > 0) {
    return [
      `Decisions, prices and water values ${parts.join(", and ")}, as estimated on separate paths. The bound and the ` +
        "listed cuts are the plain ones; --plain-cuts decides by those alone.",
    ];
  }
  if (!settings.poolsStates) return [];
  return [
    "Most cuts pool the reservoirs, so by themselves they say little of which to draw first. That is fitted as training " +
      "ends; to decide by cuts alone, train afresh with --plain-cuts.",
  ];
}
