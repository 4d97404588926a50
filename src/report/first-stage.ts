/** The decisions for stage 1: the only ones that are acted on. */
import { sum } from "simple-statistics";
import { foldedTable } from "./blocks.js";
import { markup, type Markup } from "./markup.js";
import { figure, moneyUnit, periodName, rounded } from "./page/words.js";
import type { RunSummary } from "./summary.js";

const optional = (value: number | null) => (value === null ? "–" : rounded(value));

function stageName({ study }: RunSummary): string {
  const start = study?.periods.at(0)?.start;
  return start ? `stage 1 (${periodName(Date.parse(start), study?.step)})` : "stage 1";
}

export function describeFirstStage(summary: RunSummary): string {
  const { areas, isRandom } = summary.firstStage ?? {};
  if (!areas) return "";
  const megawatts = (key: "hydroMw" | "thermalMw") => `${rounded(sum(areas.map((area) => area[key])))} MW`;
  const average = isRandom ? ", on average over its inflows" : "";
  return `In ${stageName(summary)}, run ${megawatts("hydroMw")} of hydro and ${megawatts("thermalMw")} of thermal power${average}.`;
}

export function firstStageTables(summary: RunSummary): Markup | undefined {
  if (!summary.firstStage) return undefined;
  const { isRandom, units = [], variables = [] } = summary.firstStage;
  const isHydro = ({ kind }: { kind: string }) => kind === "hydro";
  const values = variables.toSorted((a, b) => Number(a.value === 0) - Number(b.value === 0));
  return markup`<h2 class="later">Decisions for ${stageName(summary)}</h2>
${isRandom && markup`<p class="about">Stage 1 has several outcomes, and its decisions depend on which comes. These are their means.</p>`}
<div class="grid">
<div class="stack">${areaTable(summary)}${reservoirTable(summary)}${foldedTable(
    "Variables",
    ["Name", "Value"],
    values.map(({ name, value }) => [name, figure(value, 6)]),
  )}</div>
<div class="stack">${unitTable("Hydro plants, by output", units.filter(isHydro))}${unitTable(
    "Other units, by output",
    units.filter((unit) => !isHydro(unit)),
  )}</div>
</div>`;
}

function unitTable(heading: string, units: { name: string; kind: string; mw: number }[]): Markup {
  const rows = units
    .toSorted((a, b) => b.mw - a.mw)
    .map(({ name, kind, mw }) => [kind === "pump" ? `${name} (pumping)` : name, rounded(mw)]);
  return foldedTable(heading, ["Name", "Power (MW)"], rows);
}

function reservoirTable({ firstStage, study, currency }: RunSummary): Markup {
  const decisions = new Map(firstStage?.reservoirs?.map((decision) => [decision.name, decision]));
  const bySize = study?.reservoirs.toSorted((a, b) => b.max[0] - b.min[0] - (a.max[0] - a.min[0])) ?? [];
  const rows = bySize.flatMap(({ name, volumeUnit, flowUnit }) => {
    const decision = decisions.get(name);
    if (!decision) return [];
    const { turbined, spill, storage, waterValuePerMwh } = decision;
    const flows = [turbined, spill].map((flow) => `${rounded(flow)}\u00a0${flowUnit}`);
    return [[name, ...flows, `${rounded(storage)}\u00a0${volumeUnit}`, optional(waterValuePerMwh)]];
  });
  return foldedTable(
    "Reservoirs, by size",
    ["Name", "Turbine", "Spill", "End at", `Water value (${moneyUnit(currency)}/MWh)`],
    rows,
  );
}

function areaTable({ firstStage, currency }: RunSummary): Markup {
  const rows = (firstStage?.areas ?? []).map(({ name, demandMw, hydroMw, thermalMw, deficitMw, marginalCost }) => [
    name,
    ...[demandMw, hydroMw, thermalMw, deficitMw, marginalCost].map(optional),
  ]);
  const titles = [
    "Name",
    "Demand (MW)",
    "Hydro (MW)",
    "Thermal (MW)",
    "Deficit (MW)",
    `Marginal cost (${moneyUnit(currency)}/MWh)`,
  ];
  return foldedTable("Areas", titles, rows);
}
