import type { Command } from "commander";
import { exportTree } from "../../jobs/tree.js";
import { jsonOption, outOption, seedOption, setOption, wholeNumber } from "../options.js";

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
      if (options.json) return console.log(JSON.stringify(result));
      console.log(`Scenarios           ${result.scenarios} (${result.nodes} nodes over ${result.stages} stages)`);
      console.log(
        `Quantisation error  ${result.quantisationError.toFixed(3)} deviations, on ${result.sourceSeries} series`,
      );
      console.log(`Variance kept       ${(100 * result.varianceKept).toFixed(1)}%`);
      console.log(`Wrote ${result.files.join(", ")}.`);
    });
}
