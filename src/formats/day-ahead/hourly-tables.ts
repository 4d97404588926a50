/** The tables that go by the stage: prices, what they are modelled from, and inflows. */
import { sum } from "simple-statistics";
import { indicesUpTo } from "../../common/arrays.js";
import type { DayAheadCase } from "../../solvers/dayahead/case.js";
import type { PriceHistory, PriceScenario } from "../../scenarios/prices/scenarios.js";
import { Names, repeats } from "../case/names.js";
import type { CaseReader } from "../case/reader.js";
import type { TableName } from "../case/table-specs.js";
import { formatDate } from "../tables/dates.js";
import { Fault } from "../tables/findings.js";
import { quoted } from "../tables/grid.js";
import type { Table } from "../tables/read-table.js";
import type { HOURLY_TABLES } from "./table-specs.js";

type HourlyName = keyof typeof HOURLY_TABLES;

const DAY_MS = 86_400_000;
const LEAST_DAYS = 7;

const has = (reader: CaseReader, name: HourlyName) => reader.has(name as TableName);
const tableOf = <Name extends HourlyName>(reader: CaseReader, name: Name) =>
  reader.table(name as TableName) as unknown as Table<(typeof HOURLY_TABLES)[Name]["columns"]>;

/** The further columns as [stage − 1][column]; empty after a complaint. Later stages are left unused. */
function byStage(reader: CaseReader, name: "prices" | "price_inputs" | "inflows", stages: number): Float64Array[] {
  const { rows, complain, isSound, file } = tableOf(reader, name);
  if (!isSound) return [];
  for (const [repeat, first] of repeats(rows, ({ stage }) => stage))
    complain(repeat.row, "stage", `Stage ${first.stage} is also in row ${first.row}. Remove one.`);
  if (stages > 0 && rows.some(({ stage }) => stage > stages))
    reader.findings.notice({ file, message: `Its rows after stage ${stages} are not used.` });
  const found = new Map(rows.map(({ stage, others }) => [stage, others]));
  const missing = indicesUpTo(stages).find((index) => !found.has(index + 1));
  if (missing === undefined) return indicesUpTo(stages).map((index) => found.get(index + 1)!);
  complain(undefined, "stage", `Stage ${missing + 1} has no row. Give one for each of the ${stages} stages.`);
  return [];
}

/** As [stage − 1][reservoir]: a reservoir's column of `inflows`, or else its `first_inflow`. */
export function readInflows(reader: CaseReader, stages: number): number[][] {
  const table = tableOf(reader, "inflows");
  const reservoirs = reader.table("reservoirs");
  const names = reader.resolveHeadings("reservoir", table);
  const values = has(reader, "inflows") ? byStage(reader, "inflows", stages) : [];
  const replaced = reservoirs.rows.find(({ name, first_inflow }) => first_inflow && names.includes(name));
  if (replaced) {
    const message = "The reservoir's column of inflows is used instead.";
    reader.findings.notice({ file: reservoirs.file, row: replaced.row, column: "first_inflow", message });
  }
  return indicesUpTo(stages).map((stage) =>
    reservoirs.rows.map(({ name, first_inflow }) => values[stage]?.[names.indexOf(name)] ?? first_inflow ?? 0),
  );
}

function readProbabilities(reader: CaseReader, names: string[]): number[] {
  const { rows, complain, isSound } = tableOf(reader, "scenarios");
  if (!has(reader, "scenarios") || !isSound) return names.map(() => 1 / names.length);
  const known = new Names("column of prices", names);
  const given = new Map<string, number>();
  for (const { row, name, probability } of rows) {
    const found = known.resolve(name);
    if (found instanceof Fault) complain(row, "name", found.message);
    else if (given.has(found)) complain(row, "name", `${quoted(name)} is listed twice. Remove one.`);
    else given.set(found, probability);
  }
  const [missing, total] = [names.find((name) => !given.has(name)), sum([...given.values()])];
  if (missing !== undefined) complain(undefined, "name", `${quoted(missing)} has no probability. Add a row for it.`);
  else if (Math.abs(total - 1) > 1e-6) complain(undefined, "probability", `They sum to ${total}. Make them sum to 1.`);
  return names.map((name) => (given.get(name) ?? 0) / total);
}

