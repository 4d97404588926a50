/** The tables of fuels, emissions, contracts and market shares. Read the thermals and the plants first. */
import { dayOf, stageBeginningNear } from "../../hydro/calendar.js";
import type { Contract, FuelSystem, Windowed } from "../../hydro/fuel-system.js";
import type { Change, Span } from "../../hydro/system.js";
import { formatDate } from "../tables/dates.js";
import { keyOf, quoted } from "../tables/grid.js";
import { groupBy, Names, repeats } from "./names.js";
import { fieldsOf, type CaseReader, type CaseRow } from "./reader.js";
import type { StudyCalendar } from "./timing.js";

type WindowTable = "take_or_pay" | "emission_caps" | "contracts" | "market_shares";

type WindowRow = Pick<CaseRow<"take_or_pay">, "row" | "stage" | "from" | "to" | "every">;

/** A window takes whole stages, so its dates go to the nearest edges. It may begin before the study. */
function stagesOfDates({ from, to }: WindowRow, calendar: StudyCalendar): Span {
  return {
    first: from ? stageBeginningNear(calendar, dayOf(formatDate(from))) : 1,
    last: to ? stageBeginningNear(calendar, dayOf(formatDate(to)) + 1) - 1 : Infinity,
  };
}

function windowOf(
  reader: CaseReader,
  calendar: StudyCalendar | undefined,
  table: WindowTable,
  given: WindowRow,
): Windowed {
  const { row, every } = given;
  const { file, complain } = reader.table(table);
  const isDated = (given.from ?? given.to) !== undefined;
  if (isDated && given.stage) complain(row, "stage", "from and to take its place. Keep the stage or the dates.");
  const stages = isDated && calendar ? stagesOfDates(given, calendar) : given.stage;
  if (!stages) return { stages, every };
  if (given.from && stages.first > stages.last)
    complain(row, "to", "A window needs half a stage or more. Give a day well after from.");
  else if (every !== undefined && every > stages.last - stages.first + 1 && stages.last >= 1)
    complain(row, "every", "It is longer than the range of stages. Shorten it, or clear it.");
  if (stages.first > (calendar?.stages ?? Infinity))
    reader.findings.notice({ file, row, message: "It begins after the study's last stage, so it has no effect." });
  if (stages.last < 1) reader.findings.notice({ file, row, message: "It ends before the study, so it has no effect." });
  else if (stages.first < 1 && (1 - stages.first) % (every ?? Infinity) !== 0) {
    const message =
      "Its window began before the study, which counts only its own share of the stages, and of the limit.";
    reader.findings.notice({ file, row, message });
  }
  return { stages, every };
}

function readWindowed<Row extends WindowRow>(
  reader: CaseReader,
  calendar: StudyCalendar | undefined,
  table: WindowTable,
  rows: Row[],
) {
  return rows.map((row) => ({ ...fieldsOf(row, /^(stage|from|to)$/), ...windowOf(reader, calendar, table, row) }));
}

function readUnitFuels(reader: CaseReader): Pick<FuelSystem, "fuels" | "unitFuels"> {
  const [fuels, uses] = [reader.table("fuels"), reader.table("unit_fuels")];
  for (const [repeat, first] of repeats(uses.rows, ({ thermal, fuel, row }) =>
    thermal && fuel ? JSON.stringify([thermal, fuel]) : row,
  ))
    uses.complain(repeat.row, "fuel", `Row ${first.row} already gives this unit this fuel. Remove one.`);
  for (const { name, row } of uses.isSound && !reader.findings.hasProblemsIn(uses.file) ? fuels.rows : []) {
    if (!uses.rows.some(({ fuel }) => fuel === name))
      fuels.complain(row, "name", `No thermal burns ${quoted(name)}. Add a row to unit_fuels, or remove it.`);
  }
  return { fuels: fuels.rows.map((row) => fieldsOf(row)), unitFuels: uses.rows.map((row) => fieldsOf(row)) };
}

