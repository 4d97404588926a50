/** What `run` and `simulate` share: their flags, and the summary that a planner reads. */
import { join } from "node:path";
import type { Command } from "commander";
import { significant } from "../common/figures.js";
import { describeArtificialInflow } from "../formats/results/artificial-inflow.js";
import type { SimulationSummary, Summary } from "../formats/results/summary.js";
import { describeFitBias } from "../hydro/fit-bias.js";
import { chance, resultOf } from "../jobs/simulation/result-folder.js";
import { jsonOption, wholeNumber } from "./options.js";
import { formatEstimate, type Line, printResult } from "./print.js";
import { withProgress } from "./progress.js";

const LISTED = 5;

export function addResultFlags(command: Command): Command {
  return command
    .option("--detail <n>", "paths to write in full (default: what keeps each table small)", wholeNumber(0))
    .option("--workbook", "also write a workbook: an overview, sheets by stage and year, and the smaller tables")
    .option("--parquet", "write the tables of single paths as Parquet")
    .addOption(jsonOption());
}

/** An estimate has no more digits than this. */

function listed(items: string[]): string {
  const rest = items.length > LISTED ? `, and ${items.length - LISTED} more` : "";
  return items.slice(0, LISTED).join(", ") + rest;
}

function simulationLines(
  { currency, sense }: Summary,
  label: string,
  simulation: SimulationSummary | undefined,
): Line[] {
  if (!simulation) return [];
  const { mean, interval, description, var95, cvar95, deficit, caveats } = simulation;
  const money = (value: number) => `${significant(value, 6)}${currency ? ` ${currency}` : ""}`;
  const average = interval ? `${formatEstimate(mean, interval[1] - mean, currency)} (95% confidence)` : money(mean);
  const side = sense === "minimize" ? "or more" : "or less";
  const texts = [`worst 5% of paths: ${money(var95)} ${side} (VaR), ${money(cvar95)} on average (CVaR)`];
  if (deficit?.probability === 0) texts.push("no deficit on any path");
  else if (deficit) {
    texts.push(
      `some deficit on ${chance(deficit.probability)} of paths; ${significant(deficit.meanMwh)} MWh unserved on average`,
    );
  }
  if (simulation.artificialInflow) texts.push(describeArtificialInflow(simulation.artificialInflow, currency));
  if (simulation.fitBias) texts.push(describeFitBias(simulation.fitBias));
  return [[label, `${average}, over ${description}`], ...[...texts, ...caveats].map((text): Line => ["", text])];
}

function adequacyLines({ adequacy }: Summary): Line[] {
  if (!adequacy) return [];
  const { unservedMwh, lossOfLoadHours, caveats } = adequacy;
  return [
    [
      "With outages",
      `${significant(lossOfLoadHours)} hours of lost load and ${significant(unservedMwh)} MWh unserved are expected`,
    ],
    ...caveats.map((caveat): Line => ["", caveat]),
  ];
}

function firstStageLines({ firstStage, study, currency }: Summary): Line[] {
  if (!firstStage) return [];
  const { isRandom, areas, reservoirs = [], units = [], variables = [] } = firstStage;
  const label = isRandom ? "Stage 1 (mean)" : "Stage 1";
  if (!areas || !study) {
    const taken = variables
      .filter(({ value }) => value !== 0)
      .map(({ name, value }) => `${name} = ${significant(value, 6)}`);
    return [[label, listed(taken) || "every variable is 0"]];
  }
  const supply = (["hydro", "thermal", "renewable", "deficit"] as const)
    .map((source) => ({ source, mw: areas.reduce((total, area) => total + area[`${source}Mw`], 0) }))
    .filter(({ mw }) => mw > 1e-6)
    .map(({ source, mw }) => `${source} ${significant(mw)} MW`);
  const boughtMw = areas.reduce((total, { marketMw = 0 }) => total + marketMw, 0);
  if (Math.abs(boughtMw) > 1e-6)
    supply.push(`${boughtMw > 0 ? "bought" : "sold"} ${significant(Math.abs(boughtMw))} MW`);
  const price = (perMwh: number) => significant(Math.round(1000 * perMwh) / 1000);
  const prices = areas.filter(({ demandMw }) => demandMw > 0).map((area) => `${area.name} ${price(area.marginalCost)}`);
  const values = reservoirs.flatMap(({ name, waterValuePerMwh: value }, row) =>
    study.reservoirs[row].stores && value !== null ? `${name} ${price(value)}` : [],
  );
  const offers = units
    .toSorted((left, right) => right.mw - left.mw)
    .flatMap(({ name, offerPrice }) => (typeof offerPrice === "number" ? `${name} ${price(offerPrice)}` : []));
  const unit = currency ? `${currency}/MWh` : "per MWh";
  const lines: Line[] = [
    [label, listed(supply) || "no generation"],
    ["", prices.length > 0 ? `marginal cost, ${unit}: ${listed(prices)}` : ""],
    ["", offers.length > 0 ? `run each plant at prices above, ${unit}: ${listed(offers)}` : ""],
    ["", values.length > 0 ? `water value, ${unit}: ${listed(values)}` : ""],
  ];
  return lines.filter(([, text]) => text);
}

export function outcomeLines(summary: Summary): Line[] {
  const { simulation, record, isRiskAverse, bound, sense } = summary;
  const isIncomparable = isRiskAverse && simulation && bound !== null;
  return [
    ...simulationLines(summary, sense === "minimize" ? "Mean cost" : "Mean value", simulation),
    ...(isIncomparable
      ? [["", "The bound is on the risk measure, so it is no bound on this mean."] satisfies Line]
      : []),
    ...simulationLines(summary, "On the record", record),
    ...adequacyLines(summary),
    ...firstStageLines(summary),
  ];
}

/** Runs the job with a progress line, and prints its result. The exit status is 1 if any of its steps failed. */
export async function runAndPrint<Found extends Summary>(
  flags: { out: string; json?: boolean },
  job: (hooks: Parameters<Parameters<typeof withProgress>[0]>[0]) => Promise<Found>,
  linesOf: (summary: Found) => Line[],
): Promise<void> {
  const told = new Set<string>();
  const summary = await withProgress((hooks) => {
    const onNotice = (notice: string) => {
      told.add(notice);
      hooks.onNotice(notice);
    };
    return job({ ...hooks, onNotice });
  });
  const page = summary.files.find((file) => file.endsWith(".html"));
  printResult(resultOf(summary), flags.json, [
    ...linesOf(summary),
    ...summary.warnings.filter((warning) => !told.has(warning)).map((warning): Line => ["Warning", warning]),
    ["Results", page ? `${flags.out}; open ${join(flags.out, page)}` : flags.out],
  ]);
  for (const failure of summary.failures) console.error(failure);
  if (summary.failures.length > 0) process.exitCode = 1;
}
