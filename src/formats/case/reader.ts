import { resolve } from "node:path";
import { dayAheadTables } from "../day-ahead/table-specs.js";
import { SPARE_WEEK, suggestion, type Columns } from "../tables/columns.js";
import { Fault, Findings } from "../tables/findings.js";
import { type Grid, quoted } from "../tables/grid.js";
import { isGap } from "../tables/numbers.js";
import { headingsOf, readTable, type Row, type Table } from "../tables/read-table.js";
import { SEASONS_PER_YEAR } from "../../hydro/calendar.js";
import { Names, repeats } from "./names.js";
import { hoursOfRows } from "./record-rows.js";
import { overrideEntries } from "./setting-entries.js";
import { Settings } from "./settings.js";
import { openSource, type CaseSource } from "./source.js";
import { convertUnits } from "./stated-units.js";
import { caseTables, type CaseTableSpec, type ColumnsOf, type TableName } from "./table-specs.js";
import { isYearBySeason, readYearBySeason } from "./year-by-season.js";

export type CaseTable<Name extends TableName> = Table<ColumnsOf<Name>>;
export type CaseRow<Name extends TableName> = Row<ColumnsOf<Name>>;

type CamelCase<Name> = Name extends `${infer Head}_${infer Rest}` ? `${Head}${Capitalize<CamelCase<Rest>>}` : Name;
type Fields<Values> = { [Name in keyof Values as CamelCase<Exclude<Name, "row" | "others">>]: Values[Name] };

export const camelCase = (name: string) => name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());

/** A row's filled cells under camel-case names, less the columns that match `except`. */
export function fieldsOf<Values extends { row: number }>(row: Values, except?: RegExp): Fields<Values> {
  const fields: Record<string, unknown> = {};
  for (const name in row) {
    const isField = row[name] !== undefined && name !== "row" && name !== "others" && !except?.test(name);
    if (isField) fields[camelCase(name)] = row[name];
  }
  return fields as Fields<Values>;
}

/** An open case: its settings, its tables as they are asked for, and all that is found wrong on the way. */
export class CaseReader {
  readonly specs: Record<TableName, CaseTableSpec>;
  /** The tables that this kind of case may have. */
  private readonly known: string[];
  /** Undefined in a day-ahead case, and while the step is faulty. */
  readonly seasonsPerYear: number | undefined;
  /** The tables that were asked for, also those that the case lacks. */
  readonly tables = new Map<TableName, Table<Columns>>();
  /** A kind is absent where its table could not be read, and references to it then go unchecked. */
  readonly names = new Map<string, Names>();

  private constructor(
    readonly source: CaseSource,
    readonly settings: Settings,
    readonly findings: Findings,
  ) {
    const { step } = settings.values;
    this.seasonsPerYear = step && step !== "hour" ? SEASONS_PER_YEAR[step] : undefined;
    const longTerm = caseTables(this.seasonsPerYear);
    const own = this.isDayAhead ? dayAheadTables() : longTerm;
    this.specs = { ...longTerm, ...own };
    this.known = Object.keys(own);
  }

  get isDayAhead(): boolean {
    return this.settings.values.step === "hour";
  }

  static async open(path: string, overrides: Readonly<Record<string, string>>): Promise<CaseReader> {
    const findings = new Findings();
    const source = await openSource(path, overrides["files.encoding"], findings);
    const entries = [...source.entries, ...overrideEntries(overrides)];
    const settings = new Settings(entries, source.settingsFile, source.folder, findings);
    // What the rest of a case in another format means is unknown.
    if (settings.isFaulty("format")) findings.throwProblems();
    settings.requireKeys();
    const reader = new CaseReader(source, settings, findings);
    reader.checkTableNames();
    return reader;
  }

  private checkTableNames(): void {
    const { known } = this;
    const kind = this.isDayAhead ? "A day-ahead case" : "A case";
    for (const table of this.source.tables) {
      const isTreeFile = resolve(table.file) === this.settings.values["inflows.file"];
      if (known.includes(table.name) || isTreeFile || table.isIncidental()) continue;
      const mend = `${suggestion(table.name, known)} To keep it with the case unread, put _ before its name.`;
      this.findings.problem({ file: table.file, message: `${kind} has no table ${quoted(table.name)}.${mend}` });
    }
    for (const [repeat, first] of repeats(this.source.tables, ({ name }) => name)) {
      if (known.includes(first.name))
        this.findings.problem({ file: repeat.file, message: `${first.file} is the same table. Keep one.` });
    }
  }

  has(name: TableName): boolean {
    return this.source.tables.some((table) => table.name === name);
  }

