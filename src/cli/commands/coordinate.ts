import type { Command } from "commander";
import type { CoordinationOptions, CoordinationSummary } from "../../jobs/solvers/coordinate.js";
import { fraction, jsonOption, outOption, positiveNumber, seedOption, setOption, wholeNumber } from "../options.js";
import { formatMoney, formatNumber, formatPercent, printResult, savedLine, type Line } from "../print.js";
import { ProgressLine } from "../progress.js";
import { addSessionFlags } from "../training-flags.js";

type Flags = Omit<CoordinationOptions, "tell"> & { timeLimit?: number; json?: boolean };

export function register(forebay: Command): void {
  addSessionFlags(forebay.command("coordinate"))
    .description("plan by the multiblock model, and simulate that policy beside a trained one")
    .argument("<case>", "a case")
    .addOption(outOption())
    .addOption(setOption())
    .addOption(seedOption())
    .option("--levels <n>", "levels of inflow, from the guaranteed to the wettest (default: 5)", wholeNumber(2, 50))
    .option("--policy <dir>", "a trained policy to run on the same inflows")
    .option("--simulations <n>", "paths to sample; 0 skips simulation (default: the record's years)", wholeNumber(0))
    .option("--gap <fraction>", "stop when a round gains less (default: 1e-5)", fraction)
    .option("--iterations <n>", "stop after this many rounds (default: 500)", wholeNumber(1))
    .option("--time-limit <seconds>", "stop the rounds after this long", positiveNumber)
    .addOption(jsonOption())
    .action(async (path: string, flags: Flags) => {
      const { coordinate } = await import("../../jobs/solvers/coordinate.js");
      const progress = new ProgressLine();
      const summary = await coordinate(path, {
        ...flags,
        timeLimitSeconds: flags.timeLimit,
        tell: progress.onNotice,
        onIteration: ({ iterations, objective }) =>
          progress.show(() => `Round ${iterations}   cost ${formatNumber(objective)}`),
      }).finally(() => progress.clear());
      const { objective, currency, residual, curveError, caveats, status, iterations, seconds } = summary;
      printResult(summary, flags.json, [
        ["Cost", formatMoney(objective, currency)],
        ...caveats.map((caveat): Line => ["Note", caveat]),
        ["Largest residual", residual?.mw ? `${residual.mw.toPrecision(2)} MW in the ${residual.row}` : "0"],
        ["Curve error", `${formatPercent(curveError, 3)} of the demand at most, at this solution`],
        ["Stopped", `${status}, after ${iterations} rounds and ${seconds.toFixed(1)} s`],
        ...comparisonLines(summary),
        savedLine(flags.out),
      ]);
    });
}

function comparisonLines({ comparison, currency }: CoordinationSummary): Line[] {
  if (!comparison) return [];
  const { description, multiblock, policy, difference } = comparison;
  const own: Line = ["Simulated", `${formatMoney(multiblock, currency)}, over ${description}`];
  if (policy === undefined || !difference) return [own];
  const spread = difference.stdError === null ? "" : ` (standard error ${formatNumber(difference.stdError)})`;
  return [
    own,
    ["Trained policy", formatMoney(policy, currency)],
    ["Difference", formatMoney(difference.mean, currency) + spread],
  ];
}
