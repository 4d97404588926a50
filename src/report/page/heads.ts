/** What `compare`, `nonlinear` and `coordinate` found. */
import { type Chart, colorAt, COLORS, lines, TIP } from "./chart.js";
import { d3, Plot } from "./libraries.js";
import { DASH, type Series, seriesChart } from "./marks.js";
import { Choice } from "./picker.js";
import type { Run } from "./run.js";
import type { Section } from "./section.js";
import { type Row, rowsOf } from "./tables.js";
import { timelineOf } from "./timeline.js";
import { moneyAxis } from "./training.js";
import { amount, percent } from "./words.js";

const volumeAxis = ({ heads = {} }: Run, name: string) => ({
  label: "Volume",
  unit: new Map(Object.values(heads).at(0)?.volumeUnits).get(name) ?? "",
});

function savingByPath(run: Run): Chart | undefined {
  const rows = rowsOf(run, "comparison");
  if (rows.length === 0) return undefined;
  const place = { x: "constant_cost", y: "difference" };
  const title = (row: Row<"comparison">) =>
    lines(
      `Constant policy: ${amount(row.constant_cost, run.currency)}`,
      `Piecewise saves: ${amount(row.difference, run.currency)}`,
    );
  return {
    title: "What the piecewise policy saves on each path",
    keys: [
      { label: "A sampled path", color: COLORS.water, shape: "dot" },
      { label: "Mean", color: COLORS.amber, shape: "dash" },
    ],
    x: { ...moneyAxis(run, "Cost of the constant policy"), inset: 8 },
    y: { ...moneyAxis(run, "Saving"), zero: true, inset: 8 },
    marks: [
      Plot.ruleY([0], { stroke: COLORS.grey }),
      Plot.ruleY([d3.mean(rows, ({ difference }) => difference)], { stroke: COLORS.amber, strokeDasharray: DASH }),
      Plot.dot(rows, { ...place, fill: COLORS.water, fillOpacity: 0.7 }),
      Plot.tip(rows, Plot.pointer({ ...place, title, ...TIP })),
    ],
  };
}

function storageInTree(run: Run, name: string): Chart | undefined {
  const volumes = new Map(
    rowsOf(run, "nonlinear_reservoirs").flatMap((row) => (row.name === name ? [[row.node, row.storage]] : [])),
  );
  if (volumes.size === 0) return undefined;
  const timeline = timelineOf(run);
  const nodes = rowsOf(run, "nonlinear_nodes").map(({ node, parent, stage, probability }) => ({
    ...{ x1: timeline.start(stage), y1: volumes.get(parent ?? NaN), x2: timeline.end(stage), y2: volumes.get(node)! },
    text: lines(
      `End of ${timeline.name(stage)}`,
      amount(volumes.get(node)!, volumeAxis(run, name).unit),
      `Probability: ${percent(probability)}`,
    ),
    width: 0.7 + 2.5 * probability,
  }));
  return {
    title: `Storage in ${name}, along the tree`,
    keys: [{ label: "A branch; the likelier, the thicker", color: COLORS.water, shape: "line" }],
    x: timeline.axis,
    y: volumeAxis(run, name),
    marks: [
      Plot.link(nodes, { x1: "x1", y1: "y1", x2: "x2", y2: "y2", stroke: COLORS.water, strokeWidth: "width" }),
      Plot.dot(nodes, { x: "x2", y: "y2", r: 1.8, fill: COLORS.water }),
      Plot.tip(nodes, Plot.pointer({ x: "x2", y: "y2", title: "text", ...TIP })),
    ],
  };
}

function costInTree(run: Run): Chart | undefined {
  const byStage = d3.rollups(
    rowsOf(run, "nonlinear_nodes"),
    (nodes) => d3.sum(nodes, ({ probability, cost }) => probability * cost),
    ({ stage }) => stage,
  );
  const points = byStage.map(([stage, value]) => ({ stage, value }));
  const series = [{ label: "Mean over the tree", color: COLORS.sand, points }];
  return seriesChart("Cost of each stage", series, timelineOf(run), moneyAxis(run, "In the stage's money"));
}

function storageByLevel(run: Run, name: string): Chart | undefined {
  const levels = d3.groups(
    rowsOf(run, "multiblock_reservoirs").filter((row) => row.name === name),
    ({ exceedance }) => exceedance,
  );
  const series = levels.map(([exceedance, rows], level): Series => ({
    label:
      exceedance === 1
        ? "Guaranteed inflow"
        : exceedance === 0
          ? "Wettest"
          : `Exceeded ${percent(exceedance)} of the time`,
    color: colorAt(level),
    shape: "line",
    points: rows.map(({ stage, storage }) => ({ stage, value: storage })),
  }));
  return seriesChart(`Planned storage in ${name}, at each stage's end`, series, timelineOf(run), volumeAxis(run, name));
}

function plannedEnergy(run: Run): Chart | undefined {
  const inGwh = (mwhOf: (row: Row<"multiblock_stages">) => number) =>
    rowsOf(run, "multiblock_stages").map((row) => ({ stage: row.stage, value: mwhOf(row) / 1000 }));
  const series: Series[] = [
    { label: "Guaranteed hydro", color: COLORS.water, points: inGwh((row) => row.guaranteed_hydro_mwh) },
    {
      label: "Further expected hydro",
      color: COLORS.lake,
      points: inGwh((row) => row.expected_hydro_mwh - row.guaranteed_hydro_mwh),
    },
    {
      label: "Thermal, wind and solar",
      color: COLORS.sand,
      points: inGwh((row) => row.demand_mwh - row.expected_hydro_mwh - row.emergency_mwh),
    },
    { label: "Emergency", color: COLORS.red, points: inGwh((row) => row.emergency_mwh) },
  ];
  return seriesChart("How the plan meets demand", series, timelineOf(run), { label: "Energy", unit: "GWh" });
}

export function headSections(runs: Run[]): Section[] {
  const reservoirsOf = (table: "nonlinear_reservoirs" | "multiblock_reservoirs") => {
    const ranges = d3.rollups(
      runs.flatMap((run): { name: string; storage: number }[] => rowsOf(run, table)),
      (rows) => d3.deviation(rows, ({ storage }) => storage) ?? 0,
      ({ name }) => name,
    );
    return new Choice(
      "Reservoir",
      d3.sort(ranges, ([, spread]) => -spread).map(([name]) => name),
    );
  };
  return [
    {
      title: "Constant against piecewise",
      about:
        "Both policies meet the same inflows, and every stage is solved under the plants' true output. Above zero, the piecewise policy is cheaper.",
      figures: [{ wide: savingByPath }],
    },
    {
      title: "Plan under the true head",
      about: "One decision for each node of the scenario tree.",
      choice: reservoirsOf("nonlinear_reservoirs"),
      figures: [storageInTree, costInTree],
    },
    {
      title: "Multiblock plan",
      about: "The plan has a course for each level of inflow, from the guaranteed to the wettest.",
      choice: reservoirsOf("multiblock_reservoirs"),
      figures: [storageByLevel, plannedEnergy],
    },
  ];
}
