/** The decisions for stage 1: the only ones that are acted on. */
import { sum } from "simple-statistics";
import { foldedTable } from "./blocks.js";
import { markup, type Markup } from "./markup.js";
import { fullnessOf, passesOn } from "./page/run.js";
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
<div class="stack">${areaTable(summary)}${reservoirTable(summary)}${foldedTable(
    "Variables",
    ["Name", "Value"],
    values.map(({ name, value }) => [name, figure(value, 6)]),
  )}</div>
<div class="grid">${unitTable("Hydro plants, by output", units.filter(isHydro), summary)}${unitTable(
    "Other units, by output",
    units.filter((unit) => !isHydro(unit)),
    summary,
  )}</div>`;
}

type Unit = NonNullable<NonNullable<RunSummary["firstStage"]>["units"]>[number];

function unitTable(heading: string, units: Unit[], { currency }: RunSummary): Markup {
  const hasOffers = units.some(({ offerPrice }) => offerPrice !== undefined);
  const rows = units
    .toSorted((a, b) => b.mw - a.mw)
    .map(({ name, kind, mw, offerPrice = null }) => [
      kind === "pump" ? `${name} (pumping)` : name,
      rounded(mw),
      ...(hasOffers ? [optional(offerPrice)] : []),
    ]);
  return foldedTable(
    heading,
    ["Name", "Power (MW)", ...(hasOffers ? [`Offer price (${moneyUnit(currency)}/MWh)`] : [])],
    rows,
  );
}

function reservoirTable({ firstStage, study, currency }: RunSummary): Markup {
  const decisions = new Map(firstStage?.reservoirs?.map((decision) => [decision.name, decision]));
  const bySize = study?.reservoirs.toSorted((a, b) => b.max[0] - b.min[0] - (a.max[0] - a.min[0])) ?? [];
  const rows = bySize.flatMap((reservoir) => {
    const { name, volumeUnit, flowUnit, stores } = reservoir;
    const decision = decisions.get(name);
    if (!decision) return [];
    const { turbined, spill, storage, waterValuePerMwh } = decision;
    const flows = (passesOn(study, name) ? [turbined, spill, 0] : [turbined, 0, spill]).map(
      (flow) => `${rounded(flow)}\u00a0${flowUnit}`,
    );
    const end = stores
      ? `${rounded(fullnessOf(reservoir).percentOf(storage))}% (${rounded(storage)}\u00a0${volumeUnit})`
      : "Run of river";
    return [[name, ...flows, end, optional(waterValuePerMwh)]];
  });
  const titles = [
    "Name",
    "Turbined",
    "Passed on to plants below",
    "Spilled",
    "Full at the end",
    `Water value (${moneyUnit(currency)}/MWh)`,
  ];
  return foldedTable("Reservoirs, by size", titles, rows);
}

/** Its columns of supply add up to the demand. What is left over is the planes' excess over the plants' true output. */
function areaTable({ firstStage, currency }: RunSummary): Markup {
  const areas = (firstStage?.areas ?? []).map((area) => {
    const { demandMw, hydroMw, thermalMw, renewableMw = 0, marketMw = 0, pumpingMw = 0, deficitMw } = area;
    const { batteryMw = 0, lossesMw = 0 } = area;
    const rest = demandMw - hydroMw - thermalMw - renewableMw - marketMw - batteryMw + pumpingMw + lossesMw - deficitMw;
    const { netImportMw = rest } = area;
    const supply = {
      Hydro: hydroMw,
      Thermal: thermalMw,
      "Wind and solar": renewableMw,
      "Bought less sold": marketMw,
      "Net import": netImportMw,
      Pumping: -pumpingMw,
      Batteries: batteryMw,
      Losses: -lossesMw,
    };
    return {
      ...area,
      supply: Object.entries({ ...supply, Deficit: deficitMw, "Hydro planned beyond true output": rest - netImportMw }),
    };
  });
  const isShown = ([source]: [string, number], place: number) =>
    ["Hydro", "Thermal", "Deficit"].includes(source) || areas.some(({ supply }) => rounded(supply[place][1]) !== "0");
  const rows = areas.map(({ name, demandMw, supply, marginalCost }) => [
    name,
    ...[demandMw, ...supply.filter(isShown).map(([, mw]) => mw), marginalCost].map(optional),
  ]);
  const sources =
    areas
      .at(0)
      ?.supply.filter(isShown)
      .map(([source]) => `${source} (MW)`) ?? [];
  return foldedTable("Areas", ["Name", "Demand (MW)", ...sources, `Marginal cost (${moneyUnit(currency)}/MWh)`], rows);
}
