/** DGER.DAT, where the line number gives the meaning. */
import { InputError } from "../../common/errors.js";
import type { Deck, DeckLine } from "./deck.js";

export interface DeckMonth {
  year: number;
  /** From 0. */
  month: number;
}

export interface General {
  title: string;
  first: DeckMonth;
  years: number;
  /** The year at which the system is frozen. */
  year: number;
  /** For each season, the month of the deck that gives its data. */
  months: DeckMonth[];
  postStudyYears: number;
  firstRecordYear: number;
  discountPercent: number;
  /** The switch on a line of the file; undefined if the file is older than that line. */
  flag: (line: number) => number | undefined;
}

function valueOn(line: DeckLine, what: string, least: number, most: number, isWhole = true): number {
  const word = line.text(21).split(/\s/)[0];
  const value = word === "" ? NaN : Number(word);
  if (value >= least && value <= most && (!isWhole || Number.isInteger(value))) return value;
  throw line.error(`This line should give ${what}, from ${least} to ${most}, but has "${word}".`);
}

/** A study that starts in mid-year has no data for the months before: those come from the next year, if there is one. */
function monthsOf(year: number, first: DeckMonth, years: number): DeckMonth[] {
  return Array.from({ length: 12 }, (_, month) => {
    if (year > first.year || month >= first.month) return { year, month };
    return years > 1 ? { year: year + 1, month } : first;
  });
}

export function readGeneral(deck: Deck, wantedYear?: number): General {
  const lines = deck.lines("DGER");
  if (lines.length < 26) throw deck.error("DGER", "It is cut short: it should have at least 26 lines.");
  const years = valueOn(lines[3], "the years of the study", 1, 100);
  const first = {
    year: valueOn(lines[6], "the first year", 1900, 2500),
    month: valueOn(lines[5], "the first month", 1, 12) - 1,
  };
  const lastYear = first.year + years - 1;
  const year = wantedYear ?? lastYear;
  if (year < first.year || year > lastYear) {
    throw new InputError(`The deck covers ${first.year} to ${lastYear}, so --year cannot be ${year}.`);
  }
  return {
    title: lines[0].text(0).replace(/[\s\p{Cc}]+/gu, " "),
    first,
    years,
    year,
    months: monthsOf(year, first, years),
    postStudyYears: valueOn(lines[8], "the post-study years", 0, 100),
    firstRecordYear: valueOn(lines[20], "the first year of the inflow record", 1800, 2500),
    discountPercent: valueOn(lines[25], "the discount rate", 0, 1000, false),
    flag(line) {
      const word = /^\d+/.exec(lines.at(line - 1)?.text(21) ?? "");
      return word ? Number(word[0]) : undefined;
    },
  };
}
