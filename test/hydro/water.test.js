import { describe, expect, test } from "vitest";
import { InfeasibleError } from "../../dist/src/common/errors.js";
import { pathOfSeries } from "../../dist/src/hydro/paths.js";
import {
  costOf,
  expectNear,
  expectThousands,
  lake,
  modelOf,
  runMyopically,
  operationOf,
  optimumOf,
  plant,
  thermal,
} from "./studies.js";

const river = (name, more) => lake({ name, unit: "hm3", max: 360, ...more });
const full = (more) => [lake({ initial: 100, ...more })];

describe("cascades", () => {
  const cascade = {
    demand: [1000],
    reservoirs: [river("Lake", { initial: 360, spillsTo: "Weir" }), river("Weir", { max: 0 })],
    plants: [
      plant({ productivity: 2, maxFlow: 60, dischargesTo: "Weir" }),
      plant({ name: "Mill", reservoir: "Weir", productivity: 0.5 }),
    ],
  };

  test("turbined and spilled water both pass on, and a plant keeps to its flow", async () => {
    // 360 hm³ is 100 m³/s: 60 through the dam, and all of it through the mill. One more hm³ would be spilled to the mill.
    const operation = await operationOf(cascade);
    expectNear(operation.plantMw, [120, 50]);
    expectNear(operation.spill, [40, 0]);
    expectNear(operation.turbined, [60, 100]);
    expectNear(operation.waterValue, [(10 * 0.5) / 0.0036, (10 * 0.5) / 0.0036]);
    expectNear(operation.waterValuePerMwh, [10 * (0.5 / 2.5), 10]);
  });

  test("only a reservoir that stores is a state", async () => {
    const { program } = await modelOf(cascade);
    expect(program.templates[0].stateNames).toEqual(['volume of "Lake" (hm³)']);
    expect([...program.initialState]).toEqual([360]);
  });

  test("a site of fixed volume releases an initial excess", async () => {
    await expectThousands({ reservoirs: [lake({ min: 5, max: 5, initial: 25 })] }, 800);
  });

  test("spill is priced by volume, and may be capped", async () => {
    const flood = { years: [{ Lake: [150] }], plants: [plant({ productivity: 1 })] };
    await expectThousands({ ...flood, reservoirs: [river("Lake", { max: 0, spillCost: 1000 })] }, 50 * 3.6);
    const { program } = await modelOf({ ...flood, reservoirs: [river("Lake", { max: 0, maxSpill: 49 })] });
    await expect(optimumOf(program)).rejects.toThrow(InfeasibleError);
  });

  test("a canal carries water to a better plant, up to its cap and at its price", async () => {
    // Of 100 m³/s, 30 make 3 MW each, and 70 make 1.
    const parts = {
      demand: [1000],
      reservoirs: [river("Lake", { initial: 360 }), river("Pond", { max: 0 })],
      plants: [plant({ productivity: 1 }), plant({ name: "Steep", reservoir: "Pond", productivity: 3 })],
      canals: [{ name: "Cut", from: "Lake", to: "Pond", maxFlow: 30, cost: 1000 }],
    };
    await expectThousands(parts, (1000 - 160) * 10 + 30 * 3.6);
  });

  test("a canal's minimum is hard, or missed at its price", async () => {
    const canal = { name: "Cut", from: "Lake", minFlow: 20 };
    await expectThousands({ reservoirs: full(), canals: [canal] }, 200);
    await expectThousands({ reservoirs: full(), canals: [{ ...canal, minFlowCost: 4000 }] }, 80);
  });
});

