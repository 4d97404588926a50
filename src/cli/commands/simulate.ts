import { type Command, Option } from "commander";
import type { Summary } from "../../formats/results/summary.js";
import { simulateInput, type SimulateOptions } from "../../jobs/simulation/simulate.js";
import { outOption, plainCutsOption, wholeNumber } from "../options.js";
import { formatMoney, type Line } from "../print.js";
import { addResultFlags, outcomeLines, runAndPrint } from "../result-lines.js";
import { addInputFlags, addSessionFlags, INPUT_HELP } from "../training-flags.js";

const MODELS = ["historical", "regional", "par", "tree", "lattice"];

export function register(forebay: Command): void {
  const notSampled = ["simulations", "inflowModel"];
  const command = forebay
    .command("simulate")
    .description("run a saved policy over sampled inflows, the record, a file of series or another model")
    .argument("<input>", INPUT_HELP)
    .requiredOption("--policy <dir>", "the --out folder of train or run, or a cut file of SDDP.jl (.json)")
    .addOption(outOption())
    .option("--simulations <n>", "paths to sample (default: 200 to 1,000, by size; 100 with integers)", wholeNumber(1))
    .addOption(new Option("--record", "follow the record, from each of its years").conflicts([...notSampled, "series"]))
    .addOption(new Option("--series <file>", "follow a table of scenario, stage and the series").conflicts(notSampled))
    .addOption(new Option("--inflow-model <name>", "sample from another model of the record").choices(MODELS))
    .option("--what-if", "allow an input whose numbers differ from those that the policy was trained on")
    .addOption(plainCutsOption());
  addResultFlags(addSessionFlags(addInputFlags(command))).action(
    (input: string, flags: SimulateOptions & { json?: boolean }) =>
      runAndPrint(flags, (hooks) => simulateInput(input, { ...flags, ...hooks }), linesOf),
  );
}

function linesOf(summary: Summary): Line[] {
  const { bound, currency, caveats } = summary;
  const trained: Line[] = bound === null ? [] : [["Policy's bound", `${formatMoney(bound, currency)}, from training`]];
  return [...trained, ...caveats.map((caveat): Line => ["Note", caveat]), ...outcomeLines(summary)];
}
