/** The sheet that a result's workbook opens on. */
import { significant } from "../../common/figures.js";
import type { Value } from "../tables/table.js";
import type { Sheet } from "../tables/write-workbook.js";
import type { SimulationSummary, Summary } from "./summary.js";

/** A label, a number, its unit and a remark. A row without a number is left out. */
type Entry = [label: string, value: number | null | undefined, unit: string, remark?: string];

function outcomeEntries(simulation: SimulationSummary | undefined, objective: string, money: string): Entry[] {
  if (!simulation) return [];
  const { mean, interval, cvar95, deficit } = simulation;
  return [
    [
      `Mean ${objective}`,
      mean,
      money,
      interval ? `95% interval: ${significant(interval[0])} to ${significant(interval[1])}` : undefined,
    ],
    ["Mean of the worst 5% of paths", cvar95, money],
    ["Paths with a deficit", deficit && 100 * deficit.probability, "%"],
    ["Mean unserved energy", deficit?.meanMwh, "MWh"],
  ];
}

function firstStageEntries({ firstStage }: Pick<Summary, "firstStage">, money: string): Entry[] {
  const { areas = [], units = [], variables = [] } = firstStage ?? {};
  const total = (key: Exclude<keyof (typeof areas)[number], "name">) =>
    areas.reduce((sum, area) => sum + (area[key] ?? 0), 0) || undefined;
  return [
    ["Demand", total("demandMw"), "MW"],
    ["Hydro", total("hydroMw"), "MW"],
    ["Thermal", total("thermalMw"), "MW"],
    ["Wind and solar", total("renewableMw"), "MW"],
    ["Bought less sold", total("marketMw"), "MW"],
    ["Batteries, net", total("batteryMw"), "MW"],
    ["Lost in lines and links", total("lossesMw"), "MW"],
    ["Unserved", total("deficitMw"), "MW"],
    ...areas.map(({ name, marginalCost }): Entry => [`Marginal cost in ${name}`, marginalCost, `${money}/MWh`]),
    ...units.map(({ name, mw, offerPrice }): Entry => [
      `Offer price of ${name}`,
      offerPrice,
      `${money}/MWh`,
      `It runs at ${significant(mw)} MW`,
    ]),
    ...variables.map(({ name, value }): Entry => [name, value, ""]),
  ];
}

/** `left` are the tables that are too large for the workbook. */
export function overviewSheet(summary: Omit<Summary, "files">, left: string[]): Sheet {
  const { name, sense, currency: money = "", study, simulation, record, measures, firstStage } = summary;
  const objective = sense === "minimize" ? "cost" : "value";
  const rows: Value[][] = [];
  const headings: number[] = [];
  const addPart = (title: string, lines: Value[][]) => {
    if (lines.length === 0) return;
    headings.push(rows.push([], [title]) - 1);
    rows.push(...lines);
  };
  const addEntries = (title: string, entries: Entry[]) =>
    addPart(
      title,
      entries.filter(([, value]) => Number.isFinite(value)),
    );
  if (study)
    rows.push([`${study.periods.length} ${study.step}s from ${study.periods[0].start}. Costs are present values.`]);
  addEntries(`Over ${simulation?.description}`, outcomeEntries(simulation, objective, money));
  addEntries(`Over ${record?.description}`, outcomeEntries(record, objective, money));
  addEntries(
    `Decisions for stage 1${firstStage?.isRandom ? ", on average over its outcomes" : ""}`,
    firstStageEntries(summary, money),
  );
  addEntries("How good the policy is", [
    [
      `No policy does better than${summary.isRiskAverse ? ", under the risk measure" : ""}`,
      summary.bound,
      money,
      summary.reason,
    ],
    ["What perfect foresight would gain (EVPI)", measures?.evpi, money],
    ["Gain over a first stage planned on means (VSS)", measures?.vss, money],
    ["Gain over always planning on means (VSP)", measures?.vsp, money],
  ]);
  const notes = [...summary.failures, ...summary.warnings, ...summary.caveats];
  addPart(
    "Before you rely on it",
    notes.map((note) => [note]),
  );
  addPart("Larger tables", left.length > 0 ? [[`These are in the results folder only: ${left.join(", ")}.`]] : []);
  return { columns: [name], rows, headings, widths: [62, 20, 12, 60], isForReading: true };
}