function readScenarios(reader: CaseReader, stages: number): PriceScenario[] {
  const { others: names, complain, isSound, headerRow } = tableOf(reader, "prices");
  if (isSound && names.length === 0) complain(headerRow, undefined, "Add one column of prices for each scenario.");
  const values = byStage(reader, "prices", stages);
  const probabilities = names.length > 0 ? readProbabilities(reader, names) : [];
  return names.map((name, index) => ({
    name,
    probability: probabilities[index],
    prices: values.map((row) => row[index]),
  }));
}

/** The rows in order of time, which must run without a gap up to the eve of `start`. */
function orderedHistory(reader: CaseReader, stagesPerDay: number) {
  const { rows, complain, isSound } = tableOf(reader, "price_history");
  const { start } = reader.settings.values;
  if (!isSound || !start) return [];
  const startMs = Date.parse(formatDate(start));
  const timed = rows
    .map((row) => ({
      ...row,
      step: ((Date.parse(formatDate(row.date!)) - startMs) / DAY_MS) * stagesPerDay + row.stage - 1,
    }))
    .sort((first, second) => first.step - second.step);
  const late = timed.find(({ stage }) => stage > stagesPerDay);
  const broken = timed.findIndex(({ step }, index) => index > 0 && step !== timed[index - 1].step + 1);
  const clocks = `Give each day ${stagesPerDay} rows, also when the clocks change.`;
  if (late) complain(late.row, "stage", `A day has no stage ${late.stage}. ${clocks}`);
  else if (broken >= 0)
    complain(timed[broken].row, "stage", `It does not come right after row ${timed[broken - 1].row}. ${clocks}`);
  else if (timed.length < LEAST_DAYS * stagesPerDay || timed[0].stage !== 1)
    complain(undefined, undefined, `A price model needs whole days, and at least ${LEAST_DAYS}. Add more history.`);
  else if (timed.at(-1)!.step !== -1)
    complain(timed.at(-1)!.row, "date", `The history must end with the whole day before ${formatDate(start)}.`);
  return timed;
}

function readHistory(reader: CaseReader, stages: number, hours: number): PriceHistory {
  const stagesPerDay = Math.round(24 / hours);
  if (Math.abs(stagesPerDay * hours - 24) > 1e-3)
    reader.settings.complain("hours", "A price model needs a whole number of stages in a day.");
  const rows = orderedHistory(reader, stagesPerDay);
  const { others: inputNames, isSound } = tableOf(reader, "price_history");
  const coming = tableOf(reader, "price_inputs");
  if (isSound && coming.isSound) {
    for (const name of inputNames.filter((input) => !coming.others.includes(input)))
      coming.complain(undefined, name, "price_history has this input. Give its forecast here, by stage.");
    for (const name of coming.others.filter((input) => !inputNames.includes(input)))
      coming.complain(coming.headerRow, name, "price_history has no such column. Add it there, or remove it here.");
  }
  const forecasts = has(reader, "price_inputs") ? byStage(reader, "price_inputs", stages) : [];
  const costToGo = indicesUpTo(stages).map((stage) =>
    inputNames.map((name) => forecasts[stage]?.[coming.others.indexOf(name)]),
  );
  const inputs = [...rows.map(({ others }) => [...others]), ...costToGo];
  return { stagesPerDay, prices: rows.map(({ price }) => price), inputNames, inputs };
}

export function readPrices(reader: CaseReader, stages: number, hours: number): DayAheadCase["prices"] {
  const { settings } = reader;
  const isModelled = !has(reader, "prices") && has(reader, "price_history");
  const reason = `the prices come from ${isModelled ? "price_history" : "the table prices"}`;
  for (const name of isModelled ? (["scenarios"] as const) : (["price_history", "price_inputs"] as const))
    if (has(reader, name)) settings.refuseUnused({ file: tableOf(reader, name).file }, "This table", reason, []);
  const [regimes, samples = 500, scenarios = Math.min(10, samples)] = (
    ["prices.regimes", "prices.samples", "prices.scenarios"] as const
  ).map((key) => settings.valueIf(key, isModelled, reason, []));
  if (scenarios > samples) settings.complain("prices.scenarios", `It may not exceed prices.samples, ${samples}.`);
  if (isModelled) return { history: readHistory(reader, stages, hours), settings: { regimes, samples, scenarios } };
  if (has(reader, "prices")) return { scenarios: readScenarios(reader, stages) };
  tableOf(reader, "prices").complain(undefined, undefined, "This table is missing. Add it, or price_history.");
  return { scenarios: [] };
}
