/** Water in the reservoirs, against their limits and rule curves. */
import type { Markish } from "@observablehq/plot";
import { COLORS, framed, type Chart, type Key } from "./chart.js";
import { element } from "./dom.js";
import { Plot } from "./libraries.js";
import { DASH, FAN_KEYS, fanBands, fanChart, fanTip, meansOf, seriesChart, type Series } from "./marks.js";
import type { Choice } from "./picker.js";
import { fullnessOf, passesOn, reservoirOf, TOTAL, type Run } from "./run.js";
import type { Section } from "./section.js";
import { rowsOf, type FanRow } from "./tables.js";
import { timelineOf } from "./timeline.js";
import { amount, figure, rounded } from "./words.js";

export type ReservoirTable = "storage" | "inflow" | "turbined" | "spill" | "water_value" | "water_value_mwh";

export const reservoirRows = (run: Run, table: ReservoirTable, name: string) =>
  rowsOf(run, table).filter(({ reservoir }) => reservoir === name);

const FAN_COLUMNS = ["mean", "p05", "p25", "p50", "p75", "p95"] as const;

/** Volumes stand at the ends of their stages, after the known one at the start. */
function atStageEnds(run: Run, rows: FanRow[], initial?: number) {
  const timeline = timelineOf(run);
  const start =
    initial === undefined
      ? []
      : [{ stage: 0, mean: initial, p05: initial, p25: initial, p50: initial, p75: initial, p95: initial }];
  return [...start, ...rows].map((row) => ({ ...row, time: timeline.end(row.stage) }));
}

/** A fan of what is in store at the end of each stage. */
export function stockChart(
  title: string,
  run: Run,
  rows: FanRow[],
  y: Chart["y"] & { unit: string },
  initial?: number,
  show = (value: number) => amount(value, y.unit),
): Chart {
  const timeline = timelineOf(run);
  const points = atStageEnds(run, rows, initial);
  const name = (stage: number) => (stage === 0 ? "At the start" : `End of ${timeline.name(stage)}`);
  const lone = points.length === 1 ? Plot.dot(points, { x: "time", y: "mean", fill: COLORS.water }) : undefined;
  return {
    title,
    keys: FAN_KEYS,
    x: timeline.axis,
    y,
    marks: [...fanBands(points), lone, fanTip(points, name, show)],
  };
}

function storage(run: Run, name: string): Chart | HTMLElement | undefined {
  const reservoir = reservoirOf(run, name);
  const rows = reservoirRows(run, "storage", name);
  if (!reservoir || !run.summary?.simulation) return undefined;
  if (rows.length === 0)
    return framed(`Storage in ${name}`, "This is a run-of-river site: it stores no water from one stage to the next.");
  const { min, max, ruleMin, ruleMax, initial, final, volumeUnit } = reservoir;
  const timeline = timelineOf(run);
  const { percentOf, volumeAt } = fullnessOf(reservoir);
  const curve = (values: (number | null)[] | undefined, stroke: string): Markish =>
    values &&
    Plot.lineY([values[0], ...values], {
      x: (_, stage) => timeline.end(stage),
      y: (value: number | null) => (value === null ? null : percentOf(value)),
      stroke,
      strokeDasharray: DASH,
      markerMid: values.includes(null) ? "dot" : undefined,
    });
  const shares = rows.map((row) => ({
    ...row,
    ...Object.fromEntries(FAN_COLUMNS.map((column) => [column, percentOf(row[column]!)])),
  }));
  const show = (share: number) => `${figure(share, 3)}% (${amount(volumeAt(share), volumeUnit)})`;
  const chart = stockChart(
    `Storage in ${name}`,
    run,
    shares,
    { label: "Storage", unit: "% full", zero: true },
    percentOf(initial),
    show,
  );
  const note = `From empty at ${amount(volumeAt(0), volumeUnit)} to full at ${amount(volumeAt(100), volumeUnit)}.`;
  const keys: (Key | false | undefined)[] = [
    { label: "Limits", color: COLORS.grey, shape: "dash" },
    (ruleMin ?? ruleMax) && { label: "Rule curve", color: COLORS.amber, shape: "dash" },
    final !== undefined && { label: "End target", color: COLORS.amber, shape: "dot" },
  ];
  const target =
    final === undefined
      ? undefined
      : Plot.dot([[timeline.end(min.length), percentOf(final)]], { fill: COLORS.amber, r: 4 });
  const limits = [
    curve(min, COLORS.grey),
    curve(max, COLORS.grey),
    curve(ruleMin, COLORS.amber),
    curve(ruleMax, COLORS.amber),
  ];
  return {
    ...chart,
    note,
    keys: [...FAN_KEYS, ...keys.filter((key) => !!key)],
    marks: [...limits, target, ...chart.marks],
  };
}

