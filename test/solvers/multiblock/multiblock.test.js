import { expect, test } from "vitest";
import { EnergyCurve } from "../../../dist/src/solvers/multiblock/bezier.js";
import { fitLevels } from "../../../dist/src/solvers/multiblock/inflows.js";
import { coordinate } from "../../../dist/src/jobs/solvers/coordinate.js";
import { rowsOf, smallCase } from "../../jobs/result-support.js";
import { forebay, scratchFolder } from "../../support/command.js";
import { expectNear } from "../../hydro/studies.js";

const gas = "name,area,max_mw,cost\nGas,A,1000,10\n";

async function planOf(files, set, more) {
  const out = scratchFolder();
  const summary = await coordinate(smallCase(files), {
    out,
    set,
    levels: 2,
    gap: 1e-9,
    workers: 1,
    tell: () => {},
    ...more,
  });
  expect(summary.status).toBe("converged");
  expect(summary.residual.share).toBeLessThanOrEqual(1e-6);
  return { out, ...summary, thousands: summary.objective / 1000 };
}

test("levels start at the least inflow and keep the mean", () => {
  // The quantiles rise by 0, 10 and 80, whose mean is 25; the sample's rises by 30.
  expectNear(fitLevels([100, 20, 30], 3), [20, 32, 116]);
  expectNear(fitLevels([7], 3), [7, 7, 7]);
});

test("the Bézier curve with handles of two thirds is the parabola between its tangents", () => {
  // A load uniform from 0 to 100 has the energy p − p² / 200 under its first p MW.
  const curve = new EnergyCurve({ baseMw: 0, startSlope: 1, endMw: 100, endEnergy: 50, endSlope: 0 }, [2 / 3, 2 / 3]);
  for (const mw of [0, 10, 55, 100])
    expectNear([curve.at(mw).energy, curve.at(mw).slope], [mw - mw ** 2 / 200, 1 - mw / 100], 9);
});

test("expected hydro displaces fuel, and the policy is simulated on the record", async () => {
  // The lake's 50 GWh go in stage 1. Stage 2 brings 0 or 100: 500 + ½ × 500, in the plan and on the two paths alike.
  const { thousands, comparison, out } = await planOf({ "thermals.csv": gas });
  expectNear([thousands, comparison.multiblock / 1000], [750, 750], 2);
  expect(rowsOf(out, "multiblock_stages")[1]).toMatchObject({ expected_hydro_mwh: expect.closeTo(50000, 0) });
});

test("emergency energy is that of the convolution, and burns no fuel", async () => {
  // 20 GWh leave 80 MW to two units of 60, which fall short by 0.01 × 80 + 0.18 × 20 = 4.4 MW: 756 + 4,400.
  const files = {
    "thermals.csv": "name,area,max_mw,cost,outage_rate\nOne,A,60,10,0.1\nTwo,A,60,10,0.1\n",
    "reservoirs.csv": "name,unit,min,max,initial,first_inflow\nLake,GWh,0,100,20,0\n",
  };
  expect((await planOf(files, { stages: "1", emergency_cost: "1000" })).thousands).toBeCloseTo(5156, 0);
});

test("generation and pumping follow the head", async () => {
  // The pump's 9.81 MW lift 10 m³/s by 100 m, or less as the lake stands higher. All is released, so its mean volume is
  // 180 and its level 118: the pump lifts 1,000 / 118, and the plant turbines 100 more.
  const files = {
    "thermals.csv": gas,
    "demand.csv": "stage,A\n1,200\n",
    "reservoirs.csv":
      "name,unit,min,max,initial,first_inflow,level_0,level_1\nLake,hm3,0,360,360,0,100,0.1\nSea,hm3,0,0,0,50,0,0\n",
    "plants.csv": "name,area,reservoir,max_mw,max_flow,efficiency\nDam,A,Lake,500,300,0.9\n",
    "pumps.csv": "name,area,from,to,min_mw,max_mw,efficiency\nLift,A,Sea,Lake,9.81,9.81,1\n",
  };
  const hydroMw = 0.00981 * 0.9 * 118 * (100 + 1000 / 118);
  expect((await planOf(files, { stages: "1" })).thousands).toBeCloseTo(10 * (200 + 9.81 - hydroMw), 1);
});

test("fuel is stocked ahead of a price rise, and the policy keeps to that", async () => {
  // Stage 2 needs 50 GWh on average. The store's 30 are bought at 10 and the other 20 at 40, discounted by a half.
  const files = {
    "thermals.csv": gas.replace(",10\n", ",0\n"),
    "reservoirs.csv": "name,unit,min,max,initial,first_inflow\nLake,GWh,0,0,0,0\n",
    "fuels.csv": "name,price,max_stock\ngas,10,30000\n",
    "unit_fuels.csv": "thermal,fuel,fuel_per_mwh\nGas,gas,1\n",
    "changes.csv": "table,column,stage,value\nfuels,price,2,40\n",
  };
  const { thousands, comparison } = await planOf(files);
  // On the record, the dry year buys 70 and the wet one none.
  expectNear([thousands, comparison.multiblock / 1000], [1300 + 400, 1300 + 700], 2);
});

test("a contract whose price falls is taken in full", async () => {
  // The two stages need 100 and 50 GWh on average: 6,000 + 500 on the contract, against 7,500 for oil.
  const files = {
    "thermals.csv": "name,area,max_mw,cost\nImport,A,200,0\nOil,A,200,50\n",
    "reservoirs.csv": "name,unit,min,max,initial,first_inflow\nLake,GWh,0,0,0,0\n",
    "contracts.csv": "thermal,up_to,price\nImport,100000,60\nImport,200000,10\n",
  };
  expect((await planOf(files, { discount: "1" })).thousands).toBeCloseTo(6500, 1);
});

test("the command runs a trained policy on the same inflows, which no other policy beats", async () => {
  const [folder, policy, out] = [smallCase(), scratchFolder(), scratchFolder()];
  await forebay("train", folder, "--out", policy, "--iterations", 10, "--workers", 1);
  const { json } = await forebay("coordinate", folder, "--out", out, "--policy", policy, "--workers", 1, "--json");
  expect(json.comparison.policy).toBeCloseTo(1_500_000);
  expect(json.comparison.difference.mean).toBeGreaterThan(-1e-3);
  expectNear(
    rowsOf(out, "multiblock_paths")
      .map((row) => row.policy_cost)
      .sort((a, b) => a - b),
    [600_000, 2_400_000],
    2,
  );
});

test("what the model cannot take is refused", async () => {
  await expect(planOf({}, { "risk.measure": "worst" })).rejects.toThrow(/cannot take a risk measure/);
  await expect(planOf({ "deficit.csv": null })).rejects.toThrow(/Set emergency_cost/);
});
