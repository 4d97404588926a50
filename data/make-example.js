/** Writes the synthetic example case: `node data/make-example.js [FOLDER]`, after `npm run build`. */
import { fileURLToPath } from "node:url";
import { randomStream } from "../dist/src/common/random.js";
import { requireVacant, writeCase } from "../dist/src/formats/case/write-case.js";
import { count, inflowRecord, isMain, round, tablesOf, wave } from "./synthetic.js";

const SEED = 1;
const MONTHS = count(12);
const BLOCKS = [
  { block: "peak", share: 0.25, load: 1.21, wind: 0.9 },
  { block: "off-peak", share: 0.75, load: 0.93, wind: 1.03 },
];

const [UPPER, WEIR, LOWER, COASTAL] = ["Alder Lake", "Birch Weir", "Cedar Lake", "Coastal lakes"];

// Snow melts into the cascade in early summer, and demand peaks in winter: the lakes must carry water between them.
const SITES = [
  { name: UPPER, basin: "cascade", mean: 90, peak: 6, swing: 1 },
  { name: WEIR, basin: "cascade", mean: 15, peak: 5.5, swing: 0.8 },
  { name: LOWER, basin: "cascade", mean: 35, peak: 4.5, swing: 0.6 },
  { name: COASTAL, basin: "coast", mean: 55, peak: 12, swing: 0.5 },
];

// prettier-ignore
const RESERVOIRS = [
  { name: UPPER, unit: "hm3", min: 300, max: 2100, initial: 1400, spills_to: WEIR, first_inflow: 26,
    level_0: 712, level_1: 0.034, level_2: -6e-6, final: 1400, final_cost: 70000 },
  { name: WEIR, unit: "hm3", min: 12, max: 12, initial: 12, spills_to: LOWER, first_inflow: 6, level_0: 598 },
  { name: LOWER, unit: "hm3", min: 150, max: 750, initial: 520, first_inflow: 27,
    level_0: 528, level_1: 0.045, level_2: -2e-5, min_release: 35, min_release_cost: 60000,
    final: 520, final_cost: 20000 },
  { name: COASTAL, unit: "GWh", min: 0, max: 140, initial: 80, first_inflow: 80, final: 80, final_cost: 115000 },
];

// prettier-ignore
const PLANTS = [
  { name: "Alder", area: "Highlands", reservoir: UPPER, discharges_to: WEIR, max_mw: 230, max_flow: 180,
    productivity: 1.24, efficiency: 0.91, head_loss: 2.5, tailrace_0: 601, tailrace_1: 0.006 },
  { name: "Birch Falls", area: "Highlands", reservoir: WEIR, discharges_to: LOWER, max_mw: 64, max_flow: 180,
    productivity: 0.355, efficiency: 0.9, head_loss: 1, tailrace_0: 555, tailrace_1: 0.01 },
  { name: "Cedar", area: "Highlands", reservoir: LOWER, max_mw: 150, max_flow: 240,
    productivity: 0.61, efficiency: 0.92, head_loss: 1.2, tailrace_0: 473, tailrace_1: 0.008 },
  { name: "Coastal hydro", area: "Coast", reservoir: COASTAL, max_mw: 110 },
];

const THERMALS = [
  { name: "Sawmill biomass", area: "Highlands", min_mw: 10, max_mw: 30, cost: 22 },
  { name: "Harbour coal", area: "Coast", min_mw: 40, max_mw: 140, cost: 38 },
  { name: "Estuary gas 1", area: "Coast", max_mw: 80, cost: 61 },
  { name: "Estuary gas 2", area: "Coast", max_mw: 60, cost: 78 },
  { name: "Quay turbine", area: "Coast", max_mw: 45, cost: 135 },
  { name: "Ridge diesel", area: "Highlands", max_mw: 25, cost: 260 },
];

const byMonthAndBlock = (columns) =>
  MONTHS.flatMap((season) => BLOCKS.map((block) => ({ season, block: block.block, ...columns(season, block) })));

export function exampleCase() {
  const record = { sites: SITES, seasons: 12, years: 30, firstYear: 1995, persistence: 0.6, spread: 0.42 };
  return {
    settings: {
      format: 1,
      name: "Alder River (synthetic)",
      currency: "EUR",
      start: "2026-01-01",
      step: "month",
      stages: 24,
      discount: 0.995,
      inflows: { model: "regional", keep_extremes: true },
    },
    comments: { "": "A synthetic case, written by data/make-example.js." },
    tables: tablesOf({
      blocks: BLOCKS.map(({ block, share }) => ({ block, share })),
      demand: byMonthAndBlock((season, { load }) => ({
        Highlands: round(150 * load * (1 + 0.22 * wave(season, 1, 12))),
        Coast: round(470 * load * (1 + 0.14 * wave(season, 1, 12))),
      })),
      deficit: [
        { depth: 0.05, cost: 600 },
        { depth: 0.95, cost: 3000 },
      ],
      links: [
        { from: "Highlands", to: "Coast", max_mw: 210, cost: 0.5 },
        { from: "Coast", to: "Highlands", max_mw: 120, cost: 0.5 },
      ],
      thermals: THERMALS,
      renewables: [{ name: "Headland wind", area: "Coast", max_mw: 150 }],
      profiles: byMonthAndBlock((season, { wind }) => ({
        "Headland wind": round(wind * (0.32 + 0.1 * wave(season, 1, 12)), 2),
      })),
      reservoirs: RESERVOIRS,
      plants: PLANTS,
      changes: [{ table: "thermals", name: "Harbour coal", column: "max_mw", season: 7, value: 70 }],
      inflows: inflowRecord(record, randomStream(SEED, "example inflows")),
    }),
  };
}

if (isMain(import.meta.url)) {
  const [folder] = process.argv.slice(2);
  if (folder) requireVacant(folder);
  await writeCase(folder ?? fileURLToPath(new URL("example", import.meta.url)), exampleCase());
}
