/** What stored water can earn on its way down the river. */
import type { PowerSystem, Reservoir } from "./system.js";
import { mostPenaltyPerMwh, thermalPrice } from "./thermal-prices.js";
import { MWH_PER_GWH, UNITS } from "./units.js";

/** The most that a unit of each reservoir's volume can collect on any route out of the system. */
function bestRoutes(
  system: PowerSystem,
  productivities: number[],
  perMwh: number,
  onPassing: (reservoir: Reservoir) => number,
): number[] {
  const byName = new Map(system.reservoirs.map((reservoir) => [reservoir.name, reservoir]));
  const known = new Map<string, number>();
  const best = (name: string | undefined): number => {
    const reservoir = name === undefined ? undefined : byName.get(name);
    if (!reservoir) return 0;
    let most = known.get(reservoir.name);
    if (most !== undefined) return most;
    most = best(reservoir.spillsTo);
    for (const [index, plant] of system.plants.entries()) {
      if (plant.reservoir !== name || plant.maxMw === 0) continue;
      const mwh = productivities[index] / UNITS[reservoir.unit].volumePerFlowHour;
      most = Math.max(most, perMwh * mwh + best(plant.dischargesTo));
    }
    for (const canal of system.canals) if (canal.from === name) most = Math.max(most, best(canal.to));
    most += onPassing(reservoir);
    known.set(reservoir.name, most);
    return most;
  };
  return system.reservoirs.map(({ name }) => best(name));
}

/** MWh for each unit of volume, by reservoir. */
export function energyYields(system: PowerSystem, productivities: number[]): number[] {
  return bestRoutes(system, productivities, 1, () => 0);
}

/** The dearest MWh that the system can pay for; give it the system at its most. */
export function highestEnergyPrice(system: PowerSystem): number {
  const linkCosts = system.links.reduce((total, link) => total + Math.max(0, link.cost), 0);
  const terminal = system.terminalValues.filter((step) => step.reservoir === undefined).map((step) => step.value);
  const hourly = system.thermals.map(
    (unit) =>
      thermalPrice(system, unit, "dearest") +
      (unit.maxMw > 0 ? ((unit.maxHoursCost ?? 0) + (unit.runningCost ?? 0)) / unit.maxMw : 0),
  );
  return (
    Math.max(1, ...system.deficit.map((tier) => tier.cost), ...hourly, ...terminal) +
    linkCosts +
    mostPenaltyPerMwh(system) +
    (system.emergencyCost ?? 0)
  );
}

/** By reservoir, a price per unit of volume above anything its water can save; give it the system at its most. */
export function pricesAboveWater(system: PowerSystem, productivities: number[], stages: number): number[] {
  const penaltiesSaved = (reservoir: Reservoir) => {
    const canals = system.canals.filter((canal) => canal.from === reservoir.name);
    const steps = system.terminalValues.filter((step) => step.reservoir === reservoir.name);
    const { minReleaseCost = 0, withdrawalCost = 0, finalCost = 0, ruleMinCost = 0 } = reservoir;
    const others = Math.max(0, ...canals.map((canal) => canal.minFlowCost ?? 0), ...steps.map((step) => step.value));
    return minReleaseCost + withdrawalCost + finalCost + stages * ruleMinCost + others;
  };
  const margin = 1.1;
  return bestRoutes(system, productivities, highestEnergyPrice(system), penaltiesSaved).map((saving, index) =>
    Math.max(margin * saving, system.reservoirs[index].unit === "GWh" ? MWH_PER_GWH : 1),
  );
}
