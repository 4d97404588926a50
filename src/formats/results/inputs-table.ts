/** inputs.csv: a study as it was solved, one value a row, so that a later comparison can tell what changed. */
import { createHash } from "node:crypto";
import { mean } from "simple-statistics";
import { dot } from "../../common/arrays.js";
import { dateOf, dayAfter, type Period, periodsOf } from "../../hydro/calendar.js";
import { blockSharesIn, systemAt } from "../../hydro/changes.js";
import { CHANGEABLE, type PowerSystem, type Study } from "../../hydro/system.js";
import { snakeCase } from "../case/table-specs.js";
import type { PlainTable, Value } from "../tables/table.js";

/** A row with a date holds from that day until the next row for the same thing. */
type Entry = [table: string, name: string, column: string, from: string, value: Value];
type Row = Record<string, unknown>;

/** What is told by date, or is worked out from other things. */
const NOT_ROWS = ["changes", "blockShares", "yearBlockShares", "loadCurves"];

/** What is too long to show is known by its hash, which still tells whether it changed. */
function valueOf(value: unknown): Value {
  if (typeof value !== "object" || value === null)
    return typeof value === "number" ? Number(value.toPrecision(10)) : (value as Value);
  const text = JSON.stringify(value, (_, part: unknown) => (part instanceof Float64Array ? [...part] : part));
  return text.length <= 40 ? text : `data ${createHash("sha256").update(text).digest("hex").slice(0, 8)}`;
}

function settingEntries(study: Study, periods: Period[]): Entry[] {
  const { start, step, hours, discount, production, cyclic, yearStart, terminalStage, risk, inflows, system } = study;
  const grouped = (group: string, values: object = {}) =>
    Object.entries(values).map(([key, value]): [string, unknown] => [`${group}.${key}`, value]);
  const settings = {
    start,
    end: dateOf(dayAfter(periods[periods.length - 1]) - 1),
    step,
    hours,
    discount,
    production,
    cyclic,
    yearStart,
  };
  const others = {
    emergencyCost: system.emergencyCost,
    productionTolerance: system.fit?.tolerance,
    chronological: system.chronological,
    blocks: system.blocks.join(", "),
    blockShares: system.blockShares,
    yearBlockShares: system.yearBlockShares,
  };
  const terminal = { policy: study.terminalPolicy?.split(/[/\\]/).at(-1), stage: terminalStage };
  return [
    ...Object.entries({ ...settings, ...others }),
    ...grouped("terminal", terminal),
    ...grouped("risk", risk),
    ...grouped("inflows", inflows),
  ].map(([key, value]) => ["study", "", snakeCase(key), "", valueOf(value)]);
}

/** Only where the value differs from the stage before. */
function byDate(
  table: string,
  name: string,
  column: string,
  periods: Period[],
  valueIn: (period: Period) => unknown,
): Entry[] {
  const values = periods.map((period) => valueOf(valueIn(period)));
  if (values.every((value) => value === values[0])) return [[table, name, column, "", values[0]]];
  return periods.flatMap(({ start }, at): Entry[] =>
    at > 0 && values[at] === values[at - 1] ? [] : [[table, name, column, start, values[at] ?? "none"]],
  );
}

function rowEntries(system: PowerSystem, periods: Period[]): Entry[] {
  const stages = periods.map((period) => systemAt(system, period) as unknown as Record<string, Row[]>);
  return Object.entries(system).flatMap(([table, rows]) => {
    if (!Array.isArray(rows) || NOT_ROWS.includes(table) || typeof rows[0] !== "object") return [];
    const changed = new Set(
      table in CHANGEABLE ? system.changes.flatMap((change) => (change.table === table ? change.field : [])) : [],
    );
    return (rows as Row[]).flatMap((row, index) => {
      const name = typeof row.name === "string" ? row.name : `row ${index + 1}`;
      const fields = [...new Set([...Object.keys(row), ...changed])].filter(
        (field) => field !== "name" && field !== "profile",
      );
      return fields.flatMap((field) =>
        byDate(
          snakeCase(table),
          name,
          snakeCase(field),
          changed.has(field) ? periods : periods.slice(0, 1),
          ({ stage }) => stages[stage - 1][table][index][field],
        ),
      );
    });
  });
}

function seriesEntries({ system, record }: Study, periods: Period[]): Entry[] {
  const { demand } = system;
  const meanOver = (period: Period, byBlock: number[]) => dot(blockSharesIn(system, period), byBlock);
  const demandOf = (area: number) => (period: Period) =>
    meanOver(
      period,
      demand.mw[period[demand.by] - 1].map((byArea) => byArea[area]),
    );
  return [
    ...system.areas.flatMap((name, area) => byDate("demand", name, "mean_mw", periods, demandOf(area))),
    ...system.renewables.flatMap(({ name, profile }) =>
      profile
        ? byDate("profiles", name, "mean_share", periods, (period) =>
            meanOver(period, profile.shares[period[profile.by] - 1]),
          )
        : [],
    ),
    ["inflows", "", "years", "", `${record.years[0]}..${record.years.at(-1)}`],
    ...record.names.map((name, series): Entry => {
      const values = record.values
        .flat()
        .map((season) => season[series])
        .filter(Number.isFinite);
      return ["inflows", name, "mean", "", valueOf(mean(values))];
    }),
  ];
}

export function inputsTable(study: Study): PlainTable {
  const periods = periodsOf(study);
  const entries = [
    ...settingEntries(study, periods),
    ...rowEntries(study.system, periods),
    ...seriesEntries(study, periods),
  ];
  return {
    columns: ["table", "name", "column", "from", "value"],
    rows: entries.filter((entry) => entry[4] !== undefined),
  };
}
