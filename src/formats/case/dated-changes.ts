/** Works dates and factors out to a value for each stage, so that nothing after the reader needs to know of them. */
import { mean } from "simple-statistics";
import { indicesUpTo } from "../../common/arrays.js";
import { dayOf, type Period } from "../../hydro/calendar.js";
import { covers } from "../../hydro/changes.js";
import type { Change, Demand, PowerSystem } from "../../hydro/system.js";
import { quoted } from "../tables/grid.js";
import { type ChangeRow, parsedAs } from "./changes.js";
import { listed } from "./demand.js";
import { groupBy } from "./names.js";
import { camelCase, type CaseReader } from "./reader.js";
import type { TableName } from "./table-specs.js";

/** A change, and the row of `changes` that it comes from. */
export interface LocatedChange {
  change: Change;
  row: number;
  table: TableName;
  column: string;
}

/** The hours of a day-ahead case have no dates. */
type When = Pick<Period, "stage" | "season"> & Partial<Pick<Period, "start" | "days">>;
type Subject = Record<string, unknown>;

/** Where these are left out, they are 0; any other limit that is left out does not limit at all. */
const ZERO_BY_DEFAULT =
  /^(min_(mw|release|flow|delivery|stock)|max_stock|withdrawal|evaporation|outage_rate|loss|resistance|max_(buy|sell)_mw|((spill|start|running|holding)_)?cost)$/;
const DEFAULT_FIELD: Partial<Record<string, string>> = { rule_min: "min", rule_max: "max" };

const isPlain = ({ days, factor }: ChangeRow) => !days && factor === undefined;

function touches({ stages, seasons, days }: ChangeRow, period: When): boolean {
  if (!covers(stages, period.stage) || !covers(seasons, period.season)) return false;
  return !days || (days.first < dayOf(period.start!) + period.days! && days.last >= dayOf(period.start!));
}

/** What some changes, which all touch the stage, leave of a value: on each of its days, or once if all days are alike. */
function dailyValues(changes: ChangeRow[], before: number | undefined, period: When): (number | undefined)[] {
  const onDay = (day: number) =>
    changes.reduce(
      (held, { days, value, factor }) => (covers(days, day) ? (value ?? (held && held * factor!)) : held),
      before,
    );
  if (changes.every(({ days }) => !days)) return [onDay(0)];
  const firstDay = dayOf(period.start!);
  const values = indicesUpTo(period.days!).map((day) => onDay(firstDay + day));
  return values.every((value) => value === values[0]) ? [values[0]] : values;
}

/** The plain rows as they are, and after them a value for each stage that a date or a factor touches. */
export function resolveChanges(
  reader: CaseReader,
  allRows: ChangeRow[],
  system: Partial<Pick<PowerSystem, Change["table"]>>,
  periods: When[],
  thermalPeriods = periods,
): LocatedChange[] {
  const periodsFor = ({ table }: ChangeRow) => (table === "thermals" ? thermalPeriods : periods);
  noteIdleRows(reader, allRows, periodsFor, periods.length);
  const rows = allRows.filter(({ table }) => table !== "demand");
  const plain = rows.filter(isPlain).map((row) => located(row, { ...row, value: row.value! }));
  const resolved = [...groupBy(rows, ({ table, column }) => `${table} ${column}`).values()].flatMap((ofColumn) => {
    if (ofColumn.every(isPlain)) return [];
    const subjects = (system[camelCase(ofColumn[0].table) as Change["table"]] ?? []) as unknown as Subject[];
    return subjects.flatMap((subject, index) => {
      const name = (subject.name ?? subject.area) as string | undefined;
      const own = ofColumn.filter((row) => (row.name ?? name) === name);
      const isOnlyOne = subject.name !== undefined && ofColumn[0].table !== "markets";
      const which = isOnlyOne ? { name } : { name, index };
      return own.every(isPlain)
        ? []
        : valuesByStage(reader, own, subject, periodsFor(own[0])).map((run) =>
            located(run.cause, { ...run, ...which }),
          );
    });
  });
  return [...plain, ...resolved];
}

