/** A stage's system as production costing sees it. */
import { thermalPrice } from "../thermal-prices.js";
import { turbineShare } from "../stage/piecewise.js";
import type { Stage } from "../stage/stage.js";
import type { LoadSlice, PowerSystem } from "../system.js";
import { meanSlice } from "./duration.js";

export const hasOutages = ({ thermals, changes }: PowerSystem) =>
  thermals.some(({ outageRate }) => outageRate !== undefined) ||
  changes.some(({ table, field }) => table === "thermals" && field === "outageRate");

/** The groups of areas that links or lines of any capacity join. */
export function islandsOf({ areas, links, lines = [] }: PowerSystem): string[][] {
  let islands = areas.map((area) => [area]);
  for (const { from, to, maxMw } of [...links, ...lines]) {
    const joined = islands.filter((island) => maxMw > 0 && (island.includes(from) || island.includes(to)));
    if (joined.length > 1) islands = [...islands.filter((island) => !joined.includes(island)), joined.flat()];
  }
  return islands;
}

/** The thermals of some areas, cheapest first; `index` is the row in their table. */
export function meritOrder(system: PowerSystem, areas: string[]) {
  return system.thermals
    .map((unit, index) => ({ ...unit, index, price: thermalPrice(system, unit, "cheapest") }))
    .filter(({ area }) => areas.includes(area))
    .sort((left, right) => left.price - right.price);
}

/** By plant: the most it can give, with its own outages taken off as in the stage model. */
export function hydroCapacities({ system, whole }: Stage): number[] {
  return system.plants.map((plant, index) => {
    const model = whole.plantModels[index];
    const available = 1 - (plant.outageRate ?? 0);
    if (model.kind !== "constant") {
      return Math.min(available * plant.maxMw, turbineShare(plant, model.fit.maxFlow) * model.fit.maxMw);
    }
    const byFlow = (plant.productivity ?? model.productivity) * (plant.maxFlow ?? Infinity) || 0;
    return available * Math.min(plant.maxMw, byFlow);
  });
}

/** The stage's load from the hourly table, or else one slice a block. */
export function loadSlices({ system, context }: Stage, season: number): LoadSlice[] {
  const curve = system.loadCurves?.[season - 1];
  if (!curve) return context.shares.map((share, block) => ({ share, block, mw: context.demandMw[block] }));
  if (system.demand.by === "season") return curve;
  // `changes` have moved the demand, and each block's hours move with it.
  const fitted = context.shares.map((_, block) => meanSlice(curve.filter((slice) => slice.block === block)).mw);
  return curve.map((slice) => {
    const [before, now] = [fitted[slice.block], context.demandMw[slice.block]];
    return {
      ...slice,
      mw: slice.mw.map((mw, area) => (before[area] > 0 ? (mw * now[area]) / before[area] : now[area])),
    };
  });
}
