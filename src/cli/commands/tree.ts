import type { Command } from "commander";
import { exportTree } from "../../jobs/scenarios/tree.js";
import { jsonOption, outOption, seedOption, setOption, wholeNumber } from "../options.js";
import { formatCount, formatNumber, formatPercent, printResult } from "../print.js";

const scenarioCount = (text: string) => (text === "auto" ? text : wholeNumber(1)(text));

export function register(forebay: Command): void {
  forebay
    .command("tree")
    .description("build the neural-gas scenario tree of a case's inflows")
    .argument("<case>", "a case folder or .xlsx workbook")
    .option(
      "--scenarios <n>",
      "leaves, or auto for the knee of the error curve (default: the case's, or auto)",
      scenarioCount,
    )
    .addOption(outOption())
    .addOption(setOption())
    .addOption(seedOption())
    .addOption(jsonOption())
    .action(async (input: string, options: Parameters<typeof exportTree>[1] & { json?: boolean }) => {
      const { notices, ...result } = await exportTree(input, options);
      for (const notice of notices) console.error(notice);
      const size = `${formatCount(result.nodes, "node")} over ${formatCount(result.stages, "stage")}`;
      printResult(result, options.json, [
        ["Scenarios", `${formatNumber(result.scenarios)} (${size})`],
        ["Quantisation error", `${result.quantisationError.toFixed(3)} deviations, on ${result.sourceSeries} series`],
        [
          "Variance kept",
          `${formatPercent(result.varianceKept, 1)}; of total energy, ${formatPercent(result.energyVarianceKept, 1)}`,
        ],
        ["Drier series", `${formatPercent(result.drierShare, 1)} have less energy than the driest scenario`],
        ["Saved in", result.files.join(", ")],
      ]);
    });
}
