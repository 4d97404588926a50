import { join } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { FRONTIER_DEFAULTS, type FrontierOptions, traceFrontier } from "../../jobs/training/frontier.js";
import { finiteNumber, jsonOption, outOption, wholeNumber } from "../options.js";
import { formatMoney, type Line, printResult } from "../print.js";
import { withProgress } from "../progress.js";
import { addTrainingFlags, INPUT_HELP, type TrainingFlags, trainingOptionsOf } from "../training-flags.js";

type Flags = TrainingFlags &
  Pick<FrontierOptions, "out" | "lambdas" | "alphas" | "tail" | "simulations"> & { json?: boolean };

function weight(text: string): number {
  const value = finiteNumber(text);
  if (value < 0 || value > 1) throw new InvalidArgumentError("Give numbers from 0 to 1, such as 0,0.25,0.5.");
  return value;
}

function share(text: string): number {
  const value = finiteNumber(text);
  if (value <= 0 || value > 1) throw new InvalidArgumentError("Give a share above 0 and at most 1, such as 0.05.");
  return value;
}

const listOf = (parse: (text: string) => number) => (text: string) => [...new Set(text.split(",").map(parse))];

export function register(forebay: Command): void {
  const { lambdas, alpha, tail } = FRONTIER_DEFAULTS;
  const command = forebay
    .command("frontier")
    .description("train a policy for each of several risk settings, and write the cost-risk frontier")
    .argument("<input>", INPUT_HELP)
    .addOption(outOption())
    .option("--lambdas <list>", `weights of the tail (default: ${lambdas.join()})`, listOf(weight))
    .option("--alphas <list>", `sizes of each stage's tail (default: the case's, or ${alpha})`, listOf(share))
    .option("--tail <share>", `worst share of paths for VaR and CVaR (default: ${tail})`, share)
    .option("--simulations <n>", "paths on which each policy is simulated (default: 1000)", wholeNumber(2, 1e7));
  addTrainingFlags(command)
    .addOption(jsonOption())
    .action(async (input: string, flags: Flags) => {
      const result = await withProgress((hooks) => traceFrontier(input, { ...trainingOptionsOf(flags), ...hooks }));
      const money = (value: number) => formatMoney(value, result.currency);
      const lines = result.frontier.map((point): Line => [
        `lambda ${point.lambda}, alpha ${point.alpha}`,
        `mean ${money(point.mean)}, CVaR ${money(point.cvar)}${point.efficient ? "" : " (another is better)"}`,
      ]);
      const sampling = `Estimates from ${result.frontier[0].count} paths; CVaR is the mean of their worst ${+(100 * result.tail).toPrecision(6)}%.`;
      const notes = [sampling, ...result.caveats].map((note): Line => ["Note", note]);
      printResult(result, flags.json, [...lines, ...notes, ["Saved in", join(flags.out, "frontier.csv")]]);
    });
}
