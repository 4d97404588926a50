import { Command, InvalidArgumentError } from "commander";
import { type Accelerator, ACCELERATORS } from "../../engine/accelerators.js";
import { benchInput, type BenchOptions, type BenchRun, type BenchSettings } from "../../jobs/training/bench.js";
import { jsonOption, wholeNumber } from "../options.js";
import { formatCount, formatNumber, type Line, printResult } from "../print.js";
import { describeOutlook, withProgress } from "../progress.js";
import { addTrainingFlags, INPUT_HELP, type TrainingFlags, trainingOptionsOf } from "../training-flags.js";

const VALUED = ["method", "solver", "workers", "cuts", "integer-cuts", "paths", "without"];
const SWITCHES = ["groups", "cut-selection", "merge-runs"];

type Variant = [label: string, flags: Partial<TrainingFlags>];

function addSettingFlags(command: Command): Command {
  const help = `turn off accelerators, joined by +: ${ACCELERATORS.join(", ")}`;
  return addTrainingFlags(command).option("--without <names>", help, acceleratorList);
}

function acceleratorList(text: string): Accelerator[] {
  const names = text === "none" ? [] : (text.split("+") as Accelerator[]);
  if (names.every((name) => ACCELERATORS.includes(name))) return names;
  throw new InvalidArgumentError(`Give none, or join some of these by +: ${ACCELERATORS.join(", ")}.`);
}

/** Crosses the variants so far with one more flag's values, each checked as that flag itself would be. */
function crossWith(text: string, earlier: Variant[] = [["", {}]]): Variant[] {
  const [name, list = ""] = text.split("=");
  if (![...VALUED, ...SWITCHES].includes(name)) {
    throw new InvalidArgumentError(`Write it as FLAG=A,B with one of: ${[...VALUED, ...SWITCHES].join(", ")}.`);
  }
  const key = name.replace(/-(.)/, (_, letter: string) => letter.toUpperCase()) as keyof TrainingFlags;
  const parse = (value: string) => {
    if (SWITCHES.includes(name)) {
      if (value !== "on" && value !== "off") throw new InvalidArgumentError(`The values of ${name} are on and off.`);
      return value === "on";
    }
    const parser = addSettingFlags(new Command().exitOverride()).parse([`--${name}`, value], { from: "user" });
    return parser.opts<TrainingFlags>()[key];
  };
  return earlier.flatMap(([label, flags]) =>
    list.split(",").map((value): Variant => [`${label} ${name}=${value}`.trim(), { ...flags, [key]: parse(value) }]),
  );
}

type BenchFlags = TrainingFlags &
  Pick<BenchOptions, "seeds" | "simulations" | "out"> & { vary?: Variant[]; json?: boolean };

export function register(forebay: Command): void {
  const command = forebay
    .command("bench")
    .description("measure convergence against time, over several seeds and settings")
    .argument("<input>", INPUT_HELP);
  addSettingFlags(command)
    .option("--vary <flag=a,b>", "run with each value of a flag, such as solver=auto,highs; repeatable", crossWith)
    .option("--seeds <n>", "runs for each setting", wholeNumber(1), 1)
    .option("--simulations <n>", "paths on which to price each policy, outside the timing", wholeNumber(2))
    .option("--out <dir>", "folder for bench_runs.csv, bench_iterations.csv and bench.json")
    .addOption(jsonOption())
    .action(async (input: string, flags: BenchFlags) => {
      const { vary = [["default", {}]], seeds, simulations, out } = flags;
      const result = await withProgress(({ show, onNotice, signal }) => {
        const variants = new Map<string, BenchSettings>(
          vary.map(([label, varied]) => [label, { ...trainingOptionsOf({ ...flags, ...varied }), onNotice }]),
        );
        const onProgress: BenchOptions["onProgress"] = (label, seed, progress) =>
          show(() => `${label}, seed ${seed}: ${describeOutlook({ last: progress, seconds: progress.seconds })}`);
        return benchInput(input, { variants, seeds, simulations, out, signal, onNotice, onProgress });
      });
      printResult(result, flags.json, [
        ...result.runs.map(lineOf),
        ...result.caveats.map((text): Line => ["Note", text]),
      ]);
    });
}

function lineOf(run: BenchRun): Line {
  const share = (seconds: number) => `${Math.round((100 * seconds) / run.workers / run.seconds)}%`;
  const split = `solving ${share(run.solvingSeconds)}, cuts ${share(run.cutSeconds)}, messages ${share(run.messageSeconds)}, waiting ${share(run.waitingSeconds)}`;
  const bound = run.bound === null ? "none" : formatNumber(run.bound);
  const cost = run.simulatedMean === undefined ? "" : `, simulated ${formatNumber(run.simulatedMean)}`;
  return [
    `${run.setting}, seed ${run.seed}`,
    `bound ${bound}${cost}, ${formatCount(run.iterations, "iteration")}, ${run.seconds.toFixed(2)} s (${split})`,
  ];
}
