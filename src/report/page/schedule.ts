/** A day-ahead schedule: its output against prices, its profits, its water and its head iteration. */
import { colorAt, COLORS, lines, PALETTE, TIP, type Chart } from "./chart.js";
import { d3, Plot } from "./libraries.js";
import { DASH, namedRows, seriesChart, type Series } from "./marks.js";
import type { Choice } from "./picker.js";
import { priceAxis } from "./power.js";
import type { Run } from "./run.js";
import type { Section } from "./section.js";
import { rowsOf, type Row } from "./tables.js";
import { numberedTimeline, timelineOf } from "./timeline.js";
import { moneyAxis } from "./training.js";
import { frontierMarks } from "./uncertainty.js";
import { amount, figure, percent, rounded } from "./words.js";

function totalByStage(rows: { stage: number; mw: number }[], sign = 1): Series["points"] {
  return d3
    .groups(rows, ({ stage }) => stage)
    .map(([stage, same]) => ({ stage, value: sign * d3.sum(same, ({ mw }) => mw) }));
}

function output(run: Run): Chart | undefined {
  const plants = d3.sort(
    d3.groups(rowsOf(run, "schedule"), ({ plant }) => plant),
    ([, rows]) => -d3.sum(rows, ({ mw }) => mw),
  );
  const named = plants.length > PALETTE.length ? PALETTE.length - 1 : plants.length;
  const series: Series[] = [
    ...plants
      .slice(0, named)
      .map(([label, rows], index) => ({ label, color: colorAt(index), points: totalByStage(rows) })),
    {
      label: `${plants.length - named} other plants`,
      color: COLORS.grey,
      points: totalByStage(plants.slice(named).flatMap(([, rows]) => rows)),
    },
    { label: "Pumping", color: COLORS.ink, points: totalByStage(rowsOf(run, "pumping"), -1) },
  ];
  return seriesChart("Output of each plant", series, timelineOf(run), { label: "Power", unit: "MW" });
}

function prices(run: Run): Chart | undefined {
  const rows = rowsOf(run, "price_scenarios");
  const timeline = timelineOf(run);
  const chances = new Map(rowsOf(run, "profits").map(({ scenario, probability }) => [scenario, probability]));
  const points = d3
    .groups(rows, ({ stage }) => stage)
    .map(([stage, same]) => ({
      stage,
      value: d3.sum(same, ({ scenario, price }) => (chances.get(scenario) ?? 1 / same.length) * price),
    }));
  const chart = seriesChart(
    "Price scenarios",
    [{ label: "Expected price", color: COLORS.ink, shape: "line", points }],
    timeline,
    priceAxis(run, "Price"),
  );
  if (!chart) return undefined;
  const scenarios = Plot.line(rows, {
    x: "stage",
    y: "price",
    z: "scenario",
    stroke: COLORS.water,
    strokeOpacity: 0.25,
    strokeWidth: 1,
  });
  return {
    ...chart,
    keys: [...(chart.keys ?? []), { label: "Each scenario", color: COLORS.water, opacity: 0.4, shape: "line" }],
    marks: [scenarios, ...chart.marks],
  };
}

function commitment(run: Run): Chart | undefined {
  const rows = rowsOf(run, "schedule");
  if (rows.length === 0) return undefined;
  type Hour = (typeof rows)[number];
  const timeline = timelineOf(run);
  const peaks = d3.rollup(
    rows,
    (same) => d3.max(same, ({ mw }) => mw) ?? 0,
    ({ plant }) => plant,
  );
  const shade = ({ plant, mw }: Hour) =>
    mw > 0 ? d3.interpolateRgb("#cfe3ef", COLORS.water)(mw / (peaks.get(plant) ?? mw)) : "#f4f7f9";
  const title = ({ plant, stage, mw, flow, start }: Hour) =>
    lines(
      `${plant}, ${timeline.name(stage).toLowerCase()}`,
      `${rounded(mw)} MW from a flow of ${rounded(flow)}`,
      start > 0 && "Starts",
    );
  const cell = {
    x1: ({ stage }: Hour) => timeline.start(stage),
    x2: ({ stage }: Hour) => timeline.end(stage),
    y: "plant",
  };
  return {
    title: "When each plant runs",
    keys: [
      { label: "On; darkest at the plant's peak output", color: COLORS.water },
      { label: "Start", color: COLORS.amber, shape: "dot" },
    ],
    x: timeline.axis,
    ...namedRows([...peaks.keys()]),
    marks: [
      Plot.barX(rows, { ...cell, fill: shade, insetLeft: 0.5, insetRight: 0.5 }),
      Plot.dot(
        rows.filter(({ start }) => start > 0),
        { x: cell.x1, y: "plant", fill: COLORS.amber, stroke: "#fff", r: 4 },
      ),
      Plot.tip(rows, Plot.pointer({ x: "stage", y: "plant", title, ...TIP })),
    ],
  };
}

