import { expect, test } from "vitest";
import {
  expectNear,
  expectThousands,
  lake,
  modelOf,
  operationOf,
  optimumOf,
  plant,
  smallStudy,
  thermal,
  worstImbalance,
} from "./studies.js";

// At this efficiency, 100 m of head gives 0.9 MW per m³/s.
const head = (more) => ({ efficiency: 0.9 / 0.981, headLoss: 0, tailrace: [], units: [], ...more });
const site = (coefficients, more) => lake({ unit: "hm3", max: 720, level: { kind: "level", coefficients }, ...more });
const plane = (constantMw, perVolume, perFlow, perSpill = 0) => ({ constantMw, perVolume, perFlow, perSpill });
const fitOf = (planes, more) => ({
  planes,
  maxFlow: 100,
  maxMw: 1000,
  leastProductivity: 0.5,
  typicalProductivity: 1,
  ...more,
});
const withPlanes = (planes, more) => ({ fits: [fitOf(planes, more)] });
const headPlant = (more) => [plant({ maxFlow: 100, head: head(), ...more })];

test.each([10, 60, 200])(
  "a linear plant that spills and discharges apart gives the constant optimum at %i MW",
  async (mw) => {
    // Water is worth more through the turbines, so a model that let them run idle would send it all that way.
    const parts = {
      demand: [[[mw, 500]]],
      areas: ["A", "B"],
      years: [{ Lake: [150] }],
      thermals: [thermal("Gas", 1000, 10), thermal("Oil", 1000, 50, { area: "B" })],
      reservoirs: [site([100], { max: 0 }), lake({ name: "Pond", unit: "hm3", max: 0 })],
      plants: [
        ...headPlant({ dischargesTo: "Pond", productivity: 0.9 }),
        plant({ name: "Mill", area: "B", reservoir: "Pond", productivity: 2 }),
      ],
    };
    const hydroMw = Math.min(mw, 90);
    const thousands = (mw - hydroMw) * 10 + (500 - (2 * hydroMw) / 0.9) * 50;
    await expectThousands({ ...parts, settings: { production: "constant" } }, thousands);
    await expectThousands(parts, thousands);
    await expectThousands(parts, thousands, withPlanes([plane(0, 0, 0.9)], { leastProductivity: 0.9 }));
  },
);

test("a fixed volume needs no rows, and spreads its water to keep to the best segment", async () => {
  // 1 MW per m³/s up to 40, then 0.5. A mean of 50 m³/s gives 45 MW.
  const parts = { years: [{ Lake: [50] }], reservoirs: [site([100], { max: 0 })], plants: headPlant() };
  const options = withPlanes([plane(0, 0, 1), plane(20, 0, 0.5)]);
  await expectThousands(parts, 550, options);
  expect((await modelOf(parts, options)).program.templates[0].rowNames).toHaveLength(2);
});

test("head counts the incoming volume as much as the outgoing", async () => {
  // Emptying 360 hm³ is 100 m³/s at a mean volume of 180: 0.05 × 180 + 0.8 × 100 = 89 MW.
  const parts = { reservoirs: [site([100], { initial: 360 })], plants: headPlant() };
  await expectThousands(parts, 110, withPlanes([plane(0, 0, 1), plane(0, 0.05, 0.8)]));
});

test("spill never generates, and lowers the output", async () => {
  // 100 of 300 m³/s are turbined: 100 − 0.1 × 200 = 80 MW.
  const parts = { years: [{ Lake: [300] }], reservoirs: [site([100], { max: 0 })], plants: headPlant() };
  await expectThousands(parts, 200, withPlanes([plane(0, 0, 1), plane(100, 0, 0, -0.1)]));
});

test("outages and a lowered max_flow leave a share of the turbines", async () => {
  // A quarter of the plant takes 25 m³/s and gives (20 + 0.5 × 100) / 4 MW.
  const changes = [{ table: "plants", field: "maxFlow", value: 50 }];
  const parts = {
    years: [{ Lake: [300] }],
    reservoirs: [site([100], { max: 0 })],
    plants: headPlant({ outageRate: 0.5 }),
  };
  await expectThousands({ ...parts, changes }, 825, withPlanes([plane(0, 0, 1), plane(20, 0, 0.5)]));
});

test("a flood that drowns the plant leaves the stage feasible", async () => {
  const plants = headPlant({ head: head({ tailrace: [0, 0.1] }) });
  const { program } = await modelOf({ years: [{ Lake: [5000] }], reservoirs: [site([100], { max: 0 })], plants });
  expect(await optimumOf(program)).toBeLessThanOrEqual(1e6 + 1e-3);
});

const sloping = { reservoirs: [site([80, 0.1], { initial: 360 })], plants: headPlant({ productivity: 1 }) };

test("results give the true output, and the fit gap closes the balance", async () => {
  // The lake empties at 100 m³/s, with a mean level of 80 + 0.1 × 180 = 98 m.
  const constant = { ...sloping, settings: { production: "constant" } };
  const corrected = await operationOf(constant, { trueOutput: true });
  expectNear([corrected.plantMw[0], corrected.fitGapMw[0]], [88.2, 11.8]);
  expectNear((await operationOf(constant)).plantMw, [100]);

  const piecewise = await operationOf({ ...sloping, demand: [200] });
  expectNear(piecewise.plantMw, [88.2]);
  expect(worstImbalance(smallStudy(sloping), piecewise)).toBeLessThan(1e-6);
});

test("a plant may keep constant production in a piecewise study", async () => {
  await expectThousands({ ...sloping, plants: headPlant({ productivity: 1, production: "constant" }) }, 0);
  expect((await modelOf(sloping)).program.caveats).toEqual([
    expect.stringMatching(/1 plant is a piecewise-linear fit/),
  ]);
});

test("asking for piecewise production without head data is not passed over in silence", async () => {
  expect((await modelOf({ settings: { production: "piecewise" } })).notices[0]).toMatch(/no plant has head data/);
});