describe("limits on water", () => {
  // Demand comes only in stage 2, so whatever stage 1 must let go is replaced by gas at 10 thousand a GWh.
  const late = [0, 100];

  test("a minimum release is hard, or missed at its price", async () => {
    await expectThousands({ demand: late, reservoirs: full({ minRelease: 30 }) }, 300);
    await expectThousands({ demand: late, reservoirs: full({ minRelease: 30, minReleaseCost: 4000 }) }, 120);
  });

  test("a maximum release is hard, or passed at its price", async () => {
    await expectThousands({ reservoirs: full({ maxRelease: 70 }) }, 300);
    await expectThousands({ reservoirs: full({ maxRelease: 70, maxReleaseCost: 4000 }) }, 120);
  });

  test("a lower rule curve is charged in every stage that ends below it", async () => {
    // Using the last 20 GWh in stage 1 saves 10 thousand each, and costs the price twice.
    await expectThousands({ demand: [100, 0], reservoirs: full({ ruleMin: 20, ruleMinCost: 4000 }) }, 160);
    await expectThousands({ demand: [100, 0], reservoirs: full({ ruleMin: 20, ruleMinCost: 6000 }) }, 200);
  });

  test("an upper rule curve is hard, or passed at its price", async () => {
    await expectThousands({ demand: late, reservoirs: full({ ruleMax: 60 }) }, 400);
    await expectThousands({ demand: late, reservoirs: full({ ruleMax: 60, ruleMaxCost: 4000 }) }, 160);
  });

  test("end targets hold on both sides, in the last stage only and at its discount", async () => {
    const settings = { discount: 0.5 };
    await expectThousands({ demand: [100, 0], reservoirs: full({ final: 50, finalCost: 16_000 }), settings }, 50 * 8);
    await expectThousands({ demand: [100, 0], reservoirs: full({ final: 50 }), settings }, 50 * 10);
    // Spilling costs 3 thousand a GWh, and keeping the excess 2.
    await expectThousands(
      { demand: [0], reservoirs: full({ finalMax: 40, finalMaxCost: 2000, spillCost: 3000 }) },
      120,
    );
  });

  test("a missed limit is reported by name, also at a site of fixed volume", async () => {
    const operation = await operationOf({ reservoirs: [lake({ max: 0, final: 5, finalCost: 7 })] });
    expect(operation.violations).toEqual([{ name: 'shortfall from end target of "Lake" (GWh)', amount: 5 }]);
    expect(costOf(operation, "finalVolume")).toBeCloseTo(35);
  });

  test("artificial inflow makes a hard limit feasible", async () => {
    // The 30 GWh that must be released also displace gas.
    await expectThousands({ reservoirs: [lake({ minRelease: 30, artificialInflowCost: 50_000 })] }, 30 * 50 + 700);
  });

  test("a hard limit has a row in the user's words and numbers", async () => {
    const { program } = await modelOf({ reservoirs: [river("Lake", { minRelease: 30 })], plants: [] });
    const { rowNames, rowLower } = program.templates[0];
    expect(rowLower[rowNames.indexOf('minimum release of "Lake" (m³/s)')]).toBe(30);
  });
});

describe("losses", () => {
  test("a withdrawal leaves the system, or is cut at its price", async () => {
    await expectThousands({ reservoirs: full({ withdrawal: 25 }) }, 250);
    await expectThousands({ reservoirs: full({ withdrawal: 25, withdrawalCost: 4000 }) }, 100);
  });

  test("evaporation follows the mean surface", async () => {
    // Emptying from 360 hm³, the surface averages (30 + 10) / 2 km². 8.64 mm a day of it is 2 m³/s.
    const reservoirs = [river("Lake", { initial: 360, evaporation: 8.64, surface: 30, minSurface: 10 })];
    const operation = await operationOf({ reservoirs, plants: [plant({ productivity: 1 })] });
    expectNear(operation.evaporation, [2]);
    expectNear(operation.plantMw, [98]);
  });
});

describe("pumped storage", () => {
  const dayAndNight = {
    blocks: ["day", "night"],
    blockShares: [[0.5, 0.5]],
    demand: [[[200], [0]]],
    thermals: [thermal("Coal", 100, 10), thermal("Oil", 1000, 50)],
  };

  test("moves cheap energy to the peak, less its losses", async () => {
    // 50 MW of coal by night gives 40 MW by day.
    const pumps = [{ name: "Pump", area: "A", to: "Lake", maxMw: 50, consumption: 1.25 }];
    await expectThousands({ ...dayAndNight, pumps }, (150 * 10 + 60 * 50) / 2);
  });

  test("takes its consumption from the lift, and no more water than the lower lake has", async () => {
    // A lift of 100 m at an efficiency of 0.981 takes 1 MW per m³/s. The plant discharges elsewhere, so the 36 hm³
    // below are 20 m³/s for one night, and give 16 MW by day.
    const at = (metres) => ({ kind: "level", coefficients: [metres] });
    const reservoirs = [river("Lake", { level: at(150) }), river("Pond", { initial: 36, level: at(50) })];
    const pumps = [
      { name: "Pump", area: "A", from: "Pond", to: "Lake", maxMw: 90, head: { efficiency: 0.981, headLoss: 0 } },
    ];
    const parts = { ...dayAndNight, reservoirs, pumps, plants: [plant({ productivity: 0.8 })] };
    await expectThousands(parts, (120 * 10 + 84 * 50) / 2);
  });
});

