/** The `load` table: hourly load, from which the blocks and their demand are fitted. */
import { durationCurve, fitBlocks, meanSlice } from "../../hydro/adequacy/duration.js";
import { firstSeason } from "../../hydro/calendar.js";
import type { LoadSlice, PowerSystem } from "../../hydro/system.js";
import { formatDate } from "../tables/dates.js";
import { listed, visitedSeasons } from "./demand.js";
import { groupBy, Names } from "./names.js";
import type { CaseReader } from "./reader.js";
import type { StudyCalendar } from "./timing.js";

const DEFAULT_BLOCKS = 3;

export function readLoad(
  reader: CaseReader,
  calendar: StudyCalendar | undefined,
): Pick<PowerSystem, "areas" | "blocks" | "blockShares" | "demand" | "loadCurves"> {
  const table = reader.table("load");
  const count = reader.settings.values.load_blocks ?? DEFAULT_BLOCKS;
  const blocks = Array.from({ length: count }, (_, block) => String(block + 1));
  reader.names.set("block", new Names("block", blocks));
  if (table.others.length > 0) reader.names.set("area", new Names("area", table.others));
  else if (table.isSound) table.complain(table.headerRow, undefined, "It has no areas. Add a column of MW for each.");
  for (const other of ["demand", "blocks"] as const) {
    if (reader.has(other)) table.complain(undefined, undefined, `It takes the place of the ${other} table. Keep one.`);
  }
  const loadCurves = calendar && table.isSound ? curvesOf(reader, calendar, count) : [];
  const steps = loadCurves.map((curve) => [...groupBy(curve, ({ block }) => block).values()].map(meanSlice));
  return {
    areas: table.others,
    blocks,
    blockShares: steps.map((season) => season.map(({ share }) => share)),
    demand: { by: "season", mw: steps.map((season) => season.map(({ mw }) => mw)) },
    loadCurves,
  };
}

function curvesOf(reader: CaseReader, calendar: StudyCalendar, blocks: number): LoadSlice[][] {
  const { rows, complain } = reader.table("load");
  const { step } = calendar;
  const bySeason = groupBy(rows, ({ row, season, date }) => {
    const seasonOfDate = date && firstSeason({ start: formatDate(date), step });
    if ((season ?? seasonOfDate) === undefined) complain(row, undefined, "Give a season or a date.");
    else if ((season ?? seasonOfDate) !== (seasonOfDate ?? season))
      complain(
        row,
        "date",
        `It lies in season ${seasonOfDate}, but the row says ${season}. Mend one, or drop a column.`,
      );
    return seasonOfDate ?? season;
  });
  const hoursOf = (season: number) => bySeason.get(season)?.map(({ others }) => Array.from(others)) ?? [];
  const missing = visitedSeasons(calendar).filter((season) => hoursOf(season).length < blocks);
  if (missing.length > 0)
    complain(
      undefined,
      undefined,
      `The study needs ${blocks} hours or more, one a block, in season ${listed(missing)}. Add them.`,
    );
  return Array.from({ length: calendar.seasonsPerYear }, (_, index) => {
    const hours = hoursOf(index + 1);
    return hours.length < blocks ? [] : fitBlocks(durationCurve(hours), blocks);
  });
}
