/** Who generates, at what marginal cost, and what goes unserved. */
import { colorAt, COLORS, framed, lines, PALETTE, TIP, type Chart } from "./chart.js";
import { dataTable, element } from "./dom.js";
import { d3, Plot } from "./libraries.js";
import { fanChart, meansOf, seriesChart, type Series } from "./marks.js";
import type { Choice } from "./picker.js";
import { ALL_BLOCKS, TOTAL, type Run } from "./run.js";
import type { Section } from "./section.js";
import { rowsOf, type Row } from "./tables.js";
import { timelineOf } from "./timeline.js";
import { energy, figure, moneyUnit, percent } from "./words.js";

export const WHOLE_SYSTEM = "Whole system";
const areaKey = (chosen: string) => (chosen === WHOLE_SYSTEM ? TOTAL : chosen);
const placeOf = (chosen: string) => (chosen === WHOLE_SYSTEM ? "whole system" : chosen);

/** From the bottom of the stack up. */
const SOURCES: (Omit<Series, "points"> & { source: string; sign?: number })[] = [
  { source: "renewable", label: "Wind and solar", color: "#8fbf97" },
  { source: "hydro", label: "Hydro", color: COLORS.lake },
  { source: "fit_gap", label: "Hydro planned beyond true output", color: "#b7d3e4" },
  { source: "thermal", label: "Thermal", color: COLORS.sand },
  { source: "market", label: "Bought less sold", color: "#c98fa6" },
  { source: "net_import", label: "Net import", color: COLORS.pale },
  { source: "deficit", label: "Deficit", color: COLORS.red },
  { source: "pumping", label: "Pumping", color: COLORS.violet, sign: -1 },
  { source: "battery", label: "Batteries", color: "#4fa8a0" },
  { source: "losses", label: "Losses", color: COLORS.grey, sign: -1 },
  { source: "demand", label: "Demand", color: COLORS.ink, shape: "line" },
];
const LEAST_MW = 1e-6;

export function sourceSeries(rows: { source: string; stage: number; mean: number }[]): Series[] {
  return SOURCES.map(({ source, sign = 1, ...key }) => ({
    ...key,
    points: rows.filter((row) => row.source === source).map(({ stage, mean }) => ({ stage, value: sign * mean })),
  })).filter(({ points, shape }) => shape === "line" || points.some(({ value }) => Math.abs(value) > LEAST_MW));
}

function generation(run: Run, chosen: string): Chart | undefined {
  const series = sourceSeries(rowsOf(run, "generation").filter(({ area }) => area === areaKey(chosen)));
  return seriesChart(`Mean generation by source, ${placeOf(chosen)}`, series, timelineOf(run), {
    label: "Power",
    unit: "MW",
  });
}

export const generationSection = (choice: Choice): Section => ({
  title: "Generation",
  about:
    "How demand is met in each stage, on average over the simulated paths. Exports, pumping and losses lie below zero.",
  choice,
  figures: [{ wide: generation }],
});

export const priceAxis = (run: Run, label: string) => ({ label, unit: `${moneyUnit(run.currency)}/MWh`, zero: true });

function marginalCostFan(run: Run, area: string): Chart | undefined {
  const rows = rowsOf(run, "marginal_cost").filter((row) => row.area === area && row.block === ALL_BLOCKS);
  return fanChart(`Marginal cost in ${area}`, rows, timelineOf(run), priceAxis(run, "Marginal cost"));
}

/** More lines than there are colours cannot be told apart, so of many only the dearest and the cheapest are drawn. */
export function extremeGroups<Group extends [string, { mean: number | null }[]]>(all: Group[]) {
  if (all.length <= PALETTE.length) return { groups: all };
  const [sorted, half] = [d3.sort(all, ([, rows]) => -d3.sum(rows, ({ mean }) => mean)), PALETTE.length / 2];
  return {
    groups: [...sorted.slice(0, half), ...sorted.slice(-half)],
    note: `The ${half} dearest and the ${half} cheapest of ${all.length}.`,
  };
}

function marginalCostLines(run: Run, title: string, all: [string, Row<"marginal_cost">[]][]): Chart | undefined {
  const { groups, note } = extremeGroups(all);
  if (groups.length < 2) return undefined;
  const series = groups.map(([label, rows], index): Series => ({
    label,
    color: colorAt(index),
    shape: "line",
    points: meansOf(rows),
  }));
  const chart = seriesChart(title, series, timelineOf(run), priceAxis(run, "Marginal cost"));
  return chart && { ...chart, note };
}

