/** The workbook of a result: sheets for people first, and then each table that is small enough, as it is. */
import { MWH_PER_GWH } from "../../hydro/units.js";
import type { Value } from "../tables/table.js";
import type { Sheet } from "../tables/write-workbook.js";
import { overviewSheet } from "./overview-sheet.js";
import { ALL_BLOCKS, type StudySummary, type Summary, TOTAL } from "./summary.js";

export interface KeptTable {
  columns: readonly string[];
  /** Only the first, if the table is too large. */
  rows: (readonly Value[])[];
  rowCount: number;
}

/** A larger table is for programs, which are better served by its own file. */
const MOST_CELLS = 50_000;

/** A sheet with a row for each stage, and the mean of each name in a column. */
const BY_STAGE: { sheet: string; table: string; key: string }[] = [
  { sheet: "Storage by stage", table: "storage", key: "reservoir" },
  { sheet: "Water values by stage", table: "water_value_mwh", key: "reservoir" },
  { sheet: "Offer prices by stage", table: "offer_price", key: "plant" },
  { sheet: "Marginal costs by stage", table: "marginal_cost", key: "area" },
  { sheet: "Inflow by stage", table: "inflow", key: "reservoir" },
  { sheet: "Turbined by stage", table: "turbined", key: "reservoir" },
  { sheet: "Spill by stage", table: "spill", key: "reservoir" },
];

const isSmall = ({ columns, rowCount }: KeptTable) => columns.length * rowCount <= MOST_CELLS;

export const isWorthKeeping = (name: string, table: KeptTable) =>
  isSmall(table) || name === "generation" || BY_STAGE.some((each) => each.table === name);

/** The rows of the main simulation, as objects. */
function recordsOf(table: KeptTable | undefined, source: string): Record<string, Value>[] {
  const rows = table?.rows.filter(([simulation]) => simulation === source) ?? [];
  return rows.map((row) => Object.fromEntries(table!.columns.map((column, place) => [column, row[place]])));
}

function byStage(records: Record<string, Value>[], key: string, { periods }: StudySummary): Sheet {
  const places = new Map<string, number>();
  const rows: Value[][] = periods.map(({ stage, start }) => [start, stage]);
  for (const record of records.filter(({ block }) => (block ?? ALL_BLOCKS) === ALL_BLOCKS)) {
    const heading = `${record[key]} (${record.unit})`;
    if (!places.has(heading)) places.set(heading, 2 + places.size);
    rows[(record.stage as number) - 1][places.get(heading)!] = record.mean;
  }
  return {
    columns: ["Mean, from", "Stage", ...places.keys()],
    rows: rows.map((row) => Array.from(row)),
    isForReading: true,
  };
}

const SOURCE_NAMES: Partial<Record<string, string>> = {
  net_import: "Net import",
  deficit: "Unserved",
  fit_gap: "Planned less true hydro",
  pumping: "Used by pumps",
  battery: "Batteries, net",
  losses: "Lost in lines and links",
  curtailed: "Curtailed, not supplied",
};

/** Mean GWh by year, for the system and then each area. */
function yearlyBalance(generation: Record<string, Value>[], { periods, areas }: StudySummary): Sheet {
  const sources = [...new Set(generation.map(({ source }) => String(source)))];
  const years = [...new Set(periods.map(({ year }) => year))];
  const rows = [TOTAL, ...(areas.length > 1 ? areas : [])].flatMap((area) => {
    const own = generation.filter((record) => record.area === area);
    return years.map((year) => {
      const gwh = sources.map(() => 0);
      for (const { stage, source, mean } of own) {
        const period = periods[(stage as number) - 1];
        if (period.year === year)
          gwh[sources.indexOf(String(source))] += ((mean as number) * period.hours) / MWH_PER_GWH;
      }
      return [
        area === TOTAL ? "Whole system" : area,
        String(year),
        periods.filter((period) => period.year === year).length,
        ...gwh,
      ];
    });
  });
  const titleOf = (source: string) =>
    SOURCE_NAMES[source] ?? source[0].toUpperCase() + source.slice(1).replaceAll("_", " ");
  return {
    columns: ["Area", "Year", "Stages", ...sources.map((source) => `${titleOf(source)} (GWh)`)],
    rows,
    isForReading: true,
  };
}

function dottedEntries(object: object, prefix = ""): Value[][] {
  return Object.entries(object).flatMap(([key, value]: [string, Value | object]) => {
    if (typeof value === "object" && value !== null) return dottedEntries(value, `${prefix}${key}.`);
    return value === undefined ? [] : [[prefix + key, value]];
  });
}

/** `result` is what `--json` prints. */
export function workbookSheets(
  summary: Omit<Summary, "files">,
  result: object,
  tables: Map<string, KeptTable>,
): Record<string, Sheet> {
  const { study, simulation } = summary;
  const left = [...tables].flatMap(([name, table]) => (isSmall(table) ? [] : name));
  const sheets: Record<string, Sheet> = { Overview: overviewSheet(summary, left) };
  if (study && simulation) {
    sheets["Energy by year"] = yearlyBalance(recordsOf(tables.get("generation"), simulation.source), study);
    for (const { sheet, table, key } of BY_STAGE.filter((each) => tables.has(each.table)))
      sheets[sheet] = byStage(recordsOf(tables.get(table), simulation.source), key, study);
  }
  // The tables of single paths come last, as the least read.
  const rank = (name: string) => Number(name.startsWith("path"));
  const small = [...tables].filter(([, table]) => isSmall(table)).sort(([one], [other]) => rank(one) - rank(other));
  return {
    ...sheets,
    summary: { columns: ["key", "value"], rows: dottedEntries(result) },
    ...Object.fromEntries(small),
  };
}
