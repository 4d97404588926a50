/** What stored water is worth, by how full the reservoir is and by the time of year. */
import { lines, TIP, type Axis, type Chart, type Key } from "./chart.js";
import { d3, Plot } from "./libraries.js";
import { fanChart } from "./marks.js";
import type { Choice } from "./picker.js";
import { priceAxis } from "./power.js";
import { reservoirOf, type Run } from "./run.js";
import type { Section } from "./section.js";
import { reservoirRows } from "./storage.js";
import { rowsOf } from "./tables.js";
import { timelineOf } from "./timeline.js";
import { amount, moneyUnit, rounded } from "./words.js";

const SEASON_COLORS = ["#1f6f9f", "#5db3c0", "#5c9c6b", "#d08a2e", "#b9412f", "#8471ad"];
const SHADES = ["#f3f7f4", "#cfe5df", "#9ccbd0", "#62a6c2", "#337cab", "#1f5484", "#172f52"];
const FULLNESS = { label: "Storage at the start of the stage", unit: "% of the usable volume" };

const GRID_NOTE = "From the policy, at a median inflow, with every reservoir equally full.";
/** Values that reach this many times their median would flatten all the others on an even scale. */
const STEEP_RATIO = 6;

function stretched(axis: Axis, values: number[]): Axis {
  const [middle = 0, most = 0] = [d3.median(values.filter((value) => value > 0)), d3.max(values)];
  if (most <= STEEP_RATIO * middle || middle === 0) return axis;
  const first = Math.round(Math.log10(middle / 3));
  const ticks = [0, ...d3.range(first, Math.log10(most)).flatMap((power) => [10 ** power, 3 * 10 ** power])];
  return {
    ...axis,
    label: `${axis.label}, logarithmic`,
    type: "symlog",
    constant: 10 ** first,
    nice: false,
    ticks: ticks.filter((tick) => tick <= most),
  };
}

const volumePriceAxis = (run: Run, name: string) => ({
  label: "Water value",
  unit: `${moneyUnit(run.currency)}/${reservoirOf(run, name)?.volumeUnit ?? "unit of volume"}`,
});

/** Per MWh, unless the water passes no plant. */
function gridOf(run: Run, name: string) {
  const rows = rowsOf(run, "release_table").filter(({ reservoir }) => reservoir === name);
  const isPerMwh = rows.some((row) => row.water_value_mwh !== null);
  const axis = isPerMwh ? priceAxis(run, "Water value") : volumePriceAxis(run, name);
  const points = rows.flatMap(({ stage, storage_share, water_value, water_value_mwh }) => {
    const value = isPerMwh ? water_value_mwh : water_value;
    return value === null ? [] : [{ stage, full: 100 * storage_share, value }];
  });
  const title = ({ stage, full, value }: (typeof points)[number]) =>
    lines(`${timelineOf(run).name(stage)}, ${rounded(full)}% full`, amount(value, axis.unit));
  return { points, axis, title };
}

function againstStorage(run: Run, name: string): Chart | undefined {
  const { points, axis, title } = gridOf(run, name);
  if (points.length === 0) return undefined;
  const firstYear = [...new Set(points.map(({ stage }) => stage))].filter(
    (stage) => stage <= (run.summary?.study?.step === "week" ? 52 : 12),
  );
  const stages = firstYear.filter((_, index) => index % Math.ceil(firstYear.length / SEASON_COLORS.length) === 0);
  const shown = points.filter(({ stage }) => stages.includes(stage));
  const timeline = timelineOf(run);
  return {
    title: `${name}: against storage`,
    note: GRID_NOTE,
    keys: stages.map((stage, index): Key => ({
      label: timeline.name(stage),
      color: SEASON_COLORS[index],
      shape: "line",
    })),
    x: FULLNESS,
    y: stretched(
      { ...axis, zero: true },
      shown.map(({ value }) => value),
    ),
    marks: [
      Plot.line(shown, {
        x: "full",
        y: "value",
        z: "stage",
        stroke: ({ stage }: { stage: number }) => SEASON_COLORS[stages.indexOf(stage)],
        strokeWidth: 1.8,
      }),
      Plot.tip(shown, Plot.pointer({ x: "full", y: "value", title, ...TIP })),
    ],
  };
}

function alongPaths(run: Run, name: string): Chart | undefined {
  const [title, timeline] = [`${name}: along the simulated paths`, timelineOf(run)];
  return (
    fanChart(title, reservoirRows(run, "water_value_mwh", name), timeline, priceAxis(run, "Water value")) ??
    fanChart(title, reservoirRows(run, "water_value", name), timeline, volumePriceAxis(run, name))
  );
}

/** Steps of shade at round values near the quantiles, as values run from nothing to the cost of a deficit. */
function shadeSteps(values: number[]): number[] {
  const distinct = d3.sort(new Set(values.map((value) => Number(Number(value.toFixed(2)).toPrecision(2)))));
  const quantiles = d3
    .range(1, SHADES.length)
    .map((step) => distinct[Math.floor((step * distinct.length) / SHADES.length)]);
  return [...new Set(quantiles)].filter((step) => step > distinct[0]);
}

function byStorageAndSeason(run: Run, name: string): Chart | undefined {
  const { points, axis, title } = gridOf(run, name);
  const levels = d3.sort(new Set(points.map(({ full }) => full)));
  if (levels.length < 2) return undefined;
  const timeline = timelineOf(run);
  const steps = shadeSteps(points.map(({ value }) => value));
  const shadeAt = (step: number) => SHADES[Math.round((step * (SHADES.length - 1)) / Math.max(1, steps.length))];
  const edge = (full: number, side: number) => (full + (levels[levels.indexOf(full) + side] ?? full)) / 2;
  const stages = d3.sort(new Set(points.map(({ stage }) => stage)));
  const cells = points.map((point) => ({
    ...point,
    x1: timeline.start(point.stage),
    x2: timeline.start(stages[stages.indexOf(point.stage) + 1] ?? point.stage + 1),
    y1: edge(point.full, -1),
    y2: edge(point.full, 1),
    shade: shadeAt(d3.bisectRight(steps, point.value)),
  }));
  const corners = { x1: "x1", x2: "x2", y1: "y1", y2: "y2" };
  const labels = [
    steps.length > 0 ? `Under ${amount(steps[0])}` : `About ${rounded(points[0].value)}`,
    ...steps.map((step) => `From ${amount(step)}`),
  ];
  return {
    title: `${name}: by storage and season (${axis.unit})`,
    note: GRID_NOTE,
    keys: labels.map((label, step) => ({ label, color: shadeAt(step) })),
    x: timeline.axis,
    y: { ...FULLNESS, grid: false },
    marks: [
      Plot.rect(cells, { ...corners, fill: "shade", shapeRendering: "crispEdges" }),
      Plot.tip(cells, Plot.pointer({ ...corners, title, ...TIP })),
    ],
  };
}

export const waterValueSection = (choice: Choice): Section => ({
  title: "Water values",
  about:
    "What stored water saves in future cost, for each MWh that it gives down the whole river. To decide whether a plant should run, see its offer price.",
  choice,
  figures: [againstStorage, alongPaths, { wide: byStorageAndSeason }],
});
