/** Sums up the pilot's visits to each plant as a few weighted points, which its planes are fitted to. */
import { mean, sum } from "simple-statistics";
import { changesTo } from "../changes.js";
import type { Plant, PowerSystem, Study } from "../system.js";
import { fitPlant } from "./fit.js";
import { fitSettings, plantPhysics } from "./physics.js";
import { runPilot, type PilotRun } from "./pilot.js";
import { plantLimits } from "./limits.js";
import type { PlantPhysics, ProductionFit, Usage } from "./types.js";

const VOLUME_CELLS = 6;
const FLOW_CELLS = 12;
/** Spill has no limit, so its cells widen: this many to each doubling of the outflow. */
const SPILL_CELLS = 6;

/** By plant, each with its usage; undefined for one without head data, or one that `isWanted` turns down. */
export function plantsToFit(
  study: Study,
  isWanted: (plant: Plant) => boolean = () => true,
): (PlantPhysics | undefined)[] {
  const { plants, blockShares } = study.system;
  if (!plants.some((plant) => plant.head && isWanted(plant))) return plants.map(() => undefined);
  const physics = plantPhysics(study);
  const fullFlows = plants.map(({ maxFlow = Infinity, maxMw, productivity }, plant) =>
    physics[plant] ? plantLimits(physics[plant]).maxFlow : Math.min(maxFlow, maxMw / (productivity || 1)),
  );
  const runs = runPilot(
    study,
    plants.map(({ outageRate = 0 }, plant) => (1 - outageRate) * fullFlows[plant]),
  );
  // The one block that is off a corner is any of them, with a chance equal to its share.
  const onCorners = 1 - mean(blockShares.map((shares) => sum(shares.map((share) => share ** 2))));
  return plants.map((plant, index) => {
    const own = physics[index];
    if (!own || !isWanted(plant)) return undefined;
    if (isBeyondPilot(study.system, plant.reservoir)) return own;
    const below = own.below && runs.get(own.head.tailwaterFrom!);
    return { ...own, usage: usageOf(runs.get(plant.reservoir)!, below, fullFlows[index], onCorners) };
  });
}

export function fitStudy(study: Study, isWanted?: (plant: Plant) => boolean): (ProductionFit | undefined)[] {
  return plantsToFit(study, isWanted).map((plant) => plant && fitPlant(plant, fitSettings(study.system)));
}

/** The pilot runs no pumps or canals and keeps to a reservoir's own limits, so such a lake is fitted evenly. */
function isBeyondPilot(system: PowerSystem, reservoir: string): boolean {
  const isMoved = [...system.pumps, ...system.canals].some(({ from, to }) => from === reservoir || to === reservoir);
  return isMoved || changesTo(system, "reservoirs", reservoir, "min", "max").length > 0;
}

function usageOf(run: PilotRun, below: PilotRun | undefined, fullFlow: number, onCorners: number): Usage {
  const { lowVolume, highVolume, volumes, outflows, turbineFlow } = run;
  if (!(turbineFlow > 0)) return { lowVolume, highVolume, onCorners, points: [] };
  const cells = new Map<number, Required<Usage["points"][number]>>();
  outflows.forEach((outflow, visit) => {
    const [volume, load, spill] = [
      volumes[visit],
      Math.min(1, outflow / turbineFlow),
      Math.max(0, outflow - turbineFlow),
    ];
    const row = Math.round((VOLUME_CELLS * (volume - lowVolume)) / (highVolume - lowVolume || 1));
    const column = Math.round(FLOW_CELLS * load) + Math.ceil(SPILL_CELLS * Math.log2(1 + spill / turbineFlow));
    const key = column * (VOLUME_CELLS + 1) + row;
    let cell = cells.get(key);
    if (!cell) cells.set(key, (cell = { volume: 0, flow: 0, spill: 0, volumeBelow: 0, share: 0 }));
    cell.volume += volume;
    cell.flow += load * fullFlow;
    cell.spill += spill;
    cell.volumeBelow += below?.volumes[visit] ?? 0;
    cell.share++;
  });
  const points = [...cells.values()].map(({ volume, flow, spill, volumeBelow, share: visits }) => ({
    // Rounding must not make a fixed volume vary, or a plane would be fitted to the noise.
    volume: Math.min(highVolume, Math.max(lowVolume, volume / visits)),
    flow: flow / visits,
    spill: spill / visits,
    volumeBelow: below && volumeBelow / visits,
    share: visits / outflows.length,
  }));
  return { lowVolume, highVolume, onCorners, points };
}
