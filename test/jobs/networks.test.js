import { readFileSync } from "node:fs";
import { join } from "node:path";
import { sum } from "simple-statistics";
import { expect, test } from "vitest";
import { convertCase } from "../../dist/src/formats/case/convert.js";
import { readCase } from "../../dist/src/formats/case/read-case.js";
import { overviewOf } from "../../dist/src/hydro/overview.js";
import { exportInput } from "../../dist/src/jobs/export/export.js";
import { loadInput } from "../../dist/src/jobs/input/input.js";
import { rollHorizon } from "../../dist/src/jobs/rolling/rolling.js";
import { runInput } from "../../dist/src/jobs/simulation/run.js";
import { simulateInput } from "../../dist/src/jobs/simulation/simulate.js";
import { coordinate } from "../../dist/src/jobs/solvers/coordinate.js";
import { solveNonlinear } from "../../dist/src/jobs/solvers/nonlinear.js";
import { optimumOf } from "../hydro/studies.js";
import { describeInChromium, figureOf, tooltipAt } from "../report/support.js";
import { scratchFolder } from "../support/command.js";
import { DAY_COST, dayCase, hourly, loadAt } from "../support/day-case.js";
import { rowsOf, smallCase } from "./result-support.js";

const near = (value) => expect.closeTo(value, 3);
const job = (more) => ({ out: scratchFolder(), workers: 1, tell: () => {}, ...more });
const meansOf = (out, table, where) =>
  rowsOf(out, table, { simulation: "sampled", stage: 1, ...where }).map(({ mean }) => mean);

async function run(input, more) {
  const options = job({ simulations: 2, measures: false, ...more });
  const summary = await runInput(input, options);
  expect(summary.failures).toEqual([]);
  return { ...summary, out: options.out };
}

/** The day's case, with its gas behind a line of 70 MW: 10 more go unserved in the peak, at 90 more. */
const BEHIND_LINE = {
  "load.csv": hourly("A,B", (hour) => `${loadAt(hour)},0`),
  "thermals.csv": "name,area,max_mw,cost\nGas,B,80,10\n",
  "lines.csv": "name,from,to,reactance,max_mw\nTie,A,B,0.1,70\n",
};
const LINE_COST = 20 * (DAY_COST + 4 * 10 * 90);

test("a run gives the tables derived on paper, and its policy runs on 24 blocks", async () => {
  const input = dayCase(BEHIND_LINE);
  const { out, bound, warnings, firstStage } = await run(input);
  expect(bound).toEqual(near(LINE_COST));
  expect(warnings.join()).not.toMatch(/no supply|burnt/);
  expect(meansOf(out, "line_flow", { block: 3 })).toEqual([near(-70)]);
  expect(meansOf(out, "congestion_rent")).toEqual([near(10 * 4 * 70 * 90)]);
  expect(meansOf(out, "line_shadow_price")).toEqual([near(90 / 6)]);
  expect(meansOf(out, "typical_day", { source: "battery" })).toEqual([0, -25, 40, 0].map(near));
  expect(meansOf(out, "battery_operation", { quantity: "energy", block: 2 })).toEqual([near(160)]);
  expect(firstStage.areas[0].batteryMw).toEqual(near(-40 / 24));

  const hours = job({ policy: out, simulations: 1, set: { load_blocks: "24" } });
  const simulated = await simulateInput(input, hours);
  expect(simulated).toMatchObject({ bound: null, simulation: { mean: near(LINE_COST) } });
  expect(meansOf(hours.out, "typical_day", { source: "demand" })).toHaveLength(24);
  const other = job({ policy: out, set: { load_blocks: "24", hours: "100" } });
  await expect(simulateInput(input, other)).rejects.toThrow(/--what-if/);
});

test("other commands and forms give the same cost, or refuse", async () => {
  const input = dayCase(BEHIND_LINE);
  const [workbook, exported] = ["case.xlsx", "case.sof.json"].map((name) => join(scratchFolder(), name));
  await convertCase(input, workbook);
  await exportInput(input, { out: exported });
  for (const path of [workbook, exported])
    expect(await optimumOf((await loadInput(path)).program)).toEqual(near(LINE_COST));
  expect((await rollHorizon(input, job({ window: 2, year: [2000] }))).paths[0].cost).toEqual(near(LINE_COST));
  await expect(coordinate(input, job())).rejects.toThrow(/cannot take batteries/);
});

test("coordinate says that its plan pools the buses, and runs it on the true lines", async () => {
  const { caveats, comparison } = await coordinate(
    dayCase({ ...BEHIND_LINE, "batteries.csv": null }),
    job({ levels: 2 }),
  );
  expect(caveats.join()).toMatch(/lines had no limit/);
  expect(comparison.multiblock).toEqual(near(LINE_COST + 20 * 160 * 100));
});

