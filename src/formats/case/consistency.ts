/** Checks that a row's limits and prices fit together, both as its table gives them and as `changes` leave them. */
import type { Period } from "../../hydro/calendar.js";
import { covers } from "../../hydro/changes.js";
import { quoted } from "../tables/grid.js";
import type { LocatedChange } from "./dated-changes.js";
import type { CaseReader } from "./reader.js";
import type { CaseTableSpec, TableName } from "./table-specs.js";

type When = Pick<Period, "stage" | "season">;
type Values = Readonly<Record<string, unknown>> & { row: number };

/** One row of a table, with the changes that name it or all rows, in their order. */
interface Subject {
  table: TableName;
  values: Values;
  changes: LocatedChange[];
}

/** The change that holds in a stage, by column. */
function changesAt(changes: LocatedChange[], { stage, season }: When): Map<string, LocatedChange> {
  const holding = changes.filter(({ change }) => covers(change.stages, stage) && covers(change.seasons, season));
  return new Map(holding.map((located) => [located.column, located]));
}

function checkNeeds(reader: CaseReader, { table, values, changes }: Subject, needs: [string, string][]): void {
  const changeOf = (column: string) => changes.find((located) => located.column === column);
  for (const [column, needed] of needs) {
    if ((values[needed] !== undefined && values[needed] !== false) || changeOf(needed)) continue;
    const message = `${column} has no effect without ${needed}. Give both, or neither.`;
    // A zero is how many people leave a cell empty, and a change to all rows is meant for those it suits.
    const named = changes.find((located) => located.column === column && located.change.name !== undefined);
    if (values[column]) reader.table(table).complain(values.row, column, message);
    else if (named?.change.value) reader.table("changes").complain(named.row, "column", message);
  }
}

function checkOrder(
  reader: CaseReader,
  subject: Subject,
  order: NonNullable<CaseTableSpec["ordered"]>[number],
  periods: When[] | undefined,
): void {
  const { table, values } = subject;
  const [low, high, price] = order;
  const changes = subject.changes.filter(({ column }) => order.includes(column));
  for (const period of periods && changes.length > 0 ? periods : [undefined]) {
    const holding = period && changesAt(changes, period);
    const valueOf = (column: string) => (holding?.get(column)?.change.value ?? values[column]) as number;
    if (!(valueOf(low) > valueOf(high)) || (price && valueOf(price) !== undefined)) continue;
    const fact = `${low} (${valueOf(low)}) is above ${high} (${valueOf(high)})`;
    const mend = `Lower the one or raise the other${price ? `, or give ${price}` : ""}.`;
    const cause = holding?.get(low) ?? holding?.get(high);
    if (!cause) return reader.table(table).complain(values.row, low, `${fact}. ${mend}`);
    return reader
      .table("changes")
      .complain(cause.row, "value", `In stage ${period?.stage}, for ${quoted(String(values.name))}, ${fact}. ${mend}`);
  }
}

/** A reservoir's first and last volumes, against the limits that it has then. */
function checkEnds(reader: CaseReader, { values, changes }: Subject, periods: When[] | undefined): void {
  const { complain, file } = reader.table("reservoirs");
  const { row, initial, final, final_max: finalMax } = values as Record<string, number>;
  const last = periods?.length ? changesAt(changes, periods[periods.length - 1]) : undefined;
  const [lastMin, lastMax] = ["min", "max"].map(
    (column) => last?.get(column)?.change.value ?? (values[column] as number),
  );
  const ever = (column: string) => [
    values[column] as number,
    ...changes.filter((located) => located.column === column).map(({ change }) => change.value),
  ];
  if ((values.min as number) > (values.max as number)) return;
  if (ever("max").every((max) => initial > max))
    complain(row, "initial", `${initial} is above max (${ever("max")[0]}). Give a volume that the reservoir can hold.`);
  if (ever("min").every((min) => initial < min)) {
    reader.findings.notice({
      file,
      row,
      column: "initial",
      message: `${initial} is below min, so stage 1 must fill the reservoir.`,
    });
  }
  if (final > lastMax && values.final_cost === undefined)
    complain(row, "final", `${final} is above max (${lastMax}). Lower it, or give final_cost.`);
  if (finalMax < lastMin && values.final_max_cost === undefined)
    complain(row, "final_max", `${finalMax} is below min (${lastMin}). Raise it, or give final_max_cost.`);
}

/** Applies the `needs` and `ordered` rules of every table that was read. */
export function checkConsistency(reader: CaseReader, allChanges: LocatedChange[], periods: When[] | undefined): void {
  for (const [table, { rows }] of reader.tables) {
    const { columns, ordered = [], needs = {} } = reader.specs[table];
    const prices = Object.keys(columns).filter((column) => column.endsWith("_cost") && column.slice(0, -5) in columns);
    const pairs = [...Object.entries(needs), ...prices.map((price): [string, string] => [price, price.slice(0, -5)])];
    if (pairs.length + ordered.length === 0) continue;
    const ofTable = allChanges.filter((located) => located.table === table);
    for (const values of rows) {
      const changes = ofTable.filter(({ change }) => (change.name ?? values.name) === values.name);
      const subject = { table, values, changes };
      // Without a calendar the changes are not worked out, and one of them may give what is needed.
      if (periods || !reader.has("changes")) checkNeeds(reader, subject, pairs);
      for (const order of ordered) checkOrder(reader, subject, order, periods);
      if (table === "reservoirs") checkEnds(reader, subject, periods);
    }
  }
}
