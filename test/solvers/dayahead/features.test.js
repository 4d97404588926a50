import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { forebay, scratchFolder } from "../../support/command.js";
import { priceRows, solveDay, writeDay } from "./support.js";
import { longTest } from "../../support/long.js";

/** Volumes are in GWh, so a lake of 0.1 holds 100 MWh. */
const lake = (more) => ({ name: "lake", unit: "GWh", min: 0, max: 1, initial: 0.1, ...more });
const plant = (more) => ({ name: "A", reservoir: "lake", max_mw: 60, ...more });
const day = (prices, ofLake, ofPlant, more) => ({
  ...{ prices: priceRows(prices), reservoirs: [lake(ofLake)], plants: [plant(ofPlant)] },
  ...more,
});
const near = (values, digits = 6) => values.map((value) => expect.closeTo(value, digits));

it.each([
  // 60 MWh at 50 and 40 at 30.
  ["sells in the dearest hours", day([10, 50, 30]), [0, 60, 40], 4200],
  ["keeps to min_flow", day([10, 50, 30], {}, { min_flow: 45 }), [0, 55, 45], 4100],
  // Two starts give 3000 + 1600 − 2000; idling at 10 MW between gives 3000 + 100 + 1200 − 1000.
  ["stays on to save a start", day([50, 10, 40], {}, { min_flow: 10, start_cost: 1000 }), [60, 10, 30], 3300],
  ["keeps to max_starts", day([50, 10, 40], {}, { min_flow: 10, max_starts: 1 }), [60, 10, 30], 4300],
  ["pays no start when already on", day([50], {}, { start_cost: 900, initially_on: true }), [60], 3000],
  ["avoids a forbidden zone", day([50, 30], {}, { forbidden_from: 20, forbidden_to: 45 }), [55, 45], 4100],
  ["honours the least release", day([10, 50, 30], { min_release: 15 }), [15, 60, 25], 3900],
  ["honours the greatest release", day([10, 50, 30], { max_release: 40 }), [20, 40, 40], 3400],
  ["leaves water for a withdrawal", day([10, 50], { withdrawal: 25 }), [0, 50], 2500],
  ["meets an end target", day([10, 50, 30], { final: 0.03 }), [0, 60, 10], 3300],
  // Water is worth 40 a MWh below the target, so only the hour at 50 takes it: 3000 − 40 × 40.
  ["buys out of a priced target", day([10, 50, 30], { final: 0.08, final_cost: 40_000 }), [0, 60, 0], 1400],
  // A full lake with 80 MW coming: turbining at −5 beats spilling at 8, and at −20 does not.
  [
    "weighs spill against negative prices",
    day([-5, -20], { max: 0.1, min: 0.1, first_inflow: 80, spill_cost: 8000 }),
    [60, 0],
    -300 - 800,
  ],
  ["scales by the stage's hours", day([10, 50], {}, {}, { settings: { hours: 0.25 } }), [60, 60], 900],
  [
    "takes inflows by the stage",
    day([50, 30], { initial: 0 }, {}, { inflows: [10, 70].map((flow, t) => ({ stage: t + 1, lake: flow })) }),
    [10, 60],
    2300,
  ],
  [
    "applies changes",
    day([10, 50, 30], {}, {}, { changes: [{ table: "plants", column: "max_mw", stage: 2, value: 0 }] }),
    [40, 0, 60],
    2200,
  ],
  // 100 MWh bought at 10 lift 80, of which 60 can be sold: it buys 75.
  [
    "pumps",
    day([10, 50], { initial: 0 }, {}, { pumps: [{ name: "P", to: "lake", max_mw: 100, consumption: 1.25 }] }),
    [0, 60],
    2250,
  ],
  // Points (20, 16), (50, 50), (60, 54): beyond the best flow, a unit of water earns 0.4 × 50 < 1.13 × 30.
  [
    "runs at best efficiency",
    day([50, 30], {}, { min_flow: 20, best_flow: 50, max_flow: 60, min_flow_loss: 0.2, max_flow_loss: 0.1 }),
    [50, 50],
    4000,
  ],
  // It must pass 35 m³/s: halfway from (20, 16) to (50, 50), however much it would like to make less.
  [
    "stays on its curve at a negative price",
    day(
      [-10],
      { min: 0.1, max: 0.1, first_inflow: 35, max_spill: 0 },
      { min_flow: 20, best_flow: 50, max_flow: 60, min_flow_loss: 0.2, max_flow_loss: 0.1 },
    ),
    [35],
    -330,
  ],
])("%s", async (_, tables, flows, profit) => {
  const result = await solveDay(tables);
  expect(result.column("schedule", "flow")).toEqual(near(flows));
  expect(result.profit.expected).toBeCloseTo(profit, 6);
});

