/** Single thermal units, links and plants. */
import { type Chart, COLORS } from "./chart.js";
import { d3, Plot } from "./libraries.js";
import { DASH, fanChart, namedRows } from "./marks.js";
import type { Choice } from "./picker.js";
import { priceAxis } from "./power.js";
import type { Run } from "./run.js";
import type { Section } from "./section.js";
import { type FanRow, rowsOf } from "./tables.js";
import { timelineOf } from "./timeline.js";
import { percent } from "./words.js";

const MOST_BARS = 20;
/** A capacity this far above the flows stands for no limit, and would flatten them. */
const MOST_HEADROOM = 3;

/** A line's limit is negative on the side of its reverse flow. */
export function powerFan(title: string, run: Run, rows: FanRow[], maxMw: number | null | undefined): Chart | undefined {
  const chart = fanChart(title, rows, timelineOf(run), { label: "Power", unit: "MW" });
  const highest = d3.max(rows, ({ p05, p95 }) => Math.max(-(p05 ?? 0), p95 ?? 0)) ?? 0;
  if (!chart || !maxMw || (highest > 0 && Math.abs(maxMw) > MOST_HEADROOM * highest)) return chart;
  const keys = [...chart.keys!, { label: "Capacity, before any changes", color: COLORS.grey, shape: "dash" as const }];
  return {
    ...chart,
    keys,
    marks: [Plot.ruleY([maxMw], { stroke: COLORS.grey, strokeDasharray: DASH }), ...chart.marks],
  };
}

/** Those that carry most, in the order given. */
function useBars(
  title: string,
  members: { name: string; maxMw: number | null }[],
  rowsFor: (name: string) => FanRow[],
): Chart | undefined {
  const all = members.flatMap(({ name, maxMw }) => {
    const mw = d3.mean(rowsFor(name), ({ mean }) => mean);
    return mw === undefined || !maxMw ? [] : { name, mw, share: mw / maxMw };
  });
  const least = d3.sort(all, ({ mw }) => -mw).slice(0, MOST_BARS);
  const bars = all.filter((bar) => least.includes(bar));
  if (bars.length === 0) return undefined;
  type Bar = (typeof bars)[number];
  return {
    title,
    note: bars.length < all.length ? `The ${bars.length} of ${all.length} with the most power.` : undefined,
    x: { label: "Mean use", unit: "% of capacity", zero: true, grid: true },
    ...namedRows(bars.map(({ name }) => name)),
    marks: [
      Plot.barX(bars, {
        x: ({ share }: Bar) => 100 * share,
        y: "name",
        fill: COLORS.sand,
        title: ({ name, share }: Bar) => `${name}: ${percent(share)}`,
      }),
    ],
  };
}

const outputOf = (run: Run, unit: string) => rowsOf(run, "unit_output").filter(({ name }) => name === unit);
const flowOn = (run: Run, name: string) => rowsOf(run, "link_flow").filter(({ link }) => link === name);
const capacityOf = (members: { name: string; maxMw: number | null }[] | undefined, name: string) =>
  members?.find((member) => member.name === name)?.maxMw;

export const thermalSection = (choice: Choice): Section => ({
  title: "Thermal units",
  about: "How much each unit runs. Dear units stand idle on most paths, and carry the dry ones.",
  choice,
  figures: [
    (run, name) =>
      powerFan(`Output of ${name}`, run, outputOf(run, name), capacityOf(run.summary?.study?.thermals, name)),
    (run) =>
      useBars(
        "Use of each unit, from the cheapest",
        d3.sort(run.summary?.study?.thermals ?? [], ({ cost }) => cost),
        (name) => outputOf(run, name),
      ),
  ],
});

export const linkSection = (choice: Choice): Section => ({
  title: "Links",
  about: "Power sent between areas, on average over each stage's hours. A full link parts their prices.",
  choice,
  figures: [
    (run, name) => powerFan(`Flow on ${name}`, run, flowOn(run, name), capacityOf(run.summary?.study?.links, name)),
    (run) => useBars("Use of each link", run.summary?.study?.links ?? [], (name) => flowOn(run, name)),
  ],
});

export const offerSection = (choice: Choice): Section => ({
  title: "Offer prices",
  about:
    "Run a plant when power is worth more than its offer price, and hold its water back otherwise. It is the value that the water loses in passing the plant, for each MWh.",
  choice,
  figures: [
    {
      wide: (run, name) =>
        fanChart(
          `Offer price of ${name}`,
          rowsOf(run, "offer_price").filter(({ plant }) => plant === name),
          timelineOf(run),
          priceAxis(run, "Offer price"),
        ),
    },
  ],
});
