/** The random side of a case: the record, the series that drive other things, and the inflow model's settings. */
import type { Driver } from "../../hydro/system.js";
import type { SeasonalRecord, SeriesPath } from "../../scenarios/record.js";
import type { InflowSettings } from "../../scenarios/settings.js";
import { quoted } from "../tables/grid.js";
import { listed } from "./demand.js";
import { groupBy, Names, repeats } from "./names.js";
import type { CaseReader } from "./reader.js";
import { datedRows, recordOf } from "./record.js";
import { extremesOf, readTreeFile, seriesOrder } from "./series-files.js";
import { LONGEST_MEMORY, type SettingKey } from "./setting-specs.js";
import type { StudyCalendar } from "./timing.js";

const DRIVEN_KIND = { demand: "area", renewables: "renewable", thermals: "thermal", markets: "market" } as const;
const DECIDERS: SettingKey[] = ["inflows.model", "inflows.source", "inflows.file"];
/** Older rows of `recent_inflows` are forgotten by any model. */
const MOST_LAGS = 5 * LONGEST_MEMORY;
const STALE_AFTER_YEARS = 1;

export function readDrivers(reader: CaseReader): Driver[] {
  const { rows, complain } = reader.table("drivers");
  const { others } = reader.table("inflows");
  if (reader.table("inflows").present.length > 0)
    reader.names.set("column of inflows", new Names("column of inflows", others));
  const drivers = rows.map(({ row, table, first, ...given }) => {
    const series = reader.resolve("column of inflows", given.series, (message) => complain(row, "series", message));
    const name = table
      ? reader.resolve(DRIVEN_KIND[table], given.name, (message) => complain(row, "name", message))
      : "";
    if (reader.names.get("reservoir")?.find(series))
      complain(row, "series", `${quoted(series)} is a reservoir's inflow. Give the driver a column of its own.`);
    return { row, driver: { series, table: table ?? "demand", name, first } };
  });
  for (const [repeat, first] of repeats(drivers, ({ row, driver }) =>
    driver.name ? `${driver.table} ${driver.name}` : row,
  )) {
    complain(repeat.row, "name", `Row ${first.row} already gives it a driver. Keep one.`);
  }
  const isFirstKnown = reader.table("reservoirs").rows.some(({ first_inflow }) => first_inflow !== undefined);
  const stated = drivers.filter(({ driver }) => driver.first !== undefined);
  for (const [first, ...rest] of groupBy(stated, ({ driver }) => driver.series).values()) {
    if (!isFirstKnown) complain(first.row, "first", "It has no effect while no reservoir has first_inflow. Clear it.");
    for (const { row, driver } of rest) {
      if (driver.first !== first.driver.first)
        complain(row, "first", `Row ${first.row} gives this series another value. Make them equal.`);
    }
  }
  const firstOf = new Map(stated.map(({ driver }) => [driver.series, driver.first]));
  return drivers.map(({ driver }) => ({ ...driver, first: firstOf.get(driver.series) }));
}

function checkFirstInflows(reader: CaseReader, series: ReadonlySet<string>): void {
  const { rows, complain, isSound } = reader.table("reservoirs");
  const fed = rows.filter(({ name }) => series.has(name));
  const known = fed.find(({ first_inflow }) => first_inflow !== undefined);
  for (const { row, first_inflow } of known && isSound ? fed : []) {
    if (first_inflow === undefined)
      complain(row, "first_inflow", `Row ${known?.row} has one. Give it for every series of the record, or for none.`);
  }
}

const isWhole = (year: Float64Array[]) => year.every((season) => !season.some(Number.isNaN));

function checkHasWholeYear(reader: CaseReader, { names, values, years }: SeasonalRecord): void {
  const { file, complain } = reader.table("inflows");
  if (reader.findings.hasProblemsIn(file) || values.some(isWhole)) return;
  const gaps = (values[0] ?? []).flatMap((season, index) => (season.some(Number.isNaN) ? index + 1 : []));
  const lacking = names.filter((_, series) => values[0]?.some((season) => Number.isNaN(season[series])));
  const example = gaps.length > 0 ? ` ${years[0]} lacks season ${listed(gaps)} of ${listed(lacking.map(quoted))}.` : "";
  complain(undefined, undefined, `No year is without a gap.${example} Give every series for one whole year at least.`);
}