it("splits a delayed release between two stages, and delivers what was on its way", async () => {
  const { column } = await solveDay({
    prices: priceRows([50, 10, 10, 10]),
    reservoirs: [lake({ initial: 0.06 }), lake({ name: "weir", max: 0, initial: 0 })],
    plants: [
      plant({ discharges_to: "weir", travel_hours: 1.25, flow_before: 8 }),
      plant({ name: "B", reservoir: "weir" }),
    ],
  });
  expect(column("schedule", "flow", (row) => row.plant === "B")).toEqual(near([8, 45 + 2, 15, 0]));
});

it("delays spill", async () => {
  const top = lake({ initial: 0.05, spills_to: "weir", spill_travel_hours: 1, spill_before: 5 });
  const reservoirs = [top, lake({ name: "weir", max: 0, initial: 0 })];
  const { column } = await solveDay({
    prices: priceRows([50, 10]),
    reservoirs,
    plants: [plant({ reservoir: "weir" })],
  });
  expect(column("schedule", "flow")).toEqual(near([5, 50]));
});

it("spills nothing that it could keep", async () => {
  const { column } = await solveDay(day([10, 10], { initial: 0.9 }));
  expect(column("storage", "spill")).toEqual([0, 0]);
});

it("weighs scenarios by their probabilities", async () => {
  const scenarios = [0.9, 0.1].map((probability, index) => ({ name: `n${index + 1}`, probability }));
  const { profit } = await solveDay({
    ...day([0], { initial: 0.06 }),
    prices: priceRows([30, 20], [0, 60]),
    scenarios,
  });
  expect([profit.expected, ...profit.scenarios]).toEqual(near([1620, 1800, 0]));
});

it("values the water left by a curve, apart from the profit", async () => {
  const terminal_values = [{ reservoir: "lake", up_to: 1, value: 40_000 }];
  const { profit, endValue, objective } = await solveDay(day([10, 50, 30], {}, {}, { terminal_values }));
  expect([profit.expected, endValue, objective]).toEqual(near([3000, 1600, 4600]));
});

