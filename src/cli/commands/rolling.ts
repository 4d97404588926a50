import type { Command } from "commander";
import { rollHorizon, type RollingOptions } from "../../jobs/rolling/rolling.js";
import { jsonOption, outOption, wholeNumber } from "../options.js";
import { formatMoney, type Line, printResult, savedLine } from "../print.js";
import { withProgress } from "../progress.js";
import { addTrainingFlags, type TrainingFlags, trainingOptionsOf } from "../training-flags.js";

type Flags = TrainingFlags &
  Pick<RollingOptions, "out" | "year" | "series" | "window" | "apply" | "operate" | "policy"> & { json?: boolean };

const years = (text: string) => [...new Set(text.split(",").map(wholeNumber(0)))];

export function register(forebay: Command): void {
  const command = forebay
    .command("rolling")
    .description("operate a case on given inflows, planning again from the present storage at each step")
    .argument("<case>", "a case (folder or .xlsx)")
    .addOption(outOption())
    .option("--year <list>", "years of the record whose inflows to start from, such as 1953,2001", years)
    .option("--series <file>", "a CSV file of series to operate on instead")
    .option("--window <stages>", "stages planned at once (default: a year)", wholeNumber(1))
    .option("--apply <stages>", "stages applied before planning again (default: 1)", wholeNumber(1))
    .option("--operate <stages>", "stop after this many stages (default: all)", wholeNumber(1))
    .option("--policy <dir>", "a policy of the whole study, to value the water at each window's end");
  addTrainingFlags(command)
    .addOption(jsonOption())
    .action(async (input: string, flags: Flags) => {
      const result = await withProgress(({ show, onNotice, signal }) =>
        rollHorizon(input, { ...trainingOptionsOf(flags), onNotice, signal, onProgress: (text) => show(() => text) }),
      );
      printResult(result, flags.json, [
        ...result.paths.map(({ name, cost }): Line => [`Cost of ${name}`, formatMoney(cost, result.currency)]),
        ["Plans", `${result.windows} windows of up to ${result.window} stages, ${result.apply} applied from each`],
        ...result.caveats.map((caveat): Line => ["Note", caveat]),
        savedLine(flags.out),
      ]);
    });
}
