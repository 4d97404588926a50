/** The case's months, and the rows of `changes` that make a column follow them. */
import { mean, modeFast } from "simple-statistics";
import { indicesUpTo } from "../../common/arrays.js";
import { dateOf, dayOf } from "../../hydro/calendar.js";
import { formatDate } from "../tables/dates.js";
import type { Value } from "../tables/table.js";
import { rounded } from "./deck.js";
import type { General } from "./general.js";
import { countOf, type DeckMonth } from "./months.js";

export type CaseRecord = Record<string, Value>;

interface Run {
  first: number;
  last: number;
  value: number;
}

/** The stretches of one value that differ from what would hold without them. */
function runsOf(values: number[], otherwise: (index: number) => number): Run[] {
  const runs: Run[] = [];
  values.forEach((value, index) => {
    const run = runs.at(-1);
    if (run?.value === value && run.last === index - 1) run.last = index;
    else if (value !== otherwise(index)) runs.push({ first: index, last: index, value });
  });
  return runs;
}

/** A study that starts in mid-year has no data for the months before: those come from the next year, if there is one. */
function seasonsOf(year: number, { first, years }: General): DeckMonth[] {
  return indicesUpTo(12).map((month) => {
    if (year > first.year || month >= first.month) return { year, month };
    return years > 1 ? { year: year + 1, month } : first;
  });
}

function stagesOf({ first, years, postStudyYears }: General): DeckMonth[] {
  return indicesUpTo(12 * (years + postStudyYears))
    .slice(first.month)
    .map((count) => {
      const yearsIn = Math.floor(count / 12);
      return { year: first.year + Math.min(yearsIn, years - 1), month: count % 12, isPost: yearsIn >= years };
    });
}

export class Timeline {
  /** The month of the deck that gives the data of each stage, or of each season if the system is frozen. */
  readonly months: DeckMonth[];
  readonly isFrozen: boolean;
  readonly changes: CaseRecord[] = [];

  constructor(private readonly general: General) {
    this.isFrozen = general.frozenYear !== undefined;
    this.months = general.frozenYear === undefined ? stagesOf(general) : seasonsOf(general.frozenYear, general);
  }

  /** The cell that places a row of `demand` or `profiles`. */
  timeOf(index: number): CaseRecord {
    return this.isFrozen ? { season: index + 1 } : { date: this.firstDay(index) };
  }

  lastDay(index: number): string {
    return dateOf(dayOf(this.firstDay(index + 1)) - 1);
  }

  /** The index of the month at which the study starts. */
  get start(): number {
    return this.isFrozen ? this.general.first.month : 0;
  }

  /**
   * Makes a column take these values month by month, and returns the one for its own table: `usual` if given, or else
   * the commonest, or the mean of a frozen year.
   */
  follow(table: string, name: string, column: string, exact: number[], decimals: number, usual?: number): number {
    const values = exact.map((value) => rounded(value, decimals));
    const base = rounded(usual ?? (this.isFrozen ? mean(exact) : modeFast(values)), decimals);
    // A yearly pattern is written once, by season, if that takes fewer rows.
    const lastYear = values.slice(-12);
    const seasons = runsOf(lastYear, () => base).map(({ first, last, value }) => ({
      season: first === last ? first + 1 : `${first + 1}..${last + 1}`,
      value,
    }));
    const patterned = () => [...seasons, ...this.dated(values, (index) => lastYear[this.months[index].month])];
    const plain = () => this.dated(values, () => base);
    const choices = this.isFrozen ? [seasons] : values.length < 24 ? [plain()] : [plain(), patterned()];
    const rows: CaseRecord[] = choices.reduce((best, each) => (each.length < best.length ? each : best));
    const blank = { season: undefined, from: undefined, to: undefined };
    this.changes.push(...rows.map((row) => ({ table, name, column, ...blank, ...row })));
    return base;
  }

  /** Like `follow`, but a column that is 0 throughout stays empty. */
  followUnlessZero(table: string, name: string, column: string, exact: number[], decimals: number) {
    const isZero = exact.every((value) => rounded(value, decimals) === 0);
    return isZero ? undefined : this.follow(table, name, column, exact, decimals);
  }

  private dated(values: number[], otherwise: (index: number) => number): CaseRecord[] {
    return runsOf(values, otherwise).map(({ first, last, value }) => ({
      from: this.firstDay(first),
      to: last === values.length - 1 ? undefined : this.lastDay(last),
      value,
    }));
  }

  private firstDay(index: number): string {
    const count = countOf(this.general.first) + index;
    return formatDate({ year: Math.floor(count / 12), month: (count % 12) + 1, day: 1 });
  }
}
