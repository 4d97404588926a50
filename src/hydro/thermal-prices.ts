/** What a MWh of a thermal costs once its fuel and its contract are counted. */
import type { PowerSystem, Thermal } from "./system.js";

export function thermalPrice(system: PowerSystem, unit: Thermal, which: "cheapest" | "dearest"): number {
  const { fuels = [], unitFuels = [], contracts = [] } = system;
  const pick = (prices: number[]) => (prices.length === 0 ? 0 : Math[which === "cheapest" ? "min" : "max"](...prices));
  const burnt = unitFuels
    .filter(({ thermal }) => thermal === unit.name)
    .map(({ fuel, fuelPerMwh }) => fuelPerMwh * fuels.find(({ name }) => name === fuel)!.price);
  const steps = contracts.find(({ thermal }) => thermal === unit.name)?.steps ?? [];
  return unit.cost + pick(burnt) + pick(steps.map(({ price }) => price));
}

/** At least what one more MWh of any thermal can add in penalties on emissions and market shares. */
export function mostPenaltyPerMwh(system: PowerSystem): number {
  const { emissions = [], emissionCaps = [], unitFuels = [], marketShares = [] } = system;
  const mostFuelPerMwh = Math.max(0, ...unitFuels.map(({ fuelPerMwh }) => fuelPerMwh));
  const tonnesOf = (pollutant: string, name: string) =>
    emissions
      .filter((each) => each.pollutant === pollutant && (each.thermal ?? name) === name)
      .reduce((sum, { fuel, rate }) => sum + rate * (fuel === undefined ? 1 : mostFuelPerMwh), 0);
  const byUnit = system.thermals.map(({ name }) =>
    emissionCaps.reduce((sum, { pollutant, maxCost = 0 }) => sum + maxCost * tonnesOf(pollutant, name), 0),
  );
  return marketShares.reduce((sum, { minShareCost = 0 }) => sum + minShareCost, Math.max(0, ...byUnit));
}
