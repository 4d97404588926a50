/** The months of a deck, and the ways in which its files give a value for each. */
import type { DeckLine, Group } from "./deck.js";

export interface DeckMonth {
  year: number;
  /** From 0. */
  month: number;
  /** In the post-study years, for which `year` is the study's last. */
  isPost?: boolean;
}

export const countOf = ({ year, month }: DeckMonth): number => 12 * year + month;

/** Plants stay through the post-study years as they are in the study's last month. */
export const settled = (when: DeckMonth): DeckMonth => (when.isPost ? { year: when.year, month: 11 } : when);

/** A month and a year that stand one character apart, as a count of months. */
export function dateAt(line: DeckLine, start: number): number {
  const year = line.wholeNumber(start + 3, start + 7, "a year", 1800, 9999);
  return countOf({ year, month: line.wholeNumber(start, start + 2, "a month", 1, 12) - 1 });
}

/** The line's first and last dates, which start at these columns; a blank one is open. */
export function spanAt(line: DeckLine, from: number, to: number): (when: DeckMonth) => boolean {
  const date = (start: number, blank: number) => (line.text(start, start + 7) === "" ? blank : dateAt(line, start));
  const [first, last] = [date(from, -Infinity), date(to, Infinity)];
  return (when) => first <= countOf(when) && countOf(when) <= last;
}

export const isYearRow = (line: DeckLine): boolean => /^(\d{4}|POS|PRE)$/.test(line.text(0, 4));

/** From rows of one year each, whose months are `width` characters wide. Without a POS row, the last year repeats. */
export function inYearRows({ head, rows }: Group, when: DeckMonth, start: number, width: number): number {
  const labelled = (label: string) => rows.find((line) => line.text(0, 4) === label);
  const row = (when.isPost ? labelled("POS") : undefined) ?? labelled(String(when.year));
  if (!row) throw head.error(`No row for ${when.year} follows this line.`);
  return row.number(start + width * when.month, start + width * (when.month + 1), "a month's value", 0);
}

/** A value that holds from its month until the next one's. */
export interface Step {
  year: number | "PRE" | "POS";
  month: number;
  value: number;
}

/** From a line in free format, whose month and year start at this word. */
export function stepAt(line: DeckLine, word: number, value: number): Step {
  const [month, label] = [line.numberInWord(word, "a month"), line.words.at(word + 1)?.toUpperCase()];
  if (!Number.isInteger(month) || month < 1 || month > 12) throw line.error(`The month ${month} is not from 1 to 12.`);
  const year = label === "PRE" || label === "POS" ? label : line.numberInWord(word + 1, "a year");
  return { year, month: month - 1, value };
}

/** Post-study years have steps of their own, or else repeat the last year if `isSeasonal`, or else its last month. */
export function inSteps(steps: readonly Step[] | undefined, when: DeckMonth, isSeasonal = false): number | undefined {
  const latest = (placeOf: (step: Step) => number, limit: number) =>
    steps?.reduce<Step | undefined>(
      (best, step) => (placeOf(step) <= limit && (!best || placeOf(step) >= placeOf(best)) ? step : best),
      undefined,
    )?.value;
  const post = when.isPost ? latest(({ year, month }) => (year === "POS" ? month : NaN), when.month) : undefined;
  const dated = ({ year, month }: Step) => (typeof year === "number" ? countOf({ year, month }) : NaN);
  return post ?? latest(dated, countOf(isSeasonal ? when : settled(when)));
}
