/** A case's tables by stage: the cells of each, and how they are read from a stage. */
import { indicesUpTo } from "../../common/arrays.js";
import { type ConstraintUnits, unitsOf } from "../../hydro/constraint-terms.js";
import { hasLosses } from "../../hydro/grid-system.js";
import type { Operation } from "../../hydro/operation.js";
import type { Quantity } from "../../hydro/quantities.js";
import { reservoirAreas } from "../../hydro/reservoir-areas.js";
import { fuelUnit, isStocked } from "../../hydro/stage/fuels.js";
import { firstRowOf } from "../../hydro/stage/trade.js";
import type { Reservoir } from "../../hydro/system.js";
import type { StudyModel } from "../../hydro/translate.js";
import { UNITS } from "../../hydro/units.js";
import { type AreaBalance, type Source, SOURCES, UNIT_KINDS } from "./area-balance.js";
import type { Cell } from "./statistics.js";
import { ALL_BLOCKS, TOTAL } from "./summary.js";

/** Cells that are read together; `read` writes them in order from `at`. */
export interface Run {
  cells: Cell[];
  read: (balance: AreaBalance, into: Float64Array, at: number) => void;
}

export interface StageTable {
  keys: string[];
  runs: Run[];
}

export function stageTablesOf(model: StudyModel) {
  const { system, currency } = model.study;
  const { stores } = model.layouts[0].whole;
  const per = (unit: string) => (currency ? `${currency}/${unit}` : `per ${unit}`);
  const byReservoir = (quantity: Quantity, unitOf: (reservoir: Reservoir) => string, isWanted?: boolean[]) => {
    const rows = indicesUpTo(system.reservoirs.length).filter((row) => isWanted?.[row] ?? true);
    const cellOf = (row: number) => ({ keys: [system.reservoirs[row].name], unit: unitOf(system.reservoirs[row]) });
    return { keys: ["reservoir"], runs: [picked(quantity, rows, cellOf)] };
  };
  const byBlock = (quantity: Quantity, key: string, names: string[], unit: string) => ({
    keys: [key, "block"],
    runs: [blockRun(quantity, names, system.blocks, unit)],
  });
  const canalCell = (row: number) => {
    const { name, from } = system.canals[row];
    return { keys: [name], unit: flowUnit(model.layouts[0].river.site(from).reservoir) };
  };
  const offerCell = (row: number) => ({ keys: [system.plants[row].name], unit: per("MWh") });
  const leading = indicesUpTo(system.thermals.length).filter((row) => system.thermals[row].leadStages);
  const orderCell = (row: number) => ({ keys: [system.thermals[row].name], unit: "MW" });
  return {
    storage: byReservoir("storage", volumeUnit, stores),
    in_transit: byReservoir(
      "inTransit",
      volumeUnit,
      model.layouts[0].river.sites.map(({ inTransit }) => inTransit.length > 0),
    ),
    stored_energy: { keys: ["area"], runs: [storedEnergyRun(model)] },
    inflow: byReservoir("inflow", flowUnit),
    turbined: byReservoir("turbined", flowUnit),
    spill: byReservoir("spill", flowUnit),
    water_use: { keys: ["reservoir", "use"], runs: waterUseRuns(model) },
    water_value: byReservoir("waterValue", (reservoir) => per(volumeUnit(reservoir))),
    water_value_mwh: byReservoir("waterValuePerMwh", () => per("MWh")),
    offer_price: { keys: ["plant"], runs: [picked("offerPrice", indicesUpTo(system.plants.length), offerCell)] },
    generation: { keys: ["area", "source"], runs: sourcesOf(model).map((source) => areaRun(model, source, [source])) },
    unit_output: { keys: ["kind", "name"], runs: unitRuns(model) },
    thermal_order: { keys: ["thermal"], runs: [picked("orderedMw", leading, orderCell)] },
    deficit: { keys: ["area"], runs: [areaRun(model, "deficit", [])] },
    marginal_cost: byBlock("marginalCost", "area", system.areas, per("MWh")),
    link_flow: byBlock(
      "linkMw",
      "link",
      system.links.map(({ name }) => name),
      "MW",
    ),
    canal_flow: { keys: ["canal"], runs: [picked("canalFlow", indicesUpTo(system.canals.length), canalCell)] },
    ...fuelTables(model, per),
    ...marketTables(model, per),
    ...constraintTables(model, per),
  } satisfies Record<string, StageTable>;
}