function located({ row, table, column }: ChangeRow, given: Omit<Change, "table" | "field">): LocatedChange {
  const { name, index, seasons, stages, value } = given;
  const change = {
    table: camelCase(table) as Change["table"],
    name,
    index,
    field: camelCase(column),
    seasons,
    stages,
    value,
  };
  return { row, table, column, change };
}

/** Runs of stages with one value. */
function valuesByStage(reader: CaseReader, rows: ChangeRow[], subject: Subject, periods: When[]) {
  const [{ table, column }] = rows;
  const label = quoted((subject.name ?? subject.area ?? table) as string);
  // A constraint without a cost is hard.
  const isZero = ZERO_BY_DEFAULT.test(column) && table !== "constraints";
  const before = (subject[camelCase(column)] ?? (isZero ? 0 : subject[DEFAULT_FIELD[column] ?? ""])) as
    number | undefined;
  const runs: { cause: ChangeRow; stages: { first: number; last: number }; value: number }[] = [];
  for (const period of periods) {
    const touching = rows.filter((row) => touches(row, period));
    const cause = touching.findLast((row) => !isPlain(row));
    if (!cause) continue;
    const complain = (message: string) =>
      reader.table("changes").complain(cause.row, cause.days ? "from" : "factor", message);
    const daily = dailyValues(touching, before, period);
    const given = daily.filter((value) => value !== undefined);
    if (given.length === 0 && cause.name === undefined) continue;
    if (given.length === 0) {
      complain(`${label} has no ${column} to multiply. Give it one, or give a value here.`);
      return [];
    }
    // A price that holds on some days is the stage's price.
    if (given.length < daily.length && !column.endsWith("cost")) {
      complain(
        `It covers a part of stage ${period.stage}, and on the other days ${label} has no ${column} to take a mean with. Give it one in ${table}.`,
      );
      return [];
    }
    const kind = reader.specs[table].columns[column];
    const value = parsedAs(kind, mean(given), (message) =>
      complain(`In stage ${period.stage}, for the ${column} of ${label}: ${message}`),
    ) as number | undefined;
    if (value === undefined) return [];
    const last = runs.at(-1);
    if (last?.value === value && last.stages.last === period.stage - 1) last.stages.last = period.stage;
    else runs.push({ cause, stages: { first: period.stage, last: period.stage }, value });
  }
  return runs;
}

/** By stage, if anything changes it. A value holds in every block. */
export function changedDemand(
  allRows: ChangeRow[],
  { demand, areas }: Pick<PowerSystem, "demand" | "areas">,
  periods: Period[],
): Demand {
  const rows = allRows.filter(({ table }) => table === "demand");
  if (rows.length === 0) return demand;
  const mw = periods.map((period) => {
    const touching = areas.map((area) => rows.filter((row) => (row.name ?? area) === area && touches(row, period)));
    return (demand.mw[period[demand.by] - 1] ?? []).map((byArea) =>
      byArea.map((before, area) => mean(dailyValues(touching[area], before, period) as number[])),
    );
  });
  return { by: "stage", mw };
}

/** A season that the study does not visit is no slip: it may next month. */
function noteIdleRows(
  reader: CaseReader,
  rows: ChangeRow[],
  periodsFor: (row: ChangeRow) => When[],
  stageCount: number,
): void {
  const idle = rows.filter(
    (row) =>
      (row.stages ?? row.days) && !periodsFor(row).some((period) => touches({ ...row, seasons: undefined }, period)),
  );
  if (idle.length === 0 || stageCount === 0) return;
  const isYear = idle.some(({ stages }) => stages && stages.first >= 1900);
  const which =
    idle.length === 1 ? "This change lies" : `The changes in rows ${listed(idle.map(({ row }) => row))} lie`;
  const hint = isYear ? " Stages count from 1; for a year, give its first and last day under from and to." : "";
  const message = `${which} outside the study's ${stageCount} stages, and so without effect.${hint}`;
  reader.findings.notice({ file: reader.table("changes").file, row: idle[0].row, message });
}
