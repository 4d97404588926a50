/**
 * Two stages of 1,000 hours and 100 MW, so each needs 100 GWh; a price of 1 on 1 GWh costs one thousand. Stage 1 is dry.
 * Stage 2 is dry, or as likely has water for all its demand. Oil costs 50, and Gas burns 2 units of gas a MWh.
 */
import { expect, test } from "vitest";
import { simulate } from "../../dist/src/engine/simulation/simulate.js";
import { train } from "../../dist/src/engine/train.js";
import { readCase } from "../../dist/src/formats/case/read-case.js";
import { operationReader } from "../../dist/src/hydro/operation.js";
import { translateStudy } from "../../dist/src/hydro/translate.js";
import { withSession } from "../../dist/src/parallel/session.js";
import { faultsOf } from "../formats/case/support.js";
import { rowsOf, smallCase } from "../jobs/result-support.js";
import { forebay, scratchFolder } from "../support/command.js";
import { optimumOf, worstImbalance } from "./studies.js";

const fuelCase = (files) =>
  smallCase({
    "thermals.csv": "name,area,max_mw,cost,owner\nGas,A,100,0,\nOil,A,100,50,Us\n",
    "reservoirs.csv": "name,unit,min,max,initial,first_inflow\nLake,GWh,0,0,0,0\n",
    "fuels.csv": "name,price\ngas,5\n",
    "unit_fuels.csv": "thermal,fuel,fuel_per_mwh\nGas,gas,2\n",
    ...files,
  });

async function modelOf(files, settings) {
  const { study } = await readCase(fuelCase(files), { discount: "1", ...settings });
  return translateStudy(study, { seed: 1 });
}

const stock = {
  "fuels.csv": "name,unit,price,max_stock,holding_cost\ngas,GJ,5,120000,0.5\n",
  "changes.csv": "table,column,stage,value\nfuels,price,2,15\n",
};
const carbon = (cap) => ({
  "emissions.csv": "pollutant,fuel,rate\nCO2,gas,0.25\n",
  "emission_caps.csv": `name,pollutant,max,max_cost,stage,every\nCap,co2,${cap}\n`,
});
const contract = (rows) => ({
  "fuels.csv": null,
  "unit_fuels.csv": null,
  "contracts.csv": `thermal,up_to,price,stage\n${rows}`,
});
const share = (row) => ({ "market_shares.csv": `name,owner,min_share,min_share_cost\nFloor,${row}\n` });

