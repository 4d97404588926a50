/**
 * Replaces the planned output of plants with head data by their true output. Volumes and releases stay as planned, so
 * water still balances; the difference in power is reported by area, so energy balances too.
 */
import type { Quantity } from "./quantities.js";
import { trueOutputMw } from "./production/output.js";
import { plantPhysics } from "./production/physics.js";
import type { Plane, PlantPhysics } from "./production/types.js";
import type { StageLayout } from "./stage/build.js";
import { planeOfShare, spillsFreely, turbineShare } from "./stage/piecewise.js";
import type { StudyModel } from "./translate.js";

type Quantities = Record<Quantity, Float64Array>;

/** A plant with head data in one stage; `plant`, `area`, `site` and `siteBelow` are indices. */
interface HeadPlant {
  plant: number;
  area: number;
  site: number;
  siteBelow?: number;
  physics: PlantPhysics;
  share: number;
  maxMw: number;
  /** Where water that the plan does not use may as well be spilled: the planes that rise with flow. */
  risingPlanes?: Plane[];
}

export function trueOutputCorrector(
  { study, layouts }: StudyModel,
  everyPlant: boolean,
): (layout: StageLayout, operation: Quantities) => void {
  const isWanted = layouts[0].whole.plantModels.map((model) => everyPlant || model.kind !== "constant");
  if (!isWanted.includes(true)) return () => {};
  const physics = plantPhysics(study).map((each, plant) => (isWanted[plant] ? each : undefined));
  const known = new Map<StageLayout, HeadPlant[]>();
  return (layout, operation) => {
    const plants = known.get(layout) ?? physics.flatMap((each, plant) => (each ? headPlant(layout, each, plant) : []));
    known.set(layout, plants);
    for (const plant of plants) spillIdleFlow(plant, layout.context.shares, operation);
    for (const plant of plants) replaceOutput(plant, layout.context.shares.length, operation);
  };
}

function headPlant({ system, river, whole }: StageLayout, physics: PlantPhysics, index: number): HeadPlant {
  const [plant, model] = [system.plants[index], whole.plantModels[index]];
  const { tailwaterFrom } = physics.head;
  const site = river.site(plant.reservoir);
  const available = 1 - (plant.outageRate ?? 0);
  const share = turbineShare(plant, model.kind === "constant" ? physics.maxFlow : model.fit.maxFlow);
  const mayIdle = model.kind === "piecewise" && spillsFreely(plant, site.reservoir);
  return {
    plant: index,
    area: system.areas.indexOf(plant.area),
    site: site.index,
    siteBelow: tailwaterFrom === undefined ? undefined : river.site(tailwaterFrom).index,
    physics,
    share,
    maxMw: available * plant.maxMw,
    risingPlanes: mayIdle
      ? model.fit.planes.filter((plane) => plane.perFlow > 0).map((plane) => planeOfShare(plane, share))
      : undefined,
  };
}

const meanStorage = ({ startStorage, storage }: Quantities, site: number) => (startStorage[site] + storage[site]) / 2;

/** Where water is worthless, a plan may pass more through the turbines than its output needs. That is really spill. */
function spillIdleFlow({ plant, site, risingPlanes }: HeadPlant, shares: number[], operation: Quantities): void {
  if (!risingPlanes) return;
  const { plantMw, plantFlow, turbined, spill } = operation;
  const [volume, plannedSpill] = [meanStorage(operation, site), spill[site]];
  for (let block = 0; block < shares.length; block++) {
    const entry = plant * shares.length + block;
    let needed = 0;
    for (const { constantMw, perVolume, perFlow, perSpill } of risingPlanes) {
      needed = Math.max(needed, (plantMw[entry] - constantMw - perVolume * volume - perSpill * plannedSpill) / perFlow);
    }
    const idle = plantFlow[entry] - needed;
    if (idle <= 1e-9 * plantFlow[entry]) continue;
    plantFlow[entry] = needed;
    turbined[site] -= idle * shares[block];
    spill[site] += idle * shares[block];
  }
}

function replaceOutput(head: HeadPlant, blocks: number, operation: Quantities): void {
  const { plant, area, site, siteBelow, physics, share, maxMw } = head;
  const { plantMw, plantFlow, fitGapMw, spill } = operation;
  const volume = meanStorage(operation, site);
  const volumeBelow = siteBelow === undefined ? undefined : meanStorage(operation, siteBelow);
  for (let block = 0; block < blocks; block++) {
    const entry = plant * blocks + block;
    // Each working turbine carries 1 / share of its usual part, while the tailrace sees only the real outflow.
    const flow = share > 0 ? plantFlow[entry] / share : 0;
    const point = { volume, volumeBelow, flow, spill: spill[site] + plantFlow[entry] - flow };
    const mw = Math.min(maxMw, share * trueOutputMw(physics, point));
    fitGapMw[area * blocks + block] += plantMw[entry] - mw;
    plantMw[entry] = mw;
  }
}
