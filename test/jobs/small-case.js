import { dirname } from "node:path";
import { writeFiles } from "../support/problem-files.js";

/**
 * A lake of 100 GWh, 50 MW at a price of 10 and any more at 100. A stage lasts 1,000 hours, so 1 MW is 1 GWh.
 * `inflows` gives each year's inflow, the same in all its months.
 */
export function smallCase({ demand, inflows = [0], discount = 1, files }) {
  const months = Array.from({ length: 12 }, (_, index) => index + 1);
  const rows = inflows.flatMap((inflow, year) => months.map((month) => `${2000 + year},${month},${inflow}\n`));
  const study = `format: 1\nname: Small\nstart: 2030-01-01\nstep: month\nstages: ${demand.length}\nhours: 1000\n`;
  return dirname(
    writeFiles({
      "study.yaml": `${study}discount: ${discount}\ninflows:\n  model: historical\n`,
      "demand.csv": `stage,A\n${demand.map((mw, index) => `${index + 1},${mw}\n`).join("")}`,
      "thermals.csv": "name,area,max_mw,cost\nCheap,A,50,10\nDear,A,1000,100\n",
      "reservoirs.csv": "name,unit,min,max,initial,first_inflow\nLake,GWh,0,200,100,0\n",
      "plants.csv": "name,area,reservoir,max_mw\nDam,A,Lake,1000\n",
      "inflows.csv": `year,season,Lake\n${rows.join("")}`,
      ...files,
    }),
  );
}
