/**
 * Replaces the planned output of plants with head data by the best that they truly give from the planned outflow.
 * Volumes and outflows stay as planned, so water still balances; the difference in power is reported, so energy does too.
 */
import { offeredProductivity } from "./offer-price.js";
import type { Quantity } from "./quantities.js";
import { fittedOutputMw } from "./production/planes.js";
import { dispatchAtHead, dispatchUpTo, netHead, outputAtHeadMw } from "./production/output.js";
import { plantPhysics } from "./production/physics.js";
import type { PlantPhysics, ProductionFit } from "./production/types.js";
import type { StageLayout } from "./stage/build.js";
import { planeOfShare, spillsFreely, turbineShare } from "./stage/piecewise.js";
import type { StudyModel } from "./translate.js";

type Quantities = Record<Quantity | "plantFitGapMw", Float64Array>;

/** A plant with head data in one stage; `plant`, `area`, `site` and `siteBelow` are indices. */
interface HeadPlant {
  plant: number;
  area: number;
  site: number;
  siteBelow?: number;
  physics: PlantPhysics;
  share: number;
  maxMw: number;
  offeredProductivity: number;
  /** Its model in this stage, where it is all one to the river whether water passes the turbines or is spilled. */
  freeFit?: Pick<ProductionFit, "planes" | "maxMw" | "maxFlow">;
}

/** A plan within this share of its planes' most is taking all that it can. */
const FULL_OUTPUT = 1 - 1e-6;
/** The blocks share one spill, and so one tailrace: each round shrinks what that leaves over about a hundredfold. */
const MOST_ROUNDS = 8;

export function trueOutputCorrector(
  { study, layouts }: StudyModel,
  everyPlant: boolean,
): (layout: StageLayout, operation: Quantities) => void {
  const isWanted = layouts[0].whole.plantModels.map((model) =>
    // A plan that chose the running units has their output already.
    model.kind === "constant" ? everyPlant : model.kind === "piecewise" || !model.fit.lots,
  );
  if (!isWanted.includes(true)) return () => {};
  const physics = plantPhysics(study).map((each, plant) => (isWanted[plant] ? each : undefined));
  const known = new Map<StageLayout, HeadPlant[]>();
  return (layout, operation) => {
    const plants = known.get(layout) ?? physics.flatMap((each, plant) => (each ? headPlant(layout, each, plant) : []));
    known.set(layout, plants);
    const { shares } = layout.context;
    const wanted = plants.map((plant) => wantedMw(plant, shares, operation));
    plants.forEach((plant, index) => splitOutflow(plant, wanted[index], shares, operation));
    for (const plant of plants) {
      replaceOutput(plant, shares.length, operation);
      repriceOffer(plant, shares, operation);
    }
  };
}

function headPlant({ system, river, whole, plants }: StageLayout, physics: PlantPhysics, index: number): HeadPlant {
  const [plant, model] = [system.plants[index], whole.plantModels[index]];
  const { tailwaterFrom } = physics.head;
  const site = river.site(plant.reservoir);
  const available = 1 - (plant.outageRate ?? 0);
  const share = turbineShare(plant, model.kind === "constant" ? physics.maxFlow : model.fit.maxFlow);
  const isFree = model.kind === "piecewise" && share > 0 && spillsFreely(plant, site.reservoir);
  return {
    plant: index,
    area: system.areas.indexOf(plant.area),
    site: site.index,
    siteBelow: tailwaterFrom === undefined ? undefined : river.site(tailwaterFrom).index,
    physics,
    share,
    maxMw: Math.min(available * plant.maxMw, share * physics.maxMw),
    offeredProductivity: offeredProductivity(plants[index]),
    freeFit: isFree
      ? {
          planes: model.fit.planes.map((plane) => planeOfShare(plane, share)),
          maxMw: available * Math.min(plant.maxMw, model.fit.maxMw),
          maxFlow: share * model.fit.maxFlow,
        }
      : undefined,
  };
}

