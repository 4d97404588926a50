import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { scratchFolder } from "../support/command.js";

const year = (name, flow) => Array.from({ length: 12 }, (_, month) => `${name},${month + 1},${flow}\n`).join("");

/**
 * Two stages of 1,000 hours, so 1 MW is 1 GWh. Demand is 100 MW; gas gives 60 at 10, and deficit costs 100. The lake
 * holds 50, and stage 2 brings 0 or 100, discounted by a half. Stored water is worth ½ × ½ × 100 = 25, between gas and
 * deficit, so stage 1 burns all its gas (600,000), turbines 40 and keeps 10. A dry stage 2 costs 600,000 for gas and
 * 3,000,000 for 30 GWh of deficit, and a wet one nothing. The paths cost 2,400,000 and 600,000.
 */
const FILES = {
  "study.yaml":
    "format: 1\nname: Small\ncurrency: EUR\nstart: 2030-12-01\nstep: month\nstages: 2\nhours: 1000\ndiscount: 0.5\n" +
    "inflows:\n  model: historical\n",
  "demand.csv": `season,A\n${Array.from({ length: 12 }, (_, month) => `${month + 1},100\n`).join("")}`,
  "deficit.csv": "depth,cost\n1,100\n",
  "thermals.csv": "name,area,max_mw,cost\nGas,A,60,10\n",
  "reservoirs.csv": "name,unit,min,max,initial,first_inflow\nLake,GWh,0,100,50,0\n",
  "plants.csv": "name,area,reservoir,max_mw\nDam,A,Lake,100\n",
  "inflows.csv": `year,season,Lake\n${year(2000, 0)}${year(2001, 100)}`,
};

export function smallCase(changes = {}) {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries({ ...FILES, ...changes })) {
    if (text !== null) writeFileSync(join(folder, name), text);
  }
  return folder;
}

/** The rows that have the values of `where`. */
export function rowsOf(folder, table, where = {}) {
  const rows = parse(readFileSync(join(folder, `${table}.csv`)), { columns: true, cast: true });
  return rows.filter((row) => Object.entries(where).every(([column, value]) => row[column] === value));
}

export const summaryOf = (folder) => JSON.parse(readFileSync(join(folder, "summary.json"), "utf8"));