test("the overview counts batteries, and a market once", async () => {
  const markets = "name,area,price,max_buy_mw,block\nPool,A,30,20,\nPool,A,90,25,3\n";
  const { study } = await readCase(dayCase({ "markets.csv": markets }));
  expect(overviewOf(study).capacityMw).toMatchObject({ battery: 50, market: 25 });
});

test("the nonlinear plan keeps lines and batteries", async () => {
  const heads = {
    "reservoirs.csv": "name,unit,min,max,initial,first_inflow,level_0\nLake,hm3,0,100,0,0,100\n",
    "plants.csv": "name,area,reservoir,max_mw,max_flow,efficiency,tailrace_0\nDam,A,Lake,100,100,0.9,0\n",
  };
  const options = job();
  expect((await solveNonlinear(dayCase({ ...BEHIND_LINE, ...heads }), options)).objective / LINE_COST).toBeCloseTo(
    1,
    6,
  );
  expect(rowsOf(options.out, "nonlinear_lines", { stage: 1, block: 3 })[0].mw).toEqual(near(-70));
  expect(rowsOf(options.out, "nonlinear_batteries", { stage: 1, block: 3 })[0].discharge_mw).toEqual(near(40));
});

test("changes reach a battery, and a line that is out leaves its end without supply", async () => {
  const changes = (row) => ({ ...BEHIND_LINE, "changes.csv": `table,name,column,stage,factor\n${row}\n` });
  const { program } = await loadInput(dayCase(changes("batteries,Cell,capacity_mwh,2,0.5")));
  expect(await optimumOf(program)).toEqual(near(LINE_COST + 10 * 80 * 100));
  const cut = {
    ...BEHIND_LINE,
    "renewables.csv": "name,area,max_mw\nSun,B,100\n",
    "plants.csv": "name,area,reservoir,max_mw\nDam,B,Lake,9\n",
  };
  const noticesOf = async (files) => (await readCase(dayCase(files))).notices.join();
  expect(await noticesOf(cut)).not.toMatch(/no supply/);
  expect(await noticesOf({ ...cut, "lines.csv": cut["lines.csv"].replace("70", "0") })).toMatch(/no supply in "A"/);
});

test("outage costing pools areas over lines, and counts the battery", async () => {
  const thermals = "name,area,max_mw,cost,outage_rate\nGas,B,200,10,0.1\n";
  const lines = BEHIND_LINE["lines.csv"].replace("70", "100");
  const { adequacy } = await run(dayCase({ ...BEHIND_LINE, "thermals.csv": thermals, "lines.csv": lines }));
  // A tenth of what the sun and the battery leave.
  expect(adequacy.unservedMwh).toEqual(near(0.1 * 20 * (12 * 60 + 4 * 100)));
  expect(adequacy.caveats.join()).toMatch(/lines and links.*Batteries keep/);
});

test("burnt power is told, and every area still balances", async () => {
  // Paid 5 a MWh, the unit fills the links' circle: 100 MW out and 90 back lose 19, of which 18 go all the way round.
  const { out, warnings, simulation } = await run(
    smallCase({
      "demand.csv": "season,A,B\n12,100,0\n1,100,0\n",
      "thermals.csv": "name,area,max_mw,cost\nPaid,A,500,-5\n",
      "links.csv": "from,to,max_mw,loss\nA,B,100,10%\nB,A,100,10%\n",
    }),
  );
  expect(simulation.losses).toMatchObject({ meanMwh: near(38_000), burntMwh: near(36_000), burntProbability: 1 });
  expect(warnings.join()).toMatch(/burnt in losses: 36,000 MWh.*lowers the cost/);
  for (const { hydro_mw, thermal_mw, net_import_mw, losses_mw, demand_mw } of rowsOf(out, "path_areas"))
    expect(sum([hydro_mw, thermal_mw, net_import_mw, -losses_mw])).toEqual(near(demand_mw));
  const page = readFileSync(join(out, "report.html"), "utf8");
  expect(page).toContain("Losses (MW)");
  expect(page).not.toContain("true output (MW)");
});

describeInChromium("the report of a network", (open) => {
  test("draws the day and the lines", async () => {
    const page = await open(join((await run(dayCase(BEHIND_LINE))).out, "report.html"));
    expect(await tooltipAt(figureOf(page, "generation through the day"), 0.75)).toEqual(
      expect.arrayContaining(["16:00 to 20:00", "Thermal: 70 MW", "Batteries: 40 MW", "Deficit: 30 MW"]),
    );
    expect(await tooltipAt(figureOf(page, "Worth of more capacity on Tie"), 0.3)).toContain("Mean: 15 EUR/MWh");
    expect(await page.locator("th").allTextContents()).toContain("Batteries (MW)");
  });
});