function fuelTables({ layouts }: StudyModel, per: (unit: string) => string) {
  const { fuels = [], pollutants = [] } = layouts[0].whole.largest;
  const rows = indicesUpTo(fuels.length);
  const cellOf = (row: number, ...keys: string[]) => ({ keys: [fuels[row].name, ...keys], unit: fuelUnit(fuels[row]) });
  const stocked = rows.filter((row) => isStocked(fuels[row]));
  const flows = [
    picked("fuelDelivered", rows, (row) => cellOf(row, "delivered")),
    picked("fuelBurnt", rows, (row) => cellOf(row, "burnt")),
  ];
  const values = picked("fuelValue", rows, (row) => ({ ...cellOf(row), unit: per(fuels[row].unit ?? "unit") }));
  const emitted = picked("emitted", indicesUpTo(pollutants.length), (row) => ({ keys: [pollutants[row]], unit: "t" }));
  return {
    fuel_stock: { keys: ["fuel"], runs: [picked("fuelStock", stocked, (row) => cellOf(row))] },
    fuel_flow: { keys: ["fuel", "flow"], runs: flows },
    fuel_value: { keys: ["fuel"], runs: [values] },
    emissions: { keys: ["pollutant"], runs: [emitted] },
  };
}

function marketTables({ study }: StudyModel, per: (unit: string) => string) {
  const { markets = [], blocks } = study.system;
  const names = [...new Set(markets.map(({ name }) => name))];
  const tableOf = (quantity: Quantity, unit: string) => ({
    keys: ["market", "block"],
    runs: names.map((name) => blockRun(quantity, [name], blocks, unit, firstRowOf(markets, name))),
  });
  return { market_trade: tableOf("marketMw", "MW"), market_price: tableOf("marketPrice", per("MWh")) };
}

function constraintTables({ study: { system }, layouts }: StudyModel, per: (unit: string) => string) {
  const { constraints = [] } = layouts[0].whole.largest;
  const limitRun = (quantity: Quantity, side: "min" | "max") => {
    const rows = indicesUpTo(constraints.length).filter((row) => constraints[row][side] !== undefined);
    return picked(quantity, rows, (row) => ({
      keys: [constraints[row].name, side],
      unit: unitsOf(system, constraints[row]).unit,
    }));
  };
  const tableOf = (quantity: Quantity, unitOf: (units: ConstraintUnits) => string) => ({
    keys: ["constraint", "block"],
    runs: constraints.map((constraint, row) => {
      const units = unitsOf(system, constraint);
      const blocks = units.measure === "power" ? system.blocks : [];
      return blockRun(quantity, [constraint.name], blocks, unitOf(units), row);
    }),
  });
  return {
    constraint_value: tableOf("constraintValue", ({ unit }) => unit),
    constraint_limit: {
      keys: ["constraint", "side"],
      runs: [limitRun("constraintMin", "min"), limitRun("constraintMax", "max")],
    },
    constraint_price: tableOf("constraintPrice", ({ pricedUnit }) => per(pricedUnit)),
  };
}

export type StageTableName = keyof ReturnType<typeof stageTablesOf>;

const volumeUnit = ({ unit }: Reservoir) => UNITS[unit].volume;
const flowUnit = ({ unit }: Reservoir) => UNITS[unit].flow;

function picked(quantity: Quantity, rows: number[], cellOf: (row: number) => Cell): Run {
  return {
    cells: rows.map(cellOf),
    read({ operation }, into, at) {
      const values = operation[quantity];
      for (let place = 0; place < rows.length; place++) into[at + place] = values[rows[place]];
    },
  };
}

