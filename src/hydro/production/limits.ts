/** The flows that a plant can use. A missing or nominal limit would stretch every grid and search far past them. */
import { sum } from "simple-statistics";
import { netHead, trueOutputMw, unitOutputMw } from "./output.js";
import type { PlantPhysics, ProductionFit } from "./types.js";

export type PlantLimits = Pick<ProductionFit, "maxFlow" | "maxMw">;

const SCAN = { firstFlow: 1e-3, lastFlow: 1e7, step: 1.05 };

export function plantLimits(plant: PlantPhysics): PlantLimits {
  const { units } = plant.head;
  const total = (limit: keyof PlantLimits) =>
    Math.min(plant[limit], units.length > 0 ? sum(units.map((group) => group.count * group[limit])) : Infinity);
  const limits = { maxMw: total("maxMw"), maxFlow: total("maxFlow") };
  const outputMw = (volume: number, flow: number) => trueOutputMw(plant, { volume, flow, spill: 0 });
  return { ...limits, maxFlow: usefulFlow(plant, limits, outputMw) };
}

/** The same plant, with no unit's flow limit far past the flow at which its output stops rising. */
export function withUsefulUnitFlows(plant: PlantPhysics): PlantPhysics {
  const units = plant.head.units.map((group) => {
    const outputMw = (volume: number, flow: number) =>
      unitOutputMw(plant.head, group, netHead(plant, { volume, flow, spill: 0 }), flow);
    const useful = usefulFlow(plant, { ...group, maxMw: Math.min(group.maxMw, plant.maxMw) }, outputMw);
    const lowestRunning = Math.max(group.minFlow, group.forbidden?.to ?? 0);
    return { ...group, maxFlow: Math.min(group.maxFlow, Math.max(useful, lowestRunning)) };
  });
  return { ...plant, head: { ...plant.head, units } };
}

/** At most twice the flow of the greatest output, which leaves room for the head that a flood takes away. */
function usefulFlow(
  { forebay }: PlantPhysics,
  { maxFlow, maxMw }: PlantLimits,
  outputMw: (volume: number, flow: number) => number,
): number {
  const fullFlow = (volume: number) => {
    let peak = { flow: 0, mw: 0 };
    for (let flow = SCAN.firstFlow; flow < Math.min(maxFlow, SCAN.lastFlow) && peak.mw < maxMw; flow *= SCAN.step) {
      const mw = outputMw(volume, flow);
      // Output dips a little before each unit starts, and falls for good once losses take the head.
      if (mw < peak.mw / 2) break;
      if (mw > peak.mw) peak = { flow, mw };
    }
    return peak.flow;
  };
  const lowLakeFlow = fullFlow(forebay.minVolume);
  if (2 * SCAN.step * lowLakeFlow >= maxFlow) return maxFlow;
  const flow = 2 * Math.max(lowLakeFlow, fullFlow(forebay.maxVolume));
  // A unit that must run at its limit, or very near it, slips between the steps.
  return flow > 0 || maxFlow === Infinity ? Math.min(maxFlow, flow) : maxFlow;
}
