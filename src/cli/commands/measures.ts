import type { Command } from "commander";
import { MEASURE_NAMES, type MeasureKey, type Measures } from "../../engine/measures/measures.js";
import { measureInput } from "../../jobs/training/measures.js";
import { jsonOption, wholeNumber } from "../options.js";
import {
  formatCount,
  formatEstimate,
  formatMoney,
  formatNumber,
  type Line,
  printResult,
  trainingLines,
} from "../print.js";
import { withProgress } from "../progress.js";
import { trueProblemLines } from "../sample-lines.js";
import { addTrainingFlags, INPUT_HELP, type TrainingFlags, trainingOptionsOf } from "../training-flags.js";

export function register(forebay: Command): void {
  const command = forebay
    .command("measures")
    .description("compute EVPI, VSS and the values behind them")
    .argument("<input>", INPUT_HELP);
  addTrainingFlags(command)
    .option(
      "--simulations <n>",
      "paths for each measure, if the scenarios cannot be listed (default: by size)",
      wholeNumber(2, 1e6),
    )
    .addOption(jsonOption())
    .action(async (input: string, flags: TrainingFlags & { simulations?: number; json?: boolean }) => {
      const summary = await withProgress(({ show, ...hooks }) =>
        measureInput(input, { ...trainingOptionsOf(flags), ...hooks, onProgress: (text) => show(() => text) }),
      );
      printResult(summary, flags.json, [
        ...trainingLines(summary),
        ...trueProblemLines(summary.trueProblem, summary.currency),
        ...measureLines(summary.measures, summary.currency),
      ]);
    });
}

function boundLines({ statisticalBound }: Measures, currency: string | undefined): Line[] {
  if (statisticalBound === undefined) return [];
  const value = formatMoney(Number(statisticalBound.toPrecision(4)), currency);
  return [["Likely bound", `${value}: with 97.5% confidence, not even perfect foresight does better`]];
}

export function measureLines(
  measures: Measures,
  currency: string | undefined,
  keys = Object.keys(MEASURE_NAMES) as MeasureKey[],
): Line[] {
  const told = new Set<string>();
  const describe = (key: MeasureKey) => {
    const [value, interval, reason = ""] = [measures[key], measures.intervals[key], measures.reasons[key]];
    const name = MEASURE_NAMES[key].toLowerCase();
    if (value === null) return told.has(reason) ? "none, as above" : (told.add(reason), `none. ${reason}`);
    if (!interval) return `${formatMoney(value, currency)}  (${name})`;
    const estimate = formatEstimate(value, interval.high - value, currency);
    return `${estimate}  (${name}; estimate from ${formatCount(interval.count, "path")})`;
  };
  return [
    ...keys.flatMap((key): Line[] => {
      const range = measures.ranges[key]?.map((end) => Number(end.toPrecision(3)));
      const open: Line[] =
        range && range[0] < range[1]
          ? [["", `the gap leaves ${formatNumber(range[0])} to ${formatMoney(range[1], currency)} open`]]
          : [];
      return [[key === "replanning" ? "Re-planning" : key.toUpperCase(), describe(key)], ...open];
    }),
    ...boundLines(measures, currency),
    ...measures.notes.map((note): Line => ["Note", note]),
  ];
}
