/** Several runs in one chart, lined up by date. */
import { type Chart, colorAt, lines, TIP } from "./chart.js";
import { d3, Plot } from "./libraries.js";
import type { Amounts } from "./marks.js";
import { Choice } from "./picker.js";
import { ALL_BLOCKS, fullnessOf, reservoirOf, type Run, TOTAL } from "./run.js";
import type { Section } from "./section.js";
import { type FanRow, rowsOf } from "./tables.js";
import { timelineOf } from "./timeline.js";
import { amount, moneyUnit, percent } from "./words.js";

/** More bands than this hide each other. */
const MOST_BANDS = 3;

const keysOf = (runs: Run[]) =>
  runs.map(({ label }, place) => ({ label, color: colorAt(place), shape: "line" as const }));

/** What is in store stands at the end of its stage, and all else at the middle. */
function overlay(
  title: string,
  runs: Run[],
  rowsIn: (run: Run) => FanRow[],
  y: Amounts,
  at: "middle" | "end" = "middle",
): Chart | undefined {
  const points = runs.flatMap((run, place) => {
    const timeline = timelineOf(run);
    const own = { label: run.label, color: colorAt(place) };
    return rowsIn(run).flatMap((row) =>
      row.mean === null ? [] : { ...row, ...own, time: timeline[at](row.stage), name: timeline.name(row.stage) },
    );
  });
  if (points.length === 0) return undefined;
  const series = { x: "time", z: "label" };
  const tips = d3
    .groups(points, ({ name }) => name)
    .map(([name, group]) => ({
      time: group[0].time,
      text: lines(name, ...group.map(({ label, mean }) => `${label}: ${amount(mean!, y.unit)}`)),
    }));
  const hasBands = runs.length <= MOST_BANDS;
  return {
    title,
    note: hasBands ? "Lines are means, and bands hold the middle half of the paths." : "Lines are means.",
    keys: keysOf(runs),
    x: timelineOf(runs[0]).axis,
    y: { zero: true, ...y },
    marks: [
      hasBands ? Plot.areaY(points, { ...series, y1: "p25", y2: "p75", fill: "color", fillOpacity: 0.12 }) : undefined,
      Plot.lineY(points, { ...series, y: "mean", stroke: "color", strokeWidth: 1.8 }),
      Plot.tip(tips, Plot.pointerX({ x: "time", title: "text", ...TIP })),
    ],
  };
}

function deficitRisk(runs: Run[]): Chart | undefined {
  const bars = runs.flatMap((run, place) =>
    rowsOf(run, "deficit_risk").flatMap(({ area, year, probability }) =>
      area === TOTAL && year !== TOTAL ? { year, probability, label: run.label, color: colorAt(place), place } : [],
    ),
  );
  if (!bars.some(({ probability }) => probability > 0)) return undefined;
  const edge =
    (offset: number) =>
    ({ year, place }: (typeof bars)[number]) =>
      Number(year) - 0.4 + (0.8 * (place + offset)) / runs.length;
  const title = ({ year, label, probability }: (typeof bars)[number]) =>
    lines(year, `${label}: ${percent(probability)}`);
  const years = [...new Set(bars.map(({ year }) => Number(year)))];
  return {
    title: "Chance of a deficit in each year",
    keys: keysOf(runs).map((key) => ({ ...key, shape: "area" })),
    x: {
      label: "Year",
      ticks: years.filter((_, place) => place % Math.ceil(years.length / 10) === 0),
      tickFormat: "d",
    },
    y: { label: "Paths with a deficit", unit: "%", zero: true },
    marks: [
      Plot.rectY(bars, {
        x1: edge(0),
        x2: edge(1),
        y: ({ probability }: (typeof bars)[number]) => 100 * probability,
        fill: "color",
        title,
      }),
    ],
  };
}

/** Each of their figures shows all the runs at once. */
export function overlaySections(runs: Run[], reservoir: Choice, area: Choice): Section[] {
  const price = (label: string) => ({ label, unit: `${moneyUnit(runs[0].currency)}/MWh` });
  const ofReservoir = (table: "storage" | "water_value_mwh", name: string) => (run: Run) =>
    rowsOf(run, table).filter((row) => row.reservoir === name);
  const inTotal = (table: "stored_energy" | "deficit") => (run: Run) =>
    rowsOf(run, table).filter((row) => row.area === TOTAL);
  const plants = new Choice("Plant", [
    ...new Set(runs.flatMap((run) => rowsOf(run, "offer_price").map(({ plant }) => plant))),
  ]);
  const fullness = (name: string) => (run: Run) =>
    ofReservoir(
      "storage",
      name,
    )(run).map((row) => {
      const { percentOf } = fullnessOf(reservoirOf(run, name)!);
      return { ...row, mean: percentOf(row.mean!), p25: percentOf(row.p25!), p75: percentOf(row.p75!) };
    });
  const hasDeficit = runs.some(({ summary }) => summary?.simulation?.deficit?.probability);
  const sections: Section[] = [
    {
      title: "Water compared",
      about: "What is in store and what it is worth in each run, on the same calendar.",
      choice: reservoir,
      figures: [
        (_, name) =>
          overlay(`Water value of ${name}`, runs, ofReservoir("water_value_mwh", name), price("Water value")),
        (_, name) => overlay(`Storage in ${name}`, runs, fullness(name), { label: "Storage", unit: "% full" }, "end"),
        () =>
          overlay(
            "Energy in store, whole system",
            runs,
            inTotal("stored_energy"),
            { label: "Stored energy", unit: "GWh" },
            "end",
          ),
      ],
    },
    {
      title: "Prices and risk compared",
      about: "The marginal cost of power, and the demand that goes unserved.",
      choice: area,
      figures: [
        (_, name) =>
          overlay(
            `Marginal cost in ${name}`,
            runs,
            (run) => rowsOf(run, "marginal_cost").filter((row) => row.area === name && row.block === ALL_BLOCKS),
            price("Marginal cost"),
          ),
        () => deficitRisk(runs),
        () =>
          hasDeficit
            ? overlay("Unserved demand, whole system", runs, inTotal("deficit"), { label: "Power", unit: "MW" })
            : undefined,
      ],
    },
    {
      title: "Offers compared",
      about: "The price above which a plant should run.",
      choice: plants,
      figures: [
        (_, name) =>
          overlay(
            `Offer price of ${name}`,
            runs,
            (run) => rowsOf(run, "offer_price").filter(({ plant }) => plant === name),
            price("Offer price"),
          ),
      ],
    },
  ];
  return sections.map((section) => ({ ...section, isOverlay: true }));
}
