/** What `run --variants` prints. */
import type { VariantResult, VariantsSummary } from "../jobs/simulation/variants.js";
import { formatEstimate, formatMoney, type Line, printResult } from "./print.js";

function describe(
  { meanCost, difference, high }: VariantResult,
  isBase: boolean,
  currency: string | undefined,
): string {
  if (meanCost === null) return "not simulated";
  const cost = formatMoney(Number(meanCost.toPrecision(6)), currency);
  if (isBase || difference === null) return cost;
  const reach = (high ?? difference) - difference;
  const doubt = reach >= Math.abs(difference) ? ", which shows no difference" : "";
  return `${cost}; ${formatEstimate(Math.abs(difference), reach, currency)} ${difference < 0 ? "less" : "more"} than the base${doubt}`;
}

export function printVariants(summary: VariantsSummary, { out, json }: { out: string; json?: boolean }): void {
  const { variants, currency, paths, report, warnings, failures } = summary;
  printResult(summary, json, [
    ["Mean cost", `over the same ${paths.toLocaleString("en")} sampled paths, with 95% intervals`],
    ...variants.map((result, place): Line => [result.variant, describe(result, place === 0, currency)]),
    ...warnings.map((warning): Line => ["Warning", warning]),
    ["Results", report ? `${out}; open ${report}` : out],
  ]);
  for (const failure of failures) console.error(failure);
  if (failures.length > 0) process.exitCode = 1;
}