describe("the value of final water", () => {
  const steps = (more) => [
    { upTo: 30, value: 25, ...more },
    { upTo: 80, value: 5, ...more },
  ];

  test("a curve keeps the water that is worth more than gas", async () => {
    // 30 GWh above min are kept, at 25 thousand each; 60 are used.
    const reservoirs = full({ min: 10 });
    await expectThousands({ reservoirs, terminalValues: steps() }, 400 - 750);
    const perGwh = steps({ reservoir: "Lake" }).map((step) => ({ ...step, value: 1000 * step.value }));
    await expectThousands({ reservoirs, terminalValues: perGwh }, 400 - 750);
  });

  test("a curve of stored energy counts what water yields downstream", async () => {
    // 180 hm³ at 2 MW per m³/s is 100 GWh.
    const parts = { reservoirs: [river("Lake", { initial: 180 })], plants: [plant({ productivity: 2 })] };
    await expectThousands({ ...parts, terminalValues: steps() }, 300 - 750);
  });

  const cut = (intercept, ...slopes) => ({
    intercept,
    slopes: Float64Array.from(slopes),
    state: Float64Array.of(0, 4),
  });
  const volume = 'volume of "Lake" (GWh)';

  test("saved cuts are discounted, and a state that this study lacks is held at its mean", async () => {
    // After: max(1,600 − 40 v, 0) thousand at a discount of 0.5, so 40 GWh are kept. The lag adds 4 × 100 × 0.5.
    const terminalCuts = { stateNames: [volume, "lag"], cuts: [cut(1.6e6, -4e4, 1e5), cut(0, 0, 1e5)] };
    const parts = { reservoirs: full(), settings: { discount: 0.5 } };
    await expectThousands(parts, 400 + 200, { terminalCuts });
    expect((await modelOf(parts, { terminalCuts })).program.caveats.join()).toMatch(/lag.*held at their mean/);
  });

  test("a saved policy's feasibility cuts hold at the end", async () => {
    // 30 − v ≤ 0.
    const terminalCuts = { stateNames: [volume], cuts: [cut(0, 0)], feasibilityCuts: [cut(30, -1)] };
    await expectThousands({ reservoirs: full() }, 300, { terminalCuts });
  });

  test("saved cuts that do not know a reservoir are refused", async () => {
    const terminalCuts = { stateNames: ["other", "lag"], cuts: [cut(0, 0, 0)] };
    await expect(modelOf({}, { terminalCuts })).rejects.toThrow(`no value on the ${volume}`);
  });

  test("the user is told when there is none, and what to do", async () => {
    expect((await modelOf({})).notices.join()).toMatch(/will empty.*end target.*terminal\.policy.*cyclic/);
    expect((await modelOf({ reservoirs: full({ final: 5 }) })).notices).toEqual([]);
  });
});

test.each([
  ["maxMw", 0, 1],
  ["maxFlow", 0, 1],
  ["outageRate", 1, 1],
  ["productivity", 0.72, 3],
])("stored energy and the value of a MWh follow a stage's change to a plant's %s", async (field, value, share) => {
  // At 0.36 MW per m³/s, each plant gets 100 MWh from a hm³. Only the lower one changes, and only in stage 1.
  const sites = ["Upper", "Lower"];
  const model = await modelOf({
    demand: [100, 100],
    years: [{ Upper: [0] }],
    reservoirs: [
      lake({ name: "Upper", unit: "hm3", initial: 50, ruleMin: 40, spillsTo: "Lower" }),
      lake({ name: "Lower", unit: "hm3", max: 0 }),
    ],
    plants: sites.map((name, at) => plant({ name, reservoir: name, dischargesTo: sites[at + 1], productivity: 0.36 })),
    changes: [{ table: "plants", name: "Lower", field, value, stages: { first: 1, last: 1 } }],
  });
  const [first, second] = runMyopically(model, pathOfSeries(model, [Float64Array.of(0), Float64Array.of(0)]));
  expectNear([first.storedGwh[0], first.waterValuePerMwh[0], second.storedGwh[0]], [4 * share, 10, 8]);
});
