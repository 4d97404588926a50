import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { sum } from "simple-statistics";
import { expect, test } from "vitest";
import { readPolicy } from "../../dist/src/formats/policy-file.js";
import { runInput } from "../../dist/src/jobs/simulation/run.js";
import { trainInput } from "../../dist/src/jobs/training/train.js";
import { example, fixture } from "../formats/case/support.js";
import { forebay, scratchFolder } from "../support/command.js";
import { rowsOf, smallCase, summaryOf } from "./result-support.js";
import { longTest } from "../support/long.js";

const near = (value) => expect.closeTo(value, 3);

async function run(input, options) {
  const out = options?.out ?? scratchFolder();
  return { out, summary: await runInput(input, { out, workers: 1, simulations: 20, measures: false, ...options }) };
}

test("a run of the small case gives the numbers found on paper", async () => {
  const out = scratchFolder();
  const { json } = await forebay("run", smallCase(), "--out", out, "--simulations", 400, "--workers", 1, "--json");
  expect(json).toMatchObject({ bound: near(1_500_000), simulation: { count: 400, quantiles: "sketch" }, failures: [] });
  expect(Math.abs(json.simulation.mean - 1_500_000)).toBeLessThan(3 * json.simulation.stdError);
  // Knowing that stage 2 is wet saves the gas for 10 GWh, half the time.
  expect(json.measures.evpi).toEqual(near(50_000));
  expect(json.record).toMatchObject({
    mean: near(1_500_000),
    stdError: null,
    var95: near(2_400_000),
    quantiles: "exact",
  });
  expect(json.record.costByKind).toEqual({ thermal: near(750_000), deficit: near(750_000) });

  const summary = summaryOf(out);
  expect(summary).toMatchObject({ ...json, format: 1 });
  expect(readdirSync(out).sort()).toEqual([...summary.files, "policy.forebay", "summary.json"].sort());
  expect(summary.firstStage).toMatchObject({
    isRandom: false,
    reservoirs: [{ storage: near(10), turbined: near(40), waterValue: near(25_000), waterValuePerMwh: near(25) }],
    areas: [{ hydroMw: near(40), thermalMw: near(60), marginalCost: near(25) }],
  });

  const record = (table, where) => rowsOf(out, table, { simulation: "record", ...where });
  // A start in December takes its January from the next year of the record.
  expect(record("paths")).toMatchObject([
    { path: 2000, cost: near(600_000), deficit_mwh: 0 },
    { path: 2001, cost: near(2_400_000), deficit_mwh: near(30_000) },
  ]);
  expect(record("marginal_cost", { stage: 2 })).toMatchObject([
    { date: "2031-01-01", unit: "EUR/MWh", max: near(100) },
  ]);
  expect(record("deficit_risk", { area: "A" })).toMatchObject([
    { year: 2030, probability: 0 },
    { year: 2031, probability: 0.5, mean_mwh: near(15_000), cvar95_mwh: near(30_000) },
    { year: "(total)", probability: 0.5 },
  ]);
  // With 20 GWh all of it is turbined against deficit; with 60, what is beyond 40 is kept.
  const release = (share) => rowsOf(out, "release_table", { stage: 1, inflow_level: "dry", storage_share: share });
  expect(release(0.2)).toMatchObject([{ turbined: near(20), water_value_mwh: near(100) }]);
  expect(release(0.6)).toMatchObject([{ turbined: near(40), storage: near(20), water_value_mwh: near(25) }]);
});

longTest("the example's tables balance, and are the same on any number of workers", async () => {
  const options = { iterations: 3, simulations: 12, detail: 2, set: { stages: "3" }, method: "sddp" };
  const [one, three] = [await run(example, options), await run(example, { ...options, workers: 3 })];
  for (const file of one.summary.files.filter((name) => name.endsWith(".csv") && name !== "convergence.csv")) {
    expect(readFileSync(join(three.out, file), "utf8"), file).toBe(readFileSync(join(one.out, file), "utf8"));
  }
  const sampled = (table, where) => rowsOf(one.out, table, { simulation: "sampled", ...where });
  const { mean, costByKind, detailedPaths } = one.summary.simulation;
  expect(sum(Object.values(costByKind)) / mean).toBeCloseTo(1, 10);
  expect(sum(sampled("cost").map((row) => row.mean)) / mean).toBeCloseTo(2, 10);
  expect(sum(sampled("path_costs", { path: 2 }).map((row) => row.present_value))).toEqual(
    near(sampled("paths")[1].cost),
  );
  expect(detailedPaths.path_areas).toBe(2);
  for (const row of sampled("path_areas")) {
    const supply = ["hydro", "thermal", "renewable", "net_import", "deficit", "fit_gap"].map(
      (each) => row[`${each}_mw`],
    );
    expect(sum(supply) - row.pumping_mw).toEqual(near(row.demand_mw));
  }
  const totals = sampled("generation", { stage: 2, area: "(total)" }).filter(({ source }) => source !== "curtailed");
  expect(sum(totals.map((row) => (row.source === "demand" ? -row.mean : row.mean)))).toEqual(near(0));
});

test("a cyclic study reports five years, and costs over the whole of its paths", async () => {
  // With no water, each stage costs 600,000 + 4,000,000; at a discount of 0.9 that is 46,000,000 in all.
  const input = smallCase({ "plants.csv": "name,area,reservoir,max_mw\nDam,A,Lake,0\n" });
  const { out, summary } = await run(input, { iterations: 2, set: { cyclic: "true", stages: "12", discount: "0.9" } });
  expect(summary.simulation.mean / 46e6).toBeCloseTo(1, 2);
  expect(summary.record.caveats.join()).toMatch(/leaves out about 0.09\d%/);
  expect(summary.study.reservoirs[0].max).toHaveLength(60);
  expect(rowsOf(out, "storage").at(-1)).toMatchObject({ stage: 60, date: "2035-11-01" });
});

