/** A synthetic case with constraints, a lead time, travel time and a market at a random price, through every command. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { solveExtensive } from "../../dist/src/engine/extensive/extensive.js";
import { train } from "../../dist/src/engine/train.js";
import { convertCase } from "../../dist/src/formats/case/convert.js";
import { readCase } from "../../dist/src/formats/case/read-case.js";
import { loadInput } from "../../dist/src/jobs/input/input.js";
import { rollHorizon } from "../../dist/src/jobs/rolling/rolling.js";
import { withSession } from "../../dist/src/parallel/session.js";
import { refuseUnsupported } from "../../dist/src/solvers/multiblock/halves.js";
import { forebay, scratchFolder } from "../support/command.js";
import { datedCase, lines } from "../support/dated-case.js";
import { rowsOf, summaryOf } from "./result-support.js";

const seasonOf = (at) => `${2000 + Math.floor(at / 12)},${1 + (at % 12)}`;
const wave = (at, pace) => 1 + 0.8 * Math.sin(pace * at + Math.floor(at / 12));

const everything = (years, files) =>
  datedCase({
    "study.yaml": "format: 1\nname: All\nstart: 2030-01-01\nstep: month\nstages: 4\ndiscount: 0.98\n",
    "blocks.csv": "block,share\nnight,0.4\nday,0.6\n",
    "demand.csv": lines("season,block,A", 24, (at) => `${1 + (at >> 1)},${at % 2 ? "day,90" : "night,40"}`),
    "deficit.csv": "depth,cost\n1,900\n",
    "thermals.csv": "name,area,max_mw,cost,lead_stages,committed_mw\nLNG,A,35,45,2,10\nOil,A,30,150,,\n",
    "reservoirs.csv":
      "name,unit,min,max,initial,spills_to,first_inflow,travel_hours,initial_release\nTop,hm3,20,400,250,Low,60,900,50\nLow,hm3,0,60,30,,,,\n",
    "plants.csv":
      "name,area,reservoir,discharges_to,max_mw,productivity\nUpper,A,Top,Low,90,0.6\nLower,A,Low,,70,0.5\n",
    "markets.csv": "name,area,price,max_buy_mw,max_sell_mw,block\nSpot,A,35,10,60,night\nSpot,A,70,10,80,day\n",
    "drivers.csv": "series,table,name\nPrice,markets,Spot\n",
    "constraints.csv":
      "name,quantity,of,factor,min,max,cost\nSafe,stored_energy,A,,25,,40000\nTie,output,Upper,,,120,\nTie,output,Lower,,,,\n",
    "changes.csv":
      "table,name,column,from,to,factor\nconstraints,Safe,min,2030-03-16,,1.5\nthermals,LNG,max_mw,2030-04-01,,0.5\n",
    "terminal_values.csv": "up_to,value\n200,30\n",
    "inflows.csv": lines(
      "year,season,Top,Price",
      12 * years,
      (at) => `${seasonOf(at)},${70 * wave(at, 0.7)},${wave(at, 0.3)}`,
    ),
    ...files,
  });

const trained = (program, options) => withSession(program, { workers: 1 }, (session) => train(session, options));

test.each([
  ["independent outcomes", 3, {}],
  ["a lattice", 8, { "inflows.model": "lattice", "inflows.nodes": "2" }],
])("on %s, SDDP and Benders meet the extensive form, and no bound passes it", async (_, years, set) => {
  const { program } = await loadInput(everything(years), { set });
  const { objective } = await solveExtensive(program);
  expect(objective).toBeLessThan(0);
  for (const method of ["sddp", "benders"]) {
    const { bound, policy } = await trained(program, { method, gap: 1e-7, iterations: 2000 });
    expect(bound / objective).toBeCloseTo(1, 6);
    expect(Math.max(...policy.history.map((each) => each.bound))).toBeLessThan(objective + 1e-7 * Math.abs(objective));
  }
});

test("a run's tables balance, deliver each order and keep each limit", async () => {
  const out = scratchFolder();
  const { status, stderr } = await forebay("run", everything(3), "--out", out, "--workers", "1", "--simulations", "20");
  expect(status, stderr).toBe(0);
  for (const row of rowsOf(out, "path_areas"))
    expect(row.hydro_mw + row.thermal_mw + row.market_mw + row.deficit_mw).toBeCloseTo(row.demand_mw, 3);
  const [area] = summaryOf(out).firstStage.areas;
  expect(area.hydroMw + area.thermalMw + area.marketMw).toBeCloseTo(70, 5);
  const means = (table, where) => rowsOf(out, table, { simulation: "sampled", ...where }).map(({ mean }) => mean);
  const [first, second] = means("thermal_order");
  expect(means("unit_output", { name: "LNG" })).toEqual([10, 10, first, second]);
  // The limit rises by half for 16 of March's 31 days.
  expect(means("constraint_limit", { constraint: "Safe" })).toEqual([25, 25, expect.closeTo(25 + 200 / 31, 3), 37.5]);
  expect(means("constraint_value", { constraint: "Safe" })).toEqual(means("stored_energy", { area: "A" }));
  expect(means("market_price", { block: "day" })[0]).toBeCloseTo(70, 9);
  expect(readFileSync(join(out, "report.html"), "utf8")).toContain("Bought less sold (MW)");
});

test("rolling carries orders and water from window to window", async () => {
  const [path, options] = [everything(1), { year: [2000], workers: 1 }];
  // With one year on record, the future is known, and planning again changes nothing.
  const { objective } = await solveExtensive((await loadInput(path, {})).program);
  const { simulation } = await rollHorizon(path, { ...options, out: scratchFolder(), window: 4 });
  expect(simulation.mean / objective).toBeCloseTo(1, 5);
  await expect(rollHorizon(path, { ...options, out: scratchFolder(), window: 2 })).rejects.toThrow(/--window to 3/);
});

test("a workbook holds it all, and the multiblock model refuses it", async () => {
  const [path, workbook] = [everything(1), join(scratchFolder(), "all.xlsx")];
  await convertCase(path, workbook);
  const { study } = await readCase(path);
  expect((await readCase(workbook)).study.system).toEqual(study.system);
  expect(() => refuseUnsupported(study)).toThrow(/constraints table or a markets table or lead_stages or travel_hours/);
});

test("a price that follows its own past is refused", async () => {
  const set = { "inflows.model": "par" };
  await expect(loadInput(everything(30), { set })).rejects.toThrow(/price of "Spot" depends on its own past/);
});
