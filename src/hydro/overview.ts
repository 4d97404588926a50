/** A system in the few figures by which a planner knows it. They come from the tables alone, with no fit or solve. */
import { max, mean, sum } from "simple-statistics";
import { dot, indexOfLargest } from "../common/arrays.js";
import { periodsOf } from "./calendar.js";
import { blockSharesIn, systemAt } from "./changes.js";
import { levelAt } from "./production/level.js";
import type { Plant, PowerSystem, Study } from "./system.js";
import { MWH_PER_GWH, UNITS } from "./units.js";
import { energyYields } from "./yields.js";

/** MW for each m³/s and metre of head, at an efficiency of 90%. */
const USUAL_MW_PER_FLOW_METRE = 0.00883;
export const HOURS_PER_YEAR = 8766;

export interface SystemOverview {
  /** The highest total of any block, and the first day of its stage. */
  peakMw: number;
  peakDate: string;
  /** Installed in that stage. */
  capacityMw: Record<"hydro" | "thermal" | "renewable", number> & Partial<Record<"battery" | "market", number>>;
  meanDemandMw: number;
  /** What the record's mean inflows would give if no plant had a limit. */
  meanInflowMw: number;
  storageGwh: number;
  initialGwh: number;
  /** From the largest down. */
  rivers: { reservoirs: string[]; mouth: string; capacityMw: number }[];
}

function roughProductivity({ reservoirs }: PowerSystem, { reservoir, head }: Plant): number {
  const lake = reservoirs.find(({ name }) => name === reservoir);
  if (!head || !lake?.level) return 1;
  const metres = levelAt(lake.level, (lake.min + lake.max) / 2) - (head.tailrace[0] ?? 0);
  return USUAL_MW_PER_FLOW_METRE * Math.max(0, metres);
}

/** By reservoir: MWh for each unit of volume, down the whole river. */
export function roughYields(system: PowerSystem): number[] {
  return energyYields(
    system,
    system.plants.map((plant) => plant.productivity ?? roughProductivity(system, plant)),
  );
}

/** By reservoir: the mean of its own inflow. */
export function meanInflows({ system, record }: Study): number[] {
  return system.reservoirs.map(({ name }) => {
    const series = record.names.indexOf(name);
    const values =
      series < 0
        ? []
        : record.values
            .flat()
            .map((season) => season[series])
            .filter(Number.isFinite);
    return values.length > 0 ? mean(values) : 0;
  });
}

/** Every way in which water passes downhill from one reservoir to another. */
export function reachesOf({ reservoirs, plants, canals }: PowerSystem): [from: string, to: string][] {
  const pairs = [
    ...reservoirs.map(({ name, spillsTo }) => [name, spillsTo]),
    ...plants.map(({ reservoir, dischargesTo }) => [reservoir, dischargesTo]),
    ...canals.map(({ from, to }) => [from, to]),
  ];
  return pairs.filter((pair): pair is [string, string] => pair[1] !== undefined);
}

function riversOf(system: PowerSystem): SystemOverview["rivers"] {
  const below = new Map(reachesOf(system).reverse());
  const byMouth = new Map<string, { name: string; distance: number }[]>();
  for (const { name } of system.reservoirs) {
    let [mouth, distance] = [name, 0];
    for (; below.has(mouth); distance++) mouth = below.get(mouth)!;
    byMouth.set(mouth, [...(byMouth.get(mouth) ?? []), { name, distance }]);
  }
  const rivers = [...byMouth].map(([mouth, members]) => {
    const reservoirs = members.sort((left, right) => right.distance - left.distance).map(({ name }) => name);
    const plants = system.plants.filter(({ reservoir }) => reservoirs.includes(reservoir));
    return { reservoirs, mouth, capacityMw: sum(plants.map(({ maxMw }) => maxMw)) };
  });
  return rivers.sort((left, right) => right.capacityMw - left.capacityMw);
}

export function overviewOf(study: Study): SystemOverview {
  const { system } = study;
  const periods = periodsOf(study);
  const totalsMw = periods.map((period) => system.demand.mw[period[system.demand.by] - 1].map(sum));
  const demandMwh = sum(periods.map((period, at) => period.hours * dot(blockSharesIn(system, period), totalsMw[at])));
  const peak = indexOfLargest(periods.length, (at) => max(totalsMw[at]));
  const atPeak = systemAt(system, periods[peak]);
  const capacityOf = (units: { maxMw: number }[]) => sum(units.map(({ maxMw }) => maxMw));
  // A market's rows are its blocks, so they do not add up.
  const purchases = new Map<string, number>();
  for (const { name, maxBuyMw = 0 } of atPeak.markets ?? [])
    purchases.set(name, Math.max(maxBuyMw, purchases.get(name) ?? 0));
  const [yields, inflows] = [roughYields(system), meanInflows(study)];
  const gwhUpTo = (field: "max" | "initial") =>
    dot(
      yields,
      system.reservoirs.map((lake) => lake[field] - lake.min),
    ) / MWH_PER_GWH;
  return {
    peakMw: max(totalsMw[peak]),
    peakDate: periods[peak].start,
    capacityMw: {
      hydro: capacityOf(atPeak.plants),
      thermal: capacityOf(atPeak.thermals),
      renewable: capacityOf(atPeak.renewables),
      ...(atPeak.batteries?.length ? { battery: capacityOf(atPeak.batteries) } : {}),
      ...(purchases.size > 0 && { market: sum([...purchases.values()]) }),
    },
    meanDemandMw: demandMwh / sum(periods.map(({ hours }) => hours)),
    meanInflowMw: dot(
      yields,
      system.reservoirs.map(({ unit }, row) => inflows[row] * UNITS[unit].volumePerFlowHour),
    ),
    storageGwh: gwhUpTo("max"),
    initialGwh: gwhUpTo("initial"),
    rivers: riversOf(system),
  };
}
