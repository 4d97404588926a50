/** The `load` table: hourly load, from which the blocks and their demand are fitted. */
import { sum } from "simple-statistics";
import { durationCurve, fitBlocks, meanSlice } from "../../hydro/adequacy/duration.js";
import type { LoadSlice, PowerSystem } from "../../hydro/system.js";
import { blocksOfHours, hourlyMeans, slicesOfDay } from "../../hydro/typical-day.js";
import { listed, visitedSeasons } from "./demand.js";
import { readDays, rowsBySeason } from "./hourly-rows.js";
import { groupBy, Names } from "./names.js";
import { hourlyRenewableMw } from "./profiles.js";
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
  const fit = reader.settings.values.chronological ? daysOf : curvesOf;
  const loadCurves = calendar && table.isSound ? fit(reader, calendar, count) : [];
  const steps = loadCurves.map((curve) => [...groupBy(curve, ({ block }) => block).values()].map(meanSlice));
  return {
    areas: table.others,
    blocks,
    blockShares: steps.map((season) => season.map(({ share }) => share)),
    demand: { by: "season", mw: steps.map((season) => season.map(({ mw }) => mw)) },
    loadCurves,
  };
}

function daysOf(reader: CaseReader, calendar: StudyCalendar, blocks: number): LoadSlice[][] {
  const renewableMw = hourlyRenewableMw(reader, calendar);
  return readDays(reader.table("load"), calendar).map((day, season) => {
    if (!day) return [];
    const netMw = hourlyMeans(day).map((byArea, hour) => sum(byArea) - (renewableMw(season + 1, hour) || 0));
    return slicesOfDay(day, blocksOfHours(netMw, blocks));
  });
}

function curvesOf(reader: CaseReader, calendar: StudyCalendar, blocks: number): LoadSlice[][] {
  const table = reader.table("load");
  const bySeason = rowsBySeason(table, calendar);
  const hoursOf = (season: number) => bySeason.get(season)?.map(({ others }) => Array.from(others)) ?? [];
  const missing = visitedSeasons(calendar).filter((season) => hoursOf(season).length < blocks);
  if (missing.length > 0)
    table.complain(
      undefined,
      undefined,
      `The study needs ${blocks} hours or more, one a block, in season ${listed(missing)}. Add them.`,
    );
  return Array.from({ length: calendar.seasonsPerYear }, (_, index) => {
    const hours = hoursOf(index + 1);
    return hours.length < blocks ? [] : fitBlocks(durationCurve(hours), blocks);
  });
}
