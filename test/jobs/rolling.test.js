import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { rollHorizon } from "../../dist/src/jobs/rolling/rolling.js";
import { trainInput } from "../../dist/src/jobs/training/train.js";
import { example } from "../formats/case/support.js";
import { forebay, scratchFolder } from "../support/command.js";
import { writeFiles } from "../support/problem-files.js";
import { smallCase } from "./small-case.js";

const peakAhead = (more) => smallCase({ demand: [60, 60, 150], discount: 0.9, ...more });
const roll = (path, options) => rollHorizon(path, { out: scratchFolder(), year: [2000], workers: 1, ...options });
const costOf = async (path, options) => (await roll(path, options)).paths[0].cost / 1000;
const tableOf = (out, name) => parse(readFileSync(join(out, `${name}.csv`)), { columns: true, cast: true, bom: true });

// Hydro gives 10, 10 and 80 MW, and the dear plant 20 at the peak.
const FAR_SIGHTED = 500 + 0.9 * 500 + 0.81 * 2500;

test("a window of the whole horizon operates at the optimum, however many stages it applies", async () => {
  for (const apply of [1, 2, 3]) expect(await costOf(peakAhead(), { window: 3, apply })).toBeCloseTo(FAR_SIGHTED, 4);
});

test("a short window spends water before it sees the peak, and the tables show it", async () => {
  const out = scratchFolder();
  const { json } = await forebay(
    "rolling",
    peakAhead(),
    "--year",
    2000,
    "--window",
    2,
    "--out",
    out,
    "--json",
    "--workers",
    1,
  );
  // Hydro gives 60, 10 and 30 MW, and the dear plant 70 at the peak.
  expect(json.paths[0].cost / 1000).toBeCloseTo(0.9 * 500 + 0.81 * 7500, 4);
  expect(json.caveats.join()).toMatch(/short-sighted/);
  expect(tableOf(out, "storage").map(({ mean }) => Math.round(mean))).toEqual([40, 30, 0]);
  expect(tableOf(out, "windows").map((row) => [row.first_stage, row.last_stage])).toEqual([
    [1, 2],
    [2, 3],
    [3, 3],
  ]);
});

test("a saved policy at the window's end cures the short sight", async () => {
  const [path, policy] = [peakAhead(), scratchFolder()];
  await trainInput(path, { out: policy, workers: 1 });
  expect(await costOf(path, { window: 2, policy })).toBeCloseTo(FAR_SIGHTED, 4);
});

test("with a saved policy, a fuel's final stock is due at the study's end and not at each window's", async () => {
  const files = {
    "fuels.csv": "name,price,max_delivery,max_stock,final_stock\ngas,5,70000,1e6,40000\n",
    "unit_fuels.csv": "thermal,fuel,fuel_per_mwh\nCheap,gas,1\n",
  };
  const [path, policy] = [peakAhead({ files }), scratchFolder()];
  await trainInput(path, { out: policy, workers: 1 });
  // Each stage buys the 50 GWh that it burns, and the last two also 20 each of the 40 to be left.
  const fuelCost = 250 + 0.9 * 350 + 0.81 * 350;
  expect(await costOf(path, { window: 2, policy })).toBeCloseTo(FAR_SIGHTED + fuelCost, 4);
});

test("a plan never sees the inflows to come", async () => {
  const series = writeFiles({ "series.csv": "scenario,stage,Lake\nflood,1,0\nflood,2,0\nflood,3,500\n" });
  // The first two stages are run as if it would stay dry, and the flood then serves the peak.
  expect(await costOf(peakAhead(), { year: undefined, series, window: 3 })).toBeCloseTo(500 + 0.9 * 500, 4);
});

test("a change by stage falls in its own stage in every window", async () => {
  const files = { "changes.csv": "table,name,column,value,stage\nthermals,Dear,cost,50,3\n" };
  expect(await costOf(peakAhead({ files }), { window: 3 })).toBeCloseTo(500 + 0.9 * 500 + 0.81 * 1500, 4);
});

test.for(["par", "lattice", "tree"])("%s windows meet the record's inflows", async (model) => {
  const [out, reference] = [scratchFolder(), scratchFolder()];
  const year = [parse(readFileSync(join(example, "inflows.csv")), { columns: true, cast: true })[30].year];
  const options = { year, window: 3, operate: 3, iterations: 2 };
  await roll(example, { ...options, out, set: { "inflows.model": model } });
  await roll(example, { ...options, out: reference, window: 2 });
  const inflows = tableOf(reference, "inflow");
  tableOf(out, "inflow").forEach(({ mean }, row) => expect(mean).toBeCloseTo(inflows[row].mean, 4));
});

test.for([
  [{ year: undefined }, /either --year or --series/],
  [{ year: [1890] }, /no complete year 1890/],
  [{ window: 2, apply: 2 }, /must be below --window/],
  [{ operate: 4 }, /only 3 stages/],
])("refuses %o", async ([options, message]) => {
  await expect(roll(peakAhead(), options)).rejects.toThrow(message);
});