function readEmissions(
  reader: CaseReader,
  calendar: StudyCalendar | undefined,
): Pick<FuelSystem, "pollutants" | "emissions" | "emissionCaps"> {
  const { rows, complain, isSound } = reader.table("emissions");
  const spellings = groupBy(rows, ({ pollutant }) => keyOf(pollutant));
  const pollutants = [...spellings.values()].map(([{ pollutant }]) => pollutant);
  if (isSound) reader.names.set("pollutant", new Names("pollutant", pollutants));
  const uses = reader.table("unit_fuels").rows;
  for (const { row, thermal, fuel } of rows) {
    if (thermal === undefined && fuel === undefined) complain(row, "thermal", "Name a thermal, a fuel or both.");
    if (thermal && fuel && !uses.some((use) => use.thermal === thermal && use.fuel === fuel))
      complain(
        row,
        "fuel",
        `${quoted(thermal)} does not burn ${quoted(fuel)}. Add that to unit_fuels, or remove this row.`,
      );
  }
  for (const [repeat, first] of repeats(rows, (row) => JSON.stringify([keyOf(row.pollutant), row.thermal, row.fuel])))
    complain(repeat.row, "rate", `Row ${first.row} already gives this rate. Remove one.`);
  return {
    pollutants,
    emissions: rows.map((row) => ({ ...fieldsOf(row), pollutant: spellings.get(keyOf(row.pollutant))![0].pollutant })),
    emissionCaps: readWindowed(reader, calendar, "emission_caps", reader.table("emission_caps").rows),
  };
}

function readContracts(reader: CaseReader, calendar: StudyCalendar | undefined): Contract[] {
  const { rows, complain } = reader.table("contracts");
  return [...groupBy(rows, ({ thermal }) => thermal)].map(([thermal, steps]) => {
    steps.slice(1).forEach((step, before) => {
      if (step.up_to <= steps[before].up_to)
        complain(step.row, "up_to", `It must be above that of row ${steps[before].row}, ${steps[before].up_to}.`);
      for (const column of ["stage", "from", "to", "every"] as const) {
        if (step[column] !== undefined && JSON.stringify(step[column]) !== JSON.stringify(steps[0][column]))
          complain(
            step.row,
            column,
            `The contract's first row, ${steps[0].row}, sets this. Make them equal, or clear this one.`,
          );
      }
    });
    const window = windowOf(reader, calendar, "contracts", steps[0]);
    return { thermal, ...window, steps: steps.map(({ up_to: upTo, price }) => ({ upTo, price })) };
  });
}

/** A contract has nothing to sell outside its stages. */
export function contractClosures({ contracts = [] }: FuelSystem): Change[] {
  return contracts.flatMap(({ thermal: name, stages: { first, last } = { first: 1, last: Infinity } }) => {
    const closed = [
      { first: 1, last: first - 1 },
      { first: last + 1, last: Infinity },
    ];
    return closed
      .filter((stages) => stages.first <= stages.last && stages.first < Infinity)
      .map((stages): Change => ({ table: "thermals", name, field: "maxMw", stages, value: 0 }));
  });
}

function readMarketShares(reader: CaseReader, calendar: StudyCalendar | undefined): FuelSystem["marketShares"] {
  const tables = [reader.table("thermals"), reader.table("plants"), reader.table("renewables")];
  const owners = tables.flatMap(({ rows }) => rows.flatMap(({ owner }) => owner ?? []));
  const spellings = groupBy(owners, keyOf);
  for (const { rows, complain } of tables) {
    for (const { row, owner } of rows) {
      const first = owner && spellings.get(keyOf(owner))![0];
      if (owner !== first) complain(row, "owner", `It is spelt ${quoted(first!)} elsewhere. Use one spelling.`);
    }
  }
  if (tables.every(({ isSound }) => isSound)) reader.names.set("owner", new Names("owner", owners));
  return readWindowed(reader, calendar, "market_shares", reader.table("market_shares").rows);
}

export function readFuelSystem(reader: CaseReader, calendar: StudyCalendar | undefined): FuelSystem {
  return {
    ...readUnitFuels(reader),
    takeOrPay: readWindowed(reader, calendar, "take_or_pay", reader.table("take_or_pay").rows),
    ...readEmissions(reader, calendar),
    contracts: readContracts(reader, calendar),
    marketShares: readMarketShares(reader, calendar),
  };
}
