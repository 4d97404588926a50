/** The electrical side of a case. Read `demand` first, which defines the areas. */
import type { Link, LinkLimit, PowerSystem, Renewable } from "../../hydro/system.js";
import { quoted } from "../tables/grid.js";
import { readProfiles } from "./demand.js";
import { groupBy, Names, repeats } from "./names.js";
import { fieldsOf, type CaseReader } from "./reader.js";
import type { StudyCalendar } from "./timing.js";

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
    return { name, maxMw: capped?.max_mw ?? NaN, terms: rows.map(({ link, factor = 1 }) => ({ link, factor })) };
  });
}

function readRenewables(reader: CaseReader, blocks: string[], calendar: StudyCalendar | undefined): Renewable[] {
  const { rows } = reader.table("renewables");
  const profiles = readProfiles(reader, blocks, calendar);
  return rows.map((row) => ({ ...fieldsOf(row), profile: profiles.get(row.name) }));
}

export function readPower(
  reader: CaseReader,
  blocks: string[],
  calendar: StudyCalendar | undefined,
): Pick<PowerSystem, "deficit" | "links" | "linkLimits" | "thermals" | "renewables"> {
  return {
    deficit: reader.table("deficit").rows.map((row) => fieldsOf(row)),
    links: readLinks(reader),
    linkLimits: readLinkLimits(reader),
    thermals: reader.table("thermals").rows.map((row) => ({ ...fieldsOf(row), minMw: row.min_mw ?? 0 })),
    renewables: readRenewables(reader, blocks, calendar),
  };
}