/** The names are those of the rows from `first` on. */
export function blockRun(quantity: Quantity, names: string[], blocks: string[], unit: string, first = 0): Run {
  const listed = blocks.length > 1 ? blocks : [];
  return {
    cells: names.flatMap((name) => [ALL_BLOCKS, ...listed].map((block) => ({ keys: [name, block], unit }))),
    read(balance, into, at) {
      const values = balance.operation[quantity];
      for (let row = first; row < first + names.length; row++) {
        into[at++] = balance.average(values, row);
        for (let block = 0; block < listed.length; block++) into[at++] = values[row * listed.length + block];
      }
    },
  };
}

function areaRun({ study }: StudyModel, source: Source, keys: string[]): Run {
  const { areas } = study.system;
  // The areas' imports cancel, but for rounding.
  const totalFactor = source === "net_import" ? 0 : 1;
  return {
    cells: [...areas, TOTAL].map((area) => ({ keys: [area, ...keys], unit: "MW" })),
    read(balance, into, at) {
      const values = balance.mw[source];
      let total = 0;
      for (let area = 0; area < areas.length; area++) total += into[at + area] = balance.average(values, area);
      into[at + areas.length] = totalFactor * total + 0;
    },
  };
}

export function sourcesOf({ study: { system }, layouts }: StudyModel): Source[] {
  const counts = {
    demand: 1,
    hydro: system.plants.length,
    thermal: system.thermals.length,
    renewable: system.renewables.length,
    net_import: system.links.length + (system.lines?.length ?? 0),
    deficit: system.deficit.length,
    fit_gap: layouts[0].whole.plantModels.filter(({ kind }) => kind !== "constant").length,
    market: system.markets?.length ?? 0,
    pumping: system.pumps.length,
    curtailed: system.renewables.length,
    battery: system.batteries?.length ?? 0,
    losses: Number(hasLosses(layouts[0].whole.largest)),
  };
  return SOURCES.filter((source) => counts[source] > 0);
}

function unitRuns({ study: { system } }: StudyModel): Run[] {
  return UNIT_KINDS.map(({ kind, table, mw }) => {
    const cells = system[table].map(({ name }) => ({ keys: [kind, name], unit: "MW" }));
    const read: Run["read"] = (balance, into, at) => {
      const values = balance.operation[mw];
      for (let row = 0; row < cells.length; row++) into[at + row] = balance.average(values, row);
    };
    return { cells, read };
  });
}

function storedEnergyRun({ study: { system }, layouts }: StudyModel): Run {
  const { stores } = layouts[0].whole;
  const areaOf = reservoirAreas(system).map((area, row) => (stores[row] ? area : undefined));
  const areas = system.areas.filter((area) => areaOf.includes(area));
  const places = areaOf.map((area) => (area === undefined ? -1 : areas.indexOf(area)));
  return {
    cells: [...areas, TOTAL].map((area) => ({ keys: [area], unit: "GWh" })),
    read({ operation: { storedGwh } }, into, at) {
      into.fill(0, at, at + areas.length + 1);
      for (let row = 0; row < places.length; row++) {
        if (places[row] >= 0) into[at + places[row]] += storedGwh[row];
        into[at + areas.length] += storedGwh[row];
      }
    },
  };
}

const WATER_USES = {
  evaporation: "evaporation",
  withdrawal: "withdrawal",
  artificial_inflow: "artificialInflow",
} as const satisfies Record<string, keyof Operation>;

function waterUseRuns({ study: { system }, layouts }: StudyModel): Run[] {
  return Object.entries(WATER_USES).map(([use, quantity]) => {
    const readings = layouts.flatMap(({ draft }) => draft.readings.filter((each) => each.quantity === quantity));
    const rows = [...new Set(readings.map(({ entry }) => entry))].sort((left, right) => left - right);
    const cellOf = (row: number) => ({
      keys: [system.reservoirs[row].name, use],
      unit: flowUnit(system.reservoirs[row]),
    });
    return picked(quantity, rows, cellOf);
  });
}
