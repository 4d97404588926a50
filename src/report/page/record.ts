/** The policy over the record: storage and deficit from each starting year, with the worst years named. */
import { COLORS, lines, TIP, type Chart, type Key } from "./chart.js";
import { d3, Plot } from "./libraries.js";
import type { Run } from "./run.js";
import type { Section } from "./section.js";
import { rowsOf, type Row } from "./tables.js";
import { timelineOf } from "./timeline.js";
import { amount, counted } from "./words.js";

const WORST_COLORS = [COLORS.red, COLORS.amber, COLORS.violet];
/** Less than this is the solver's rounding. */
const LEAST_DEFICIT_MWH = 1e-3;

function yearsOf(run: Run) {
  return d3
    .groups(rowsOf(run, "record_years"), ({ year }) => year)
    .map(([year, stages]) => ({
      year,
      stages,
      isFitted: stages[0].fitted === "true",
      cost: d3.sum(stages, (stage) => stage.present_value),
      deficitMwh: d3.sum(stages, (stage) => stage.deficit_mwh),
    }));
}

type Year = ReturnType<typeof yearsOf>[number];

/** The dearest. Paths that overlap meet the same drought, so only the dearest of them is named. */
function worstOf(run: Run, years: Year[]): Year[] {
  const span = (years[0]?.stages.length ?? 0) / (run.summary?.study?.step === "week" ? 52 : 12);
  const worst: Year[] = [];
  for (const year of d3.sort(years, ({ cost }) => -cost)) {
    const isNew = worst.every((other) => Math.abs(Number(other.year) - Number(year.year)) >= span);
    if (isNew && worst.length < WORST_COLORS.length) worst.push(year);
  }
  return worst;
}

const keysOf = (worst: Year[], shape: Key["shape"]): Key[] =>
  worst.map(({ year }, rank) => ({ label: `From ${year}`, color: WORST_COLORS[rank], shape }));

function courses(run: Run, column: "stored_gwh" | "deficit_mwh", title: string, y: Chart["y"] & { unit: string }) {
  const years = yearsOf(run);
  const timeline = timelineOf(run);
  const worst = worstOf(run, years);
  const time = ({ stage }: Row<"record_years">) =>
    column === "stored_gwh" ? timeline.end(stage) : timeline.middle(stage);
  const place = { x: time, y: column, z: "year" };
  const tip = (row: Row<"record_years">) =>
    lines(`From ${row.year}`, `${timeline.name(row.stage)}: ${amount(row[column], y.unit)}`);
  const rows = rowsOf(run, "record_years");
  const marker = years[0].stages.length === 1 ? "dot" : undefined;
  return {
    title,
    keys: [
      ...keysOf(worst, "line"),
      { label: counted(years.length - worst.length, "other year"), color: COLORS.pale, shape: "line" },
    ],
    x: timeline.axis,
    y: { ...y, zero: true },
    marks: [
      Plot.line(rows, { ...place, stroke: COLORS.pale, strokeWidth: 0.8, marker }),
      ...worst
        .map(({ stages }, rank) => Plot.line(stages, { ...place, stroke: WORST_COLORS[rank], strokeWidth: 2, marker }))
        .reverse(),
      Plot.tip(rows, Plot.pointer({ x: time, y: column, title: tip, ...TIP })),
    ],
  } satisfies Chart;
}

function storage(run: Run): Chart | undefined {
  if (!rowsOf(run, "record_years").some((row) => row.stored_gwh > 0)) return undefined;
  return courses(run, "stored_gwh", "Stored energy from each starting year", { label: "Energy", unit: "GWh" });
}

function deficit(run: Run): Chart | undefined {
  if (!rowsOf(run, "record_years").some((row) => row.deficit_mwh > LEAST_DEFICIT_MWH)) return undefined;
  return courses(run, "deficit_mwh", "Unserved energy from each starting year", { label: "In the stage", unit: "MWh" });
}

function costs(run: Run): Chart | undefined {
  const years = yearsOf(run);
  if (years.length === 0) return undefined;
  const worst = worstOf(run, years);
  const unit = run.currency ?? "";
  const x = ({ year }: Year) => Number(year);
  const short = years.filter(({ deficitMwh }) => deficitMwh > LEAST_DEFICIT_MWH);
  const [fitted, leftOut] = [true, false].map((side) => years.filter(({ isFitted }) => isFitted === side));
  const meanCost = (some: Year[]) => amount(d3.mean(some, ({ cost }) => cost) ?? 0, unit);
  const fill = (year: Year) => WORST_COLORS[worst.indexOf(year)] ?? (year.isFitted ? COLORS.lake : COLORS.green);
  const title = ({ year, cost, deficitMwh }: Year) =>
    lines(
      `From ${year}: ${amount(cost, unit)}`,
      deficitMwh > LEAST_DEFICIT_MWH && `${amount(deficitMwh, "MWh")} unserved`,
    );
  return {
    title: "Cost by starting year",
    note: [
      short.length > 0
        ? `Demand goes unserved from ${short.length} of the ${years.length} years.`
        : "No year has a deficit.",
      ...(leftOut.length > 0
        ? [`The mean is ${meanCost(fitted)} from the years of the fit, and ${meanCost(leftOut)} from those left out.`]
        : []),
    ].join(" "),
    keys: [
      ...keysOf(worst, "area"),
      ...(leftOut.length > 0 ? [{ label: "Left out of the fit", color: COLORS.green }] : []),
      ...(short.length > 0 ? [{ label: "With a deficit", color: COLORS.ink, shape: "dot" as const }] : []),
    ],
    x: { label: "Starting year", tickFormat: (year: number) => (Number.isInteger(year) ? String(year) : "") },
    y: { label: "Present value", unit, zero: true },
    marks: [
      Plot.rectY(years, { x1: (year: Year) => x(year) - 0.4, x2: (year: Year) => x(year) + 0.4, y: "cost", fill }),
      Plot.dot(short, { x, y: "cost", dy: -6, r: 1.8, fill: COLORS.ink }),
      Plot.tip(years, Plot.pointerX({ x, y: "cost", title, ...TIP })),
    ],
  };
}

export const recordSection: Section = {
  title: "On the record",
  about: "The policy meets the inflows that really came, from each year of the record. The dearest droughts are named.",
  figures: [storage, deficit, { wide: costs }],
};
