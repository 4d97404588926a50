/** The multivariate seasonal record, and the series that can be cut from it. */
import { InputError } from "../common/errors.js";

/** What a series means to the system. */
export interface SeriesRole {
  kind: "inflow" | "renewable" | "demand" | "price";
  /** The power that one unit of the series stands for. */
  mw: number;
  /** Where that power is. */
  area?: string;
}

/** Any series that is random: inflows, and also demand, wind or a fuel price. */
export interface SeasonalRecord {
  names: string[];
  seasonsPerYear: number;
  /** Ascending; a year may be missing. */
  years: number[];
  /** `values[index in years][season − 1][index in names]`; NaN is a gap. */
  values: Float64Array[][];
  /** By series. Default: inflows, all of equal weight. */
  roles?: SeriesRole[];
  /** Where `inflows.years` leaves years out: the record with all of them, on which policies are tested. */
  whole?: SeasonalRecord;
}

/** One course of all the record's series: `values[stage − 1][index in names]`. */
export type SeriesPath = Float64Array[];

export interface NamedPath {
  name: string;
  values: SeriesPath;
}

export interface RecordPath extends NamedPath {
  /** Whether it jumps over a gap, or from the record's end back to its start. */
  spliced: boolean;
}

export interface Calendar {
  /** Stage 1's season, counted from 1. */
  firstSeason: number;
  stages: number;
}

/** Seasons count from 1 and stages from 1; stages up to 0 lie before the start. */
export function seasonOfStage(stage: number, firstSeason: number, seasonsPerYear: number): number {
  return wrap(firstSeason + stage - 2, seasonsPerYear) + 1;
}

export function wrap(index: number, length: number): number {
  return ((index % length) + length) % length;
}

/** Builds a record from rows in any order; a year and season with no row is a gap. */
export function recordFromRows(
  names: string[],
  seasonsPerYear: number,
  rows: Iterable<{ year: number; season: number; values: ArrayLike<number> }>,
): SeasonalRecord {
  const emptyYear = () => Array.from({ length: seasonsPerYear }, () => new Float64Array(names.length).fill(NaN));
  const byYear = new Map<number, Float64Array[]>();
  for (const { year, season, values } of rows) {
    const seasons = byYear.get(year) ?? emptyYear();
    seasons[season - 1].set(values);
    byYear.set(year, seasons);
  }
  const sorted = [...byYear].sort(([first], [second]) => first - second);
  return { names, seasonsPerYear, years: sorted.map(([year]) => year), values: sorted.map(([, seasons]) => seasons) };
}

/** The record's values with a year of gaps in place of each run of missing years. */
export function consecutiveYears({ years, values }: SeasonalRecord): Float64Array[][] {
  const gap = values[0].map((season) => season.map(() => NaN));
  return values.flatMap((year, index) => (index > 0 && years[index] > years[index - 1] + 1 ? [gap, year] : [year]));
}

const hasGap = (year: Float64Array[]) => year.some((season) => season.some(Number.isNaN));

/** The record without the years that have a gap in any series. */
export function completeYears(record: SeasonalRecord): SeasonalRecord {
  const years = record.years.filter((_, index) => !hasGap(record.values[index]));
  if (years.length === 0) {
    throw new InputError("The inflow record has no year without a gap. Give every series for a whole year at least.");
  }
  return { ...record, years, values: record.values.filter((year) => !hasGap(year)) };
}

export function gapNotices(record: SeasonalRecord): string[] {
  const years = record.years.filter((_, index) => hasGap(record.values[index]));
  if (years.length === 0) return [];
  return [`Left out of the inflow record for a gap in some series: ${years.join(", ")}.`];
}

/**
 * One path from each complete year, named for it and running on through the years after it.
 * A path skips years with gaps, and carries on from the record's start when it passes the end.
 */
export function recordPaths(record: SeasonalRecord, { firstSeason, stages }: Calendar): RecordPath[] {
  const { years, values, seasonsPerYear } = completeYears(record);
  const yearsOn = (stageIndex: number) => Math.floor((firstSeason - 1 + stageIndex) / seasonsPerYear);
  const span = yearsOn(stages - 1);
  return years.map((year, start) => ({
    name: String(year),
    spliced: years[start + span] !== year + span,
    values: Array.from(
      { length: stages },
      (_, index) => values[(start + yearsOn(index)) % years.length][(firstSeason - 1 + index) % seasonsPerYear],
    ),
  }));
}

/** The sum of all series, as the values of a record with one series. */
export function totalOf(values: Float64Array): Float64Array {
  return Float64Array.of(values.reduce((total, value) => total + value, 0));
}

/** One series in one season (from 1) over the years, without its gaps. */
export function seasonValues(record: SeasonalRecord, season: number, series: number): number[] {
  return record.values.map((year) => year[season - 1][series]).filter((value) => !Number.isNaN(value));
}

/** A kind whose series all yield no power has them count alike. */
export function rolesOf({ names, roles }: SeasonalRecord): SeriesRole[] {
  if (!roles) return names.map(() => ({ kind: "inflow", mw: 1 }));
  const powered = new Set(roles.filter(({ mw }) => mw > 0).map(({ kind }) => kind));
  return roles.map((role) => (powered.has(role.kind) ? role : { ...role, mw: 1 }));
}

/** The values `back` stages before stage 1, where the record has that year. */
export function valuesBefore(
  { years, values, seasonsPerYear }: SeasonalRecord,
  { firstYear, firstSeason }: { firstYear?: number; firstSeason: number },
  back: number,
): Float64Array | undefined {
  if (firstYear === undefined) return undefined;
  const offset = firstSeason - 1 - back;
  return values[years.indexOf(firstYear + Math.floor(offset / seasonsPerYear))]?.[wrap(offset, seasonsPerYear)];
}