test.each([
  // A stored MWh costs 11 and saves ½ × 30, so the store fills with 60 GWh: 1,000 + 660 + ½ × 40 × 30.
  ["a stock bought ahead of a price rise", stock, 2260],
  // As above, and 20 GWh must be left and held: 1,000 + 660 + ½ × 60 × 30 + 20.
  [
    "a final stock",
    { ...stock, "fuels.csv": "name,price,max_stock,holding_cost,final_stock\ngas,5,120000,0.5,40000\n" },
    2580,
  ],
  // A tanker of 120 GWh costs 1,200. Burnt at once it saves 50, and kept ½ × 50: 20 are kept, and ½ × 80 × 50 is paid.
  [
    "a single delivery",
    {
      "fuels.csv": "name,price,max_delivery,max_stock\ngas,5,0,1e6\n",
      "changes.csv": "table,column,stage,value\nfuels,min_delivery,1,240000\nfuels,max_delivery,1,240000\n",
    },
    3200,
  ],
  // Gas at 60 is dearer than oil, but 120 GWh are paid for anyway: 7,200 + ½ × 80 × 50.
  [
    "take-or-pay",
    { "fuels.csv": "name,price\ngas,30\n", "take_or_pay.csv": "name,fuel,quantity\nPipe,gas,240000\n" },
    9200,
  ],
  // A dry stage burns 40 GWh of gas at 10 and 60 of diesel at 30: 1½ × 2,200.
  [
    "a unit with two fuels",
    {
      "fuels.csv": "name,price,max_delivery\ngas,5,80000\ndiesel,10,\n",
      "unit_fuels.csv": "thermal,fuel,fuel_per_mwh\nGas,gas,2\nGas,diesel,3\n",
    },
    3300,
  ],
  // The cap allows 120 GWh of gas: 1,000 + ½ × (200 + 4,000).
  ["an emission cap over both stages", carbon("60000,,,"), 3100],
  // The excess costs 10 a MWh, less than oil's 40 more: 1,000 + ½ × (1,000 + 800).
  ["a priced emission cap", carbon("60000,20,,"), 1900],
  // 60 GWh in each stage: 1½ × (600 + 2,000).
  ["an emission cap in each stage", carbon("30000,,,1"), 3900],
  // The study covers half the window, so half of 120,000 t.
  ["a cap whose window the study cuts short", carbon("120000,,1-4,"), 3100],
  // Buying x in stage 1 costs a concave function of x: 5,000 + ½ × 5,000 at 0, and 6,000 + ½ × 1,000 at 100.
  ["a contract whose price falls", contract("Gas,100000,60,\nGas,200000,10,\n"), 6500],
  // 40 GWh at 10 and 30 at 20 in stage 1, and nothing after it: 1,000 + 30 × 50 + ½ × 5,000.
  ["a contract whose price rises, for one stage", contract("Gas,40000,10,1\nGas,70000,20,\n"), 5000],
  // 60 GWh of oil cost 40 more in stage 1, and ½ × (40 + 50) in stage 2: 1,500 + 60 × 40.
  ["a market share", share("Us,0.3,"), 3900],
  // Falling short at 15 is cheaper: 1,500 + 60 × 15.
  ["a priced market share", share("Us,0.3,15"), 2400],
])("%s has its optimum by every method, and its costs add up", async (_, files, thousands) => {
  const model = await modelOf(files);
  expect((await optimumOf(model.program)) / 1000).toBeCloseTo(thousands, 4);
  const read = operationReader(model);
  await withSession(model.program, { workers: 1 }, async (session) => {
    for (const method of ["benders", "sddp"]) {
      const { bound, policy } = await train(session, { method, iterations: 15 });
      expect(bound / 1000).toBeCloseTo(thousands, 3);
      const onPath = ({ stages }) =>
        stages.forEach((stage) => expect(worstImbalance(model.study, read(stage))).toBeLessThan(1e-6));
      await simulate(session, policy, { count: 4, onPath });
    }
  });
});

test("a cyclic study takes a yearly window, and refuses one that would not repeat", async () => {
  const cyclic = { cyclic: "true", stages: "12", discount: "0.9" };
  const { layouts } = await modelOf(carbon("60000,20,,12"), cyclic);
  expect(layouts[0].draft.template().stateNames).toEqual(['total so far for emission cap "Cap"']);
  await expect(modelOf(carbon("60000,20,,5"), cyclic)).rejects.toThrow(/emission cap "Cap" must end before/);
});

test.each([
  [{ "unit_fuels.csv": null }, /^fuels.csv:2:name No thermal burns "gas"/],
  [{ "fuels.csv": "name,price,initial_stock\ngas,5,10\n" }, /^fuels.csv:2:initial_stock .*without max_stock/],
  [{ "emissions.csv": "pollutant,thermal,fuel,rate\nCO2,Oil,gas,1\n" }, /^emissions.csv:2:fuel "Oil" does not burn/],
  [contract("Gas,10,5,\nGas,10,4,\n"), /^contracts.csv:3:up_to It must be above/],
  [share("Them,0.3,"), /^market_shares.csv:2:owner There is no owner "Them"/],
  [carbon("1,,1-2,3"), /^emission_caps.csv:2:every It is longer/],
])("faulty table %# is refused with its place", async (files, fault) => {
  expect(await faultsOf(fuelCase(files))).toEqual([expect.stringMatching(fault)]);
});

test("run writes stocks, flows, fuel values and emissions", async () => {
  const out = scratchFolder();
  const flags = ["--set", "discount=1", "--iterations", 10, "--simulations", 8, "--workers", 1, "--no-measures"];
  const { json } = await forebay("run", fuelCase({ ...stock, ...carbon("1e6,,,") }), "--out", out, ...flags, "--json");
  const first = (table, where) => rowsOf(out, table, { simulation: "sampled", stage: 1, ...where })[0];
  expect(first("fuel_stock")).toMatchObject({ fuel: "gas", unit: "GJ", mean: 120000 });
  expect(first("fuel_flow", { flow: "delivered" }).mean).toBeCloseTo(320000);
  expect(first("fuel_value").mean).toBeCloseTo(5);
  expect(first("emissions").mean).toBeCloseTo(50000);
  expect(json.simulation.costByKind.fuel).toBeCloseTo(json.simulation.mean);
  expect(json.adequacy).toBeUndefined();
});