test("a missed priced limit is counted and warned of", async () => {
  const reservoirs = "name,unit,min,max,initial,first_inflow,final,final_cost\nLake,GWh,0,100,50,0,5,1\n";
  const { out, summary } = await run(smallCase({ "reservoirs.csv": reservoirs }));
  expect(rowsOf(out, "violations", { simulation: "record" })).toMatchObject([
    { probability: 0.5, max_amount: near(5) },
  ]);
  expect(summary.warnings.join()).toMatch(/end target of "Lake"/);
});

test("a second run removes the first one's tables, and nothing else", async () => {
  const input = smallCase();
  const { out } = await run(input, { workbook: true });
  const { default: readWorkbook } = await import("read-excel-file/node");
  const sheets = await readWorkbook(join(out, "results.xlsx"));
  expect(sheets.find(({ sheet }) => sheet === "summary").data).toContainEqual(["record.mean", near(1_500_000)]);
  expect(sheets.find(({ sheet }) => sheet === "storage").data).toHaveLength(1 + rowsOf(out, "storage").length);
  writeFileSync(join(out, "notes.csv"), "mine");
  const { summary } = await run(input, { out, simulations: 0 });
  expect(summary.simulation).toBeUndefined();
  expect(["storage.csv", "results.xlsx", "notes.csv"].map((file) => existsSync(join(out, file)))).toEqual([
    false,
    false,
    true,
  ]);
});

test.each(["onIteration", "show"])("an interrupt at %s leaves the policy and a summary that says so", async (hook) => {
  const controller = new AbortController();
  const { out, summary } = await run(smallCase(), {
    simulations: 100_000,
    signal: controller.signal,
    [hook]: () => controller.abort(),
  });
  expect(readPolicy(out).policy.history.length).toBeGreaterThan(0);
  expect(summary.simulation).toBeUndefined();
  expect(summary.files).toEqual(["convergence.csv", "future_cost.csv", "inputs.csv"]);
  expect(summaryOf(out).warnings.join()).toMatch(/Interrupted/);
});

test("a step that fails costs neither the policy nor the other results", async () => {
  const out = scratchFolder();
  mkdirSync(join(out, "release_table.csv"));
  const { status, stdout, stderr } = await forebay(
    "run",
    smallCase(),
    "--out",
    out,
    "--workers",
    1,
    "--simulations",
    5,
  );
  expect(status).toBe(1);
  expect(stderr).toMatch(/lack the release table/);
  expect(stdout).toMatch(/On the record +1,500,000 EUR/);
  expect(readPolicy(out).policy.history.at(-1).bound).toEqual(near(1_500_000));
});

longTest("every key and column of format 1 is still written", async () => {
  const frozen = JSON.parse(readFileSync(new URL("results-format-1.json", import.meta.url), "utf8"));
  const { out } = await run(fixture, { simulations: 4, measures: true });
  const keysOf = (value, path) =>
    value && typeof value === "object"
      ? Object.entries(value).flatMap(([key, inner]) => keysOf(inner, Array.isArray(value) ? path : `${path}.${key}`))
      : [path];
  expect(keysOf(summaryOf(out), "")).toEqual(expect.arrayContaining(keysOf(frozen.summary, "")));
  for (const [file, header] of Object.entries(frozen.headers)) {
    expect(readFileSync(join(out, file), "utf8").slice(0, header.length), file).toBe(header);
  }
});

test("training another study into a run's folder leaves nothing of the run", async () => {
  const { out } = await run(smallCase());
  await forebay("frontier", smallCase(), "--out", out, "--lambdas", 0, "--simulations", 2, "--workers", 1);
  expect(readdirSync(out)).toEqual(expect.arrayContaining(["frontier.csv", "report.html"]));
  await forebay("train", smallCase(), "--out", out, "--set", "discount=0.9", "--workers", 1);
  expect(readdirSync(out).sort()).toEqual([".forebay-results", "convergence.csv", "future_cost.csv", "policy.forebay"]);
});

test("train and run say how much make-up inflow is used", async () => {
  // Years alternate between 10 and −10 throughout, so −10 is followed by −10: the empty lake lacks 10 GWh twice.
  const months = [...Array(12).keys()];
  const rows = [...Array(20).keys()].flatMap((year) =>
    months.map((month) => `${2000 + year},${month + 1},${year % 2 ? 10 : -10}\n`),
  );
  const input = smallCase({
    "inflows.csv": `year,season,Lake\n${rows.join("")}`,
    "reservoirs.csv": "name,unit,min,max,initial,first_inflow\nLake,GWh,0,100,0,-10\n",
  });
  const set = { start: "2030-06-01", "inflows.model": "par", "inflows.max_order": "1" };
  const use = { probability: 1, meanHm3: 0, meanGwh: expect.closeTo(20, 0) };
  expect((await run(input, { set })).summary.simulation.artificialInflow).toMatchObject(use);
  const trained = await trainInput(input, { out: scratchFolder(), workers: 1, set });
  expect(trained.artificialInflow).toMatchObject(use);
  expect(trained.caveats.at(-1)).toMatch(/artificial inflow on 100% of paths/);
});