export function readRecord(reader: CaseReader, drivers: Driver[]): SeasonalRecord | undefined {
  const table = reader.table("inflows");
  const reservoirs = reader.table("reservoirs").rows.map(({ name }) => name);
  const driving = drivers.map(({ series }) => series);
  if (reader.names.has("reservoir") && reader.table("drivers").isSound) {
    reader.names.set("reservoir or driver", new Names("reservoir or driver", [...reservoirs, ...driving]));
  }
  const names = reader.resolveHeadings("reservoir or driver", table);
  checkFirstInflows(reader, new Set(names));
  names.forEach((name, column) => {
    const negative = driving.includes(name) && table.rows.find(({ others }) => others[column] < 0);
    if (negative)
      table.complain(negative.row, table.others[column], "A driver is a multiplier, and may not be negative.");
  });
  const { seasonsPerYear, findings } = reader;
  const record = seasonsPerYear ? findings.attempt(() => recordOf(table, names, seasonsPerYear, findings)) : undefined;
  if (record) checkHasWholeYear(reader, record);
  return record && inOrderOf([...reservoirs, ...driving], record);
}

/** The part of a sound record that `inflows.years` names. */
export function chosenYears({ settings, findings }: CaseReader, whole: SeasonalRecord): SeasonalRecord {
  const range = settings.valueIf("inflows.years", whole.names.length > 0, "the case has no record", []);
  if (!range) return whole;
  const isChosen = (_: unknown, index: number) => whole.years[index] >= range.first && whole.years[index] <= range.last;
  const [years, values] = [whole.years.filter(isChosen), whole.values.filter(isChosen)];
  const [first, last] = [whole.years[0], whole.years[whole.years.length - 1]];
  if (!values.some(isWhole)) {
    settings.complain("inflows.years", `It holds no whole year of the record, which runs from ${first} to ${last}.`);
  } else if (range.first < first || (range.last > last && Number.isFinite(range.last))) {
    const message = `inflows.years reaches past the record, so ${years[0]} to ${years[years.length - 1]} are used.`;
    findings.notice({ file: settings.file, message });
  }
  return years.length === whole.years.length ? whole : { ...whole, years, values, whole };
}

/** Sampling goes series by series, so the order of a file's columns would otherwise change the draws. */
function inOrderOf(order: string[], record: SeasonalRecord): SeasonalRecord {
  const ranks = record.names.map((name) => order.indexOf(name));
  const columns = [...ranks.keys()].sort((first, second) => ranks[first] - ranks[second]);
  if (columns.every((column, index) => column === index)) return record;
  const values = record.values.map((year) => year.map((season) => season.map((_, index) => season[columns[index]])));
  return { ...record, names: columns.map((column) => record.names[column]), values };
}

function readRecent(
  reader: CaseReader,
  series: string[],
  { periods: [first], seasonsPerYear }: StudyCalendar,
): SeriesPath {
  const table = reader.table("recent_inflows");
  const inOrder = seriesOrder(table, series, "any");
  const byLag: (Float64Array | undefined)[] = [];
  for (const { row, year, season, values } of datedRows(table, seasonsPerYear, reader.findings)) {
    const lag = (first.year - year) * seasonsPerYear + first.season - season;
    // The days of the month that have passed say nothing that first_inflow does not.
    if (lag === 0 && first.share < 1) continue;
    if (lag < 1) table.complain(row, table.present[0], "It is not before the study's start. Remove the row.");
    else if (lag <= MOST_LAGS) byLag[lag - 1] = inOrder(values);
  }
  const freshLags = STALE_AFTER_YEARS * seasonsPerYear;
  if (!byLag.slice(0, freshLags).some(Boolean) && !reader.findings.hasProblemsIn(table.file)) {
    table.complain(
      undefined,
      undefined,
      `No row lies in the ${freshLags} seasons before the start. Update it, or remove it.`,
    );
  }
  return Array.from(byLag, (values) => values ?? new Float64Array(series.length).fill(NaN)).reverse();
}

