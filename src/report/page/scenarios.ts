/** The scenario tree over the record that it stands for. */
import { COLORS, lines, TIP, type Chart } from "./chart.js";
import { d3, Plot } from "./libraries.js";
import type { Choice } from "./picker.js";
import { reservoirOf, type Run } from "./run.js";
import type { Section } from "./section.js";
import { rowsOf, type Row } from "./tables.js";
import { timelineOf } from "./timeline.js";
import { amount, counted, figure, percent } from "./words.js";

function seriesOf<Name extends "tree_scenarios" | "record_series">(run: Run, table: Name, name: string) {
  const values = run.tables[table]?.series?.find(([series]) => series === name)?.[1];
  return values ? rowsOf(run, table).map((row, index) => ({ ...row, value: values[index] })) : [];
}

function treeOverRecord(run: Run, name: string): Chart | undefined {
  const [tree, record] = [seriesOf(run, "tree_scenarios", name), seriesOf(run, "record_series", name)];
  if (tree.length === 0) return undefined;
  const timeline = timelineOf(run);
  const unit = reservoirOf(run, name)?.flowUnit ?? "the record's unit";
  const place = { x: ({ stage }: { stage: number }) => timeline.middle(stage), y: "value", z: "scenario" };
  const likeliest = d3.max(tree, ({ probability }) => probability) ?? 1;
  const count = (rows: { scenario: string }[]) => new Set(rows.map(({ scenario }) => scenario)).size;
  const title = ({ scenario, stage, probability, value }: (typeof tree)[number]) =>
    lines(
      `Scenario ${scenario}, probability ${percent(probability)}`,
      `${timeline.name(stage)}: ${amount(value, unit)}`,
    );
  return {
    title: `Inflow to ${name}`,
    keys: [
      { label: `${counted(count(tree), "scenario")}; the likelier, the thicker`, color: COLORS.water, shape: "line" },
      ...(record.length > 0
        ? [{ label: `${count(record)} series of the record`, color: COLORS.pale, shape: "line" as const }]
        : []),
    ],
    x: timeline.axis,
    y: { label: "Flow", unit, zero: true },
    marks: [
      Plot.line(record, { ...place, stroke: COLORS.pale, strokeWidth: 0.8 }),
      Plot.line(tree, {
        ...place,
        stroke: COLORS.water,
        strokeOpacity: 0.8,
        strokeWidth: ({ probability }: Row<"tree_scenarios">) => 0.6 + (2 * probability) / likeliest,
      }),
      Plot.tip(tree, Plot.pointer({ x: place.x, y: "value", title, ...TIP })),
    ],
  };
}

function kneeCurve(run: Run): Chart | undefined {
  const rows = rowsOf(run, "tree_curve");
  if (rows.length === 0) return undefined;
  const place = { x: "scenarios", y: "quantisation_error" };
  const title = (row: Row<"tree_curve">) =>
    `${counted(row.scenarios, "scenario")}: ${figure(row.quantisation_error, 3)} deviations`;
  return {
    title: "How many scenarios are enough",
    note: "The error is the distance from each series to its nearest scenario. Past the knee, more scenarios gain little.",
    keys: [{ label: "Knee", color: COLORS.amber, shape: "dot" }],
    x: { label: "Scenarios", zero: true },
    y: { label: "Quantisation error", unit: "standard deviations", zero: true },
    marks: [
      Plot.line(rows, { ...place, stroke: COLORS.water, marker: "circle" }),
      Plot.dot(
        rows.filter(({ knee }) => knee === "true"),
        { ...place, r: 6, fill: COLORS.amber },
      ),
      Plot.tip(rows, Plot.pointerX({ ...place, title, ...TIP })),
    ],
  };
}

export const treeSection = (choice: Choice): Section => ({
  title: "Scenario tree",
  about: "The few futures that training plans against, drawn over the recorded inflows.",
  choice,
  figures: [treeOverRecord, kneeCurve],
});
