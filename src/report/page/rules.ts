/** Markets, the user's own constraints, orders made ahead and water under way. */
import { type Chart, COLORS } from "./chart.js";
import { Plot } from "./libraries.js";
import { DASH, fanChart } from "./marks.js";
import { Choice } from "./picker.js";
import { priceAxis } from "./power.js";
import { ALL_BLOCKS, type Run } from "./run.js";
import type { Section } from "./section.js";
import { stockChart } from "./storage.js";
import { type FanRow, rowsOf } from "./tables.js";
import { timelineOf } from "./timeline.js";

const powerFan = (title: string, run: Run, rows: FanRow[]) =>
  fanChart(title, rows, timelineOf(run), { label: "Power", unit: "MW" });

const marketRows = (run: Run, table: "market_trade" | "market_price", name: string) =>
  rowsOf(run, table).filter(({ market, block }) => market === name && block === ALL_BLOCKS);

const marketSection = (choice: Choice): Section => ({
  title: "Markets",
  about: "Trade at a given price, on average over each stage's hours. Sales lie below zero.",
  choice,
  figures: [
    (run, name) => powerFan(`Bought from ${name}, less sold`, run, marketRows(run, "market_trade", name)),
    (run, name) =>
      fanChart(`Price in ${name}`, marketRows(run, "market_price", name), timelineOf(run), priceAxis(run, "Price")),
  ],
});

const constraintRows = (run: Run, table: "constraint_value" | "constraint_price", name: string) =>
  rowsOf(run, table).filter(({ constraint, block }) => constraint === name && block === ALL_BLOCKS);

function constraintValue(run: Run, name: string): Chart | undefined {
  const rows = constraintRows(run, "constraint_value", name);
  const timeline = timelineOf(run);
  const chart = fanChart(`${name} against its limits`, rows, timeline, { label: "Sum", unit: rows.at(0)?.unit ?? "" });
  if (!chart) return undefined;
  const limits = rowsOf(run, "constraint_limit")
    .filter(({ constraint, mean }) => constraint === name && mean !== null)
    .map(({ stage, mean }) => ({ x1: timeline.start(stage), x2: timeline.end(stage), mean }));
  const style = { stroke: COLORS.amber, strokeWidth: 1.6, strokeDasharray: DASH };
  return {
    ...chart,
    keys: [...chart.keys!, { label: "Limit", color: COLORS.amber, shape: "dash" }],
    marks: [Plot.ruleY(limits, { x1: "x1", x2: "x2", y: "mean", ...style }), ...chart.marks],
  };
}

function constraintPrice(run: Run, name: string): Chart | undefined {
  const rows = constraintRows(run, "constraint_price", name);
  const y = { label: "Shadow price", unit: rows.at(0)?.unit ?? "" };
  return fanChart(`What a higher limit on ${name} would cost`, rows, timelineOf(run), y);
}

const constraintSection = (choice: Choice): Section => ({
  title: "Constraints",
  about: "The case's own limits. A shadow price is above zero where a minimum binds, and below it at a maximum.",
  choice,
  figures: [constraintValue, constraintPrice],
});

function orders(run: Run, name: string): Chart | undefined {
  const rows = rowsOf(run, "thermal_order").filter(({ thermal, mean }) => thermal === name && mean !== null);
  return powerFan(`Output of ${name}, by the stage that fixes it`, run, rows);
}

const orderSection = (choice: Choice): Section => ({
  title: "Orders ahead",
  about: "What each stage fixes for a unit with a lead time. It is delivered, and paid for, that many stages later.",
  choice,
  figures: [{ wide: orders }],
});

function inTransit(run: Run, name: string): Chart | undefined {
  const rows = rowsOf(run, "in_transit").filter(({ reservoir }) => reservoir === name);
  if (rows.length === 0) return undefined;
  return stockChart(`Water on its way to ${name}`, run, rows, { label: "Volume", unit: rows[0].unit, zero: true });
}

const transitSection = (choice: Choice): Section => ({
  title: "Water under way",
  about: "What has been released above a site, and has not reached it by the end of the stage.",
  choice,
  figures: [{ wide: inTransit }],
});

export function ruleSections(runs: Run[]): Section[] {
  const choice = (label: string, namesOf: (run: Run) => string[]) =>
    new Choice(label, [...new Set(runs.flatMap(namesOf))]);
  return [
    marketSection(choice("Market", (run) => rowsOf(run, "market_trade").map(({ market }) => market))),
    constraintSection(choice("Constraint", (run) => rowsOf(run, "constraint_value").map((row) => row.constraint))),
    orderSection(choice("Unit", (run) => rowsOf(run, "thermal_order").map(({ thermal }) => thermal))),
    transitSection(choice("Reservoir", (run) => rowsOf(run, "in_transit").map(({ reservoir }) => reservoir))),
  ];
}
