/** Each plant's true output against the planes that stand for it. */
import { COLORS, lines, TIP, type Chart, type Key } from "./chart.js";
import { d3, Plot } from "./libraries.js";
import { DASH } from "./marks.js";
import type { Choice } from "./picker.js";
import type { Run } from "./run.js";
import type { Section } from "./section.js";
import { rowsOf, type Row } from "./tables.js";
import { counted, percent, rounded } from "./words.js";

const VOLUME_COLORS = [COLORS.amber, COLORS.green, COLORS.water];

function surface(run: Run, name: string): Chart | undefined {
  const rows = d3.sort(
    rowsOf(run, "production_surface").filter(({ plant }) => plant === name),
    ({ outflow }) => outflow,
  );
  if (rows.length === 0) return undefined;
  const volumes = d3.sort(new Set(rows.map(({ volume }) => volume)));
  const color = d3.scaleOrdinal(volumes, VOLUME_COLORS.slice(-volumes.length));
  const curve = { x: "outflow", z: "volume", stroke: ({ volume }: Row<"production_surface">) => color(volume) };
  const title = (row: Row<"production_surface">) =>
    lines(
      `${rounded(row.outflow)} m³/s at ${rounded(row.volume)} hm³`,
      `True: ${rounded(row.true_mw)} MW`,
      `Fitted: ${rounded(row.piecewise_mw)} MW`,
    );
  const error = rowsOf(run, "production_errors").find(({ plant }) => plant === name);
  return {
    title: `Output of ${name}`,
    note:
      error &&
      `${counted(error.planes, "plane")}. Their error is ${percent(error.piecewise_rmse)} of capacity (root mean square), and ${percent(error.piecewise_worst)} at worst.`,
    keys: [
      ...volumes.map((volume): Key => ({
        label: `True, at ${rounded(volume)} hm³`,
        color: color(volume),
        shape: "line",
      })),
      { label: "Fitted", color: COLORS.ink, shape: "dash" },
    ],
    x: { label: "Outflow, turbined and then spilled", unit: "m³/s" },
    y: { label: "Power", unit: "MW", zero: true },
    marks: [
      Plot.line(rows, { ...curve, y: "true_mw", strokeWidth: 2.5 }),
      Plot.line(rows, { ...curve, y: "piecewise_mw", stroke: COLORS.ink, strokeWidth: 1, strokeDasharray: DASH }),
      Plot.tip(rows, Plot.pointer({ x: "outflow", y: "true_mw", title, ...TIP })),
    ],
  };
}

function errors(run: Run, name: string): Chart | undefined {
  const rows = rowsOf(run, "production_errors");
  if (rows.length === 0) return undefined;
  type Plant = (typeof rows)[number];
  const fitted = { x: "max_mw", y: (row: Plant) => 100 * row.piecewise_rmse };
  const title = (row: Plant) =>
    lines(
      `${row.plant}, ${rounded(row.max_mw)} MW`,
      `Planes: ${percent(row.piecewise_rmse)}`,
      row.constant_rmse !== null && `Constant: ${percent(row.constant_rmse)}`,
    );
  return {
    title: "Error of every plant's fit",
    keys: [
      { label: "Fitted planes", color: COLORS.water, shape: "dot" },
      { label: "One constant productivity, for comparison", color: COLORS.pale, shape: "dot" },
    ],
    x: {
      label: "Capacity (MW)",
      type: rows.every(({ max_mw }) => max_mw > 0) ? "log" : "linear",
      nice: true,
      tickFormat: ",~f",
    },
    y: { label: "Root mean square error", unit: "% of capacity", zero: true },
    marks: [
      Plot.dot(rows, {
        x: "max_mw",
        y: (row: Plant) => row.constant_rmse && 100 * row.constant_rmse,
        fill: COLORS.pale,
      }),
      Plot.dot(rows, { ...fitted, fill: COLORS.water }),
      Plot.dot(
        rows.filter(({ plant }) => plant === name),
        { ...fitted, r: 6, stroke: COLORS.ink },
      ),
      Plot.tip(rows, Plot.pointer({ ...fitted, title, ...TIP })),
    ],
  };
}

export const productionSection = (choice: Choice): Section => ({
  title: "Production",
  about:
    "A plant's output depends on its flow and on the head of water above it. Training uses planes fitted to that surface.",
  choice,
  figures: [surface, errors],
});