/** `series` and `calendar` are undefined where they are faulty; the tables that depend on them are then not read. */
export function readInflowSettings(
  reader: CaseReader,
  series: string[] | undefined,
  calendar: StudyCalendar | undefined,
): InflowSettings {
  const { settings, findings } = reader;
  const model = settings.values["inflows.model"] ?? "historical";
  const valueIf = <Key extends SettingKey>(key: Key, hasUse: boolean, owner: string, ...rivals: SettingKey[]) =>
    settings.valueIf(key, hasUse, `it belongs to ${owner}`, [...DECIDERS, ...rivals]);
  const [anyTree, builtTree] = ["inflows.model tree", "inflows.model tree, without inflows.file"];
  const isReshaped = settings.isOverridden("inflows.scenarios") || settings.isOverridden("inflows.branching");
  const file = valueIf(
    "inflows.file",
    model === "tree" && !isReshaped,
    "a tree with no other shape given",
    "inflows.scenarios",
    "inflows.branching",
  );
  const isBuilt = model === "tree" && file === undefined;
  const source = valueIf("inflows.source", isBuilt || model === "lattice", "a lattice, or a tree without inflows.file");
  const origin = source ?? model;
  const [isPar, par] = [origin === "par", "inflows.model par or inflows.source par"];
  const [isRegional, regional] = [origin === "regional", "inflows.model regional or inflows.source regional"];
  const regions = valueIf("inflows.regions", isRegional, regional);
  const memories = valueIf("inflows.memories", isRegional, regional);
  if (memories?.some((memory, index) => memory <= memories[index - 1]))
    settings.complain("inflows.memories", "List them in rising order, each once, such as [1, 12].");
  const isCounted =
    settings.isGiven("inflows.scenarios") &&
    (!settings.isGiven("inflows.branching") || settings.isOverridden("inflows.scenarios"));
  const outcomes = valueIf("inflows.outcomes", model === "par" || model === "lattice", "inflows.model par or lattice");
  if (model === "par" && outcomes === 1)
    settings.complain("inflows.outcomes", "It must be at least 2 with inflows.model par.");
  const hasExtremes = reader.table("extremes").rows.length > 0;
  if (hasExtremes && model !== "tree")
    settings.refuseUnused({ file: reader.table("extremes").file }, "This table", `it belongs to ${anyTree}`, DECIDERS);
  const hasRecent = reader.table("recent_inflows").rows.length > 0;
  if (hasRecent && !isPar && !isRegional) {
    const message = `This table is set aside: inflows.model ${model} has no memory of the past. regional and par use it.`;
    findings.notice({ file: reader.table("recent_inflows").file, message });
  }
  const chosen = {
    model,
    source,
    outcomes,
    maxOrder: valueIf("inflows.max_order", isPar, par),
    annual: valueIf("inflows.annual", isPar, par),
    regions: regions === "auto" ? undefined : regions,
    memories,
    samples: valueIf("inflows.samples", source === "par" || source === "regional", "inflows.source regional or par"),
    scenarios: valueIf(
      "inflows.scenarios",
      isBuilt && isCounted,
      `${builtTree} or inflows.branching`,
      "inflows.branching",
    ),
    branching: valueIf(
      "inflows.branching",
      isBuilt && !isCounted,
      `${builtTree} or inflows.scenarios`,
      "inflows.scenarios",
    ),
    softness: valueIf("inflows.softness", isBuilt, builtTree),
    // New cases state it whatever their model, so that it holds for `forebay tree` too.
    keepExtremes:
      model !== "tree" && !settings.isOverridden("inflows.keep_extremes")
        ? undefined
        : valueIf("inflows.keep_extremes", isBuilt, builtTree),
    reduceTo: valueIf("inflows.reduce_to", model === "tree", anyTree),
    nodes: valueIf("inflows.nodes", model === "lattice", "inflows.model lattice"),
    recent: hasRecent && (isPar || isRegional) && series && calendar ? readRecent(reader, series, calendar) : undefined,
    extremes:
      hasExtremes && model === "tree" && series && calendar
        ? extremesOf(reader.table("extremes"), series, calendar)
        : undefined,
    given: file && series ? findings.attempt(() => readTreeFile(file, series, settings.dialect, findings)) : undefined,
  };
  return Object.fromEntries(
    Object.entries(chosen).filter(([, value]) => value !== undefined),
  ) as unknown as InflowSettings;
}