export const scheduleSection: Section = {
  title: "Schedule",
  about: "One schedule serves all the price scenarios.",
  figures: [{ wide: output }, { wide: prices }, { wide: commitment }],
};

function profits(run: Run): Chart | undefined {
  const rows = d3.sort(rowsOf(run, "profits"), ({ profit }) => profit);
  if (rows.length === 0 || !run.schedule) return undefined;
  const { profit, minProfit } = run.schedule;
  const ends = d3.cumsum(rows, ({ probability }) => 100 * probability);
  const span = {
    x1: (_: unknown, index: number) => ends[index - 1] ?? 0,
    x2: (_: unknown, index: number) => ends[index],
    y: "profit",
  };
  const title = (row: Row<"profits">) =>
    lines(`${row.scenario}, probability ${percent(row.probability)}`, amount(row.profit, run.currency));
  return {
    title: "Profit in each price scenario",
    keys: [
      { label: "Expected", color: COLORS.ink, shape: "dash" },
      ...(minProfit === undefined ? [] : [{ label: "Floor", color: COLORS.red, shape: "line" as const }]),
    ],
    x: { label: "Scenarios from worst to best, by probability", unit: "%", nice: false },
    y: { ...moneyAxis(run, "Profit"), zero: true },
    marks: [
      Plot.rectY(rows, { ...span, fill: COLORS.lake, insetRight: rows.length > 60 ? 0 : 1 }),
      Plot.ruleY([profit.expected], { stroke: COLORS.ink, strokeDasharray: DASH }),
      Plot.ruleY(minProfit === undefined ? [] : [minProfit], { stroke: COLORS.red, strokeWidth: 1.5 }),
      Plot.tip(rows, Plot.pointerX({ ...span, title, ...TIP })),
    ],
  };
}

function frontier(run: Run): Chart | undefined {
  const rows = rowsOf(run, "schedule_frontier");
  const byFloor = new Set(rows.map(({ min_profit }) => min_profit)).size > 1 || rows.some(({ cvar }) => cvar === null);
  const riskName = byFloor ? "Profit in the worst scenario" : "Mean profit of the worst scenarios";
  const points = rows.flatMap(({ lambda, min_profit, expected: mean, worst, cvar }) => {
    const risk = byFloor ? worst : cvar;
    if (mean === null || risk === null) return [];
    const label = byFloor
      ? min_profit === null
        ? "No floor"
        : `Floor ${amount(min_profit)}`
      : `λ = ${figure(lambda ?? 0)}`;
    return [
      {
        risk,
        mean,
        label,
        text: lines(label, `Expected: ${amount(mean, run.currency)}`, `${riskName}: ${amount(risk, run.currency)}`),
      },
    ];
  });
  if (points.length === 0) return undefined;
  const marked = points.map((point) => ({
    ...point,
    isEfficient: !points.some(({ risk, mean }) => risk > point.risk && mean > point.mean),
  }));
  return {
    title: "Efficient frontier",
    x: { ...moneyAxis(run, riskName), insetRight: 70, insetLeft: 10 },
    y: { ...moneyAxis(run, "Expected profit"), inset: 14 },
    ...frontierMarks(marked),
  };
}

export const profitSection: Section = {
  title: "Profit and risk",
  about: "What the schedule earns under each set of prices. Lifting the worst of them costs some expected profit.",
  figures: [profits, frontier],
};

