/** The kinds of chart that recur: fans over time, lines, stacks and bars. */
import type { Markish } from "@observablehq/plot";
import { COLORS, lines, TIP, type Axis, type Chart, type Key } from "./chart.js";
import { d3, Plot } from "./libraries.js";
import type { FanRow } from "./tables.js";
import type { Timeline } from "./timeline.js";
import { amount } from "./words.js";

export type Amounts = Axis & { unit: string };
type Timed<Row> = Row & { time: number };
const BANDS = { outer: 0.14, inner: 0.24 };

export const FAN_KEYS: Key[] = [
  { label: "Mean", color: COLORS.water, shape: "line" },
  { label: "Middle half of paths", color: COLORS.water, opacity: BANDS.outer + BANDS.inner },
  { label: "5% to 95%", color: COLORS.water, opacity: BANDS.outer },
];

/** Stage averages stand at the middle of their stage, and reach out to both ends of the horizon. */
function acrossStages<Row extends { stage: number }>(rows: Row[], timeline: Timeline): Timed<Row>[] {
  const [first, last] = [rows[0], rows[rows.length - 1]];
  const middles = rows.map((row) => ({ ...row, time: timeline.middle(row.stage) }));
  return [{ ...first, time: timeline.start(first.stage) }, ...middles, { ...last, time: timeline.end(last.stage) }];
}

export function fanBands(points: Timed<FanRow>[]): Markish[] {
  return [
    Plot.areaY(points, { x: "time", y1: "p05", y2: "p95", fill: COLORS.water, fillOpacity: BANDS.outer }),
    Plot.areaY(points, { x: "time", y1: "p25", y2: "p75", fill: COLORS.water, fillOpacity: BANDS.inner }),
    Plot.lineY(points, { x: "time", y: "mean", stroke: COLORS.water, strokeWidth: 1.8 }),
  ];
}

export function fanTip(
  points: Timed<FanRow>[],
  name: (stage: number) => string,
  show: (value: number) => string,
): Markish {
  const entry = (label: string, value: number | null) => value !== null && `${label}: ${show(value)}`;
  const title = ({ stage, mean, p05, p50, p95 }: FanRow) =>
    lines(name(stage), entry("Mean", mean), entry("95%", p95), entry("Median", p50), entry("5%", p05));
  return Plot.tip(points, Plot.pointerX({ x: "time", y: "mean", title, ...TIP }));
}

/** A fan of stage averages; nothing where there are no values. */
export function fanChart(title: string, rows: FanRow[], timeline: Timeline, y: Amounts): Chart | undefined {
  if (!rows.some(({ mean }) => mean !== null)) return undefined;
  const points = acrossStages(rows, timeline);
  const marks = [...fanBands(points), fanTip(points, timeline.name, (value) => amount(value, y.unit))];
  return { title, keys: FAN_KEYS, x: timeline.axis, y: { zero: true, ...y }, marks };
}

export interface Series extends Key {
  points: { stage: number; value: number | null }[];
}

function seriesTip(series: Series[], timeline: Timeline, unit: string): Markish[] {
  const entries = series.flatMap(({ label, points }) => points.map((point) => ({ label, ...point })));
  const stages = d3
    .groups(entries, ({ stage }) => stage)
    .map(([stage, group]) => ({
      time: timeline.middle(stage),
      text: lines(
        timeline.name(stage),
        ...group.map(({ label, value }) => value !== null && `${label}: ${amount(value, unit)}`),
      ),
    }));
  return [
    Plot.ruleX(stages, Plot.pointerX({ x: "time", stroke: COLORS.ink, strokeOpacity: 0.4 })),
    Plot.tip(stages, Plot.pointerX({ x: "time", title: "text", ...TIP })),
  ];
}

export const DASH = "5 3";

function seriesLine({ points, color, shape }: Series, timeline: Timeline, curve: "step" | "linear"): Markish {
  const style = { curve, stroke: color, strokeWidth: 1.6, strokeDasharray: shape === "dash" ? DASH : undefined };
  return Plot.lineY(acrossStages(points, timeline), { x: "time", y: "value", ...style });
}

/** Series with the shape "line" or "dash" are drawn as lines, over a stack of the others. */
export function seriesChart(title: string, all: Series[], timeline: Timeline, y: Amounts): Chart | undefined {
  const series = all.filter(({ points }) => points.some(({ value }) => value !== null));
  if (series.length === 0) return undefined;
  const isLine = ({ shape }: Series) => shape === "line" || shape === "dash";
  const bars = series
    .filter((one) => !isLine(one))
    .flatMap(({ points, color }) =>
      points.map(({ stage, value }) => ({ x1: timeline.start(stage), x2: timeline.end(stage), value, color })),
    );
  const marks = [
    Plot.rectY(bars, { x1: "x1", x2: "x2", y: "value", fill: "color", shapeRendering: "crispEdges" }),
    bars.length > 0 || y.zero ? Plot.ruleY([0], { stroke: COLORS.grey }) : undefined,
    ...series.filter(isLine).map((one) => seriesLine(one, timeline, bars.length > 0 ? "step" : "linear")),
    ...seriesTip(series, timeline, y.unit),
  ];
  // Rounding the axis outwards would give a sliver below zero a whole step of room.
  const nice = bars.every(({ value }) => (value ?? 0) >= 0);
  return { title, keys: series, x: timeline.axis, y: { nice, ...y }, marks };
}

export const meansOf = (rows: { stage: number; mean: number | null }[]) =>
  rows.map(({ stage, mean }) => ({ stage, value: mean }));

const NAMED_ROW = { pixels: 22, mostCharacters: 22, characterPixels: 7.5 };

/** The vertical axis and the size of a chart that has a row for each name. */
export function namedRows(names: string[]): Pick<Chart, "y" | "options"> {
  const { pixels, mostCharacters, characterPixels } = NAMED_ROW;
  const tickFormat = (name: string) => (name.length > mostCharacters ? `${name.slice(0, mostCharacters - 1)}…` : name);
  const marginLeft = Math.max(50, 12 + characterPixels * (d3.max(names, (name) => tickFormat(name).length) ?? 0));
  return {
    y: { label: "", type: "band", domain: names, grid: false, ticks: undefined, padding: 0.15, tickFormat },
    options: { marginLeft, marginTop: 6, height: 50 + pixels * names.length },
  };
}
