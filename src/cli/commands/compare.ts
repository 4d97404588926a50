import type { Command } from "commander";
import {
  compareProduction,
  DEFAULT_COMPARED_PATHS,
  type ComparedPolicy,
  type Comparison,
} from "../../jobs/production/compare.js";
import { InputError } from "../../common/errors.js";
import { jsonOption, outOption, wholeNumber } from "../options.js";
import { formatMoney, formatNumber, printResult, savedLine, type Line } from "../print.js";
import { withProgress } from "../progress.js";
import { addTrainingFlags, trainingOptionsOf, type TrainingFlags } from "../training-flags.js";

type Flags = TrainingFlags & { out: string; simulations?: number; json?: boolean };

export function register(forebay: Command): void {
  addTrainingFlags(forebay.command("compare"))
    .description("train under constant and piecewise production, and price both policies under the true output")
    .argument("<case>", "a case with head data")
    .addOption(outOption())
    .option("--simulations <n>", `paths to run both policies on (default: ${DEFAULT_COMPARED_PATHS})`, wholeNumber(1))
    .addOption(jsonOption())
    .action(async (path: string, flags: Flags) => {
      if (flags.sampleSize !== undefined)
        throw new InputError("A case's outcomes are not sampled. Leave out --sample-size.");
      const comparison = await withProgress(({ show, onOutlook, onNotice, signal }) =>
        compareProduction(path, {
          ...trainingOptionsOf(flags),
          onOutlook,
          signal,
          tell: onNotice,
          onPath: (done, count) => show(() => `Simulated ${done} of ${count} paths`),
        }),
      );
      printResult(comparison, flags.json, [...comparisonLines(comparison), savedLine(flags.out)]);
    });
}

function comparisonLines({ constant, piecewise, difference, currency, caveats }: Comparison): Line[] {
  const describe = ({ simulation, iterations, status, trainingSeconds, simulationSeconds }: ComparedPolicy) =>
    `${formatMoney(simulation.mean, currency)}; trained ${iterations} iterations in ${trainingSeconds.toFixed(1)} s ` +
    `(${status}), simulated in ${simulationSeconds.toFixed(1)} s`;
  const { mean, interval } = difference;
  const share = constant.simulation.mean > 0 ? ` (${((100 * mean) / constant.simulation.mean).toFixed(2)}%)` : "";
  const doubt = interval && interval[0] <= 0 && interval[1] >= 0 ? ", so neither policy is shown to be cheaper" : "";
  return [
    ["Constant policy", describe(constant)],
    ["Piecewise policy", describe(piecewise)],
    ["Piecewise saves", formatMoney(mean, currency) + share],
    ["95% interval", interval ? interval.map(formatNumber).join(" to ") + doubt : "none from one path"],
    ...caveats.map((caveat): Line => ["Note", caveat]),
  ];
}
