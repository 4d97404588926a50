/** Tables of series by year and season: `inflows`, `recent_inflows`, and files like them. */
import { recordFromRows, type SeasonalRecord } from "../../scenarios/record.js";
import type { Columns } from "../tables/columns.js";
import { dayOfYear, formatDate } from "../tables/dates.js";
import type { Findings } from "../tables/findings.js";
import type { Dialect } from "../tables/grid.js";
import { readCsv } from "../tables/read-csv.js";
import { headingsOf, readTable, type Table, type TableSpec } from "../tables/read-table.js";
import { checkLimit } from "../limits.js";
import { repeats } from "./names.js";
import { type DatedRow, daysOfShortRows, LEAST_COVERED_SHARE, meansBySeason, seasonOfDate } from "./record-rows.js";
import type { recordSpec } from "./table-specs.js";

type RecordTable = Table<ReturnType<typeof recordSpec>["columns"]>;

const DAYS_IN_52_WEEKS = 364;

function averagedRows(
  { rows, file, complain }: RecordTable,
  days: number,
  seasonsPerYear: number,
  findings: Findings,
): DatedRow[] {
  for (const [repeat, first] of repeats(rows, ({ date }) => formatDate(date!)))
    complain(repeat.row, "date", `Row ${first.row} already gives this day. Keep one row a day at most.`);
  const means = meansBySeason(rows, days, seasonsPerYear).filter(({ values }) => !values.every(Number.isNaN));
  const message =
    `Its ${days === 1 ? "daily rows" : `rows of ${days} days`} were averaged to ${seasonsPerYear === 12 ? "months" : "weeks"}. ` +
    `One with values for under ${100 * LEAST_COVERED_SHARE}% of its days is a gap.`;
  findings.notice({ file, message });
  return means;
}

/** The rows with their year and season, from those two columns or from a date. */
export function datedRows(table: RecordTable, seasonsPerYear: number, findings: Findings): DatedRow[] {
  const { complain, present, isSound } = table;
  if (!present.includes("date") && !(present.includes("year") && present.includes("season"))) {
    if (present.length > 0)
      complain(
        table.headerRow,
        present.includes("year") ? "season" : "year",
        "This column is missing. Give year and season, or a date column.",
      );
    return [];
  }
  const days = daysOfShortRows(table.rows, seasonsPerYear);
  if (days) return averagedRows(table, days, seasonsPerYear, findings);
  const rows = table.rows.flatMap(({ row, date, others: values, ...given }) => {
    const { year, season } = date ? { year: date.year, season: seasonOfDate(formatDate(date), seasonsPerYear) } : given;
    if (year === undefined || season === undefined) {
      if (isSound)
        complain(
          row,
          present.includes("date") ? "date" : year === undefined ? "year" : "season",
          "The cell is empty. Fill it in.",
        );
      return [];
    }
    if (isSound && ((given.year ?? year) !== year || (given.season ?? season) !== season)) {
      complain(
        row,
        "date",
        `It lies in season ${season} of ${year}, but the row says otherwise. Mend one, or drop a column.`,
      );
    }
    return Number.isNaN(year + season)
      ? []
      : { row, year, season, values, isYearEnd: !!date && dayOfYear(date) > DAYS_IN_52_WEEKS };
  });
  // Dates seven days apart give some years a 53rd week, which has no season.
  const repeated = repeats(
    rows.toSorted((a, b) => +a.isYearEnd - +b.isYearEnd),
    ({ year, season }) => year * 100 + season,
  );
  const spare = new Set(
    repeated
      .filter(([repeat, first]) => seasonsPerYear !== 12 && repeat.isYearEnd && !first.isYearEnd)
      .map(([repeat]) => repeat),
  );
  for (const [repeat, { row, year, season }] of repeated) {
    if (!spare.has(repeat))
      complain(repeat.row, present[0], `Row ${row} already gives season ${season} of ${year}. Keep one row a season.`);
  }
  if (spare.size > 0)
    findings.notice({ file: table.file, message: `Left out ${spare.size} rows that begin a 53rd week.` });
  return rows.filter((row) => !spare.has(row));
}

/** `names` are what the table's further columns stand for. */
export function recordOf(
  table: RecordTable,
  names: string[],
  seasonsPerYear: number,
  findings: Findings,
): SeasonalRecord {
  const { file } = table;
  const rows = datedRows(table, seasonsPerYear, findings);
  // A system without inflows still needs one outcome a stage.
  if (names.length === 0)
    return recordFromRows(names, seasonsPerYear, [{ year: rows[0]?.year ?? 1, season: 1, values: [] }]);
  checkLimit("cells", new Set(rows.map(({ year }) => year)).size * seasonsPerYear * Math.max(20, names.length), file);
  const record = recordFromRows(names, seasonsPerYear, rows);
  const negative = rows.filter(({ values }) => values.some((value) => value < 0));
  if (negative.length > 0) {
    const column = table.others[negative[0].values.findIndex((value) => value < 0)];
    const message = `A negative value (the first, of ${negative.length} such rows) takes water out. If it marks a gap, set files.gap.`;
    findings.notice({ file, row: negative[0].row, column, message });
  }
  return record;
}

/** A CSV file that stands outside a case's own tables. */
export function readTableFile<Declared extends Columns>(
  path: string,
  spec: TableSpec<Declared>,
  dialect: Dialect,
  findings: Findings,
): Table<Declared> {
  return readTable(readCsv(path, headingsOf(spec.columns), dialect, findings), spec, dialect, findings);
}