  /** A table with its names resolved, or one without rows if the case lacks it. Read what it refers to first. */
  table<Name extends TableName>(name: Name): CaseTable<Name> {
    const table = this.tables.get(name) ?? this.read(name);
    this.tables.set(name, table);
    return table as unknown as CaseTable<Name>;
  }

  private read(name: TableName): Table<Columns> {
    const { findings, settings, source } = this;
    const spec = this.specs[name];
    const stored = source.tables.find((table) => table.name === name);
    const file = stored?.file ?? source.placeOf(name);
    if (!stored && spec.isRequired) findings.problem({ file, message: "This table is missing. Add it." });
    const grid = () => stored!.read(headingsOf(spec.columns), settings.dialect);
    const table = (stored && findings.attempt(() => this.readGrid(name, grid()))) ?? emptyTable(file, findings);
    if (stored && table.isSound && table.rows.length === 0)
      findings.notice({ file, message: "It has a header but no rows." });
    if (spec.defines && (table.isSound || table.present.includes("name"))) this.define(spec.defines, table);
    this.resolveReferences(table, spec.columns);
    return table;
  }

  private readGrid(name: TableName, grid: Grid): Table<Columns> {
    const { findings, settings, seasonsPerYear } = this;
    const spec = this.specs[name];
    const isRecord = seasonsPerYear !== undefined && (name === "inflows" || name === "recent_inflows");
    const isName = (heading: string) =>
      spec.others !== undefined && ["reservoir", "renewable"].some((kind) => this.names.get(kind)?.has(heading));
    const table =
      isRecord && isYearBySeason(grid, headingsOf(spec.columns), seasonsPerYear)
        ? readYearBySeason(this, grid, seasonsPerYear)
        : readTable(grid, { ...spec, isName }, settings.dialect, findings);
    const spare = table.rows.filter(({ season }) => season === SPARE_WEEK && seasonsPerYear !== undefined);
    if (spare.length > 0) {
      table.rows = table.rows.filter(({ season }) => season !== SPARE_WEEK);
      findings.notice({
        file: table.file,
        row: spare[0].row,
        message: "Week 53 is left out, as a year has 52 seasons.",
      });
    }
    convertUnits(this, name, table, isRecord && table.units.size > 0 ? hoursOfRows(table, seasonsPerYear) : undefined);
    table.isSound = !findings.hasProblemsIn(table.file);
    return table;
  }

  /** Makes the table's `name` column the names of a kind. */
  define(kind: string, table: Pick<Table<Columns>, "complain"> & { rows: { row: number; name?: unknown }[] }): void {
    const named = table.rows.filter(({ name }) => name !== "");
    for (const [repeat, first] of repeats(named, ({ name }) => name)) {
      table.complain(
        repeat.row,
        "name",
        `The ${kind} ${quoted(String(first.name))} is also in row ${first.row}. Rename or remove one.`,
      );
    }
    this.names.set(
      kind,
      new Names(
        kind,
        named.map(({ name }) => String(name)),
      ),
    );
  }

  private resolveReferences(table: Table<Columns>, columns: Columns): void {
    for (const column of table.present) {
      const { refersTo, isRequired } = columns[column];
      if (refersTo === undefined) continue;
      for (const row of table.rows) {
        const name = row[column] as string | undefined;
        if (!name) continue;
        const isBlank = !isRequired && isGap(name) && this.names.get(refersTo)?.find(name) === undefined;
        row[column] = isBlank
          ? undefined
          : this.resolve(refersTo, name, (message) => table.complain(row.row, column, message));
      }
    }
  }

  /** What a table's further columns name, once each. */
  resolveHeadings(
    kind: string,
    { others, headerRow, complain }: Pick<Table<Columns>, "others" | "headerRow" | "complain">,
  ): string[] {
    const names = others.map((heading) =>
      this.resolve(kind, heading, (message) => complain(headerRow, heading, message)),
    );
    for (const [repeat, first] of repeats(names.keys(), (index) => names[index] || index)) {
      complain(headerRow, others[repeat], `Column ${quoted(others[first])} is for the same ${kind}. Remove one.`);
    }
    return names;
  }

  /** The name as its own table spells it, or "" after a complaint. */
  resolve(kind: string, name: string, complain: (message: string) => void): string {
    const found = name === "" ? "" : (this.names.get(kind)?.resolve(name) ?? name);
    if (!(found instanceof Fault)) return found;
    complain(found.message);
    return "";
  }
}

function emptyTable(file: string, findings: Findings): Table<Columns> {
  return {
    file,
    rows: [],
    present: [],
    others: [],
    units: new Map(),
    headerRow: 1,
    isSound: !findings.hasProblemsIn(file),
    plain: () => ({ columns: [], rows: [] }),
    complain: (row, column, message) => findings.problem({ file, row, column, message }),
  };
}
