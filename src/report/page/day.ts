/** The day that a chronological case's blocks make up. */
import { type Chart, colorAt } from "./chart.js";
import { d3 } from "./libraries.js";
import { type Amounts, type Series, seriesChart } from "./marks.js";
import type { Choice } from "./picker.js";
import { extremeGroups, priceAxis, sourceSeries } from "./power.js";
import type { Run } from "./run.js";
import type { Section } from "./section.js";
import { rowsOf } from "./tables.js";
import { type Timeline, timelineOf } from "./timeline.js";

type BlockRow = { stage: number; block: string; mean: number | null };

export const dayStages = (run: Run) =>
  (run.summary?.study?.dayHours ?? []).map((_, at) => timelineOf(run).name(at + 1));

function clock(hours: number): string {
  const minutes = Math.round(60 * hours);
  return `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}`;
}

/** One stage's day. Its blocks, counted from 1, take the place of the stages along a chart. */
function dayOf(run: Run, stageName: string) {
  const stage = dayStages(run).indexOf(stageName) + 1;
  const { blocks = [], dayHours = [] } = run.summary?.study ?? {};
  if (stage === 0) return undefined;
  const edges = [0, ...d3.cumsum(dayHours[stage - 1])];
  const timeline: Timeline = {
    axis: { label: "Hour of the day", ticks: d3.range(0, 25, 3), nice: false },
    start: (block) => edges[block - 1],
    middle: (block) => (edges[block - 1] + edges[block]) / 2,
    end: (block) => edges[block],
    name: (block) => `${clock(edges[block - 1])} to ${clock(edges[block])}`,
  };
  return {
    rowsOf: <Row extends BlockRow>(rows: Row[]) =>
      rows
        .filter((row) => row.stage === stage && blocks.includes(row.block))
        .map((row) => ({ ...row, stage: blocks.indexOf(row.block) + 1 })),
    chart: (title: string, series: Series[], y: Amounts) => seriesChart(`${title}, ${stageName}`, series, timeline, y),
  };
}

const seriesOf = (groups: [string, BlockRow[]][], shape?: Series["shape"]): Series[] =>
  groups.map(([label, rows], index) => ({
    label,
    color: colorAt(index),
    shape,
    points: rows.map(({ stage, mean }) => ({ stage, value: mean })),
  }));

function supply(run: Run, stageName: string): Chart | undefined {
  const day = dayOf(run, stageName);
  const series = sourceSeries(day?.rowsOf(rowsOf(run, "typical_day")) ?? []);
  return day?.chart("Mean generation through the day", series, { label: "Power", unit: "MW" });
}

function prices(run: Run, stageName: string): Chart | undefined {
  const day = dayOf(run, stageName);
  const { groups, note } = extremeGroups(
    d3.groups(day?.rowsOf(rowsOf(run, "marginal_cost")) ?? [], ({ area }) => area),
  );
  const chart = day?.chart("Mean marginal cost", seriesOf(groups, "line"), priceAxis(run, "Marginal cost"));
  return chart && { ...chart, note };
}

function stored(run: Run, stageName: string): Chart | undefined {
  const day = dayOf(run, stageName);
  const byBlock = d3.groups(day?.rowsOf(rowsOf(run, "battery_operation")) ?? [], ({ stage }) => stage);
  const totals = byBlock.map(([stage, rows]) => ({ stage, block: "", mean: d3.sum(rows, ({ mean }) => mean) }));
  const series = seriesOf([["All batteries, at the end of the block", totals]]);
  return day?.chart("Energy in batteries", series, { label: "Energy", unit: "MWh" });
}

export const daySection = (choice: Choice): Section => ({
  title: "Typical day",
  about: "The day that repeats through each stage, on average over the simulated paths. Charging lies below zero.",
  choice,
  figures: [{ wide: supply }, prices, stored],
});
