import { join } from "node:path";
import { writeCase } from "../../../dist/src/formats/case/write-case.js";
import { tableOfRecords } from "../../../dist/src/formats/tables/table.js";
import { scratchFolder } from "../../support/command.js";

/** In a stage this long, one m³/s carries one hm³. */
export const HOURS = 1 / 0.0036;

/** Writes a synthetic two-stage case with one lake and one plant; `tables` and `settings` replace its parts. */
export async function headCase({ lake = {}, plant = {}, inflowYears = [[0, 0]], tables = {}, settings = {} } = {}) {
  const seasons = Array.from({ length: 12 }, (_, index) => index + 1);
  const all = {
    demand: seasons.map((season) => ({ season, Town: 200 })),
    thermals: [{ name: "Gas", area: "Town", max_mw: 1000, cost: 50 }],
    reservoirs: [{ name: "Lake", unit: "hm3", min: 0, max: 200, initial: 100, first_inflow: 0, level_0: 100, ...lake }],
    plants: [{ name: "Dam", area: "Town", reservoir: "Lake", max_mw: 150, max_flow: 100, efficiency: 0.9, ...plant }],
    inflows: inflowYears.flatMap((flows, year) =>
      seasons.map((season) => ({ year: 2000 + year, season, Lake: flows[season - 1] ?? 0 })),
    ),
    ...tables,
  };
  const folder = join(scratchFolder(), "case");
  const start = { format: 1, name: "Head", start: "2025-01-01", step: "month", stages: 2, hours: HOURS };
  await writeCase(folder, {
    settings: { ...start, inflows: { model: "historical" }, ...settings },
    tables: Object.fromEntries(Object.entries(all).map(([name, records]) => [name, tableOfRecords(records)])),
  });
  return folder;
}
