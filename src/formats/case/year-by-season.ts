/** A record laid out with a row for each year and a column for each month or week, as hydrologists keep it. */
import { type Columns, measurement, optional, text, whole } from "../tables/columns.js";
import { monthOfName } from "../tables/dates.js";
import { type Cell, findHeader, type Grid, keyOf, quoted } from "../tables/grid.js";
import { headingsOf, readTable, type Table } from "../tables/read-table.js";
import { withoutUnit } from "../tables/unit-names.js";
import { groupBy, repeats } from "./names.js";
import type { ReadingContext } from "./reading-context.js";

const SPEC = {
  columns: {
    year: whole(0, 1_000_000),
    reservoir: { ...optional(text()), aliases: ["site", "series", "name", "station"] },
    // What a spreadsheet adds at the end of each row.
    total: { ...optional(text()), aliases: ["sum", "mean", "average", "annual"] },
  },
  others: measurement(),
  isName: () => false,
};

function seasonOfHeading(heading: Cell, seasonsPerYear: number): number | undefined {
  const name = withoutUnit(String(heading));
  const number = /^(?:[wm]|week|month)?_?(\d\d?)$/.exec(keyOf(name))?.[1];
  return number === undefined ? (seasonsPerYear === 12 ? monthOfName(name) : undefined) : Number(number);
}

export function isYearBySeason({ rows }: Grid, timeHeadings: ReadonlySet<string>, seasonsPerYear: number): boolean {
  const cells = rows.at(findHeader(rows, new Set([...timeHeadings, ...headingsOf(SPEC.columns)])).index)?.cells ?? [];
  const seasons = new Set(cells.flatMap((cell) => seasonOfHeading(cell, seasonsPerYear) ?? []));
  return (
    seasons.size >= seasonsPerYear && !cells.some((cell) => keyOf(cell) !== "year" && timeHeadings.has(keyOf(cell)))
  );
}

/** For a table that names none: the case's only reservoir, or the only one that stores water. */
function impliedReservoir(reader: ReadingContext, { file, complain, headerRow }: Table<Columns>): string {
  const { rows } = reader.table("reservoirs");
  const candidates = rows.length === 1 ? rows : rows.filter(({ min, max }) => max > min);
  if (candidates.length !== 1) {
    complain(headerRow, "reservoir", "A table of years by seasons does not say whose inflow it is. Add this column.");
    return "";
  }
  const [{ name }] = candidates;
  const message = `It names no reservoir, so it was taken as the inflow of ${quoted(name)}, the only one that stores water. To say otherwise, add a column reservoir.`;
  if (rows.length > 1) reader.findings.notice({ file, message });
  return name;
}

/** As the usual table, with a row for each year and season. */
export function readYearBySeason(reader: ReadingContext, grid: Grid, seasonsPerYear: number): Table<Columns> {
  const wide = readTable(grid, SPEC, reader.settings.dialect, reader.findings);
  const { complain, headerRow } = wide;
  const seasons = wide.others.map((heading) => seasonOfHeading(heading, seasonsPerYear) ?? NaN);
  const last = seasonsPerYear === 12 ? 12 : 53;
  wide.others.forEach((heading, place) => {
    if (!(seasons[place] >= 1 && seasons[place] <= last) || seasons.indexOf(seasons[place]) < place)
      complain(
        headerRow,
        heading,
        "It is no season, or the second column for one. Remove it, or put # before its name.",
      );
  });
  const implied = wide.present.includes("reservoir") ? undefined : impliedReservoir(reader, wide);
  const named = wide.rows.map((row) => ({ ...row, reservoir: row.reservoir ?? implied ?? "" }));
  for (const { row } of implied === undefined ? named.filter(({ reservoir }) => reservoir === "") : [])
    complain(row, "reservoir", "The cell is empty. Fill it in.");
  for (const [repeat, first] of repeats(named, ({ year, reservoir }) => `${year} ${keyOf(reservoir)}`))
    complain(repeat.row, "year", `Row ${first.row} already gives this year. Remove one.`);
  const series = [...groupBy(named, ({ reservoir }) => keyOf(reservoir)).values()].map(([{ reservoir }]) => reservoir);
  const rows = [...groupBy(named, ({ year }) => year)].flatMap(([year, ofYear]) => {
    const bySeries = series.map((name) => ofYear.find(({ reservoir }) => keyOf(reservoir) === keyOf(name))?.others);
    return seasons.map((season, place) => {
      const others = Float64Array.from(bySeries, (values) => values?.[place] ?? NaN);
      return { row: ofYear[0].row, year, season, others };
    });
  });
  const [unit, otherUnit] = new Set(wide.others.map((heading) => wide.units.get(heading)));
  if (wide.units.size > 0 && (unit === undefined || otherUnit !== undefined || wide.units.size < wide.others.length))
    complain(headerRow, undefined, "Its seasons state different units. Give them all the same.");
  const units = new Map(unit === undefined ? [] : series.map((name) => [name, unit]));
  const isSound = !reader.findings.hasProblemsIn(wide.file);
  return {
    ...wide,
    rows: isSound ? rows : [],
    present: ["year", "season"],
    others: series.filter(Boolean),
    units,
    isSound,
  };
}
