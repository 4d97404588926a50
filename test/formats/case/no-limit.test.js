/** A synthetic stage of 1,000 hours. B needs 100 MW, its own oil costs 90, and A has gas at 10 and 40 GWh of water. */
import { expect, test } from "vitest";
import { forebay, scratchFolder } from "../../support/command.js";
import { datedCase } from "../../support/dated-case.js";
import { faultsOf } from "./support.js";

const caseWith = (files) =>
  datedCase({
    "study.yaml": "format: 1\nname: Open\nstart: 2030-01-01\nstep: month\nstages: 1\nhours: 1000\n",
    "demand.csv": "stage,A,B\n1,0,100\n",
    "deficit.csv": "depth,cost\n1,900\n",
    "thermals.csv": "name,area,max_mw,cost\nGas,A,200,10\nOil,B,200,90\n",
    "reservoirs.csv": "name,unit,min,max,initial,first_inflow,max_release,rule_max\nLake,GWh,0,50,40,0,1e20,1e30\n",
    "plants.csv": "name,area,reservoir,max_mw\nDam,A,Lake,100\n",
    "inflows.csv": `year,season,Lake\n${Array.from({ length: 12 }, (_, month) => `2000,${month + 1},0`).join("\n")}\n`,
    "links.csv": "from,to,max_mw\nA,B,1e20\n",
    ...files,
  });
const trained = (files) => forebay("train", caseWith(files), "--out", scratchFolder(), "--workers", 1, "--json");

test.each([
  ["on a link and a lake", {}, 60 * 10],
  ["on a constraint", { "constraints.csv": "name,quantity,of,min,max\nC,output,Gas,-1e20,1e20\n" }, 60 * 10],
  ["on a market", { "markets.csv": "name,area,price,max_buy_mw\nM,B,4,1e20\n" }, 60 * 4],
  ["unless a factor closes it", { "changes.csv": "table,column,factor\nlinks,max_mw,0\n" }, 100 * 90],
  [
    "in a change",
    { "links.csv": "from,to,max_mw\nA,B,5\n", "changes.csv": "table,column,value\nlinks,max_mw,1e20\n" },
    60 * 10,
  ],
])("a limit of 1e20 is none, %s", async (_, files, thousands) => {
  expect((await trained(files)).json.bound).toBeCloseTo(1000 * thousands, 4);
});

test("trade without limits between two prices is unbounded", async () => {
  const markets = "name,area,price,max_buy_mw,max_sell_mw\nCheap,B,4,1e20,0\nDear,B,5,0,1e20\n";
  expect((await trained({ "markets.csv": markets })).status).toBe(3);
});

test("a machine's size cannot be lifted, in its table or by a change", async () => {
  const refusal = [expect.stringContaining("too large")];
  expect(await faultsOf(caseWith({ "plants.csv": "name,area,reservoir,max_mw\nDam,A,Lake,1e20\n" }))).toEqual(refusal);
  expect(await faultsOf(caseWith({ "changes.csv": "table,column,value\nplants,max_mw,1e20\n" }))).toEqual(refusal);
});
