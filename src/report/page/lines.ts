/** Flows, congestion and losses on the lines. */
import { type Chart, COLORS } from "./chart.js";
import { d3, Plot } from "./libraries.js";
import { fanChart, namedRows } from "./marks.js";
import type { Choice } from "./picker.js";
import { priceAxis } from "./power.js";
import type { Run } from "./run.js";
import type { Section } from "./section.js";
import { rowsOf } from "./tables.js";
import { timelineOf } from "./timeline.js";
import { powerFan } from "./units.js";
import { amount, moneyUnit } from "./words.js";

const MOST_BARS = 12;
/** A smaller shadow price is the solver's tolerance. */
const LEAST_PRICE = 1e-6;

type LineTable = "line_flow" | "line_loss" | "line_shadow_price";

const rowsOn = (run: Run, table: LineTable, name: string) => rowsOf(run, table).filter(({ line }) => line === name);

/** Each line with the total of a table's means over the stages, from the highest down. */
function ranked(run: Run, table: "congestion_rent" | "line_shadow_price") {
  const totals = d3.rollups(
    rowsOf(run, table),
    (rows) => d3.sum(rows, ({ mean }) => mean),
    ({ line }) => line,
  );
  return d3.sort(totals, ([, total]) => -total).map(([name, total]) => ({ name, total }));
}

export const linesByCongestion = (run: Run) => ranked(run, "line_shadow_price").map(({ name }) => name);

function flow(run: Run, name: string): Chart | undefined {
  const line = run.summary?.study?.lines?.find((each) => each.name === name);
  if (!line) return undefined;
  const rows = rowsOn(run, "line_flow", name);
  const side = d3.sum(rows, ({ mean }) => mean) < 0 ? -1 : 1;
  return powerFan(`Flow on ${name}, from ${line.from} to ${line.to}`, run, rows, line.maxMw && side * line.maxMw);
}

function shadowPrice(run: Run, name: string): Chart | undefined {
  const rows = rowsOn(run, "line_shadow_price", name);
  if (!rows.some(({ mean }) => (mean ?? 0) > LEAST_PRICE)) return undefined;
  return fanChart(`Worth of more capacity on ${name}`, rows, timelineOf(run), priceAxis(run, "Shadow price"));
}

function rents(run: Run): Chart | undefined {
  const all = ranked(run, "congestion_rent");
  const bars = all.filter(({ total }) => Math.abs(total) >= 1).slice(0, MOST_BARS);
  if (bars.length === 0) return undefined;
  const title = ({ name, total }: (typeof bars)[number]) => `${name}: ${amount(total, run.currency)}`;
  return {
    title: "Congestion rent of each line",
    note: `Over all stages, not discounted${bars.length < all.length ? `; the ${bars.length} highest of ${all.length}` : ""}.`,
    x: { label: "Mean rent", unit: moneyUnit(run.currency), zero: true, grid: true },
    ...namedRows(bars.map(({ name }) => name)),
    marks: [Plot.barX(bars, { x: "total", y: "name", fill: COLORS.sand, title })],
  };
}

const loss = (run: Run, name: string) =>
  fanChart(`Loss on ${name}`, rowsOn(run, "line_loss", name), timelineOf(run), { label: "Power", unit: "MW" });

export const lineSection = (choice: Choice): Section => ({
  title: "Lines",
  about:
    "Flows on average over each stage's hours, the most congested line first. One full line parts the prices all around its loops, so others earn rent too.",
  choice,
  figures: [flow, shadowPrice, rents, loss],
});
