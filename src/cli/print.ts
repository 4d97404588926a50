import type { TrainingSummary } from "../jobs/train.js";

export type Line = [label: string, text: string];

/** Grouped by thousands, with nine significant digits or all those before the point. */
export function formatNumber(value: number): string {
  const digits = Math.abs(value) >= 1e8 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 9 };
  return value.toLocaleString("en", digits);
}

export function formatMoney(value: number, currency: string | undefined): string {
  return currency ? `${formatNumber(value)} ${currency}` : formatNumber(value);
}

/** One JSON object, or else labelled lines for a person. */
export function printResult(result: object, asJson: boolean | undefined, lines: Line[]): void {
  if (asJson) return console.log(JSON.stringify(result));
  const width = Math.max(...lines.map(([label]) => label.length));
  for (const [label, text] of lines) console.log(`${label.padEnd(width)}  ${text}`);
}

export function trainingLines(summary: TrainingSummary): Line[] {
  const { bound, upperBound, currency, sense, caveats } = summary;
  const [near, far] = sense === "minimize" ? ["Lower bound", "Upper bound"] : ["Upper bound", "Lower bound"];
  return [
    [near, bound === null ? "none yet" : formatMoney(bound, currency)],
    ...(upperBound === undefined ? [] : [[far, formatMoney(upperBound, currency)] satisfies Line]),
    ...caveats.map((caveat): Line => ["Note", caveat]),
    ["Stopped", `${summary.status}: ${summary.reason}`],
    [
      "Work",
      `${summary.method}, ${summary.iterations} iterations, ${formatNumber(summary.solves)} solves, ${summary.seconds.toFixed(1)} s`,
    ],
  ];
}
