import type { Command } from "commander";
import { exportInflows } from "../../jobs/inflows.js";
import { jsonOption, outOption, seedOption, setOption, wholeNumber } from "../options.js";

const percent = (share: number) => `${(100 * share).toFixed(1)}%`;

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
      if (options.json) return console.log(JSON.stringify(result));
      const { meanError, deviationError } = result.validation;
      console.log(`Drew ${result.series} synthetic series of ${result.stages} stages from the ${result.model} model.`);
      console.log(
        `In a long sample, its seasonal means are ${percent(meanError)} and its deviations ${percent(deviationError)} ` +
          `from the record's, flow-weighted.`,
      );
      console.log(`Wrote ${result.files.join(", ")}.`);
    });
}
