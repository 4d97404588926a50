import { expect, test } from "vitest";
import { randomStream } from "../../../dist/src/common/random.js";
import { coordinate } from "../../../dist/src/jobs/solvers/coordinate.js";
import { scratchFolder } from "../../support/command.js";
import { headCase, HOURS } from "../nonlinear/cases.js";

const EMERGENCY_PRICE = 800;

/** The mean cost of an hour, over every pattern of outages, with the units loaded in the order given. */
function enumerated(units, loads) {
  const costOf = ([unit, ...dearer], mw) => {
    if (!unit) return EMERGENCY_PRICE * mw;
    const served = Math.min(mw, unit.max_mw);
    const running = unit.cost * served + costOf(dearer, mw - served);
    return (1 - unit.outage_rate) * running + unit.outage_rate * costOf(dearer, mw);
  };
  return loads.reduce((total, mw) => total + costOf(units, mw), 0) / loads.length;
}

async function planOf(units, loads, hydroMw, water) {
  const path = await headCase({
    lake: { initial: water },
    plant: { max_mw: hydroMw, productivity: 1 },
    settings: { stages: 1, production: "constant" },
    tables: {
      blocks: loads.map((_, block) => ({ block: `b${block}`, share: 1 / loads.length })),
      demand: loads.map((Town, block) => ({ stage: 1, block: `b${block}`, Town })),
      thermals: units.map((unit, index) => ({ name: `T${index}`, area: "Town", ...unit })),
      deficit: [{ depth: 1, cost: EMERGENCY_PRICE }],
    },
  });
  return coordinate(path, { out: scratchFolder(), levels: 2, simulations: 0, workers: 1, tell: () => {} });
}

test.each([1, 2, 3, 4])("the refined curve prices a load as every pattern of outages does (seed %i)", async (seed) => {
  const random = randomStream(seed, "curve");
  const units = [10, 30, 60, 120].map((cost) => ({
    cost,
    max_mw: 60 + 120 * random(),
    outage_rate: seed % 2 ? 0.15 * random() : 0,
  }));
  const loads = Array.from({ length: 8 }, () => 100 + 280 * random() ** 2);
  const { status, objective, curveError } = await planOf(units, loads, 0, 0);
  expect(status).toBe("converged");
  expect(curveError).toBeLessThanOrEqual(0.001);
  expect(Math.abs(objective / (HOURS * enumerated(units, loads)) - 1)).toBeLessThan(0.002);
});

test("hydro shaves the peak no further than its capacity", async () => {
  // A mean of 20 MW takes 50 off the peak, which is all the plant has, and 30 off the next block.
  const units = [10, 40, 90].map((cost) => ({ cost, max_mw: 120, outage_rate: 0.05 }));
  const { objective } = await planOf(units, [330, 250, 150, 100], 50, 20);
  expect(objective / (HOURS * enumerated(units, [280, 220, 150, 100]))).toBeCloseTo(1, 3);
});

test.each([
  ["a thermal's", 1e12, 0],
  ["a plant's", 400, 1e12],
])("%s idle capacity does not change the plan", async (_, spareMw, hydroMw) => {
  const units = [
    { cost: 10, max_mw: 150, outage_rate: 0.1 },
    { cost: 60, max_mw: spareMw, outage_rate: 0.05 },
  ];
  const loads = [300, 220, 160, 100];
  const { status, objective } = await planOf(units, loads, hydroMw, 0);
  expect(status).toBe("converged");
  expect(Math.abs(objective / (HOURS * enumerated(units, loads)) - 1)).toBeLessThan(0.002);
});
