/** What the user's own constraints can add up. */
import type { Quantity } from "./quantities.js";
import type { Constraint, ConstraintTerm, PowerSystem } from "./system.js";
import { MWH_PER_GWH, UNITS } from "./units.js";

/** Power holds in each block. A flow of water is a stage's mean, and a volume or an energy is that at its end. */
export type Measure = "power" | "flow" | "volume" | "energy";

export interface TermSource {
  reads: Quantity;
  measure: Measure;
  sign?: -1;
  /** What is taken off it. */
  less?: Quantity;
}

/** By `quantity`, and then by the kind of thing that `of` names. */
export const TERM_SOURCES: Record<ConstraintTerm["quantity"], Partial<Record<ConstraintTerm["kind"], TermSource>>> = {
  output: {
    plant: { reads: "plantMw", measure: "power" },
    thermal: { reads: "thermalMw", measure: "power" },
    renewable: { reads: "renewableMw", measure: "power" },
    market: { reads: "marketMw", measure: "power" },
    pump: { reads: "pumpMw", measure: "power", sign: -1 },
    battery: { reads: "dischargeMw", less: "chargeMw", measure: "power" },
  },
  flow: {
    link: { reads: "linkMw", measure: "power" },
    line: { reads: "lineMw", measure: "power" },
    canal: { reads: "canalFlow", measure: "flow" },
    pump: { reads: "pumpFlow", measure: "flow" },
  },
  turbined: { reservoir: { reads: "turbined", measure: "flow" }, plant: { reads: "plantFlow", measure: "flow" } },
  spill: { reservoir: { reads: "spill", measure: "flow" } },
  storage: { reservoir: { reads: "storage", measure: "volume" } },
  stored_energy: {
    area: { reads: "storedGwh", measure: "energy" },
    reservoir: { reads: "storedGwh", measure: "energy" },
  },
};

export const sourceOf = ({ quantity, kind }: ConstraintTerm) => TERM_SOURCES[quantity][kind]!;

/** The reservoir whose water a term measures. */
function reservoirOf({ reservoirs, plants, canals, pumps }: PowerSystem, { kind, of }: ConstraintTerm) {
  const isNamed = ({ name }: { name: string }) => name === of;
  const names: Partial<Record<typeof kind, string>> = {
    reservoir: of,
    plant: plants.find(isNamed)?.reservoir,
    canal: canals.find(isNamed)?.from,
    pump: pumps.find(isNamed)?.to,
  };
  return reservoirs.find(({ name }) => name === names[kind])!;
}

export interface ConstraintUnits {
  measure: Measure;
  unit: string;
  /** What its `cost` is the price of. */
  pricedUnit: string;
  /** How many of those one unit makes in some hours. */
  pricedOver: (hours: number) => number;
}

/** A sum with any power in it is power, and another takes after its first term. */
export function unitsOf(system: PowerSystem, { terms }: Constraint): ConstraintUnits {
  const measure = terms.some((term) => sourceOf(term).measure === "power") ? "power" : sourceOf(terms[0]).measure;
  if (measure === "power") return { measure, unit: "MW", pricedUnit: "MWh", pricedOver: (hours) => hours };
  const { volume, flow, volumePerFlowHour } = UNITS[measure === "energy" ? "GWh" : reservoirOf(system, terms[0]).unit];
  if (measure !== "flow") return { measure, unit: volume, pricedUnit: volume, pricedOver: () => 1 };
  return { measure, unit: flow, pricedUnit: volume, pricedOver: (hours) => hours * volumePerFlowHour };
}

/** The reservoirs at which a constraint tells turbined water from spill. */
export function watchedOutlets(system: PowerSystem): Set<string> {
  const terms = (system.constraints ?? []).flatMap((constraint) => constraint.terms);
  const outlets = terms.filter(({ quantity }) => quantity === "turbined" || quantity === "spill");
  return new Set(outlets.map((term) => reservoirOf(system, term).name));
}

/** At least what a MWh can save in a stage's penalties, as power or as stored energy. */
export function constraintPenaltyPerMwh(system: PowerSystem, measure: "power" | "energy"): number {
  const penalty = mostPenalty(system, (term) => Number(sourceOf(term).measure === measure));
  return measure === "power" ? penalty : penalty / MWH_PER_GWH;
}

/** The same for a unit of volume that passes a reservoir, or stays in it for `stages`. */
export function constraintPenaltyPerVolume(system: PowerSystem, reservoir: string, stages: number): number {
  return mostPenalty(system, (term) => {
    const times = { flow: 1, volume: stages }[sourceOf(term).measure as string];
    return times && reservoirOf(system, term).name === reservoir ? times : 0;
  });
}

function mostPenalty({ constraints = [] }: PowerSystem, timesOf: (term: ConstraintTerm) => number): number {
  return constraints.reduce(
    (total, { cost = 0, terms }) =>
      total + cost * Math.max(...terms.map((term) => Math.abs(term.factor) * timesOf(term))),
    0,
  );
}
