import { expect, test } from "vitest";
import { runInput } from "../../dist/src/jobs/simulation/run.js";
import { rowsOf } from "../jobs/result-support.js";
import { scratchFolder } from "../support/command.js";
import { datedCase, lines } from "../support/dated-case.js";

/**
 * One stage of 1,000 hours, in which 1 m³/s is 3.6 hm³. Water left in the lake is worth 30,000 a hm³, and in the pond
 * 10,000. The upper plant gives 2 MW per m³/s, so a MWh moves 0.0018 hm³ down: 0.0018 × 20,000 = 36. The lower one gives
 * 0.5, and loses its water: 0.0072 × 10,000 = 72. Gas sets the price at 50, so only the upper one runs.
 */
async function offersOf(lake = "") {
  const folder = datedCase({
    "reservoirs.csv": `name,unit,min,max,initial,spills_to,min_release\nLake,hm3,0,900,500,Pond,${lake}\nPond,hm3,0,900,100,,\n`,
    "plants.csv":
      "name,area,reservoir,discharges_to,max_mw,productivity\nUpper,A,Lake,Pond,20,2\nLower,A,Pond,,20,0.5\n",
    "terminal_values.csv": "reservoir,up_to,value\nLake,900,30000\nPond,900,10000\n",
    "inflows.csv": lines("year,season,Lake", 12, (month) => `2000,${month + 1},0`),
  });
  const out = scratchFolder();
  const { firstStage } = await runInput(folder, {
    out,
    set: { stages: "1", hours: "1000" },
    simulations: 2,
    measures: false,
    workers: 1,
  });
  const table = rowsOf(out, "offer_price", { simulation: "sampled" }).map(({ plant, mean }) => [plant, mean]);
  return { table, units: firstStage.units.filter(({ kind }) => kind === "hydro") };
}

test("a plant's offer is what its water loses in passing it, and it runs only above that price", async () => {
  const { table, units } = await offersOf();
  expect(table).toEqual([
    ["Upper", expect.closeTo(36)],
    ["Lower", expect.closeTo(72)],
  ]);
  expect(units).toMatchObject([{ mw: expect.closeTo(20), offerPrice: expect.closeTo(36) }, { mw: expect.closeTo(0) }]);
});

test("water that must be released anyway is offered for nothing", async () => {
  expect((await offersOf(30)).table[0]).toEqual(["Upper", expect.closeTo(0)]);
});
