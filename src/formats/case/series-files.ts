/** Tables with one column for each series of the record: scenarios by stage, extreme scenarios, and trees. */
import { dayOf, stageOfDay, type Timing } from "../../hydro/calendar.js";
import type { NamedPath } from "../../scenarios/record.js";
import type { ExtremeScenario, GivenTreeNode } from "../../scenarios/settings.js";
import { checkLimit } from "../limits.js";
import { fraction, number, optional, text, type Columns } from "../tables/columns.js";
import { formatDate } from "../tables/dates.js";
import { Fault, Findings } from "../tables/findings.js";
import { quoted, type Dialect } from "../tables/grid.js";
import type { Table } from "../tables/read-table.js";
import { listed } from "./demand.js";
import { groupBy, Names, repeats } from "./names.js";
import type { CaseTable } from "./reader.js";
import { readTableFile } from "./record.js";
import { SERIES_SPEC } from "./table-specs.js";

type Headings = Pick<Table<Columns>, "others" | "headerRow" | "complain">;

/** Puts a row's further columns in the record's order of series; one that the table may lack is NaN. */
export function seriesOrder(
  table: Headings,
  series: readonly string[],
  need: "all" | "any",
): (values: Float64Array) => Float64Array {
  const names = new Names("series of the record", series);
  const columnOf = new Map<string, number>();
  table.others.forEach((heading, column) => {
    const name = names.resolve(heading);
    if (name instanceof Fault) table.complain(table.headerRow, heading, name.message);
    else if (columnOf.has(name))
      table.complain(table.headerRow, heading, "Another column is for the same series. Remove one.");
    else columnOf.set(name, column);
  });
  const missing = need === "all" ? series.filter((name) => !columnOf.has(name)) : [];
  if (missing.length > 0)
    table.complain(table.headerRow, undefined, `Add a column for the series ${listed(missing.map(quoted))}.`);
  const columns = series.map((name) => columnOf.get(name) ?? -1);
  return (values) => Float64Array.from(columns, (column) => (column < 0 ? NaN : values[column]));
}

type Stages = Timing & { stages: number };

/** Each scenario's values in the study's stages. A date stands for the stage that holds it. */
function pathsOf(table: Table<typeof SERIES_SPEC.columns>, series: readonly string[], study: Stages): NamedPath[] {
  const { stages } = study;
  const inOrder = seriesOrder(table, series, "all");
  if (!table.isSound) return [];
  if (!table.present.includes("stage") && !table.present.includes("date")) {
    table.complain(table.headerRow, "stage", "This column is missing. Add it, or a date column.");
    return [];
  }
  const staged = table.rows.flatMap((row) => {
    const stage = row.stage ?? (row.date && stageOfDay(study, dayOf(formatDate(row.date))));
    if (stage === undefined) table.complain(row.row, "stage", "The cell is empty. Fill it in.");
    return stage === undefined ? [] : { ...row, stage };
  });
  return [...groupBy(staged, ({ scenario }) => scenario)].map(([name, rows]) => {
    for (const [repeat, first] of repeats(rows, ({ stage }) => stage)) {
      table.complain(repeat.row, "stage", `Row ${first.row} already gives this stage of ${quoted(name)}. Remove one.`);
    }
    const byStage = new Map(rows.map(({ stage, others }) => [stage, others]));
    const values: Float64Array[] = [];
    for (let next = byStage.get(1); next && values.length < stages; next = byStage.get(values.length + 1))
      values.push(inOrder(next));
    if (values.length < stages)
      table.complain(
        rows[0].row,
        "stage",
        `${quoted(name)} has no stage ${values.length + 1}. Give it all ${stages} stages.`,
      );
    return { name, values };
  });
}

/** A file of series to simulate on: `scenario`, `stage`, and a column for each of the record's `series`. */
export function readSeriesFile(
  path: string,
  series: readonly string[],
  study: Stages,
  dialect: Dialect = {},
): { paths: NamedPath[]; notices: string[] } {
  const findings = new Findings();
  const table = readTableFile(path, SERIES_SPEC, dialect, findings);
  if (table.isSound && table.rows.length === 0) table.complain(undefined, undefined, "It has no rows. Add a scenario.");
  const paths = pathsOf(table, series, study);
  findings.throwProblems();
  return { paths, notices: findings.notices };
}

export function extremesOf(table: CaseTable<"extremes">, series: readonly string[], study: Stages): ExtremeScenario[] {
  const stated = groupBy(
    table.rows.filter(({ probability }) => probability !== undefined),
    ({ scenario }) => scenario,
  );
  const extremes = pathsOf(table as Table<typeof SERIES_SPEC.columns>, series, study).map((path) => {
    const [first, ...rest] = stated.get(path.name) ?? [];
    if (!first)
      table.complain(undefined, "probability", `Give ${quoted(path.name)} a probability, in any of its rows.`);
    const differing = rest.find(({ probability }) => probability !== first.probability);
    if (differing)
      table.complain(
        differing.row,
        "probability",
        `Row ${first.row} gives this scenario another probability. Make them equal.`,
      );
    return { ...path, probability: first?.probability ?? NaN };
  });
  const sum = extremes.reduce((total, { probability }) => total + probability, 0);
  if (sum >= 1)
    table.complain(
      undefined,
      "probability",
      `The scenarios sum to ${Number(sum.toPrecision(8))}. Keep the sum below 1.`,
    );
  return extremes;
}

const TREE_SPEC = { columns: { node: text(), parent: optional(text()), probability: fraction() }, others: number() };

/** The rows of a tree file; its shape is checked where the tree is built. */
export function readTreeFile(
  file: string,
  series: readonly string[],
  dialect: Dialect,
  findings: Findings,
): GivenTreeNode[] {
  const table = readTableFile(file, TREE_SPEC, dialect, findings);
  checkLimit("nodes", table.rows.length, file);
  const inOrder = seriesOrder(table, series, "all");
  return table.rows.map(({ node, parent, probability, others, row }) => ({
    name: node,
    parent,
    probability,
    values: inOrder(others),
    file,
    row,
  }));
}
