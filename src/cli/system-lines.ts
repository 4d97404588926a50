/** A system as a planner would describe it. */
import { significant } from "../common/figures.js";
import { HOURS_PER_YEAR, type SystemOverview } from "../hydro/overview.js";
import { MWH_PER_GWH } from "../hydro/units.js";
import { formatCount, formatPercent, type Line } from "./print.js";

const LISTED_RIVERS = 6;
const LISTED_RESERVOIRS = 5;

const gwhPerYear = (mw: number) => (mw * HOURS_PER_YEAR) / MWH_PER_GWH;

function describeRiver({ reservoirs, mouth, capacityMw }: SystemOverview["rivers"][number]): string {
  const course =
    reservoirs.length > LISTED_RESERVOIRS
      ? `${reservoirs.length} reservoirs, from ${reservoirs[0]} down to ${mouth}`
      : reservoirs.join(", ");
  return `${course}: ${significant(capacityMw)} MW`;
}

export function systemLines(system: SystemOverview): Line[] {
  const { peakMw, peakDate, capacityMw, meanDemandMw, meanInflowMw, storageGwh, initialGwh, rivers } = system;
  const kinds = Object.entries(capacityMw).filter(([, mw]) => mw > 0);
  const totalMw = kinds.reduce((total, [, mw]) => total + mw, 0);
  const ofDemand = (text: () => string) => (meanDemandMw > 0 ? `, ${text()}` : "");
  const months = () => `${((12 * storageGwh) / gwhPerYear(meanDemandMw)).toFixed(1)} months of demand`;
  const others = rivers.length - LISTED_RIVERS;
  const riverTexts = [
    ...rivers.slice(0, LISTED_RIVERS).map(describeRiver),
    ...(others > 0 ? [`and ${formatCount(others, "smaller one")}`] : []),
  ];
  return [
    [
      "Demand",
      `${significant(gwhPerYear(meanDemandMw))} GWh a year; its peak is ${significant(peakMw)} MW, in the stage from ${peakDate}`,
    ],
    [
      "Capacity",
      `${significant(totalMw)} MW${ofDemand(() => `${formatPercent(totalMw / peakMw, 0)} of the peak`)}: ${kinds.map(([kind, mw]) => `${kind} ${significant(mw)}`).join(", ")}`,
    ],
    [
      "Inflow",
      `${significant(gwhPerYear(meanInflowMw))} GWh in a mean year${ofDemand(() => `${formatPercent(meanInflowMw / meanDemandMw, 0)} of the demand`)}`,
    ],
    [
      "Storage",
      storageGwh > 0
        ? `${significant(storageGwh)} GWh${ofDemand(months)}; ${formatPercent(initialGwh / storageGwh, 0)} full at the start`
        : "none",
    ],
    ...riverTexts.map((text, place): Line => [place === 0 ? "Rivers" : "", text]),
  ];
}
