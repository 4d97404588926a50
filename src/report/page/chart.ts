/** The one place where a chart is drawn, so that all have a title, units on both axes and the same look. */
import type { Markish, PlotOptions, ScaleOptions } from "@observablehq/plot";
import { element } from "./dom.js";
import { Plot } from "./libraries.js";
import { figure, magnitudeOf, phrase } from "./words.js";

export const COLORS = {
  water: "#1f6f9f",
  lake: "#5b9bc0",
  sand: "#e3ad68",
  ink: "#1c2b36",
  grey: "#8b9aa6",
  pale: "#c9d3da",
  amber: "#d08a2e",
  red: "#b9412f",
  green: "#5c9c6b",
  violet: "#8471ad",
};
export const PALETTE = [
  COLORS.water,
  COLORS.amber,
  COLORS.green,
  COLORS.violet,
  COLORS.red,
  "#5db3c0",
  "#8c6d52",
  "#d18fb0",
  "#a9ab45",
  COLORS.grey,
];
export const colorAt = (index: number) => PALETTE[index % PALETTE.length];

export interface Key {
  label: string;
  color: string;
  shape?: "area" | "line" | "dash" | "dot";
  opacity?: number;
}

export interface Axis extends ScaleOptions {
  label: string;
  /** Makes it an axis of amounts, with short ticks and any millions named in its label. */
  unit?: string;
}

export interface Chart {
  title: string;
  note?: string;
  keys?: Key[];
  x: Axis;
  y: Axis;
  marks: Markish[];
  /** Anything else that Plot takes. */
  options?: PlotOptions;
}

type Domain = [number, number];
const TICK_DIGITS = 10;
const CHARACTER_PIXELS = 6.6;

function scaleOf({ unit, ...scale }: Axis, domain: Domain | undefined): ScaleOptions {
  if (unit === undefined || !domain) return { labelArrow: "none", ...scale, label: scale.label || null };
  const { size, word } = magnitudeOf(Math.max(...domain.map(Math.abs)));
  const units = phrase(word, unit);
  const tickFormat = (value: number) => figure(value / size, TICK_DIGITS);
  return { labelArrow: "none", tickFormat, ...scale, domain, label: phrase(scale.label, units && `(${units})`) };
}

function plot({ x, y, marks, options, title }: Chart, width: number, domains: { x?: Domain; y?: Domain } = {}) {
  const size = magnitudeOf(Math.max(...(domains.y ?? [0]).map(Math.abs))).size;
  const longest = Math.max(...(domains.y ?? [0]).map((end) => figure(end / size, TICK_DIGITS).length));
  return Plot.plot({
    width,
    height: width > 600 ? 320 : 280,
    marginTop: 28,
    marginRight: 14,
    marginBottom: 40,
    marginLeft: Math.max(50, 22 + CHARACTER_PIXELS * longest),
    style: { fontSize: "11.5px", color: "#44555f" },
    ariaLabel: title,
    x: {
      labelAnchor: "center",
      labelOffset: 36,
      nice: x.unit !== undefined,
      ticks: Math.round(width / 85),
      ...scaleOf(x, domains.x),
    },
    y: { grid: true, nice: y.unit !== undefined, tickSize: 0, ticks: 6, ...scaleOf(y, domains.y) },
    ...options,
    marks,
  });
}

/** The span of an axis of amounts over those of the charts that show the same thing on it. */
function sharedDomains(charts: Chart[], drafts: ReturnType<typeof plot>[], side: "x" | "y"): (Domain | undefined)[] {
  return charts.map(({ [side]: { label, unit } }) => {
    const alike = drafts.filter((_, index) => charts[index][side].label === label && charts[index][side].unit === unit);
    const ends = alike.flatMap((draft) => [...((draft.scale(side)?.domain ?? []) as Iterable<number>)]);
    if (unit === undefined || ends.length === 0) return undefined;
    const [low, high] = [Math.min(...ends), Math.max(...ends)];
    // A constant would be drawn on an axis of no length, and rounding error as though it were a trend.
    if (high - low > 1e-9 * Math.max(1, Math.abs(high))) return [low, high];
    return Math.abs(high) < 1e-9 ? [0, 1] : [low - 0.05 * Math.abs(low), high + 0.05 * Math.abs(high)];
  });
}

export function legend(keys: Key[]): HTMLElement {
  const entries = keys.map(({ label, color, shape = "area", opacity = 1 }) =>
    element("span", {}, element("i", { class: shape, style: `color:${color};opacity:${opacity}` }), label),
  );
  return element("div", { class: "legend" }, ...entries);
}

export function framed(title: string, note: string | undefined, ...content: Node[]): HTMLElement {
  return element(
    "figure",
    {},
    element("figcaption", {}, title),
    ...content,
    note && element("p", { class: "note" }, note),
  );
}

/** Draws charts that stand side by side, on the same scales. */
export function drawCharts(charts: Chart[], width: number): HTMLElement[] {
  const drafts = charts.map((chart) => plot(chart, width));
  const [xs, ys] = [sharedDomains(charts, drafts, "x"), sharedDomains(charts, drafts, "y")];
  return charts.map((chart, index) =>
    framed(chart.title, chart.note, legend(chart.keys ?? []), plot(chart, width, { x: xs[index], y: ys[index] })),
  );
}

/** A tooltip's text; lines that do not apply are dropped. */
export const lines = (...texts: (string | false | undefined | null)[]) => texts.filter(Boolean).join("\n");
export const TIP = { fontSize: 12, lineHeight: 1.25, lineWidth: 40, maxRadius: 400 };
