/** How the bound rose, and how the cost is spread. */
import type { Markish } from "@observablehq/plot";
import { colorAt, COLORS, lines, TIP, type Chart, type Key } from "./chart.js";
import { d3, Plot } from "./libraries.js";
import { DASH, meansOf, seriesChart } from "./marks.js";
import { objectiveOf, TOTAL, type Run } from "./run.js";
import type { Section } from "./section.js";
import { rowsOf, type Row } from "./tables.js";
import { numberedTimeline, timelineOf } from "./timeline.js";
import { amount, counted, figure, percent, titleOf } from "./words.js";

export const moneyAxis = (run: Run, label = titleOf(objectiveOf(run))) => ({
  label,
  unit: run.currency ?? (run.summary?.study || run.schedule ? "currency" : "units of the input"),
});

const MOST_DOTS = 1500;

function convergence(run: Run): Chart | undefined {
  const rows = rowsOf(run, "convergence");
  const bound = rows.at(-1)?.bound;
  if (bound === undefined || bound === null) return undefined;
  const { simulation, isRiskAverse } = run.summary ?? {};
  const interval = (!isRiskAverse && simulation?.interval) || undefined;
  const costOf = (row: Row<"convergence">) => row.path_cost ?? row.policy_cost;
  // The first policies can be dearer by orders of magnitude, which would flatten the bound.
  const late = rows.slice(Math.floor(rows.length / 2));
  const seen = [
    ...rows.map((row) => row.bound),
    d3.quantile(late, 0.1, costOf),
    d3.quantile(late, 0.9, costOf),
    rows.at(-1)?.upper_bound,
    ...(interval ?? []),
  ];
  const [low = 0, high = 0] = d3.extent(seen, (value) => value ?? undefined);
  const stride = Math.ceil(rows.length / MOST_DOTS);
  const dots = rows.filter((row, index) => index % stride === 0 && costOf(row) !== null);
  const inView = dots.filter((row) => (costOf(row) ?? 0) >= low && (costOf(row) ?? 0) <= high);
  const costName = rows.some((row) => row.path_cost !== null) ? "One sampled path" : "The policy so far";
  const entry = (label: string, value: number | null) =>
    value !== null && `${label}: ${amount(value, run.currency, 7)}`;
  const title = (row: Row<"convergence">) =>
    lines(
      `Iteration ${row.iteration}`,
      entry("Bound", row.bound),
      entry("Opposite bound", row.upper_bound),
      entry(costName, costOf(row)),
    );
  const opposite = rows.filter(({ upper_bound: value }) => value !== null && value >= low && value <= high);
  const keys: (Key | false | undefined)[] = [
    { label: "Proven bound", color: COLORS.water, shape: "line" },
    opposite.length > 0 && { label: "Proven bound on the other side", color: COLORS.red, shape: "line" },
    inView.length > 0 && { label: costName, color: COLORS.pale, shape: "dot" },
    interval && { label: "Final policy, simulated (95% interval)", color: COLORS.amber, opacity: 0.4 },
  ];
  const marks: Markish[] = [
    Plot.dot(inView, { x: "iteration", y: costOf, r: 2, fill: COLORS.pale }),
    interval && Plot.rect([interval], { y1: "0", y2: "1", fill: COLORS.amber, fillOpacity: 0.3 }),
    Plot.lineY(opposite, {
      x: "iteration",
      y: "upper_bound",
      stroke: COLORS.red,
      curve: "step-after",
      markerEnd: "dot",
    }),
    Plot.lineY(rows, { x: "iteration", y: "bound", stroke: COLORS.water, strokeWidth: 2, markerEnd: "dot" }),
    Plot.tip(rows, Plot.pointerX({ x: "iteration", y: "bound", title, ...TIP })),
  ];
  const hidden = dots.length - inView.length;
  return {
    title: `The bound over ${counted(rows.length, "iteration")}`,
    note: hidden > 0 ? `Grey points outside this range: ${figure(hidden)} of ${figure(dots.length)}.` : undefined,
    keys: keys.filter((key) => !!key),
    x: numberedTimeline("Iteration").axis,
    y: moneyAxis(run),
    marks,
  };
}

export const convergenceSection: Section = {
  title: "Convergence",
  about:
    "Each iteration of training tightens a proven bound on the optimum. A bound that has levelled off is a good sign, but is not a proof that the policy is the best.",
  figures: [{ wide: convergence }],
};

function costSpread(run: Run): Chart | undefined {
  const costs = d3.sort(rowsOf(run, "paths").map(({ cost }) => cost));
  const mean = run.summary?.simulation?.mean;
  if (costs.length < 2 || mean === undefined) return undefined;
  const stride = Math.ceil(costs.length / MOST_DOTS);
  const points = costs
    .map((cost, index) => ({ cost, share: (index + 1) / costs.length }))
    .filter(({ share }, index) => index % stride === 0 || share === 1);
  const title = ({ cost, share }: (typeof points)[number]) =>
    `${percent(share)} of paths: at most ${amount(cost, run.currency)}`;
  const place = { x: "cost", y: ({ share }: { share: number }) => 100 * share };
  return {
    title: `Spread of the total ${objectiveOf(run)}`,
    keys: [
      { label: "Simulated paths", color: COLORS.water, shape: "line" },
      { label: "Mean", color: COLORS.amber, shape: "dash" },
    ],
    x: moneyAxis(run),
    y: { label: "Paths at or below", unit: "%", zero: true },
    marks: [
      Plot.ruleX([mean], { stroke: COLORS.amber, strokeDasharray: DASH }),
      Plot.line(points, { ...place, stroke: COLORS.water, strokeWidth: 2, curve: "step-after" }),
      Plot.tip(points, Plot.pointer({ ...place, title, ...TIP })),
    ],
  };
}

const KIND_COLORS = new Map([
  ["thermal", COLORS.sand],
  ["fuel", COLORS.amber],
  ["deficit", COLORS.red],
  [TOTAL, COLORS.lake],
]);
const OTHER_KIND_COLORS = [0, 2, 3, 5, 6, 7, 8, 9].map(colorAt);

function costByStage(run: Run): Chart | undefined {
  const kinds = d3.groups(rowsOf(run, "cost"), ({ kind }) => kind);
  const parts = kinds.length > 1 ? kinds.filter(([kind]) => kind !== TOTAL) : kinds;
  const otherColor = d3.scaleOrdinal(OTHER_KIND_COLORS);
  const series = parts.map(([kind, rows]) => ({
    label: kind === TOTAL ? "Total" : titleOf(kind),
    color: KIND_COLORS.get(kind) ?? otherColor(kind),
    points: meansOf(rows),
  }));
  return seriesChart(
    `Mean ${objectiveOf(run)} of each stage`,
    series,
    timelineOf(run),
    moneyAxis(run, "Present value"),
  );
}

export const costSection: Section = {
  title: "Costs",
  about: "What the total is made of, and how much it varies from one future to another.",
  figures: [costByStage, costSpread],
};