function marginalCostByArea(run: Run): Chart | undefined {
  const rows = rowsOf(run, "marginal_cost").filter(({ block }) => block === ALL_BLOCKS);
  return marginalCostLines(
    run,
    "Mean marginal cost of each area",
    d3.groups(rows, ({ area }) => area),
  );
}

function marginalCostByBlock(run: Run, area: string): Chart | undefined {
  const rows = rowsOf(run, "marginal_cost").filter((row) => row.area === area && row.block !== ALL_BLOCKS);
  return marginalCostLines(
    run,
    `Mean marginal cost of each load block in ${area}`,
    d3.groups(rows, ({ block }) => block),
  );
}

export const marginalCostSection = (choice: Choice): Section => ({
  title: "Marginal costs",
  about:
    "What one more MWh of demand would cost, in the money of its stage. Rare dry paths can lift the mean above the bands.",
  choice,
  figures: [marginalCostFan, marginalCostByArea, { wide: marginalCostByBlock }],
});

const hasDeficit = (run: Run) => (run.summary?.simulation?.deficit?.probability ?? 0) > 0;

function deficitRisk(run: Run, chosen: string): Chart | undefined {
  const rows = rowsOf(run, "deficit_risk").filter(({ area, year }) => area === areaKey(chosen) && year !== TOTAL);
  if (rows.length === 0 || !hasDeficit(run)) return undefined;
  const title = ({ year, probability, mean_mwh }: Row<"deficit_risk">) =>
    lines(year, `Deficit on ${percent(probability)} of paths`, `Mean unserved: ${energy(mean_mwh)}`);
  const place = { x: "year", y: ({ probability }: Row<"deficit_risk">) => 100 * probability };
  return {
    title: `Chance of a deficit in each year, ${placeOf(chosen)}`,
    x: {
      label: "Year",
      type: "band",
      padding: rows.length < 4 ? 0.6 : 0.25,
      ticks: rows.filter((_, index) => index % Math.ceil(rows.length / 10) === 0).map(({ year }) => year),
    },
    y: { label: "Paths with a deficit", unit: "%", zero: true },
    marks: [
      Plot.barY(rows, { ...place, fill: COLORS.red, fillOpacity: 0.8 }),
      Plot.tip(rows, Plot.pointerX({ ...place, title, ...TIP })),
    ],
  };
}

function deficitByStage(run: Run, chosen: string): Chart | undefined {
  if (!hasDeficit(run)) return undefined;
  const points = meansOf(rowsOf(run, "deficit").filter(({ area }) => area === areaKey(chosen)));
  const series = [{ label: "Mean over all paths", color: COLORS.red, points }];
  return seriesChart(`Unserved demand, ${placeOf(chosen)}`, series, timelineOf(run), { label: "Power", unit: "MW" });
}

const VIOLATIONS_IN_VIEW = 12;

function violations(run: Run): HTMLElement | undefined {
  const rows = d3.sort(rowsOf(run, "violations"), ({ probability }) => -probability);
  if (rows.length === 0) return undefined;
  const cells = rows.map(({ limit, probability, mean_amount }) => [
    limit,
    percent(probability),
    figure(mean_amount, 3),
  ]);
  const tableOf = (some: string[][]) => dataTable(["Limit", "Paths that miss it", "Mean amount, when missed"], some);
  const rest = cells.splice(VIOLATIONS_IN_VIEW);
  const folded =
    rest.length > 0 ? [element("details", {}, element("summary", {}, `${rest.length} more`), tableOf(rest))] : [];
  return framed("Priced limits that are missed", undefined, tableOf(cells), ...folded);
}

export const deficitSection = (choice: Choice): Section => ({
  title: "Shortfalls",
  about: "Demand that goes unserved, and limits that the policy finds cheaper to miss than to keep.",
  choice,
  figures: [deficitRisk, deficitByStage, { wide: violations }],
});

export const variableSection = (choice: Choice): Section => ({
  title: "Decisions",
  about: "Each variable of the model over the simulated paths, in the model's own units.",
  choice,
  figures: [
    {
      wide: (run, name) => {
        const rows = rowsOf(run, "variables").filter(({ variable }) => variable === name);
        return fanChart(name, rows, timelineOf(run), { label: "Value, in the model's units", unit: "" });
      },
    },
  ],
});
