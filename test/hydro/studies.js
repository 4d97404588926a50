/**
 * Small studies whose optima can be found on paper. A stage lasts 1,000 hours, so 1 MW is 1 GWh a stage, 1 m³/s is
 * 3.6 hm³ a stage, and 1 MW at a price of 1 costs 1,000.
 */
import { expect } from "vitest";
import { solveExtensive } from "../../dist/src/engine/extensive/extensive.js";
import { operationReader } from "../../dist/src/hydro/operation.js";
import { COST_KINDS } from "../../dist/src/hydro/quantities.js";
import { translateStudy } from "../../dist/src/hydro/translate.js";
import { loadHighs, minimize } from "../../dist/src/lp/highs.js";
import { copyProgram } from "../../dist/src/lp/linear-program.js";
import { applyOutcome } from "../../dist/src/program/patch.js";
import { outcomeValues } from "../../dist/src/program/program.js";
import { recordFromRows } from "../../dist/src/scenarios/record.js";

await loadHighs();

export const lake = (more) => ({ name: "Lake", unit: "GWh", min: 0, max: 100, initial: 0, ...more });
export const plant = (more) => ({ name: "Dam", area: "A", reservoir: "Lake", maxMw: 1000, ...more });
export const thermal = (name, maxMw, cost, more) => ({ name, area: "A", minMw: 0, maxMw, cost, ...more });

/** `years` lists each year of the record as {series: its values by season}; the last value fills the year. */
function recordOf(years) {
  const names = Object.keys(years[0]);
  const rows = years.flatMap((series, year) =>
    Array.from({ length: 12 }, (_, index) => {
      const values = names.map((name) => series[name][index] ?? series[name].at(-1));
      return { year: 2000 + year, season: index + 1, values };
    }),
  );
  return recordFromRows(names, 12, rows);
}

/** `demand` is by stage: a number, or [block][area]. By default, gas at 10 serves whatever an empty lake does not. */
export function smallStudy({ demand = [100], years = [{ Lake: [0] }], settings, ...tables } = {}) {
  const none = "deficit links linkLimits renewables pumps canals terminalValues drivers changes".split(" ");
  const system = {
    ...Object.fromEntries(none.map((table) => [table, []])),
    areas: ["A"],
    blocks: ["all"],
    blockShares: [[1]],
    demand: { by: "stage", mw: demand.map((mw) => (Array.isArray(mw) ? mw : [[mw]])) },
    thermals: [thermal("Gas", 1000, 10)],
    reservoirs: [lake()],
    plants: [plant()],
    ...tables,
  };
  const timing = { start: "2030-01-01", step: "month", stages: demand.length, hours: 1000, discount: 1 };
  return { name: "Small", ...timing, inflows: { model: "historical" }, ...settings, system, record: recordOf(years) };
}

export const modelOf = (parts, options) => translateStudy(smallStudy(parts), { seed: 1, ...options });

/** A process from its nodes, the first of which is the root. */
export function processOf(names, nodes, lags) {
  return { model: "par", names, nodes, lags, root: [{ node: 0, probability: 1 }], notices: [], caveats: [] };
}

export async function optimumOf(program) {
  return (await solveExtensive(program)).objective;
}

/** The optimum of a small study, in thousands. */
export async function expectThousands(parts, thousands, options) {
  const { program } = await modelOf(parts, options);
  expect((await optimumOf(program)) / 1000).toBeCloseTo(thousands, 5);
}

/** Runs a path with no regard for the future, and returns each stage's operation. */
export function runMyopically(model, path, readerOptions) {
  const { program } = model;
  const read = operationReader(model, readerOptions);
  let state = program.initialState;
  return path.map(({ node, values: randomValues }) => {
    const { template, noise } = program.nodes[node];
    const stage = copyProgram(program.templates[template]);
    applyOutcome(stage, program.noises[noise].targets, randomValues);
    stage.incoming.forEach((column, index) => (stage.lower[column] = stage.upper[column] = state[index]));
    const { status, objective, values, rowDuals } = minimize(stage);
    expect(status).toBe("optimal");
    state = Float64Array.from(stage.outgoing, (column) => values[column]);
    return read({ node, outcome: -1, randomValues, weight: 1, cost: objective, futureCost: 0, values, rowDuals });
  });
}

/** The operation of the first stage in its first outcome. */
export async function operationOf(parts, readerOptions) {
  const model = await modelOf(parts);
  const values = outcomeValues(model.program.noises[model.program.nodes[0].noise], 0);
  return runMyopically(model, [{ node: 0, values }], readerOptions)[0];
}

export const costOf = (operation, kind) => operation.costs[COST_KINDS.indexOf(kind)];

export function expectNear(actual, expected, digits = 6) {
  expect([...actual]).toEqual(expected.map((value) => expect.closeTo(value, digits)));
}

/** The largest miss of any water balance (in flow) or power balance (in MW), and of the sum of costs (relative). */
export function worstImbalance({ system }, operation) {
  const { period, blockHours } = operation;
  const entry = (row, block) => row * blockHours.length + block;
  const meanOf = (quantity, row) =>
    blockHours.reduce((sum, hours, block) => sum + (hours * quantity[entry(row, block)]) / period.hours, 0);
  const water = new Map();
  const move = (ledger, amount, from, to) => {
    if (from !== undefined) ledger.set(from, (ledger.get(from) ?? 0) - amount);
    if (to !== undefined) ledger.set(to, (ledger.get(to) ?? 0) + amount);
  };
  system.reservoirs.forEach(({ name, unit, spillsTo }, row) => {
    const stored = (operation.storage[row] - operation.startStorage[row]) / (unit === "GWh" ? 0.001 : 0.0036);
    move(water, stored / period.hours + operation.evaporation[row] + operation.withdrawal[row], name);
    move(water, operation.inflow[row] + operation.artificialInflow[row], undefined, name);
    move(water, operation.spill[row], name, spillsTo);
  });
  system.plants.forEach((each, row) =>
    move(water, meanOf(operation.plantFlow, row), each.reservoir, each.dischargesTo),
  );
  system.pumps.forEach(({ from, to }, row) => move(water, meanOf(operation.pumpFlow, row), from, to));
  system.canals.forEach(({ from, to }, row) => move(water, operation.canalFlow[row], from, to));

  const misses = blockHours.flatMap((_, block) => {
    const power = new Map();
    const at = (quantity, row) => operation[quantity][entry(row, block)];
    system.areas.forEach((area, row) =>
      move(power, at("demandMw", row) - at("deficitMw", row) - at("fitGapMw", row), area),
    );
    for (const [table, quantity] of Object.entries({
      plants: "plantMw",
      thermals: "thermalMw",
      renewables: "renewableMw",
    })) {
      system[table].forEach(({ area }, row) => move(power, at(quantity, row), undefined, area));
    }
    system.pumps.forEach(({ area }, row) => move(power, at("pumpMw", row), area));
    system.links.forEach(({ from, to }, row) => move(power, at("linkMw", row), from, to));
    return [...power.values()];
  });
  const costMiss =
    (operation.costs.reduce((sum, cost) => sum + cost, 0) - operation.cost) / (1 + Math.abs(operation.cost));
  return Math.max(...[...water.values(), ...misses, costMiss].map(Math.abs));
}
