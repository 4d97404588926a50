/** What uncertainty costs, and what caution costs. */
import { COLORS, framed, lines, TIP, type Chart } from "./chart.js";
import { dataTable } from "./dom.js";
import { d3, Plot } from "./libraries.js";
import { objectiveOf, type Run } from "./run.js";
import type { Section } from "./section.js";
import { rowsOf, type Row } from "./tables.js";
import { moneyAxis } from "./training.js";
import { amount, figure, percent, phrase } from "./words.js";

type Measure = Row<"measures">;

const BARS = new Map([
  ["evpi", "Perfect foresight\n(EVPI)"],
  ["vss", "Planning for\nuncertainty (VSS)"],
  ["vsp", "Over always planning\non means (VSP)"],
]);

const intervalOf = ({ low, high }: Measure) => low !== null && high !== null && `${amount(low)} to ${amount(high)}`;

function measureBars(run: Run): Chart | undefined {
  const rows = rowsOf(run, "measures").filter(({ measure, value }) => BARS.has(measure) && value !== null);
  if (rows.length === 0) return undefined;
  const y = ({ measure }: Measure) => BARS.get(measure);
  const title = (row: Measure) =>
    lines(row.name, amount(row.value ?? 0, run.currency), intervalOf(row) && `95%: ${intervalOf(row)}`);
  return {
    title: "What each is worth",
    keys: rows.some(intervalOf) ? [{ label: "95% interval", color: COLORS.ink, shape: "line" }] : [],
    x: { ...moneyAxis(run, "Worth"), zero: true, grid: true },
    y: { label: "", type: "band", grid: false, padding: 0.45, ticks: undefined },
    options: { marginLeft: 130, height: 70 + 60 * rows.length, marginTop: 8 },
    marks: [
      Plot.barX(rows, { x: "value", y, fill: COLORS.lake }),
      Plot.ruleX([0], { stroke: COLORS.grey }),
      Plot.ruleY(rows, { x1: "low", x2: "high", y, stroke: COLORS.ink, strokeWidth: 1.5, marker: "tick" }),
      Plot.tip(rows, Plot.pointerY({ x: "value", y, title, ...TIP })),
    ],
  };
}

function measureTable(run: Run): HTMLElement | undefined {
  const all = rowsOf(run, "measures");
  const policy = all.find(({ measure }) => measure === "ess");
  // Where the optimum is only estimated by the policy's cost, the two are one figure.
  const rows = all.filter(({ measure, value, low }) => measure !== "rp" || low === null || value !== policy?.value);
  if (rows.length === 0) return undefined;
  const cells = rows.map((row) => [
    `${row.name}${row.measure.length <= 4 ? ` (${row.measure.toUpperCase()})` : ""}`,
    row.value === null ? "–" : amount(row.value),
    intervalOf(row) || "",
  ]);
  const titles = ["Measure", phrase("Value", run.currency && `(${run.currency})`), "95% interval"];
  return framed(
    "The values behind them",
    phrase(...new Set([...rows.map(({ note }) => note), ...(run.summary?.measures?.notes ?? [])])),
    dataTable(titles, cells),
  );
}

export const measureSection: Section = {
  title: "EVPI and VSS",
  about:
    "EVPI is what knowing the future would be worth: the most to pay for any forecast. VSS is what this policy gains over taking stage 1's decisions from a plan for the mean future, and VSP what it gains over doing so at every stage.",
  figures: [measureBars, measureTable],
};

export interface FrontierPoint {
  risk: number;
  mean: number;
  label: string;
  text: string;
  isEfficient: boolean;
}

/** Settings that give the same plan share a point and a label. */
export function frontierMarks(points: FrontierPoint[]): Pick<Chart, "keys" | "marks"> {
  const place = { x: "risk", y: "mean" };
  const distinct = d3
    .groups(points, ({ risk, mean }) => `${risk.toPrecision(5)} ${mean.toPrecision(5)}`)
    .map(([, same]) => ({
      ...same[0],
      label: same[0].label + (same.length > 1 ? " …" : ""),
      text: lines(...same.slice(0, -1).map(({ label }) => label), same[same.length - 1].text),
      isEfficient: same.some(({ isEfficient }) => isEfficient),
    }));
  return {
    keys: [
      { label: "Efficient", color: COLORS.water, shape: "dot" },
      ...(distinct.every(({ isEfficient }) => isEfficient)
        ? []
        : [{ label: "Beaten on both counts", color: COLORS.grey, shape: "dot" as const }]),
    ],
    marks: [
      Plot.line(
        d3.sort(
          distinct.filter(({ isEfficient }) => isEfficient),
          ({ risk }) => risk,
        ),
        { ...place, stroke: COLORS.water },
      ),
      Plot.dot(distinct, {
        ...place,
        r: 4.5,
        fill: ({ isEfficient }: FrontierPoint) => (isEfficient ? COLORS.water : COLORS.grey),
      }),
      Plot.text(distinct, {
        ...place,
        text: "label",
        dx: 7,
        dy: -10,
        textAnchor: "start",
        fill: COLORS.ink,
        stroke: "#fff",
      }),
      Plot.tip(distinct, Plot.pointer({ ...place, title: "text", ...TIP })),
    ],
  };
}

function riskFrontier(run: Run): Chart | undefined {
  const rows = rowsOf(run, "frontier");
  if (rows.length === 0) return undefined;
  const hasOneAlpha = new Set(rows.filter(({ lambda }) => lambda > 0).map(({ alpha }) => alpha)).size <= 1;
  const worst = `Mean of the worst ${percent(rows[0].tail)} of paths`;
  const points = rows.map(({ lambda, alpha, mean_cost, mean_cost_std_error: error, cvar, efficient }) => {
    const label = `λ = ${figure(lambda)}${hasOneAlpha || alpha === null ? "" : `, α = ${figure(alpha)}`}`;
    const text = lines(
      label,
      `Mean: ${amount(mean_cost, run.currency)}`,
      error !== null && `Standard error: ${amount(error, undefined, 2)}`,
      `${worst}: ${amount(cvar, run.currency)}`,
    );
    return { risk: cvar, mean: mean_cost, label, text, isEfficient: efficient === 1 };
  });
  return {
    title: "The mean against the worst paths",
    note: "Each point is a policy, trained with weight λ on its worst outcomes and then simulated.",
    x: { ...moneyAxis(run, worst), insetRight: 50, insetLeft: 10 },
    y: { ...moneyAxis(run, `Mean ${objectiveOf(run)}`), inset: 14 },
    ...frontierMarks(points),
  };
}

export const frontierSection: Section = {
  title: "Risk frontier",
  about: "Caution has a price: a policy that does better in the worst futures does worse on average.",
  figures: [{ wide: riskFrontier }],
};
