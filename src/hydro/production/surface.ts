/** A plant's true output over a grid of volume and total outflow. */
import { trueOutputMw } from "./output.js";
import type { PlantPhysics } from "./types.js";

export interface GridSize {
  volumes: number;
  /** Odd, so that the turbines' capacity is on the grid. */
  outflows: number;
}

export interface SurfacePoint {
  volume: number;
  flow: number;
  spill: number;
  trueMw: number;
}

/** Evenly spaced, ends included; one value where the ends meet. */
export function evenlySpaced(low: number, high: number, count: number): number[] {
  if (high <= low) return [low];
  return Array.from({ length: count }, (_, index) => low + ((high - low) * index) / (count - 1));
}

/** All volumes within reach, and outflows up to twice `maxFlow`; what the turbines cannot take is spilled. */
export function sampleSurface(plant: PlantPhysics, maxFlow: number, size: GridSize): SurfacePoint[] {
  const outflows = evenlySpaced(0, 2 * maxFlow, size.outflows);
  const points: SurfacePoint[] = [];
  const { lowVolume = plant.forebay.minVolume, highVolume = plant.forebay.maxVolume } = plant.usage ?? {};
  for (const volume of evenlySpaced(lowVolume, highVolume, size.volumes)) {
    for (const outflow of outflows) {
      const flow = Math.min(outflow, maxFlow);
      const point = { volume, flow, spill: outflow - flow, trueMw: 0 };
      point.trueMw = trueOutputMw(plant, point);
      points.push(point);
    }
  }
  return points;
}

/** The weight of the even grid, which keeps the planes sensible where a policy goes and the pilot did not. */
const GRID_SHARE = 0.3;

export type WeightedPoint = SurfacePoint & { share: number };

/** The grid, and then the points where the plant is likely to be used. The shares add up to 1. */
export function weightedSamples(plant: PlantPhysics, maxFlow: number, size: GridSize): WeightedPoint[] {
  const [grid, used] = [sampleSurface(plant, maxFlow, size), plant.usage?.points ?? []];
  const gridShare = used.length > 0 ? GRID_SHARE : 1;
  return [
    ...grid.map((point) => ({ ...point, share: gridShare / grid.length })),
    ...used.map((point) => ({ ...point, trueMw: trueOutputMw(plant, point), share: (1 - gridShare) * point.share })),
  ];
}
