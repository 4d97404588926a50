import { sum } from "simple-statistics";
import { expect, test } from "vitest";
import { randomStream } from "../../../dist/src/common/random.js";
import { readCase } from "../../../dist/src/formats/case/read-case.js";
import { Capacity } from "../../../dist/src/hydro/adequacy/capacity.js";
import { shavePeaks } from "../../../dist/src/hydro/adequacy/duration.js";
import { runInput } from "../../../dist/src/jobs/simulation/run.js";
import { faultsOf } from "../../formats/case/support.js";
import { rowsOf, smallCase } from "../../jobs/result-support.js";
import { scratchFolder } from "../../support/command.js";
import { costOf, expectNear, lake, operationOf, thermal } from "../studies.js";

function fleetOf(count) {
  const random = randomStream(1, "fleet");
  return Array.from({ length: count }, () => ({ maxMw: 20 + 180 * random(), outageRate: 0.02 + 0.15 * random() }));
}

/** Dispatches the units in order in each of their outage states. */
function enumerate(units, loadMw) {
  const expected = { mw: units.map(() => 0), shortMw: 0, chance: 0 };
  for (let state = 0; state < 2 ** units.length; state++) {
    const isUp = (unit) => (state >> unit) & 1;
    const chance = units.reduce((all, { outageRate }, unit) => all * (isUp(unit) ? 1 - outageRate : outageRate), 1);
    let left = loadMw;
    units.forEach(({ maxMw }, unit) => {
      const mw = Math.min(left, isUp(unit) * maxMw);
      expected.mw[unit] += chance * mw;
      left -= mw;
    });
    expected.shortMw += chance * left;
    if (left > 0) expected.chance += chance;
  }
  return expected;
}

async function run(files, set) {
  const out = scratchFolder();
  const summary = await runInput(smallCase(files), {
    out,
    set,
    iterations: 10,
    simulations: 0,
    workers: 1,
    measures: false,
  });
  expect(summary.failures).toEqual([]);
  return { out, ...summary.adequacy };
}

const pair = "name,area,max_mw,cost,outage_rate\nOne,A,60,10,0.1\nTwo,A,60,20,0.1\n";
const dry = "name,unit,min,max,initial,first_inflow\nLake,GWh,0,0,0,0\n";

test("a run of ten units matches the enumeration of their 1,024 states, with hydro on the peak", async () => {
  const units = fleetOf(10);
  const rows = units.map(({ maxMw, outageRate }, unit) => `U${unit},A,${maxMw},${10 + unit},${outageRate}\n`);
  const files = {
    "thermals.csv": `name,area,max_mw,cost,outage_rate\n${rows.toReversed().join("")}`,
    "blocks.csv": "block,share\nlow,0.5\npeak,0.2\nmid,0.3\n",
    "demand.csv": "stage,block,A\n1,low,500\n1,mid,800\n1,peak,950\n",
  };
  const { out, unservedMwh, lossOfLoadHours } = await run(files, { stages: "1" });
  // The lake's 50 GWh take the plant's 100 MW off the 200 hours of peak, and 100 MW off the 300 hours of mid.
  const blocks = [
    [500, 500],
    [300, 700],
    [200, 850],
  ].map(([hours, mw]) => ({ hours, ...enumerate(units, mw) }));
  const total = (valueOf) => sum(blocks.map((block) => block.hours * valueOf(block)));
  expect(Math.abs(unservedMwh - total(({ shortMw }) => shortMw))).toBeLessThan(1e-9);
  expect(Math.abs(lossOfLoadHours - total(({ chance }) => chance))).toBeLessThan(1e-9);
  const generation = rowsOf(out, "expected_generation", { kind: "thermal" });
  expectNear(
    generation.map(({ mwh }, unit) => mwh / total(({ mw }) => mw[unit])),
    units.map(() => 1),
    9,
  );
});

test("every scenario counts by its probability, and a load equal to the capacity is served", async () => {
  // Capacity is 0, 60 or 120 with chances 0.01, 0.18 and 0.81. Stage 1 has 60 MW and no water: 0.6 MW and 0.01.
  // Stage 2 has 100 MW when dry, 1 + 0.18 × 40 MW and 0.19, and none when wet.
  const files = { "thermals.csv": pair, "reservoirs.csv": dry, "demand.csv": "stage,A\n1,60\n2,100\n" };
  const { unservedMwh, lossOfLoadHours } = await run(files);
  expectNear([unservedMwh, lossOfLoadHours], [600 + 8200 / 2, 10 + 190 / 2]);
});

