import type { SideEstimate, TrueProblem } from "../jobs/training/sample-bounds.js";
import { formatEstimate, formatMoney, type Line } from "./print.js";

export function trueProblemLines(bounds: TrueProblem | undefined, currency?: string): Line[] {
  if (!bounds) return [];
  const [low, high] = bounds.interval.map((end) => (end === null ? "unknown" : formatMoney(end, currency)));
  const side = (label: string, estimate: SideEstimate | null): Line[] => {
    if (!estimate) return [];
    const { mean, high, count, size } = estimate;
    return [[label, `${formatEstimate(mean, high - mean, currency)}, from ${count} samples of ${size} outcomes`]];
  };
  return [
    ["True optimum", `from ${low} to ${high} with about 95% confidence; an estimate, not a proof`],
    ...side("Other samples' bound", bounds.replications),
    ...side("Policy, fresh outcomes", bounds.policy),
    ...bounds.notes.map((note): Line => ["Note", note]),
  ];
}