const meanStorage = ({ startStorage, storage }: Quantities, site: number) => (startStorage[site] + storage[site]) / 2;

/** By block: the planned output where the plan had no use for more, and otherwise all that the plant can give. */
function wantedMw({ plant, site, maxMw, freeFit }: HeadPlant, shares: number[], operation: Quantities): number[] {
  if (!freeFit) return [];
  const [volume, spill] = [meanStorage(operation, site), operation.spill[site]];
  return shares.map((_, block) => {
    const entry = plant * shares.length + block;
    const flow = Math.min(freeFit.maxFlow, operation.plantFlow[entry] + spill);
    const plannedMw = Math.max(0, operation.plantMw[entry]);
    const isFull = plannedMw >= FULL_OUTPUT * fittedOutputMw(freeFit, { volume, flow, spill });
    return isFull ? maxMw : Math.min(maxMw, plannedMw);
  });
}

/** The turbines take the least of the outflow that gives what is wanted, or the most they can. The rest is spill. */
function splitOutflow(head: HeadPlant, wanted: number[], shares: number[], operation: Quantities): void {
  const { plant, site, physics, share, freeFit } = head;
  if (!freeFit) return;
  const { plantFlow, turbined, spill } = operation;
  const first = plant * shares.length;
  const offered = shares.map((_, block) => Math.min(freeFit.maxFlow, plantFlow[first + block] + spill[site]));
  for (let round = 0, moved = Infinity; round < MOST_ROUNDS && moved > 1e-7 * freeFit.maxFlow; round++) {
    let freed = 0;
    moved = 0;
    shares.forEach((blockShare, block) => {
      const metres = headIn(head, first + block, operation);
      const flow = share * dispatchUpTo(physics.head, metres, offered[block] / share, wanted[block] / share).flow;
      freed += blockShare * (plantFlow[first + block] - flow);
      moved = Math.max(moved, Math.abs(plantFlow[first + block] - flow));
      plantFlow[first + block] = flow;
    });
    turbined[site] -= freed;
    spill[site] = Math.max(0, spill[site] + freed);
  }
}

function headIn({ site, siteBelow, physics }: HeadPlant, entry: number, operation: Quantities): number {
  return netHead(physics, {
    volume: meanStorage(operation, site),
    volumeBelow: siteBelow === undefined ? undefined : meanStorage(operation, siteBelow),
    flow: operation.plantFlow[entry],
    spill: operation.spill[site],
  });
}

function replaceOutput(head: HeadPlant, blocks: number, operation: Quantities): void {
  const { plant, area, physics, share, maxMw } = head;
  const { plantMw, plantFlow, fitGapMw, plantFitGapMw } = operation;
  for (let block = 0; block < blocks; block++) {
    const entry = plant * blocks + block;
    // Each working turbine carries 1 / share of its usual part, while the tailrace sees only the real outflow.
    const flow = share > 0 ? Math.min(physics.maxFlow, plantFlow[entry] / share) : 0;
    const mw = Math.min(maxMw, share * outputAtHeadMw(physics.head, headIn(head, entry, operation), flow));
    plantFitGapMw[entry] = plantMw[entry] - mw;
    fitGapMw[area * blocks + block] += plantFitGapMw[entry];
    plantMw[entry] = mw;
  }
}

/** A lower head gives fewer MWh for the same water. An idle plant is priced as it would run, at full flow. */
function repriceOffer(head: HeadPlant, shares: number[], operation: Quantities): void {
  const first = head.plant * shares.length;
  const meanOf = (values: Float64Array) =>
    shares.reduce((total, share, block) => total + share * values[first + block], 0);
  const running = { mw: meanOf(operation.plantMw), flow: meanOf(operation.plantFlow) };
  const { mw, flow } =
    running.mw > 0 ? running : dispatchAtHead(head.physics.head, headIn(head, first, operation), head.physics.maxFlow);
  operation.offerPrice[head.plant] *= mw > 0 ? (head.offeredProductivity * flow) / mw : NaN;
}
