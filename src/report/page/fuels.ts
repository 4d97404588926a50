/** Fuels and emissions, and supply under outages. */
import { COLORS, lines, TIP, type Chart } from "./chart.js";
import { d3, Plot } from "./libraries.js";
import { DASH, fanChart, meansOf, namedRows, seriesChart, type Series } from "./marks.js";
import type { Choice } from "./picker.js";
import type { Run } from "./run.js";
import type { Section } from "./section.js";
import { stockChart } from "./storage.js";
import { rowsOf, type Row } from "./tables.js";
import { timelineOf } from "./timeline.js";
import { energy, rounded } from "./words.js";

function stock(run: Run, name: string): Chart | undefined {
  const rows = rowsOf(run, "fuel_stock").filter(({ fuel }) => fuel === name);
  if (rows.length === 0) return undefined;
  return stockChart(`Stock of ${name}`, run, rows, { label: "Stock", unit: rows[0].unit, zero: true });
}

function flows(run: Run, name: string): Chart | undefined {
  const rows = rowsOf(run, "fuel_flow").filter(({ fuel }) => fuel === name);
  const pointsOf = (kind: string) => meansOf(rows.filter(({ flow }) => flow === kind));
  const series: Series[] = [
    { label: "Burnt", color: COLORS.sand, points: pointsOf("burnt") },
    { label: "Delivered", color: COLORS.ink, shape: "line", points: pointsOf("delivered") },
  ];
  return seriesChart(`Mean use of ${name}`, series, timelineOf(run), {
    label: "In each stage",
    unit: rows.at(0)?.unit ?? "",
  });
}

function value(run: Run, name: string): Chart | undefined {
  const rows = rowsOf(run, "fuel_value").filter(({ fuel }) => fuel === name);
  return fanChart(`What more ${name} would be worth`, rows, timelineOf(run), {
    label: "Value",
    unit: rows.at(0)?.unit ?? "",
  });
}

export const fuelSection = (choice: Choice): Section => ({
  title: "Fuels",
  about: "Each fuel's stock, deliveries and use under the policy.",
  choice,
  figures: [stock, flows, { wide: value }],
});

function emissions(run: Run, name: string): Chart | undefined {
  const rows = rowsOf(run, "emissions").filter(({ pollutant }) => pollutant === name);
  return fanChart(`Emissions of ${name}`, rows, timelineOf(run), {
    label: "In each stage",
    unit: rows.at(0)?.unit ?? "",
  });
}

export const emissionSection = (choice: Choice): Section => ({
  title: "Emissions",
  about: "What the thermal units emit over the simulated paths.",
  choice,
  figures: [{ wide: emissions }],
});

export const durationStages = (run: Run) =>
  rowsOf(run, "duration_curve").map(({ stage }) => timelineOf(run).name(stage));

function durationCurve(run: Run, stageName: string): Chart | undefined {
  const timeline = timelineOf(run);
  const rows = rowsOf(run, "duration_curve").filter(({ stage }) => timeline.name(stage) === stageName);
  if (rows.length === 0) return undefined;
  // Each row is a step that ends at its hours.
  const steps = [{ ...rows[0], hours: 0 }, ...rows];
  const step = { x: "hours", curve: "step-before" } as const;
  const entry = (label: string, mw: number | null) => mw !== null && `${label}: ${rounded(mw)} MW`;
  const title = (row: Row<"duration_curve">) =>
    lines(
      `Hour ${rounded(row.hours)}, from the peak down`,
      entry("Load", row.load_mw),
      entry("Block", row.block_mw),
      entry("Left for thermal units", row.thermal_load_mw),
    );
  const hasThermalLoad = rows.some((row) => row.thermal_load_mw !== null);
  return {
    title: `Load duration curve, ${stageName}`,
    keys: [
      { label: hasThermalLoad ? "Met by hydro and renewables" : "Load", color: COLORS.lake },
      ...(hasThermalLoad ? [{ label: "Left for thermal units", color: COLORS.sand }] : []),
      { label: "Load blocks", color: COLORS.ink, shape: "dash" },
    ],
    x: { label: "Time at or above the load", unit: "hours", nice: false },
    y: { label: "Load", unit: "MW", zero: true },
    marks: [
      Plot.areaY(steps, { ...step, y1: 0, y2: "load_mw", fill: COLORS.lake }),
      Plot.areaY(steps, { ...step, y1: 0, y2: "thermal_load_mw", fill: COLORS.sand }),
      Plot.line(steps, { ...step, y: "block_mw", stroke: COLORS.ink, strokeDasharray: DASH }),
      Plot.tip(rows, Plot.pointerX({ x: "hours", y: "load_mw", title, ...TIP })),
    ],
  };
}

const MOST_NAMED_UNITS = 11;

function expectedGeneration(run: Run, stageName: string): Chart | undefined {
  const timeline = timelineOf(run);
  const units = rowsOf(run, "expected_generation").filter(
    ({ stage, kind }) => kind === "thermal" && timeline.name(stage) === stageName,
  );
  if (units.length === 0) return undefined;
  const largest = new Set(d3.sort(units, ({ mwh }) => -mwh).slice(0, MOST_NAMED_UNITS));
  const rows = units.filter((unit) => largest.has(unit));
  const place = { x: ({ mwh }: { mwh: number }) => mwh / 1000, y: "name" };
  return {
    title: `Expected thermal generation, ${stageName}`,
    note: `In merit order${rows.length < units.length ? `; the ${rows.length} largest of ${units.length} units` : ""}.`,
    x: { label: "Energy", unit: "GWh", grid: true },
    ...namedRows(rows.map(({ name }) => name)),
    marks: [
      Plot.barX(rows, { ...place, fill: COLORS.sand }),
      Plot.tip(
        rows,
        Plot.pointerY({ ...place, title: ({ name, mwh }: (typeof rows)[number]) => `${name}: ${energy(mwh)}`, ...TIP }),
      ),
    ],
  };
}

function byStage(
  run: Run,
  title: string,
  column: "loss_of_load_hours" | "unserved_mwh",
  y: { label: string; unit: string },
) {
  const points = rowsOf(run, "adequacy").map((row) => ({ stage: row.stage, value: row[column] }));
  return seriesChart(title, [{ label: "Expected", color: COLORS.red, points }], timelineOf(run), y);
}

export const adequacySection = (choice: Choice): Section => ({
  title: "Adequacy",
  about: "A stage's hours, sorted from the highest load down, and what is expected once units can fail.",
  choice,
  figures: [
    durationCurve,
    expectedGeneration,
    (run) => byStage(run, "Loss of load in each stage", "loss_of_load_hours", { label: "Time", unit: "hours" }),
    (run) => byStage(run, "Unserved energy in each stage", "unserved_mwh", { label: "Energy", unit: "MWh" }),
  ],
});
