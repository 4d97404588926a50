/**
 * Writes a synthetic system of the size of the largest in Castro and González, "A nonlinear optimization package for
 * long-term hydrothermal coordination": `node data/make-coordination.js FOLDER [SEED]`.
 * It has 33 months, 70 thermals on 5 fuels, 41 reservoirs with head data, 2 pumps, and hourly load.
 */
import { mean } from "simple-statistics";
import { randomStream } from "../dist/src/common/random.js";
import { requireVacant, writeCase } from "../dist/src/formats/case/write-case.js";
import { weeklyCase } from "./make-weekly.js";
import { count, isMain, round, tablesOf, wave } from "./synthetic.js";

const AREA = "System";
const MONTHS = 12;
const LEFT_OUT = /^Basin 5|^Basin 4 dam 1( |$)/;

/** Fuels are counted in MWh of heat. */
const FLEET = [
  { kind: "Nuclear", units: 5, mw: [900, 1050], fuels: ["uranium"], efficiency: [0.32, 0.34], outage: 0.06 },
  { kind: "Coal", units: 27, mw: [150, 480], fuels: ["coal"], efficiency: [0.32, 0.4], outage: 0.09 },
  {
    kind: "Combined cycle",
    units: 24,
    mw: [340, 440],
    fuels: ["gas", "distillate"],
    efficiency: [0.48, 0.58],
    outage: 0.06,
  },
  { kind: "Oil", units: 14, mw: [100, 300], fuels: ["oil"], efficiency: [0.3, 0.38], outage: 0.12 },
];

const FUELS = [
  { name: "uranium", price: 2.5 },
  {
    name: "coal",
    price: 11,
    max_delivery: 14e6,
    max_stock: 20e6,
    initial_stock: 8e6,
    final_stock: 8e6,
    final_stock_cost: 30,
  },
  { name: "gas", price: 30, max_delivery: 7e6, max_stock: 6e6, holding_cost: 0.3 },
  { name: "oil", price: 42 },
  { name: "distillate", price: 65 },
];

function fleet(between) {
  const units = FLEET.flatMap((group) =>
    count(group.units).map((number) => ({
      ...group,
      name: `${group.kind} ${number}`,
      efficiency: between(...group.efficiency),
    })),
  );
  return {
    thermals: units.map(({ name, mw, outage }) => ({
      name,
      area: AREA,
      max_mw: round(between(...mw), 3),
      cost: round(between(2, 5)),
      outage_rate: outage,
    })),
    fuels: FUELS.map((fuel) => ({ ...fuel, unit: "MWh" })),
    unit_fuels: units.flatMap(({ name, fuels, efficiency }) =>
      fuels.map((fuel) => ({ thermal: name, fuel, fuel_per_mwh: round(1 / efficiency) })),
    ),
    take_or_pay: [{ name: "Pipeline", fuel: "gas", quantity: 30e6, every: MONTHS }],
    emissions: [{ pollutant: "SO2", fuel: "coal", rate: 0.001 }],
    emission_caps: [{ name: "Sulphur", pollutant: "SO2", max: 150_000, max_cost: 20_000, every: MONTHS }],
  };
}

/** One week of hours for each month. */
function hourlyLoad(between) {
  return count(MONTHS).flatMap((season) =>
    count(168).map((hour) => {
      const shape = (1 + 0.08 * wave(season, 1, MONTHS)) * (1 + 0.2 * wave(hour, 15, 24)) * (hour > 120 ? 0.88 : 1);
      return { season, [AREA]: round(18_000 * shape * between(0.97, 1.03)) };
    }),
  );
}

/** All but eight dams of the weekly system, with its record by months. */
function rivers(seed) {
  const { tables } = weeklyCase(seed);
  const recordsOf = ({ columns, rows }) =>
    rows.map((row) => Object.fromEntries(columns.map((column, at) => [column, row[at]])));
  const kept = (table) => recordsOf(table).filter(({ name }) => !LEFT_OUT.test(name));
  const reservoirs = kept(tables.reservoirs).map((row) => ({ ...row, first_inflow: undefined }));
  const weeks = recordsOf(tables.inflows);
  const inflows = [...new Set(weeks.map(({ year }) => year))].flatMap((year) =>
    count(MONTHS).map((season) => {
      const inMonth = weeks.filter((week) => week.year === year && Math.ceil((week.season * MONTHS) / 52) === season);
      const flows = reservoirs.map(({ name }) => [name, round(mean(inMonth.map((week) => week[name])))]);
      return { year, season, ...Object.fromEntries(flows) };
    }),
  );
  return { reservoirs, plants: kept(tables.plants), pumps: kept(tables.pumps), inflows };
}

export function coordinationCase(seed = 1) {
  const random = randomStream(seed, "coordination system");
  const between = (low, high) => low + (high - low) * random();
  return {
    settings: {
      format: 1,
      name: "Coordination (synthetic)",
      currency: "EUR",
      start: "2025-01-01",
      step: "month",
      stages: 33,
      emergency_cost: 1500,
    },
    comments: { "": `A synthetic case, written by data/make-coordination.js with seed ${seed}.` },
    tables: tablesOf({
      load: hourlyLoad(between),
      deficit: [{ depth: 1, cost: 1500 }],
      ...fleet(between),
      ...rivers(seed),
    }),
  };
}

if (isMain(import.meta.url)) {
  const [folder, seed = "1"] = process.argv.slice(2);
  if (folder && /^\d+$/.test(seed)) {
    requireVacant(folder);
    await writeCase(folder, coordinationCase(Number(seed)));
  } else {
    console.error("Usage: node data/make-coordination.js FOLDER [SEED]");
    process.exitCode = 2;
  }
}
