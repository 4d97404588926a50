import type { Command } from "commander";
import { exportInflows } from "../../jobs/scenarios/inflows.js";
import {
  worstCorrelation,
  type Pair,
  type SpanValidation,
  type SystemValidation,
} from "../../scenarios/system-validation.js";
import { jsonOption, outOption, seedOption, setOption, wholeNumber } from "../options.js";
import { formatCount, formatNumber, formatPercent, printResult, type Line } from "../print.js";

function systemLines(system: SystemValidation): Line[] {
  const mw = (value: number) => `${formatNumber(Number(value.toPrecision(4)))} MW`;
  const beside = ({ model, record }: Pair) => `${mw(model)}; the record has ${mw(record)}`;
  const spanLines = (name: string, driest: string, span?: SpanValidation): Line[] =>
    span
      ? [
          [`${name} energy`, `deviation ${beside(span.deviation)}`],
          [driest, `${beside(span.driest)}, and ${formatPercent(span.shareAsDry, 0)} of samples as long are as dry`],
        ]
      : [];
  const pair = worstCorrelation(system);
  const correlation = pair && `${pair.model.toFixed(2)}; the record has ${pair.record.toFixed(2)}`;
  return [
    ...spanLines("Yearly", "Driest year", system.yearly),
    ...spanLines("Five-year", "Driest five years", system.fiveYear),
    ...(pair
      ? [["Between areas", `furthest off is ${pair.areas.join(" with ")}: correlation ${correlation}`] as Line]
      : []),
  ];
}

export function register(forebay: Command): void {
  forebay
    .command("inflows")
    .description("export synthetic series of a case's inflow model, and compare the model with the record")
    .argument("<case>", "a case folder or .xlsx workbook")
    .option("--series <n>", "synthetic series to export (default: 100)", wholeNumber(1))
    .addOption(outOption())
    .addOption(setOption())
    .addOption(seedOption())
    .addOption(jsonOption())
    .action(async (input: string, options: Parameters<typeof exportInflows>[1] & { json?: boolean }) => {
      const { notices, ...result } = await exportInflows(input, options);
      for (const notice of notices) console.error(notice);
      const { series, stages, model, validation, files } = result;
      const fromRecord = (error: number) => `${formatPercent(error, 1)} from the record's`;
      printResult(result, options.json, [
        ["Drawn", `${formatNumber(series)} synthetic series of ${formatCount(stages, "stage")}, by the ${model} model`],
        ...systemLines(validation.system),
        ["Seasonal means", fromRecord(validation.meanError)],
        ["Deviations", fromRecord(validation.deviationError)],
        [
          "Note",
          "The last two are of single series and seasons. They are flow-weighted, and are those of a long sample.",
        ],
        ...result.warnings.map((warning): Line => ["Warning", warning]),
        ["Saved in", files.join(", ")],
      ]);
    });
}
