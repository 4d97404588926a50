/** A synthetic hydrothermal system of any size. */
import { join } from "node:path";
import { randomStream } from "../dist/src/common/random.js";
import { writeCase } from "../dist/src/formats/case/write-case.js";
import { tableOfRecords } from "../dist/src/formats/tables/table.js";
import { scratch } from "./support.js";

export const BASE_SYSTEM = { stages: 24, outcomes: 20, reservoirs: 4 };
const count = (length) => Array.from({ length }, (_, index) => index + 1);

/** Returns the folder of the case. */
export async function writeSystem(name, { stages, outcomes, reservoirs }) {
  const random = randomStream(1, "scaling");
  const lakes = count(reservoirs).map((lake) => `Lake ${lake}`);
  const inflowsOf = (year, season) => {
    const wetness = (0.4 + 1.2 * random()) * (1 + 0.5 * Math.sin((season * Math.PI) / 6));
    return {
      year,
      season,
      ...Object.fromEntries(lakes.map((lake) => [lake, Math.round(100 * wetness * (0.7 + 0.6 * random()))])),
    };
  };
  const records = {
    demand: count(12).map((season) => ({ season, System: 150 * reservoirs })),
    deficit: [{ depth: 1, cost: 2000 }],
    thermals: count(20).map((unit) => ({
      name: `Unit ${unit}`,
      area: "System",
      max_mw: 5 * reservoirs,
      cost: 10 * unit,
    })),
    reservoirs: lakes.map((lake) => ({ name: lake, unit: "GWh", min: 0, max: 300, initial: 150, first_inflow: 100 })),
    plants: lakes.map((lake) => ({ name: `${lake} plant`, area: "System", reservoir: lake, max_mw: 160 })),
    inflows: count(outcomes).flatMap((year) => count(12).map((season) => inflowsOf(1800 + year, season))),
  };
  const settings = {
    format: 1,
    name: "Synthetic",
    start: "2030-01-01",
    step: "month",
    stages,
    inflows: { model: "historical" },
  };
  const tables = Object.fromEntries(Object.entries(records).map(([key, rows]) => [key, tableOfRecords(rows)]));
  await writeCase(join(scratch, name), { settings, tables });
  return join(scratch, name);
}
