/** A case's tables of single paths: the columns of each, and its rows for one stage. */
import { COST_KINDS, type Quantity } from "../../hydro/quantities.js";
import type { PowerSystem } from "../../hydro/system.js";
import type { Value } from "../tables/table.js";
import { type AreaBalance, SOURCES, UNIT_KINDS } from "./area-balance.js";

export interface PathTable {
  columns: string[];
  write: (system: PowerSystem, balance: AreaBalance, add: (values: Value[]) => void) => void;
}

export const COST_KIND_NAMES = COST_KINDS.map((kind) => kind.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`));

const RESERVOIR_COLUMNS: Record<string, Quantity> = {
  start_storage: "startStorage",
  storage: "storage",
  inflow: "inflow",
  turbined: "turbined",
  spill: "spill",
  evaporation: "evaporation",
  withdrawal: "withdrawal",
  artificial_inflow: "artificialInflow",
  water_value: "waterValue",
  water_value_mwh: "waterValuePerMwh",
};
const RESERVOIR_QUANTITIES = Object.values(RESERVOIR_COLUMNS);

function eachBlock(rows: number, blocks: string[], visit: (row: number, block: number, entry: number) => void): void {
  for (let entry = 0; entry < rows * blocks.length; entry++) {
    visit(Math.floor(entry / blocks.length), entry % blocks.length, entry);
  }
}

/** Columns are only ever added at the end, so the later sources follow the marginal cost. */
const PRICE_PLACE = SOURCES.indexOf("curtailed") + 1;

export const PATH_TABLES: Record<string, PathTable> = {
  path_reservoirs: {
    columns: ["reservoir", ...Object.keys(RESERVOIR_COLUMNS)],
    write: ({ reservoirs }, { operation }, add) =>
      reservoirs.forEach(({ name }, row) => add([name, ...RESERVOIR_QUANTITIES.map((each) => operation[each][row])])),
  },
  path_areas: {
    columns: [
      "area",
      "block",
      "hours",
      ...SOURCES.map((source) => `${source}_mw`).toSpliced(PRICE_PLACE, 0, "marginal_cost"),
    ],
    write: ({ areas, blocks }, { operation: { blockHours, marginalCost }, mw }, add) =>
      eachBlock(areas.length, blocks, (area, block, entry) => {
        const sources = SOURCES.map((source) => mw[source][entry]);
        add([areas[area], blocks[block], blockHours[block], ...sources.toSpliced(PRICE_PLACE, 0, marginalCost[entry])]);
      }),
  },
  path_units: {
    columns: ["kind", "name", "block", "mw", "flow", "on"],
    write(system, { operation }, add) {
      for (const { kind, table, mw, flow } of UNIT_KINDS) {
        eachBlock(system[table].length, system.blocks, (row, block, entry) => {
          const on = kind === "thermal" ? operation.thermalOn[row] : undefined;
          const name = system[table][row].name;
          add([kind, name, system.blocks[block], operation[mw][entry], flow && operation[flow][entry], on]);
        });
      }
    },
  },
  path_links: {
    columns: ["link", "block", "mw"],
    write: ({ links, blocks }, { operation: { linkMw } }, add) =>
      eachBlock(links.length, blocks, (link, block, entry) => add([links[link].name, blocks[block], linkMw[entry]])),
  },
  path_lines: {
    columns: ["line", "block", "mw", "loss_mw", "shadow_price", "rent"],
    write: (
      { lines = [], blocks },
      { operation: { lineMw, lineLossMw, lineShadowPrice, lineRent, blockHours } },
      add,
    ) =>
      eachBlock(lines.length, blocks, (line, block, entry) => {
        const rent = lineRent[entry] * blockHours[block];
        add([lines[line].name, blocks[block], lineMw[entry], lineLossMw[entry], lineShadowPrice[entry], rent]);
      }),
  },
  path_batteries: {
    columns: ["battery", "block", "charge_mw", "discharge_mw", "energy_mwh"],
    write: ({ batteries = [], blocks }, { operation: { chargeMw, dischargeMw, batteryMwh } }, add) =>
      eachBlock(batteries.length, blocks, (battery, block, entry) =>
        add([batteries[battery].name, blocks[block], chargeMw[entry], dischargeMw[entry], batteryMwh[entry]]),
      ),
  },
  path_canals: {
    columns: ["canal", "flow"],
    write: ({ canals }, { operation }, add) => canals.forEach(({ name }, row) => add([name, operation.canalFlow[row]])),
  },
  path_costs: {
    columns: ["kind", "cost", "present_value"],
    write: (_, { operation: { costs, weight } }, add) =>
      costs.forEach((cost, kind) => cost !== 0 && add([COST_KIND_NAMES[kind], cost, weight * cost])),
  },
};
