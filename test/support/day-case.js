import { smallCase } from "../jobs/result-support.js";

export const loadAt = (hour) => (hour >= 16 && hour < 20 ? 140 : 60);
export const sunAt = (hour) => Number(hour >= 8 && hour < 16);

/** A table for January and February. `labelsOf` gives the rows of an hour, counted from 0. */
export function hourly(heading, valueAt, labelsOf = (hour) => [hour]) {
  const day = Array.from({ length: 24 }, (_, hour) => labelsOf(hour).map((label) => `${label},${valueAt(hour)}\n`));
  return `season,hour,${heading}\n${[1, 2].flatMap((season) => day.flat().map((row) => `${season},${row}`)).join("")}`;
}

/**
 * Two stages of ten days, with an empty lake. Load is 60 MW, and 140 from 16:00 to 20:00; the sun gives 100 from 8:00 to
 * 16:00. The battery fills with 160 MWh for free, from 200 of the 320 that are spare, and gives 40 MW through the peak.
 * Gas at 10 gives the 80 MW that it has, and 20 go unserved at 100. A day costs 10 × (12 × 60 + 4 × 80) + 100 × 4 × 20.
 */
export const DAY_COST = 18_400;

export const dayCase = (files) =>
  smallCase({
    "study.yaml":
      "format: 1\nname: Day\ncurrency: EUR\nstart: 2030-01-01\nstep: month\nstages: 2\nhours: 240\n" +
      "chronological: true\nload_blocks: 4\n",
    "demand.csv": null,
    "load.csv": hourly("A", loadAt),
    "profiles.csv": hourly("Sun", sunAt),
    "renewables.csv": "name,area,max_mw\nSun,A,100\n",
    "batteries.csv": "name,area,max_mw,capacity_mwh,efficiency\nCell,A,50,160,0.8\n",
    "thermals.csv": "name,area,max_mw,cost\nGas,A,80,10\n",
    "reservoirs.csv": "name,unit,min,max,initial,first_inflow\nLake,GWh,0,100,0,0\n",
    "inflows.csv": `year,season,Lake\n${Array.from({ length: 12 }, (_, month) => `2000,${month + 1},0\n`).join("")}`,
    ...files,
  });
