import { describe, expect, test } from "vitest";
import { InfeasibleError, InputError } from "../../dist/src/common/errors.js";
import {
  costOf,
  expectNear,
  expectThousands,
  lake,
  modelOf,
  operationOf,
  optimumOf,
  plant,
  thermal,
} from "./studies.js";

const twoBlocks = { blocks: ["peak", "base"], blockShares: [[0.25, 0.75]] };
const cheapAndDear = (more) => [thermal("Coal", 100, 10, more), thermal("Oil", 1000, 50)];

describe("areas", () => {
  test("thermals run in merit order above their minimum", async () => {
    // Oil must give 30: 70 × 10 + 30 × 50.
    await expectThousands({ thermals: [thermal("Coal", 100, 10), thermal("Oil", 100, 50, { minMw: 30 })] }, 2200);
  });

  test("an outage rate derates a thermal and a plant", async () => {
    // Of 300 MW: the plant 100 × 0.5, coal 100 × 0.8, and oil 170.
    const hydro = { reservoirs: [lake({ initial: 100 })], plants: [plant({ maxMw: 100, outageRate: 0.5 })] };
    await expectThousands({ demand: [300], ...hydro, thermals: cheapAndDear({ outageRate: 0.2 }) }, 800 + 8500);
  });

  test("deficit tiers are shares of demand, and apply to their own area", async () => {
    // A sheds 10 at 100 and 40 at 200; B may use only the common tier, for all its 20.
    const deficit = [
      { area: "A", depth: 0.1, cost: 100 },
      { depth: 1, cost: 200 },
    ];
    const parts = { areas: ["A", "B"], demand: [[[100, 20]]], thermals: [thermal("Gas", 50, 10)], deficit };
    await expectThousands(parts, 500 + 1000 + 8000 + 4000);
  });

  test("without tiers, demand must be met", async () => {
    const { program } = await modelOf({ thermals: [thermal("Gas", 50, 10)] });
    await expect(optimumOf(program)).rejects.toThrow(InfeasibleError);
  });

  test("water shaves the peak block, and each block has its own price", async () => {
    // 10 GWh is 40 MW over the peak's 250 hours, which leaves 20 MW of oil there.
    const parts = {
      ...twoBlocks,
      demand: [[[160], [80]]],
      thermals: cheapAndDear(),
      reservoirs: [lake({ initial: 10 })],
    };
    const operation = await operationOf(parts);
    expect(operation.cost).toBeCloseTo(250 * (1000 + 1000) + 750 * 800);
    expectNear(operation.plantMw, [40, 0]);
    expectNear(operation.marginalCost, [50, 10]);
    expectNear(operation.waterValue, [50_000]);
    expectNear(operation.waterValuePerMwh, [50]);
  });

  const network = {
    areas: ["A", "B", "C"],
    demand: [[[0, 100, 100]]],
    thermals: [
      thermal("Gas", 1000, 10),
      thermal("Oil B", 100, 50, { area: "B" }),
      thermal("Oil C", 100, 40, { area: "C" }),
    ],
    links: [
      { name: "AB", from: "A", to: "B", maxMw: 60, cost: 1 },
      { name: "AC", from: "A", to: "C", maxMw: 70, cost: 0 },
    ],
  };

  test("a full link parts the prices of its ends", async () => {
    const operation = await operationOf(network);
    expectNear(operation.linkMw, [60, 70]);
    expectNear(operation.marginalCost, [10, 50, 40]);
    expect(costOf(operation, "transmission")).toBeCloseTo(60_000);
  });

  test("a joint limit goes to the link that saves most", async () => {
    // AB + 2 AC ≤ 100: AB takes 60 and AC 20.
    const terms = [
      { link: "AB", factor: 1 },
      { link: "AC", factor: 2 },
    ];
    const parts = { ...network, linkLimits: [{ name: "Exports", maxMw: 100, terms }] };
    await expectThousands(parts, 80 * 10 + 60 + 40 * 50 + 80 * 40);
  });

  test("wind follows its profile and is curtailed when it is too much", async () => {
    const wind = { name: "Wind", area: "A", maxMw: 200, profile: { by: "season", shares: [[0.2, 0.75]] } };
    const operation = await operationOf({ ...twoBlocks, demand: [[[100], [100]]], renewables: [wind] });
    expectNear(operation.renewableMw, [40, 100]);
    expectNear(operation.curtailedMw, [0, 50]);
    expect(operation.cost).toBeCloseTo(250 * 60 * 10);
  });
});

describe("changes", () => {
  test("apply by season and by stage, with later rows winning", async () => {
    // From November: prices of 10, 20, 20 and 30, and in stage 1 only 40 MW of coal.
    const coal = { table: "thermals", name: "Coal" };
    const changes = [
      { ...coal, field: "cost", seasons: { first: 12, last: 2 }, value: 20 },
      { ...coal, field: "cost", stages: { first: 4, last: Infinity }, value: 30 },
      { ...coal, field: "maxMw", stages: { first: 1, last: 1 }, value: 40 },
    ];
    const parts = {
      demand: [100, 100, 100, 100],
      thermals: cheapAndDear(),
      changes,
      settings: { start: "2030-11-01" },
    };
    await expectThousands(parts, 400 + 3000 + 2000 + 2000 + 3000);
  });

  test("let a site of fixed volume begin to store", async () => {
    // Stage 1's inflow of 30 must be used or lost, and 20 of stage 2's 50 can wait for stage 3's demand.
    const changes = [{ table: "reservoirs", field: "max", stages: { first: 2, last: 3 }, value: 20 }];
    await expectThousands(
      { demand: [0, 0, 100], years: [{ Lake: [30, 50, 0] }], reservoirs: [lake({ max: 0 })], changes },
      800,
    );
  });
});

