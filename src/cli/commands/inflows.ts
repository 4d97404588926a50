import type { Command } from "commander";
import { exportInflows } from "../../jobs/scenarios/inflows.js";
import { jsonOption, outOption, seedOption, setOption, wholeNumber } from "../options.js";
import { formatCount, formatNumber, formatPercent, printResult } from "../print.js";

export function register(forebay: Command): void {
  forebay
    .command("inflows")
    .description("export synthetic series of a case's inflow model, and compare the model with the record")
    .argument("<case>", "a case folder or .xlsx workbook")
    .option("--series <n>", "synthetic series to export (default: 100)", wholeNumber(1))
    .addOption(outOption())
    .addOption(setOption())
    .addOption(seedOption())
    .addOption(jsonOption())
    .action(async (input: string, options: Parameters<typeof exportInflows>[1] & { json?: boolean }) => {
      const { notices, ...result } = await exportInflows(input, options);
      for (const notice of notices) console.error(notice);
      const { series, stages, model, validation, files } = result;
      const fromRecord = (error: number) => `${formatPercent(error, 1)} from the record's`;
      printResult(result, options.json, [
        ["Drawn", `${formatNumber(series)} synthetic series of ${formatCount(stages, "stage")}, by the ${model} model`],
        ["Seasonal means", fromRecord(validation.meanError)],
        ["Deviations", fromRecord(validation.deviationError)],
        ["Note", "Both errors are flow-weighted, and are those of a long sample."],
        ["Saved in", files.join(", ")],
      ]);
    });
}