it("values the water left by a saved policy", async () => {
  // Water is short and always displaces a thermal unit at 40, so that is its value.
  const longTerm = writeDay({
    settings: { step: "month", stages: 2, hours: 100 },
    demand: [1, 2].map((season) => ({ season, grid: 50 })),
    thermals: [{ name: "gas", area: "grid", max_mw: 50, cost: 40 }],
    reservoirs: [lake()],
    plants: [plant({ area: "grid" })],
    inflows: Array.from({ length: 12 }, (_, month) => ({ year: 2000, season: month + 1, lake: 0 })),
  });
  const policy = scratchFolder();
  expect((await forebay("train", longTerm, "--out", policy, "--workers", 1)).status).toBe(0);
  const settings = { "terminal.policy": policy, "terminal.stage": 1 };
  const { profit, endValue } = await solveDay(day([10, 50, 30], {}, {}, { settings }));
  expect([profit.expected, endValue]).toEqual(near([3000, -60 * 40], 4));
  const stranger = day([10], { name: "other" }, { reservoir: "other" }, { settings });
  await expect(solveDay(stranger)).rejects.toThrow(/values none of this case's water/);
});

it("is exact at a fixed head, up to the generator's cap", async () => {
  // 0.00981 × 0.9 × 100 = 0.8829 MW for each of the 100 m³/s·h; the dear hour takes what fills 60 MW.
  const tables = day([50, 30], { unit: "hm3", initial: 0.36, level_0: 100 }, { efficiency: 0.9, max_flow: 90 });
  const { profit, method } = await solveDay(tables);
  expect([method, profit.expected]).toEqual(["exact", expect.closeTo(60 * 50 + 28.29 * 30, 5)]);
});

it("takes the tailwater from the lake below", async () => {
  // 100 m³/s move 0.36 hm³: the mean levels are 100 + 10 × 0.82 and 50 + 20 × 0.18.
  const inHm3 = (more) => lake({ unit: "hm3", max_spill: 0, ...more });
  const { profit, bound } = await solveDay({
    prices: priceRows([10]),
    reservoirs: [
      inHm3({ initial: 1, level_0: 100, level_1: 10 }),
      inHm3({ name: "low", initial: 0, level_0: 50, level_1: 20 }),
    ],
    plants: [plant({ discharges_to: "low", tailwater_from: "low", max_flow: 100, productivity_1: 0.01 })],
  });
  expect(profit.expected).toBeCloseTo(10 * 100 * 0.01 * (108.2 - 53.6), 5);
  expect(bound).toBeCloseTo(profit.expected, 1);
});

it("runs only at flows that its units can share", async () => {
  // Units of 40 to 50 m³/s allow 40–50 and 80–100. Of 120 in all, 80 + 40 beats 100 + 0.
  const units = [{ plant: "A", count: 2, max_mw: 50, min_flow: 40, max_flow: 50, efficiency_0: 0.9 }];
  const tables = day([50, 45], { unit: "hm3", initial: 0.432, level_0: 100 }, { max_mw: 100 }, { units });
  const { column, profit, bound } = await solveDay(tables);
  expect(column("schedule", "flow")).toEqual(near([80, 40], 4));
  expect([profit.expected, bound]).toEqual(near([0.8829 * 5800, 0.8829 * 5800], 3));
});

// Selling x of 60 MWh in hour 1 earns 100 x in one scenario and 60 (60 − x) in the other: equal at x = 22.5.
const gamble = (settings) => ({ ...day([0], { initial: 0.06 }), prices: priceRows([100, 0], [0, 60]), settings });

it("traces the frontier over the floor", async () => {
  const { column } = await solveDay(gamble({ "frontier.points": 3 }));
  expect(column("frontier", "worst")).toEqual(near([0, 1125, 2250], 4));
  expect(column("frontier", "expected")).toEqual(near([3000, 2625, 2250], 4));
});

it("traces the frontier over lambda, and leaves no stale table behind", async () => {
  // Each MWh moved loses 20 of the mean and gains 60 in the tail, which pays from lambda = 1/4.
  const { column, out } = await solveDay(gamble({ "frontier.points": 6, "risk.lambda": 0, "risk.alpha": 0.5 }));
  expect(column("frontier", "cvar")).toEqual(near([0, 0, 2250, 2250, 2250, 2250], 4));
  const { profit } = await solveDay(gamble({ "risk.measure": "worst" }), { out });
  expect(profit.scenarios).toEqual(near([2250, 2250], 4));
  expect(existsSync(join(out, "frontier.csv"))).toBe(false);
});

it("writes the summary of format 1", async () => {
  const { out } = await solveDay(day([10, 50, 30], {}, { start_cost: 100 }));
  const read = (file) => JSON.parse(readFileSync(file, "utf8"));
  const rounded = (_, value) => (typeof value === "number" ? Number(value.toFixed(6)) : value);
  const written = JSON.parse(JSON.stringify(read(join(out, "summary.json")), rounded));
  expect(written).toMatchObject(read(new URL("summary-1.json", import.meta.url)));
});

it("writes a report, but not over the results of another command", async () => {
  const { out } = await solveDay(day([10, 50]));
  expect(readFileSync(join(out, "report.html"), "utf8")).toContain("Test");
  writeFileSync(join(out, "summary.json"), '{"command": "run"}');
  await expect(solveDay(day([10, 50]), { out })).rejects.toThrow(/not a schedule's/);
});

it("names the limits that conflict", async () => {
  const failure = solveDay(day([10, 50], { min_release: 70 }));
  await expect(failure).rejects.toThrow(/minimum release of "lake" \(MW\) in stage \d: at least 70/);
  const stuck = day([10], { min: 0.1, max: 0.1, first_inflow: 5, max_spill: 0 }, { min_flow: 20 });
  await expect(solveDay(stuck)).rejects.toThrow(/below a plant's min_flow/);
});

longTest("answers on the command line, with status 3 for a floor out of reach", async () => {
  const [folder, out] = [writeDay(gamble({})), scratchFolder()];
  const [plain, greedy, trained] = await Promise.all([
    forebay("schedule", folder, "--out", out, "--json"),
    forebay("schedule", folder, "--out", scratchFolder(), "--set", "min_profit=2300"),
    forebay("train", folder, "--out", scratchFolder()),
  ]);
  expect(plain.json.profit).toMatchObject({ expected: expect.closeTo(3000, 6), scenarios: near([6000, 0]) });
  expect([greedy.status, greedy.stderr]).toEqual([3, expect.stringContaining("highest reachable floor is 2250.")]);
  expect([trained.status, trained.stderr]).toEqual([2, expect.stringContaining("forebay schedule")]);
});
