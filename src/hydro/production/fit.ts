/** The concave piecewise-linear model of one plant. */
import { InputError } from "../../common/errors.js";
import { CONSTANT, FEATURES, fitConcave, FLOW, SPILL_ROOM, VOLUME } from "./concave.js";
import { type PlantLimits, plantLimits } from "./limits.js";
import { unitLots } from "./lots.js";
import { hasProportionalUnits, middleVolume, outputAtHeadMw, netHead } from "./output.js";
import { fittedOutputMw, withoutBias } from "./planes.js";
import { weightedSamples, type GridSize, type SurfacePoint, type WeightedPoint } from "./surface.js";
import type { FitSettings, Plane, PlantPhysics, ProductionFit } from "./types.js";

/** A tight tolerance calls for more planes, and each plane needs samples of its own. */
export const fitGrid = (tolerance: number): GridSize =>
  tolerance < 0.002 ? { volumes: 17, outflows: 121 } : { volumes: 9, outflows: 41 };

export function fitPlant(plant: PlantPhysics, { tolerance }: FitSettings): ProductionFit {
  const limits = plantLimits(plant);
  const points = weightedSamples(plant, limits.maxFlow, fitGrid(tolerance));
  if (points.some(({ trueMw }) => !Number.isFinite(trueMw))) {
    throw new InputError(
      `Plant "${plant.name}" has no defined output at some volumes. Give it an efficiency, and check that the level curves cover their reservoirs from min to max.`,
    );
  }
  const exact = exactProductivity(plant, points, limits);
  if (exact !== undefined) {
    const planes = [{ constantMw: 0, perVolume: 0, perFlow: exact, perSpill: 0 }];
    return { ...limits, planes, exactProductivity: exact, leastProductivity: exact, typicalProductivity: exact };
  }
  const planes = withoutBias(plant, { ...limits, planes: fitPlanes(plant, points, limits, tolerance) });
  const lowest = { volume: plant.forebay.minVolume, flow: limits.maxFlow, spill: 0 };
  const typicalHead = netHead(plant, { ...lowest, volume: middleVolume(plant.forebay) });
  return {
    ...limits,
    planes,
    leastProductivity: fittedOutputMw({ planes, maxMw: Infinity }, lowest) / limits.maxFlow,
    typicalProductivity: outputAtHeadMw(withoutGeneratorLimits(plant), typicalHead, limits.maxFlow) / limits.maxFlow,
    lots: hasProportionalUnits(plant.head) ? undefined : unitLots(plant.head, typicalHead, limits.maxFlow),
  };
}

function withoutGeneratorLimits({ head }: PlantPhysics) {
  return { ...head, units: head.units.map((group) => ({ ...group, maxMw: Infinity })) };
}

function exactProductivity(plant: PlantPhysics, points: SurfacePoint[], { maxMw }: PlantLimits): number | undefined {
  if (points.every(({ trueMw }) => trueMw === 0)) return 0;
  // The grid may step over a minimum flow or a forbidden zone.
  if (plant.head.units.some(({ minFlow, forbidden }) => minFlow > 0 || forbidden)) return undefined;
  const productivity = points[1].trueMw / points[1].flow;
  const isExact = ({ flow, trueMw }: SurfacePoint) =>
    Math.abs(Math.min(maxMw, productivity * flow) - trueMw) <= 1e-12 * trueMw;
  const isTailwaterFixed = !plant.below || plant.below.minVolume === plant.below.maxVolume;
  return isTailwaterFixed && points.every(isExact) ? productivity : undefined;
}

/**
 * Each feature is at least 0 wherever the plant can be: the volume above the minimum, the flow, and the spill still
 * short of the largest. Weights are never negative either, so no plane can fall below 0 and forbid a spill.
 */
function fitPlanes(plant: PlantPhysics, points: WeightedPoint[], limits: PlantLimits, tolerance: number): Plane[] {
  const { minVolume, maxVolume } = plant.forebay;
  const volumeRange = maxVolume - minVolume || 1;
  const spillCounts = plant.largestSpill < Infinity && plant.head.tailrace.slice(1).some((term) => term !== 0);
  const largestSpill = spillCounts ? Math.max(plant.largestSpill, limits.maxFlow) : 0;
  const features = new Float64Array(points.length * FEATURES);
  points.forEach(({ volume, flow, spill }, sample) => {
    features[sample * FEATURES + CONSTANT] = 1;
    features[sample * FEATURES + VOLUME] = (volume - minVolume) / volumeRange;
    features[sample * FEATURES + FLOW] = flow / limits.maxFlow;
    features[sample * FEATURES + SPILL_ROOM] = spillCounts ? (largestSpill - spill) / limits.maxFlow : 0;
  });
  const targets = Float64Array.from(points, ({ trueMw }) => trueMw);
  const shares = Float64Array.from(points, ({ share }) => share);
  return fitConcave({ features, targets, shares, cap: limits.maxMw }, tolerance * Math.max(...targets)).map(
    (weights) => {
      const perVolume = weights[VOLUME] / volumeRange;
      const lossPerSpill = weights[SPILL_ROOM] / limits.maxFlow;
      return {
        constantMw: weights[CONSTANT] - perVolume * minVolume + lossPerSpill * largestSpill,
        perVolume,
        perFlow: weights[FLOW] / limits.maxFlow,
        perSpill: 0 - lossPerSpill,
      };
    },
  );
}
