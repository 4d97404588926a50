import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadInput } from "../../dist/src/jobs/input/input.js";
import { runInput } from "../../dist/src/jobs/simulation/run.js";
import { simulateInput } from "../../dist/src/jobs/simulation/simulate.js";
import { trainInput } from "../../dist/src/jobs/training/train.js";
import { example } from "../formats/case/support.js";
import { forebay, scratchFolder } from "../support/command.js";
import { describeShared, sharedPath } from "../support/shared.js";
import { rowsOf, smallCase } from "./result-support.js";

const near = (value) => expect.closeTo(value, 3);

async function trained(input, options) {
  const policy = scratchFolder();
  await trainInput(input, { out: policy, workers: 1, ...options });
  return policy;
}

async function simulated(input, policy, options) {
  const out = options?.out ?? scratchFolder();
  return { out, ...(await simulateInput(input, { policy, out, workers: 1, ...options })) };
}

test("a file of series is followed without looking ahead", async () => {
  const input = smallCase();
  const series = join(scratchFolder(), "series.csv");
  writeFileSync(series, "scenario,stage,Lake\nlow,1,0\nlow,2,20\nflood,1,0\nflood,2,500\n");
  const { out, bound } = await simulated(input, await trained(input), { series });
  // With 20, stage 2 has 30 of hydro, 60 of gas and 10 of deficit: 600,000 + ½ × 1,600,000.
  expect(rowsOf(out, "paths")).toMatchObject([
    { path: "low", cost: near(1_400_000) },
    { path: "flood", cost: near(600_000) },
  ]);
  expect(rowsOf(out, "storage", { stage: 1 })).toMatchObject([{ min: near(10), max: near(10) }]);
  expect(bound).toEqual(near(1_500_000));
});

test("a tree is rebuilt with the policy's seed, whatever seed and model draw the paths", async () => {
  const set = { stages: "3", "inflows.model": "tree", "inflows.scenarios": "3", production: "constant" };
  const policy = await trained(example, { set, seed: 7 });
  const { out, simulation, seed } = await simulated(example, policy, {
    set,
    seed: 8,
    inflowModel: "par",
    simulations: 12,
  });
  expect([seed, simulation.source, simulation.count]).toEqual([7, "model", 12]);
  expect(new Set(rowsOf(out, "paths").map(({ cost }) => cost)).size).toBe(12);
});

test("a policy is refused on another shape or other numbers, and a what-if run prints no bound", async () => {
  const input = smallCase();
  const policy = await trained(input, { set: { discount: "0.4" } });
  await expect(simulated(input, policy, { set: { stages: "3" }, whatIf: true })).rejects.toThrow(/2 stages.* has 3/);
  const refused = await forebay("simulate", input, "--policy", policy, "--out", scratchFolder(), "--workers", 1);
  expect(refused.status).toBe(2);
  expect(refused.stderr).toMatch(/trained with --set discount=0.4, and this run has no --set.*--what-if/);
  const whatIf = await simulated(input, policy, { whatIf: true, record: true });
  expect(whatIf).toMatchObject({ bound: null, simulation: { mean: near(1_500_000) } });
  expect(whatIf.upperBound).toBeUndefined();
  // Another name changes the files but no number.
  const renamed = await simulated(input, policy, { set: { discount: "0.4", name: "Other" }, record: true });
  expect(renamed.bound).toEqual(near(600_000 + 0.4 * 1_800_000));
});

test("SDDP.jl's cuts serve as a policy, with no bound", async () => {
  const input = smallCase();
  const { program } = await loadInput(input);
  // Water worth 5 a MWh is cheaper than gas, so stage 1 turbines all 50.
  const coefficients = { [program.templates[0].stateNames[0]]: -5000 };
  const cuts = join(scratchFolder(), "cuts.json");
  writeFileSync(cuts, JSON.stringify([{ node: "stage 1", single_cuts: [{ intercept: 1e6, coefficients }] }]));
  const { bound, firstStage } = await simulated(input, cuts, { record: true });
  expect([bound, firstStage.reservoirs[0].turbined]).toEqual([null, near(50)]);
});

test("simulating repeats a run's paths, and never replaces its results", async () => {
  const [input, policy] = [smallCase(), scratchFolder()];
  const run = await runInput(input, { out: policy, workers: 1, seed: 5, simulations: 30, measures: false });
  expect((await simulated(input, policy, { simulations: 30 })).simulation).toEqual(run.simulation);
  await expect(simulated(input, policy, { out: policy })).rejects.toThrow(/holds the results of a run/);
});

describeShared("a standard format", () => {
  test("the news vendor's validation scenarios give StochOptFormat's result file", async () => {
    const input = sharedPath("data/formats/sof/news_vendor.sof.json");
    const policy = await trained(input);
    const { out, simulation } = await simulated(input, policy, { simulations: 20 });
    // It buys 10 at 1 and sells at 1.5; demand is 10 or 14, and 9 in the third validation scenario.
    expect(simulation.mean).toEqual(near(5));
    const { scenarios } = JSON.parse(readFileSync(join(out, "validation_result.json"), "utf8"));
    expect(scenarios.map((steps) => steps.map(({ objective }) => objective))).toEqual(
      [15, 15, 13.5].map((sales) => [near(-10), near(sales)]),
    );
    expect(rowsOf(out, "variables", { simulation: "sampled", stage: 1 })).toMatchObject([{ mean: near(10) }]);
    await expect(simulated(input, policy, { record: true })).rejects.toThrow(/Only a case has a record/);
  });
});
