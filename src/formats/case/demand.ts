/** The tables that go by season or stage and by block: `blocks`, `demand` and `profiles`. */
import type { Demand, PowerSystem } from "../../hydro/system.js";
import { keyOf, quoted } from "../tables/grid.js";
import { meansByStage } from "./dated-rows.js";
import { groupBy, Names, repeats } from "./names.js";
import type { CaseReader, CaseTable } from "./reader.js";
import type { StudyCalendar } from "./timing.js";

const ONLY_BLOCK = "all";
/** Shares this near to 1 are taken as they are, and those within the wider margin are rounded ones, which are scaled. */
const [EXACT_SUM, ROUNDED_SUM] = [1e-5, 1.5e-3];

const firstCounts = (length: number) => Array.from({ length }, (_, index) => index + 1);

export function visitedSeasons({ periods, seasonsPerYear }: StudyCalendar): number[] {
  return periods.slice(0, seasonsPerYear).map(({ season }) => season);
}

export function listed(items: readonly (string | number)[]): string {
  return items.slice(0, 6).join(", ") + (items.length > 6 ? ` and ${items.length - 6} more` : "");
}

/** Without a `blocks` table there is one block, which `demand` may name. */
function onlyBlock(reader: CaseReader): string {
  const demand = reader.table("demand");
  const named = [
    ...groupBy(
      demand.rows.flatMap(({ block }) => block ?? []),
      keyOf,
    ).values(),
  ];
  if (named.length > 1 && reader.table("blocks").isSound) {
    demand.complain(
      demand.headerRow,
      "block",
      "There are several blocks, but no blocks table with their shares. Add it.",
    );
  }
  const block = named[0]?.[0] ?? ONLY_BLOCK;
  if (named.length <= 1 && reader.table("blocks").isSound) reader.names.set("block", new Names("block", [block]));
  return block;
}

export function readBlocks(
  reader: CaseReader,
  calendar: StudyCalendar | undefined,
): Pick<PowerSystem, "blocks" | "blockShares" | "yearBlockShares"> {
  const table = reader.table("blocks");
  if (table.rows.length === 0) return { blocks: [onlyBlock(reader)], blockShares: [[1]] };
  const blocks = [...groupBy(table.rows, ({ block }) => keyOf(block)).values()].map(([{ block }]) => block);
  if (!table.isSound) return { blocks, blockShares: [] };
  reader.names.set("block", new Names("block", blocks));
  for (const [repeat, first] of repeats(table.rows, ({ block, season, year }) => `${year} ${season} ${keyOf(block)}`)) {
    table.complain(repeat.row, "block", `Row ${first.row} already gives this block's share. Remove one.`);
  }
  const bySeason = groupBy(
    table.rows.filter(({ year }) => year === undefined),
    ({ season }) => season,
  );
  const isSeasonal = table.rows.some(({ season, year }) => (season ?? year) !== undefined);
  const needed = calendar ? visitedSeasons(calendar) : [];
  const ofYears = readYearShares(reader, blocks);
  const missing = isSeasonal && !bySeason.has(undefined) ? needed.filter((season) => !bySeason.has(season)) : [];
  if (missing.length > 0)
    table.complain(
      undefined,
      "season",
      `There are no rows for season ${listed(missing)}${ofYears ? " in general, with no year" : ""}. Add them.`,
    );
  // Rows without a season serve the seasons that have none of their own.
  const shares = new Map([...bySeason].map(([season, rows]) => [season, sharesOf(reader, rows, blocks)]));
  const seasons = isSeasonal ? firstCounts(reader.seasonsPerYear ?? 0) : [undefined];
  return {
    blocks,
    blockShares: seasons.map((season) => shares.get(season) ?? shares.get(undefined) ?? []),
    ...(ofYears && { yearBlockShares: ofYears }),
  };
}

function readYearShares(reader: CaseReader, blocks: string[]): PowerSystem["yearBlockShares"] {
  const { rows, complain } = reader.table("blocks");
  const dated = rows.filter(({ year }) => year !== undefined);
  if (dated.length === 0) return undefined;
  return [...groupBy(dated, ({ year, season }) => `${year} ${season}`).values()].map((own) => {
    const [{ row, year, season }] = own;
    if (season === undefined) complain(row, "season", "A row with a year needs its season too. Fill it in.");
    return { year: year!, season: season!, shares: sharesOf(reader, own, blocks) };
  });
}

