/** What stored water can earn on its way down the river. */
import { constraintPenaltyPerMwh, constraintPenaltyPerVolume } from "./constraint-terms.js";
import { productivities } from "./machines.js";
import type { PlantModel, TerminalCuts } from "./stage/context.js";
import { volumeName } from "./stage/river.js";
import type { PowerSystem, Reservoir } from "./system.js";
import { mostPenaltyPerMwh, thermalPrice } from "./thermal-prices.js";
import { MWH_PER_GWH, UNITS } from "./units.js";

/** The most that a unit of each reservoir's volume can collect on any route out of the system, or else its `least`. */
function bestRoutes(
  system: PowerSystem,
  mwPerFlow: number[],
  perMwh: number,
  onPassing: (reservoir: Reservoir) => number,
  least: (reservoir: Reservoir) => number = () => 0,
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
      const mwh = mwPerFlow[index] / UNITS[reservoir.unit].volumePerFlowHour;
      most = Math.max(most, perMwh * mwh + best(plant.dischargesTo));
    }
    for (const canal of system.canals) if (canal.from === name) most = Math.max(most, best(canal.to));
    most = Math.max(most + onPassing(reservoir), least(reservoir));
    known.set(reservoir.name, most);
    return most;
  };
  return system.reservoirs.map(({ name }) => best(name));
}

/** MWh for each unit of volume, by reservoir. */
export function energyYields(system: PowerSystem, mwPerFlow: number[]): number[] {
  return bestRoutes(system, mwPerFlow, 1, () => 0);
}

/** The same for a stage's system, in which a plant or a canal that can pass no water is no route. */
export function stageYields(system: PowerSystem, models: PlantModel[]): number[] {
  const typical = productivities(models, "typical").map((usual, index) =>
    models[index].kind === "constant" ? (system.plants[index].productivity ?? usual) : usual,
  );
  const plants = system.plants.map((plant) =>
    plant.maxFlow === 0 || plant.outageRate === 1 ? { ...plant, maxMw: 0 } : plant,
  );
  const canals = system.canals.filter(({ maxFlow }) => maxFlow !== 0);
  return energyYields({ ...system, plants, canals }, typical);
}

/** The dearest MWh that the system can pay for; give it the system at its most. */
export function highestEnergyPrice(system: PowerSystem): number {
  const linkCosts = system.links.reduce((total, link) => total + Math.max(0, link.cost), 0);
  const terminal = system.terminalValues.filter((step) => step.reservoir === undefined).map((step) => step.value);
  const traded = (system.markets ?? []).map(({ price }) => price);
  const hourly = system.thermals.map(
    (unit) =>
      thermalPrice(system, unit, "dearest") +
      (unit.maxMw > 0 ? ((unit.maxHoursCost ?? 0) + (unit.runningCost ?? 0)) / unit.maxMw : 0),
  );
  return (
    Math.max(1, ...system.deficit.map((tier) => tier.cost), ...hourly, ...traded, ...terminal) +
    constraintPenaltyPerMwh(system, "power") +
    linkCosts +
    mostPenaltyPerMwh(system) +
    (system.emergencyCost ?? 0)
  );
}

/** By reservoir, a price per unit of volume above anything its water can save; give it the system at its most. */
export function pricesAboveWater(
  system: PowerSystem,
  mwPerFlow: number[],
  stages: number,
  terminalCuts?: TerminalCuts,
): number[] {
  const penaltiesSaved = (reservoir: Reservoir) => {
    const canals = system.canals.filter((canal) => canal.from === reservoir.name);
    const steps = system.terminalValues.filter((step) => step.reservoir === reservoir.name);
    const { minReleaseCost = 0, withdrawalCost = 0, finalCost = 0, ruleMinCost = 0 } = reservoir;
    const others = Math.max(0, ...canals.map((canal) => canal.minFlowCost ?? 0), ...steps.map((step) => step.value));
    const constrained = constraintPenaltyPerVolume(system, reservoir.name, stages);
    return minReleaseCost + withdrawalCost + finalCost + stages * ruleMinCost + others + constrained;
  };
  const perMwh = highestEnergyPrice(system) + stages * constraintPenaltyPerMwh(system, "energy");
  const savings = (least: (reservoir: Reservoir) => number) =>
    bestRoutes(system, mwPerFlow, perMwh, penaltiesSaved, least);
  const kept = (reservoir: Reservoir) => penaltiesSaved(reservoir) + steepestValue(terminalCuts, reservoir);
  const unpumped = new Map(savings(kept).map((saving, index) => [system.reservoirs[index].name, saving]));
  const pumped = ({ name }: Reservoir) =>
    Math.max(0, ...system.pumps.filter(({ from }) => from === name).map(({ to }) => unpumped.get(to) ?? 0));
  const margin = 1.1;
  return savings((reservoir) => Math.max(kept(reservoir), pumped(reservoir))).map((saving, index) =>
    Math.max(margin * saving, system.reservoirs[index].unit === "GWh" ? MWH_PER_GWH : 1),
  );
}

/** The most that a saved policy's cuts pay for a unit of a reservoir's final volume. */
function steepestValue(terminalCuts: TerminalCuts | undefined, reservoir: Reservoir): number {
  const state = terminalCuts?.stateNames.indexOf(volumeName(reservoir)) ?? -1;
  return state < 0 ? 0 : terminalCuts!.cuts.reduce((most, { slopes }) => Math.max(most, -slopes[state]), 0);
}
