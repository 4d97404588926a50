import type { Command } from "commander";
import { trainInput } from "../../jobs/training/train.js";
import { jsonOption, outOption, resumeOption, warmStartOption } from "../options.js";
import { printResult, trainingLines } from "../print.js";
import { withProgress } from "../progress.js";
import { trueProblemLines } from "../sample-lines.js";
import { addTrainingFlags, INPUT_HELP, type TrainingFlags, trainingOptionsOf } from "../training-flags.js";

export function register(forebay: Command): void {
  const command = forebay
    .command("train")
    .description("compute the future-cost functions, and save them as a policy")
    .argument("<input>", INPUT_HELP)
    .addOption(outOption());
  addTrainingFlags(command)
    .addOption(resumeOption())
    .addOption(warmStartOption())
    .addOption(jsonOption())
    .action(async (input: string, flags: TrainingFlags & { out: string; json?: boolean }) => {
      const summary = await withProgress((hooks) => trainInput(input, { ...trainingOptionsOf(flags), ...hooks }));
      printResult(summary, flags.json, [
        ...trainingLines(summary),
        ...trueProblemLines("trueProblem" in summary ? summary.trueProblem : undefined),
        ["Saved in", flags.out],
      ]);
    });
}
