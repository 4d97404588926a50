/** The tables of fuels, emissions, contracts and market shares. Read the thermals and the plants first. */
import type { Contract, FuelSystem, Windowed } from "../../hydro/fuel-system.js";
import type { Change, Span } from "../../hydro/system.js";
import { keyOf, quoted } from "../tables/grid.js";
import { groupBy, Names, repeats } from "./names.js";
import { fieldsOf, type CaseReader } from "./reader.js";

type WindowTable = "take_or_pay" | "emission_caps" | "contracts" | "market_shares";

function windowOf(
  reader: CaseReader,
  table: WindowTable,
  given: { row: number; stage?: Span; every?: number },
): Windowed {
  const { row, stage: stages, every } = given;
  const { file, complain } = reader.table(table);
  if (stages && every !== undefined && every > stages.last - stages.first + 1)
    complain(row, "every", "It is longer than the range of stages. Shorten it, or clear it.");
  if (stages && stages.first > (reader.settings.values.stages ?? Infinity))
    reader.findings.notice({ file, row, message: "It begins after the study's last stage, so it has no effect." });
  return { stages, every };
}

function readWindowed<Row extends { row: number; stage?: Span; every?: number }>(
  reader: CaseReader,
  table: WindowTable,
  rows: Row[],
) {
  return rows.map((row) => ({ ...fieldsOf(row, /^stage$/), ...windowOf(reader, table, row) }));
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

function readEmissions(reader: CaseReader): Pick<FuelSystem, "pollutants" | "emissions" | "emissionCaps"> {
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
    emissionCaps: readWindowed(reader, "emission_caps", reader.table("emission_caps").rows),
  };
}

function readContracts(reader: CaseReader): Contract[] {
  const { rows, complain } = reader.table("contracts");
  return [...groupBy(rows, ({ thermal }) => thermal)].map(([thermal, steps]) => {
    steps.slice(1).forEach((step, before) => {
      if (step.up_to <= steps[before].up_to)
        complain(step.row, "up_to", `It must be above that of row ${steps[before].row}, ${steps[before].up_to}.`);
      for (const column of ["stage", "every"] as const) {
        if (step[column] !== undefined && JSON.stringify(step[column]) !== JSON.stringify(steps[0][column]))
          complain(
            step.row,
            column,
            `The contract's first row, ${steps[0].row}, sets this. Make them equal, or clear this one.`,
          );
      }
    });
    const window = windowOf(reader, "contracts", steps[0]);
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

function readMarketShares(reader: CaseReader): FuelSystem["marketShares"] {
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
  return readWindowed(reader, "market_shares", reader.table("market_shares").rows);
}

export function readFuelSystem(reader: CaseReader): FuelSystem {
  return {
    ...readUnitFuels(reader),
    takeOrPay: readWindowed(reader, "take_or_pay", reader.table("take_or_pay").rows),
    ...readEmissions(reader),
    contracts: readContracts(reader),
    marketShares: readMarketShares(reader),
  };
}