describe("yearly operating hours", () => {
  const year = Array(12).fill(100);

  test("a priced maximum is passed only where that is cheaper", async () => {
    // An hour of coal saves 100 × 40 = 4,000. Coal may run 6,000 of 12,000 hours.
    const allCoal = 12_000;
    await expectThousands(
      { demand: year, thermals: cheapAndDear({ maxHours: 6000, maxHoursCost: 5000 }) },
      allCoal + 6 * 4000,
    );
    await expectThousands(
      { demand: year, thermals: cheapAndDear({ maxHours: 6000, maxHoursCost: 3000 }) },
      allCoal + 6 * 3000,
    );
  });

  test("a priced minimum makes a dear unit run", async () => {
    // An hour of oil costs 100 × 40 more than coal, and missing it costs 5,000.
    const thermals = [thermal("Coal", 100, 10), thermal("Oil", 100, 50, { minHours: 2000, minHoursCost: 5000 })];
    await expectThousands({ demand: year, thermals }, 12_000 + 2 * 4000);
  });

  test("the count starts again each year, and a part of a year gets its share", async () => {
    // Year 1 has no demand, and its hours do not carry over: 3 months of year 2 allow 1,500 of 3,000 hours.
    const demand = [...Array(12).fill(0), 100, 100, 100];
    await expectThousands({ demand, thermals: cheapAndDear({ maxHours: 6000 }) }, 1500 + 7500);
  });

  // Stage 2 needs 100 MW from thermals if dry, and nothing if wet. Two stages allow a sixth of the yearly hours.
  const wetOrDry = {
    demand: [0, 100],
    years: [{ Lake: [0, 0] }, { Lake: [0, 100] }],
    reservoirs: [lake({ firstInflow: 0 })],
  };

  test("a mean maximum lets the dry scenario use the wet one's hours", async () => {
    // A mean of 300 hours is 600 when dry: (60 × 10 + 40 × 50) / 2. In each scenario, it is (30 × 10 + 70 × 50) / 2.
    await expectThousands({ ...wetOrDry, thermals: cheapAndDear({ maxMeanHours: 1800 }) }, 1300);
    await expectThousands({ ...wetOrDry, thermals: cheapAndDear({ maxHours: 1800 }) }, 1900);
  });

  test("a mean minimum is met where it costs least", async () => {
    // Oil of 100 MW must average 300 hours: 600 when dry, where it displaces coal and not water.
    const thermals = [thermal("Coal", 100, 10), thermal("Oil", 100, 50, { minMeanHours: 1800, maxMeanHours: 2400 })];
    await expectThousands({ ...wetOrDry, thermals }, (40 * 10 + 60 * 50) / 2);
  });

  test("the mean of a later year is taken over branches that parted in an earlier one", async () => {
    // The tree parts at stage 2, and only stage 13 has demand. A mean of 150 hours there is 600 at a chance of 1/4.
    const chain = (name, probability, lastInflow) =>
      Array.from({ length: 12 }, (_, index) => ({
        name: `${name}${index}`,
        parent: index === 0 ? "root" : `${name}${index - 1}`,
        probability: index === 0 ? probability : 1,
        values: Float64Array.of(index === 11 ? lastInflow : 0),
      }));
    const root = { name: "root", probability: 1, values: Float64Array.of(0) };
    const inflows = { model: "tree", given: [root, ...chain("dry", 0.25, 0), ...chain("wet", 0.75, 100)] };
    const parts = { demand: [...Array(12).fill(0), 100], thermals: cheapAndDear({ maxMeanHours: 1800 }) };
    await expectThousands({ ...parts, settings: { inflows } }, (60 * 10 + 40 * 50) / 4);
  });

  test("a mean limit is refused with too many branches, or a random first stage", async () => {
    const thermals = cheapAndDear({ maxMeanHours: 1800 });
    const years = Array.from({ length: 17 }, (_, inflow) => ({ Lake: [inflow] }));
    await expect(modelOf({ ...wetOrDry, thermals, years })).rejects.toThrow(/16 branches a node, and 17/);
    await expect(modelOf({ ...wetOrDry, thermals, reservoirs: [lake()] })).rejects.toThrow(InputError);
  });
});

describe("commitment", () => {
  const committed = (more) => cheapAndDear({ commitment: true, minMw: 40, ...more });

  test("a unit is off where demand is below its minimum", async () => {
    await expectThousands({ demand: [30, 60], thermals: committed({ runningCost: 100 }) }, 30 * 50 + 60 * 10 + 100);
    expect([...(await operationOf({ demand: [60], thermals: committed() })).thermalOn]).toEqual([1, NaN]);
  });

  test("a start is paid for each time, and not for a unit that is already on", async () => {
    // Running in a stage of 60 MW saves 2,400 thousand, so a start of 2,000 thousand pays and one of 3,000 does not.
    const demand = [60, 0, 60];
    await expectThousands({ demand, thermals: committed({ startCost: 2e6 }) }, 2 * (600 + 2000));
    await expectThousands({ demand, thermals: committed({ startCost: 3e6, initiallyOn: true }) }, 600 + 3000);
  });
});