test("areas help each other only where a link joins them", async () => {
  const files = {
    "thermals.csv": pair.replace("Two,A", "Two,B"),
    "reservoirs.csv": dry,
    "demand.csv": "stage,A,B\n1,30,20\n",
  };
  const apart = await run(files, { stages: "1" });
  expectNear([apart.unservedMwh, apart.lossOfLoadHours], [5000, 190]);
  const linked = await run({ ...files, "links.csv": "from,to,max_mw\nA,B,50\nB,A,50\n" }, { stages: "1" });
  expectNear([linked.unservedMwh, linked.lossOfLoadHours], [500, 10]);
});

test("118 units of odd sizes, whose levels are merged, stay close to a convolution in tenths of a MW", () => {
  const units = fleetOf(118).map((unit) => ({ ...unit, maxMw: Math.round(10 * unit.maxMw) / 10 }));
  const fullMw = sum(units.map(({ maxMw }) => maxMw));
  const chanceOut = new Float64Array(Math.round(10 * fullMw) + 1);
  chanceOut[0] = 1;
  for (const { maxMw, outageRate } of units) {
    const size = Math.round(10 * maxMw);
    for (let out = chanceOut.length - 1; out >= 0; out--)
      chanceOut[out] = (1 - outageRate) * chanceOut[out] + (out >= size ? outageRate * chanceOut[out - size] : 0);
  }
  const capacity = Capacity.of(units);
  expect(capacity.roundingMw).toBeGreaterThan(0);
  for (const reserveMw of [1500.05, 2500.05]) {
    const expected = (valueOf) =>
      chanceOut.reduce((all, chance, out) => all + chance * valueOf(out / 10 - reserveMw), 0);
    expect(Math.abs(capacity.shortfallMw(fullMw - reserveMw) / expected((mw) => Math.max(0, mw)) - 1)).toBeLessThan(
      1e-3,
    );
    expect(Math.abs(capacity.lossChance(fullMw - reserveMw) / expected((mw) => Number(mw > 0)) - 1)).toBeLessThan(1e-2);
  }
});

test.each([
  [30, 100, [70, 70, 40], 30],
  [50, 20, [80, 55, 40], 50],
  [500, 50, [50, 20, 0], 230],
])("%d MWh of at most %d MW shave the peaks", (mwh, maxMw, left, placed) => {
  const loads = Float64Array.of(100, 70, 40);
  expect(shavePeaks(loads, [1, 2, 2], mwh, maxMw)).toBeCloseTo(placed);
  expectNear(loads, left);
});

test("blocks are fitted to hourly load, and adequacy goes by the hours", async () => {
  const hours = [50, 110, 40, 90, 60].map((mw, hour) => `2029-12-01 0${hour}:00,${mw}\n`).join("");
  const files = { "thermals.csv": pair, "reservoirs.csv": dry, "demand.csv": null, "load.csv": `date,A\n${hours}` };
  const settings = { stages: "1", load_blocks: "2" };
  const { system } = (await readCase(smallCase(files), settings)).study;
  expectNear([...system.blockShares[11], ...system.demand.mw[11].flat()], [0.4, 0.6, 100, 50]);
  const { out, lossOfLoadHours } = await run(files, settings);
  expect(lossOfLoadHours).toBeCloseTo(400 * 0.19 + 600 * 0.01);
  expect(rowsOf(out, "duration_curve")[1]).toMatchObject({ hours: 400, load_mw: 90, block_mw: 100 });
  expect(await faultsOf(smallCase(files))).toEqual([expect.stringMatching(/^load.csv.* in season 1\./)]);
});

test("emergency energy raises the water value by its price times the chance of lost load", async () => {
  // 20 GWh leave 80 MW to two units of 60: 0.01 × 80 + 0.18 × 20 = 4.4 MW short, and 0.19 for each MW more.
  const thermals = ["One", "Two"].map((name) => thermal(name, 60, 10, { outageRate: 0.1 }));
  const parts = { thermals, reservoirs: [lake({ initial: 20 })] };
  expect((await operationOf(parts)).waterValuePerMwh[0]).toBeCloseTo(10);
  const priced = await operationOf({ ...parts, emergencyCost: 1000 });
  expectNear([priced.waterValuePerMwh[0], costOf(priced, "emergency") / 1000, priced.cost / 1000], [200, 4400, 5200]);
});

test("a large fleet's emergency cost is within its stated 1% below the enumeration", async () => {
  const units = fleetOf(12);
  const thermals = units.map(({ maxMw, outageRate }, unit) => thermal(`U${unit}`, maxMw, 10, { outageRate }));
  for (const share of [0.6, 0.7, 0.8]) {
    const loadMw = share * sum(units.map(({ maxMw }) => maxMw));
    const ratio =
      costOf(await operationOf({ thermals, demand: [loadMw], emergencyCost: 1 }), "emergency") /
      1000 /
      enumerate(units, loadMw).shortMw;
    expect(ratio).toBeGreaterThan(0.99);
    expect(ratio).toBeLessThan(1 + 1e-9);
  }
});
