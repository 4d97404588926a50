import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { solveExtensive } from "../../dist/src/engine/extensive/extensive.js";
import { loadInput } from "../../dist/src/jobs/input/input.js";
import { scratchFolder } from "./command.js";

export const lines = (header, count, rowAt) =>
  `${[header, ...Array.from({ length: count }, (_, at) => rowAt(at))].join("\n")}\n`;

/** January to March 2030. 100 MW is wanted, from coal (60 MW at 10) and gas (at 50); the lake is empty and gets nothing. */
const FILES = {
  "study.yaml": "format: 1\nname: Dated\ncurrency: EUR\nstart: 2030-01-01\nstep: month\nend: 2030-03-31\n",
  "demand.csv": lines("season,A", 12, (month) => `${month + 1},100`),
  "thermals.csv": "name,area,max_mw,cost\nCoal,A,60,10\nGas,A,200,50\n",
  "reservoirs.csv": "name,unit,min,max,initial\nLake,GWh,0,100,0\n",
  "plants.csv": "name,area,reservoir,max_mw\nDam,A,Lake,100\n",
  "inflows.csv": lines("year,season,Lake", 12, (month) => `2000,${month + 1},0`),
};

/** What an hour of that case costs. */
export const HOURLY_COST = 60 * 10 + 40 * 50;

export function datedCase(files = {}, folder = scratchFolder()) {
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries({ ...FILES, ...files }))
    if (text !== null) writeFileSync(join(folder, name), text);
  return folder;
}

export async function optimumOf(files, set) {
  const { program } = await loadInput(datedCase(files), { set });
  return (await solveExtensive(program)).objective;
}
