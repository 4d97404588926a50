import { type Command, Option } from "commander";
import { NONLINEAR_METHODS, solveNonlinear, type NonlinearOptions } from "../../jobs/solvers/nonlinear.js";
import { fraction, jsonOption, outOption, positiveNumber, seedOption, setOption, wholeNumber } from "../options.js";
import { formatMoney, formatNumber, printResult, savedLine, type Line } from "../print.js";
import { ProgressLine } from "../progress.js";
import { addSessionFlags } from "../training-flags.js";

type Flags = Omit<NonlinearOptions, "tell"> & { timeLimit?: number; json?: boolean };

export function register(forebay: Command): void {
  addSessionFlags(forebay.command("nonlinear"))
    .description("solve a scenario tree under the true head, starting from the linear solution")
    .argument("<case>", "a case with head data")
    .addOption(outOption())
    .addOption(setOption())
    .addOption(seedOption())
    .addOption(
      new Option("--method <name>", "default: benders for a large tree that forks, else extensive").choices(
        NONLINEAR_METHODS,
      ),
    )
    .option(
      "--gap <fraction>",
      "stop when a round gains less (default: 1e-9, or 1e-4 for a large tree or benders)",
      fraction,
    )
    .option("--iterations <n>", "stop after this many rounds (default: 500)", wholeNumber(1))
    .option("--time-limit <seconds>", "stop this long after the linear solve", positiveNumber)
    .addOption(jsonOption())
    .action(async (path: string, flags: Flags) => {
      const progress = new ProgressLine();
      const summary = await solveNonlinear(path, {
        ...flags,
        timeLimitSeconds: flags.timeLimit,
        tell: progress.onNotice,
        onIteration: ({ iterations, objective }) =>
          progress.show(() => `Round ${iterations}   cost ${formatNumber(objective)}`),
      }).finally(() => progress.clear());
      const { objective, linearObjective, currency, residual, caveats, status, method, iterations, seconds } = summary;
      const missed = residual?.mw ? `${residual.mw.toPrecision(2)} in the ${residual.row}` : "0";
      printResult(summary, flags.json, [
        ["Cost", formatMoney(objective, currency)],
        ...caveats.map((caveat): Line => ["Note", caveat]),
        ["Linear model", formatMoney(linearObjective, currency)],
        ["Largest residual", missed],
        ["Stopped", status],
        ["Work", `${method}, ${iterations} rounds, ${seconds.toFixed(1)} s`],
        savedLine(flags.out),
      ]);
    });
}
