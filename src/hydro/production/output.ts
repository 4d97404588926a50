/** The true output of a plant, and the true consumption of a pump. */
import { bestDispatch, type Dispatch } from "./dispatch.js";
import { levelAt, polynomialAt } from "./level.js";
import type { Forebay, OperatingPoint, PlantHead, PlantPhysics, PumpHead, UnitGroup } from "./types.js";

/** The power of one m³/s falling one metre. */
const MW_PER_FLOW_METRE = 0.00981;

export const middleVolume = ({ minVolume, maxVolume }: Forebay): number => (minVolume + maxVolume) / 2;

/** Before the losses of single units. */
export function netHead({ head, forebay, below }: PlantPhysics, point: OperatingPoint): number {
  const tailrace = polynomialAt(head.tailrace, point.flow + point.spill);
  const levelBelow = below ? levelAt(below.level, point.volumeBelow ?? middleVolume(below)) : -Infinity;
  return levelAt(forebay.level, point.volume) - Math.max(tailrace, levelBelow) - head.headLoss;
}

/** With every limit applied. Flow that the units cannot take, or are better without, passes them by. */
export function trueOutputMw(plant: PlantPhysics, point: OperatingPoint): number {
  return Math.min(plant.maxMw, outputAtHeadMw(plant.head, netHead(plant, point), Math.min(point.flow, plant.maxFlow)));
}

/** With the units' limits, but not the plant's. */
export const outputAtHeadMw = (plant: PlantHead, head: number, flow: number): number =>
  dispatchAtHead(plant, head, flow).mw;

/** The most output from at most `flow`, and the flow that it takes. With the units' limits, but not the plant's. */
export function dispatchAtHead(plant: PlantHead, head: number, flow: number): Dispatch {
  if (flow <= 0) return { mw: 0, flow: 0 };
  if (!hasProportionalUnits(plant)) {
    return bestDispatch(plant.units, (group, unitFlow) => unitOutputMw(plant, group, head, unitFlow), flow);
  }
  const productivity = productivityAt(plant, head);
  const fullMw = fullOutputMw(plant, head);
  if (productivity === 0) return { mw: 0, flow: 0 };
  return productivity * flow > fullMw ? { mw: fullMw, flow: fullMw / productivity } : { mw: productivity * flow, flow };
}

/** The same, with no more output than `mostMw`, and so with no more flow than that needs. */
export function dispatchUpTo(plant: PlantHead, head: number, flow: number, mostMw: number): Dispatch {
  let over = dispatchAtHead(plant, head, flow);
  if (over.mw <= mostMw) return over;
  let under: Dispatch = { mw: 0, flow: 0 };
  // Output is nearly proportional to flow, so a secant step is nearly exact. Halving copes with its jumps and flats.
  for (let step = 0, low = 0; step < 60 && over.flow - low > 1e-9 * flow; step++) {
    const share = step % 3 === 2 ? 0.5 : (mostMw - under.mw) / (over.mw - under.mw);
    const tried = low + share * (over.flow - low);
    const trial = dispatchAtHead(plant, head, tried);
    if (Math.abs(trial.mw - mostMw) <= 1e-9 * mostMw) return { mw: mostMw, flow: trial.flow };
    if (trial.mw > mostMw) over = trial;
    else [under, low] = [trial, tried];
  }
  return under;
}

/** Whether every unit gives the same MW per m³/s at any flow, so that sharing does not matter. */
export function hasProportionalUnits({ units }: PlantHead): boolean {
  return units.every((group) => !group.efficiency && !group.forbidden && group.lossFactor === 0 && group.minFlow === 0);
}

/** What proportional units give when all are at a limit; ∞ without units. */
function fullOutputMw(plant: PlantHead, head: number): number {
  if (plant.units.length === 0) return Infinity;
  const productivity = productivityAt(plant, head);
  return plant.units.reduce(
    (sum, { count, maxMw, maxFlow }) => sum + count * Math.min(maxMw, productivity * maxFlow),
    0,
  );
}

/** MW per m³/s, by the plant's own efficiency or productivity line. */
export function productivityAt({ productivityLine, efficiency = NaN }: PlantHead, head: number): number {
  if (productivityLine) return Math.max(0, productivityLine.base + productivityLine.perMetre * head);
  return MW_PER_FLOW_METRE * efficiency * Math.max(0, head);
}

export function efficiencyAt(surface: readonly number[], flow: number, head: number): number {
  return (
    surface[0] + flow * (surface[1] + surface[3] * head + surface[4] * flow) + head * (surface[2] + surface[5] * head)
  );
}

export const unitHead = (group: UnitGroup, plantHead: number, flow: number): number =>
  plantHead - group.lossFactor * flow * flow;

/** Before the unit's `maxMw`. */
export function unitOutputMw(plant: PlantHead, group: UnitGroup, plantHead: number, flow: number): number {
  const head = unitHead(group, plantHead, flow);
  if (!group.efficiency) return productivityAt(plant, head) * flow;
  return MW_PER_FLOW_METRE * Math.max(0, efficiencyAt(group.efficiency, flow, head)) * Math.max(0, head) * flow;
}

/** MW drawn per m³/s lifted between two levels. */
export function pumpMwPerFlow({ efficiency, headLoss }: PumpHead, lowerLevel: number, upperLevel: number): number {
  return (MW_PER_FLOW_METRE * Math.max(0, upperLevel - lowerLevel + headLoss)) / efficiency;
}
