import { join } from "node:path";
import type { TrainingSummary } from "../jobs/training/train.js";

/** A spread below this share of the mean is only round-off. */
const ROUND_OFF = 1e-12;
const FEWEST_COLUMNS = 30;

export type Line = [label: string, text: string];

/** Grouped by thousands, with nine significant digits or all those before the point. */
export function formatNumber(value: number): string {
  const digits = Math.abs(value) >= 1e8 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 9 };
  return value.toLocaleString("en", digits);
}

export function formatMoney(value: number, currency: string | undefined): string {
  return currency ? `${formatNumber(value)} ${currency}` : formatNumber(value);
}

/** A mean and the half-width of its interval, both to the place of the half-width's second digit. */
export function formatEstimate(mean: number, reach: number, currency: string | undefined): string {
  if (reach <= ROUND_OFF * Math.max(1, Math.abs(mean))) return `${formatMoney(mean, currency)} ± 0`;
  const place = 10 ** (Math.floor(Math.log10(reach)) - 1);
  const round = (value: number) => Math.round(value / place) * place + 0;
  return `${formatMoney(round(mean), currency)} ± ${formatNumber(round(reach))}`;
}

export function formatPercent(share: number, decimals: number): string {
  return `${(100 * share).toFixed(decimals)}%`;
}

export function formatCount(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function workLine(work: { method: string; iterations: number; solves: number; seconds: number }): Line {
  const counts = `${formatCount(work.iterations, "iteration")}, ${formatCount(work.solves, "solve")}`;
  return ["Work", `${work.method}, ${counts}, ${work.seconds.toFixed(1)} s`];
}

export const savedLine = (folder: string): Line => ["Saved in", `${folder}; open ${join(folder, "report.html")}`];

/** One JSON object, or else labelled lines for a person. */
export function printResult(result: object, asJson: boolean | undefined, lines: Line[]): void {
  if (asJson) return console.log(JSON.stringify(result));
  const width = Math.max(...lines.map(([label]) => label.length));
  // A pipe or a file gets whole lines, which other programs can search.
  const room = process.stdout.columns ? Math.max(FEWEST_COLUMNS, process.stdout.columns - width - 3) : Infinity;
  for (const [label, text] of lines) {
    wrapped(text, room).forEach((part, row) => console.log(`${(row === 0 ? label : "").padEnd(width)}  ${part}`));
  }
}

/** Breaks only between words, so that a number or a path stays whole. */
export function wrapped(text: string, columns: number): string[] {
  const rows: string[] = [];
  for (const word of text.split(" ")) {
    if (rows.length > 0 && rows[rows.length - 1].length + 1 + word.length <= columns)
      rows[rows.length - 1] += ` ${word}`;
    else rows.push(word);
  }
  return rows;
}

/** For standard error. */
export function wrappedForTerminal(text: string): string {
  const { columns } = process.stderr;
  return columns
    ? text
        .split("\n")
        .flatMap((line) => wrapped(line, Math.max(FEWEST_COLUMNS, columns - 1)))
        .join("\n")
    : text;
}

export function trainingLines(summary: TrainingSummary): Line[] {
  const { bound, upperBound, currency, sense, caveats } = summary;
  const [near, far] = sense === "minimize" ? ["Lower bound", "Upper bound"] : ["Upper bound", "Lower bound"];
  return [
    [near, bound === null ? "none yet" : formatMoney(bound, currency)],
    ...(upperBound === undefined ? [] : [[far, formatMoney(upperBound, currency)] satisfies Line]),
    ...caveats.map((caveat): Line => ["Note", caveat]),
    ["Stopped", `${summary.status}: ${summary.reason}`],
    workLine(summary),
  ];
}