function inflow(run: Run, name: string): Chart | undefined {
  const rows = reservoirRows(run, "inflow", name);
  return fanChart(`Local inflow to ${name}`, rows, timelineOf(run), { label: "Flow", unit: rows.at(0)?.unit ?? "" });
}

function releases(run: Run, name: string): Chart | undefined {
  const series: Series[] = [
    { label: "Turbined", color: COLORS.lake, points: meansOf(reservoirRows(run, "turbined", name)) },
    {
      ...(passesOn(run.summary?.study, name)
        ? { label: "Passed on to plants below", color: "#a9cbdd" }
        : { label: "Spilled", color: COLORS.pale }),
      points: meansOf(reservoirRows(run, "spill", name)),
    },
  ];
  return seriesChart(`Mean release from ${name}`, series, timelineOf(run), {
    label: "Flow",
    unit: reservoirOf(run, name)?.flowUnit ?? "",
  });
}

function storedEnergy(run: Run): Chart | undefined {
  const rows = rowsOf(run, "stored_energy").filter(({ area }) => area === TOTAL);
  if (rows.length === 0) return undefined;
  return stockChart("Energy in store, whole system", run, rows, { label: "Stored energy", unit: "GWh", zero: true });
}

const GALLERY = { count: 12, tilePixels: 160, gapPixels: 16 };

/** The largest reservoirs in small, so that a printed page shows more than the chosen one. */
function gallery(run: Run, choice: Choice, width: number): HTMLElement | undefined {
  const reservoirs = choice.names.flatMap((name) => reservoirOf(run, name) ?? []).filter(({ stores }) => stores);
  if (reservoirs.length < 4 || !run.tables.storage) return undefined;
  const shown = reservoirs.slice(0, GALLERY.count);
  const mostAcross = Math.floor((width + GALLERY.gapPixels) / (GALLERY.tilePixels + GALLERY.gapPixels));
  const across = Math.ceil(shown.length / Math.ceil(shown.length / mostAcross));
  const tiles = shown.map(({ name, min, max, initial, volumeUnit }) => {
    const domain = [Math.min(...min), Math.max(...max)];
    const picture = Plot.plot({
      width: (width + GALLERY.gapPixels) / across - GALLERY.gapPixels,
      height: 72,
      margin: 1,
      axis: null,
      y: { domain },
      marks: [
        Plot.frame({ fill: "#f4f7f9" }),
        ...fanBands(atStageEnds(run, reservoirRows(run, "storage", name), initial)),
      ],
    });
    const span = element("small", {}, `${domain.map(rounded).join(" to ")} ${volumeUnit}`);
    const tile = element(
      "button",
      { type: "button", "aria-pressed": String(name === choice.value) },
      name,
      picture,
      span,
    );
    tile.onclick = () => choice.choose(name);
    return tile;
  });
  const title =
    shown.length < reservoirs.length
      ? `The ${shown.length} largest of ${reservoirs.length} storage reservoirs`
      : "All storage reservoirs";
  const style = `grid-template-columns:repeat(${across},minmax(0,1fr))`;
  return framed(
    title,
    "Each runs from empty to full, over the whole horizon.",
    element("div", { class: "gallery", style }, ...tiles),
  );
}

export const storageSection = (choice: Choice): Section => ({
  title: "Storage",
  about:
    "How full the reservoirs are under the policy. The bands hold the simulated paths: wet futures above, dry ones below.",
  choice,
  figures: [storage, storedEnergy, inflow, releases, { wide: (run, _, width) => gallery(run, choice, width) }],
});
