/** The electrical side of a case. Read `demand` first, which defines the areas. */
import type { Battery, Line } from "../../hydro/grid-system.js";
import type { Link, LinkLimit, PowerSystem, Renewable } from "../../hydro/system.js";
import { exactLossMw } from "../../hydro/stage/lines.js";
import { quoted } from "../tables/grid.js";
import { groupBy, Names, repeats } from "./names.js";
import { type Blocks, readProfiles } from "./profiles.js";
import { fieldsOf, type CaseReader } from "./reader.js";
import type { StudyCalendar } from "./timing.js";

/** No real line loses this much at its limit. */
const MOST_LOSS_SHARE = 0.25;

function readLinks(reader: CaseReader): Link[] {
  const table = reader.table("links");
  const parallel = new Map<string, number>();
  const rows = table.rows.map((row) => {
    const { from, to } = row;
    if (from !== "" && from === to)
      table.complain(row.row, "to", `The link leads from ${quoted(from)} to itself. Name another area.`);
    if (row.name !== undefined) return { ...row, name: row.name };
    const route = `${from} to ${to}`;
    const count = (parallel.get(route) ?? 0) + 1;
    parallel.set(route, count);
    return { ...row, name: count === 1 ? route : `${route} ${count}` };
  });
  for (const [repeat, first] of repeats(table.rows, (row) => JSON.stringify(fieldsOf(row)))) {
    const message = `It repeats row ${first.row}, so the link counts twice. One row is one direction.`;
    reader.findings.notice({ file: table.file, row: repeat.row, message });
  }
  if (table.isSound) reader.define("link", { complain: table.complain, rows });
  return rows.map((row) => ({ ...fieldsOf(row), cost: row.cost ?? 0 }));
}

function readLinkLimits(reader: CaseReader): LinkLimit[] {
  const table = reader.table("link_limits");
  const groups = groupBy(table.rows, ({ name }) => name);
  if (table.isSound) reader.names.set("link limit", new Names("link limit", groups.keys()));
  return [...groups].map(([name, rows]) => {
    const [capped, ...rest] = rows.filter(({ max_mw }) => max_mw !== undefined);
    if (!capped) table.complain(rows[0].row, "max_mw", `The limit ${quoted(name)} needs max_mw in one of its rows.`);
    for (const { row, max_mw } of rest) {
      if (table.isSound && max_mw !== capped.max_mw)
        table.complain(
          row,
          "max_mw",
          `Row ${capped.row} gives this limit as ${capped.max_mw}. Make them equal, or leave this one empty.`,
        );
    }
    for (const [repeat, first] of repeats(rows, ({ link, row }) => link || row)) {
      table.complain(repeat.row, "link", `Row ${first.row} already puts this link in the limit. Remove one.`);
    }
    const [first, ...others] = rows.filter(({ block }) => block !== undefined);
    for (const { row } of others.filter(({ block }) => table.isSound && block !== first.block))
      table.complain(
        row,
        "block",
        `Row ${first.row} gives this limit another block. Give each block a limit of its own name.`,
      );
    const terms = rows.map(({ link, factor = 1 }) => ({ link, factor }));
    return { name, maxMw: capped?.max_mw ?? NaN, ...(first && { block: first.block }), terms };
  });
}

function readLines(reader: CaseReader): Line[] {
  const { rows, complain, file } = reader.table("lines");
  for (const { row, from, to } of rows) {
    if (from !== "" && from === to)
      complain(row, "to", `The line leads from ${quoted(from)} to itself. Name another area.`);
  }
  const notice = (row: number, message: string) => reader.findings.notice({ file, row, message });
  const routes = repeats(rows, ({ from, to, reactance, max_mw }) =>
    JSON.stringify([[from, to].sort(), reactance, max_mw]),
  );
  const mirrored = routes.find(([repeat, first]) => repeat.from !== first.from);
  if (mirrored)
    notice(
      mirrored[0].row,
      `It mirrors row ${mirrored[1].row}, and counts as a second circuit. One row serves both directions.`,
    );
  const lossy = rows.find((row) => exactLossMw(fieldsOf(row), row.max_mw) > MOST_LOSS_SHARE * row.max_mw);
  if (lossy) {
    notice(
      lossy.row,
      `At its max_mw, line ${quoted(lossy.name)} would lose over ${100 * MOST_LOSS_SHARE}% of its flow. Check that limit, and that resistance is per unit on 100 MVA.`,
    );
  }
  return rows.map((row) => fieldsOf(row));
}

function readBatteries(reader: CaseReader, blocks: string[]): Battery[] {
  const { rows, complain, file } = reader.table("batteries");
  const { settings, findings } = reader;
  if (rows.length === 0 || settings.isFaulty("chronological")) return [];
  if (!settings.values.chronological) {
    const mend = "Set chronological: true, and list the blocks in the order of the day.";
    complain(undefined, undefined, `A battery needs to know which block follows which. ${mend}`);
  } else if (blocks.length === 1) {
    findings.notice({ file, message: "The day has one block, so a battery has no other hours to move energy to." });
  }
  return rows.map((row) => fieldsOf(row));
}

function readRenewables(reader: CaseReader, day: Blocks, calendar: StudyCalendar | undefined): Renewable[] {
  const { rows } = reader.table("renewables");
  const profiles = readProfiles(reader, day, calendar);
  return rows.map((row) => ({ ...fieldsOf(row), profile: profiles.get(row.name) }));
}

export function readPower(
  reader: CaseReader,
  day: Blocks,
  calendar: StudyCalendar | undefined,
): Pick<
  PowerSystem,
  "deficit" | "links" | "linkLimits" | "lines" | "batteries" | "chronological" | "thermals" | "renewables"
> {
  return {
    deficit: reader.table("deficit").rows.map((row) => fieldsOf(row)),
    links: readLinks(reader),
    linkLimits: readLinkLimits(reader),
    lines: readLines(reader),
    batteries: readBatteries(reader, day.blocks),
    chronological: reader.settings.values.chronological,
    thermals: reader.table("thermals").rows.map((row) => ({ ...fieldsOf(row), minMw: row.min_mw ?? 0 })),
    renewables: readRenewables(reader, day, calendar),
  };
}