const waterRows = (run: Run, name: string) =>
  rowsOf(run, "schedule_storage").filter(({ reservoir }) => reservoir === name);
const pointsOf = (rows: Row<"schedule_storage">[], column: "turbined" | "spill") =>
  rows.map((row) => ({ stage: row.stage, value: row[column] }));

function volume(run: Run, name: string): Chart | undefined {
  const rows = waterRows(run, name);
  if (rows.length === 0) return undefined;
  const timeline = timelineOf(run);
  const unit = rows[0].unit.replace("hm3", "hm³");
  const x = ({ stage }: { stage: number }) => timeline.end(stage);
  // A day moves a large reservoir so little that its far limits would flatten the line.
  const [low = 0, high = 0] = d3.extent(rows, (row) => row.volume);
  const isNear = (limit: number | null) => limit !== null && Math.abs(limit - (low + high) / 2) <= 3 * (high - low);
  const limits = (["min", "max"] as const).filter((limit) => rows.some((row) => isNear(row[limit])));
  const title = (row: (typeof rows)[number]) =>
    `End of ${timeline.name(row.stage).toLowerCase()}: ${amount(row.volume, unit)}`;
  return {
    title: `Storage in ${name}`,
    keys: [
      { label: "Volume", color: COLORS.water, shape: "line" },
      ...(limits.length > 0 ? [{ label: "Limit", color: COLORS.grey, shape: "dash" as const }] : []),
    ],
    x: timeline.axis,
    y: { label: "Volume", unit },
    marks: [
      ...limits.map((y) => Plot.line(rows, { x, y, stroke: COLORS.grey, strokeDasharray: DASH })),
      Plot.line(rows, { x, y: "volume", stroke: COLORS.water, strokeWidth: 2 }),
      Plot.tip(rows, Plot.pointerX({ x, y: "volume", title, ...TIP })),
    ],
  };
}

function release(run: Run, name: string): Chart | undefined {
  const rows = waterRows(run, name);
  const series = [
    { label: "Turbined", color: COLORS.lake, points: pointsOf(rows, "turbined") },
    { label: "Spilled", color: COLORS.pale, points: pointsOf(rows, "spill") },
  ];
  return seriesChart(`Release from ${name}`, series, timelineOf(run), {
    label: "Flow",
    unit: rows.at(0)?.unit === "GWh" ? "MW" : "m³/s",
  });
}

/** Those that release most come first. */
export const scheduledReservoirs = (run: Run) =>
  d3.groupSort(
    rowsOf(run, "schedule_storage"),
    (rows) => -d3.sum(rows, ({ turbined }) => turbined),
    ({ reservoir }) => reservoir,
  );

export const scheduledWaterSection = (choice: Choice): Section => ({
  title: "Water",
  about: "What the schedule does to each reservoir.",
  choice,
  figures: [volume, release],
});

type HeadColumn = Exclude<keyof Row<"head_iterations">, "iteration">;

function headSeries(run: Run, column: HeadColumn, key: Omit<Series, "points">, factor = 1): Series {
  const points = rowsOf(run, "head_iterations").map((row) => ({
    stage: row.iteration,
    value: row[column] && factor * row[column],
  }));
  return { ...key, points };
}

function headObjective(run: Run): Chart | undefined {
  const series = [
    headSeries(run, "objective", { label: "Under the true head", color: COLORS.water, shape: "line" }),
    headSeries(run, "model_objective", { label: "As the linear model saw it", color: COLORS.amber, shape: "dash" }),
  ];
  return seriesChart("Objective", series, numberedTimeline("Iteration"), moneyAxis(run, "Objective"));
}

function headChange(run: Run): Chart | undefined {
  const series = headSeries(run, "volume_change", { label: "Since the iteration before", color: COLORS.lake }, 100);
  return seriesChart("Change in volumes", [series], numberedTimeline("Iteration"), { label: "Change", unit: "%" });
}

export const headSection: Section = {
  title: "Head iteration",
  about:
    "Output depends on the head of water, which depends on the schedule. The two are solved in turn until they agree.",
  figures: [headObjective, headChange],
};
