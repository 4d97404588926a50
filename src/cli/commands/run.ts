import type { Command } from "commander";
import type { MeasureKey } from "../../engine/measures/measures.js";
import { runInput, type RunSummary } from "../../jobs/simulation/run.js";
import { outOption, resumeOption, warmStartOption, wholeNumber } from "../options.js";
import { type Line, trainingLines } from "../print.js";
import { withProgress } from "../progress.js";
import { addResultFlags, outcomeLines, runAndPrint } from "../result-lines.js";
import { trueProblemLines } from "../sample-lines.js";
import { addTrainingFlags, INPUT_HELP, type TrainingFlags, trainingOptionsOf } from "../training-flags.js";
import { printVariants } from "../variant-lines.js";
import { measureLines } from "./measures.js";

type RunFlags = TrainingFlags & { out: string; variants?: boolean; json?: boolean };

/** The other measures are in measures.csv. */
const HEADLINES: MeasureKey[] = ["evpi", "vss", "vsp"];

export function register(forebay: Command): void {
  const command = forebay
    .command("run")
    .description("the main job: train, simulate, and write measures, tables and the report")
    .argument("<input>", INPUT_HELP)
    .addOption(outOption());
  addTrainingFlags(command)
    .addOption(resumeOption())
    .addOption(warmStartOption())
    .option("--variants", "run the case and each variant of its changes table, on the same paths")
    .option(
      "--simulations <n>",
      "paths to sample; 0 skips simulation (default: 200 to 1,000, by size; 100 with integers)",
      wholeNumber(0),
    )
    .option("--no-measures", "skip EVPI, VSS and the values behind them");
  addResultFlags(command).action(async (input: string, flags: RunFlags) => {
    if (!flags.variants)
      return runAndPrint(flags, (hooks) => runInput(input, { ...trainingOptionsOf(flags), ...hooks }), linesOf);
    const { runVariants } = await import("../../jobs/simulation/variants.js");
    printVariants(await withProgress((hooks) => runVariants(input, { ...trainingOptionsOf(flags), ...hooks })), flags);
  });
}

function linesOf(summary: RunSummary): Line[] {
  const { measures, currency } = summary;
  const headlines = measures ? measureLines(measures, currency, HEADLINES) : [];
  return [
    ...trainingLines(summary),
    ...trueProblemLines(summary.trueProblem, currency),
    ...outcomeLines(summary),
    ...headlines,
  ];
}
