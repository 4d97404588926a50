import type { Command } from "commander";
import { scheduleCase, type ScheduleOptions, type ScheduleSummary } from "../../jobs/solvers/schedule.js";
import { fraction, jsonOption, outOption, positiveNumber, seedOption, setOption, wholeNumber } from "../options.js";
import { formatCount, formatMoney, formatNumber, formatPercent, type Line, printResult, workLine } from "../print.js";

function linesOf(summary: ScheduleSummary): Line[] {
  const { profit, bound, gap, risk, endValue, currency } = summary;
  const money = (value: number) => formatMoney(Number(value.toFixed(2)) + 0, currency);
  const lineIf = (label: string, value: number | undefined): Line[] =>
    value === undefined ? [] : [[label, money(value)]];
  return [
    ["Expected profit", money(profit.expected)],
    ["Worst scenario", `${money(profit.worst)} (${profit.names[profit.scenarios.indexOf(profit.worst)]})`],
    ...lineIf("CVaR", profit.cvar),
    ...lineIf("End value", endValue),
    ...lineIf("Objective", risk?.lambda || endValue !== undefined ? summary.objective : undefined),
    ["Upper bound", bound === null ? "none" : `${money(bound)} (gap ${formatPercent(gap!, 2)})`],
    [
      "Net energy",
      `${formatNumber(Number(summary.energyMwh.toFixed(1)))} MWh, with ${formatCount(summary.starts, "start")}`,
    ],
    ...summary.caveats.map((caveat): Line => ["Note", caveat]),
    ["Stopped", summary.status],
    workLine(summary),
  ];
}

export function register(forebay: Command): void {
  forebay
    .command("schedule")
    .description("find the day-ahead schedule of a price-taking producer")
    .argument("<case>", "a day-ahead case (folder or .xlsx)")
    .addOption(outOption())
    .addOption(setOption())
    .addOption(seedOption())
    .option("--gap <fraction>", "stop each mixed-integer solve at this gap (default: 0.0001; 0 if small)", fraction)
    .option("--iterations <n>", "the most rounds of a head method (default: 30)", wholeNumber(1))
    .option("--time-limit <seconds>", "stop after this long, with the best schedule found", positiveNumber)
    .addOption(jsonOption())
    .action(async (input: string, flags: ScheduleOptions & { timeLimit?: number; json?: boolean }) => {
      const options = { ...flags, timeLimitSeconds: flags.timeLimit, onNotice: console.error };
      const summary = await scheduleCase(input, options);
      printResult(summary, flags.json, [...linesOf(summary), ["Saved in", flags.out]]);
    });
}