function sharesOf(reader: CaseReader, rows: CaseTable<"blocks">["rows"], blocks: string[]): number[] {
  const { file, complain } = reader.table("blocks");
  const [{ row, season }] = rows;
  const where = season === undefined ? "" : ` in season ${season}`;
  const given = new Map(rows.map(({ block, share }) => [keyOf(block), share]));
  const shares = blocks.map((block) => given.get(keyOf(block)) ?? NaN);
  const absent = blocks.filter((_, index) => Number.isNaN(shares[index]));
  if (absent.length > 0)
    complain(row, "block", `There is no share for block ${listed(absent.map(quoted))}${where}. Add it.`);
  const sum = shares.reduce((total, share) => total + share, 0);
  if (!(Math.abs(sum - 1) > EXACT_SUM)) return shares;
  const fact = `The shares${where} sum to ${Number(sum.toPrecision(8))}`;
  if (Math.abs(sum - 1) > ROUNDED_SUM) complain(row, "share", `${fact}. Make them sum to 1.`);
  else reader.findings.notice({ file, row, message: `${fact}, so they were scaled to sum to 1.` });
  return shares.map((share) => share / sum);
}

/** The further columns as [season or stage − 1][block][column]. A row without a block serves every block. */
export function readPeriods(
  reader: CaseReader,
  table: CaseTable<"demand">,
  blocks: string[],
  calendar: StudyCalendar | undefined,
) {
  const by: Demand["by"] = table.present.includes("stage") ? "stage" : "season";
  const values: number[][][] = [];
  const has = (column: (typeof table.present)[number]) => table.present.includes(column);
  const years = new Set(table.rows.map(({ year }) => year));
  if (has("date") || (has("season") && years.size > 1)) {
    if (has("stage")) table.complain(table.headerRow, "stage", "The dates take its place. Remove one or the other.");
    return {
      by: "stage" as const,
      values: calendar && table.isSound ? meansByStage(reader, table, blocks, calendar) : [],
    };
  }
  if (table.isSound && has("stage") === has("season")) {
    table.complain(table.headerRow, undefined, "It needs one column of time: season, stage or date.");
    return { by, values };
  }
  const [onlyYear] = years;
  if (onlyYear && by === "season" && calendar?.periods.some(({ year }) => year !== onlyYear))
    reader.findings.notice({
      file: table.file,
      message: `It has only ${onlyYear}, which serves the study's other years too.`,
    });
  const rowAt = new Map<string, number>();
  for (const { row, block, others, [by]: period } of table.present.includes(by) ? table.rows : []) {
    if (period === undefined) table.complain(row, by, "The cell is empty. Fill it in.");
    const name = block && reader.resolve("block", block, (message) => table.complain(row, "block", message));
    if (!period || name === "" || !calendar || !table.isSound) continue;
    for (const [index, each] of blocks.entries()) {
      if (name !== undefined && keyOf(each) !== keyOf(name)) continue;
      const earlier = rowAt.get(`${period} ${index}`);
      if (earlier !== undefined) {
        table.complain(row, by, `Row ${earlier} already gives this ${by}${name ? " and block" : ""}. Remove one.`);
        break;
      }
      rowAt.set(`${period} ${index}`, row);
      if (by === "season" || period <= calendar.stages) (values[period - 1] ??= [])[index] = Array.from(others);
    }
  }
  if (!calendar || reader.findings.hasProblemsIn(table.file) || !reader.table("blocks").isSound) return { by, values };
  const missing = (by === "season" ? visitedSeasons(calendar) : firstCounts(calendar.stages)).flatMap((period) =>
    values[period - 1]
      ? blocks.filter((_, index) => !values[period - 1][index]).map((block) => `${period} (${block})`)
      : [String(period)],
  );
  if (missing.length > 0) table.complain(undefined, by, `The study needs rows for ${by} ${listed(missing)}. Add them.`);
  const length = by === "season" ? calendar.seasonsPerYear : calendar.stages;
  return {
    by,
    values: Array.from({ length }, (_, index) =>
      values[index]?.flat().length === blocks.length * table.others.length ? values[index] : [],
    ),
  };
}

export function readDemand(
  reader: CaseReader,
  blocks: string[],
  calendar: StudyCalendar | undefined,
): Pick<PowerSystem, "areas" | "demand"> {
  const table = reader.table("demand");
  if (table.others.length > 0) reader.names.set("area", new Names("area", table.others));
  else if (table.isSound) table.complain(table.headerRow, undefined, "It has no areas. Add a column of MW for each.");
  const { by, values } = readPeriods(reader, table, blocks, calendar);
  return { areas: table.others, demand: { by, mw: values } };
}
