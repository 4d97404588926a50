import { rootMeanSquare } from "simple-statistics";
import { FIT_GRID, fittedOutputMw } from "./fit.js";
import { sampleSurface, type GridSize, type SurfacePoint } from "./surface.js";
import type { FitError, PlantPhysics, ProductionFit } from "./types.js";

/** Three steps to each of the fitted grid's, so that most points are new to the fit. */
const CHECK_GRID: GridSize = { volumes: 3 * FIT_GRID.volumes - 2, outflows: 3 * FIT_GRID.outflows - 2 };

export interface ModelErrors {
  piecewise: FitError;
  constant: FitError;
}

export function constantOutputMw(plant: PlantPhysics, fit: ProductionFit, flow: number): number {
  return Math.min(fit.maxMw, (plant.productivity ?? fit.typicalProductivity) * flow);
}

export function measureErrors(plant: PlantPhysics, fit: ProductionFit): ModelErrors {
  const points = sampleSurface(plant, fit.maxFlow, CHECK_GRID);
  const errorOf = (modelMw: (point: SurfacePoint) => number): FitError => {
    const errors = points.map((point) => (fit.maxMw > 0 ? Math.abs(modelMw(point) - point.trueMw) / fit.maxMw : 0));
    return { rmse: rootMeanSquare(errors), worst: Math.max(...errors) };
  };
  return {
    piecewise: errorOf((point) => fittedOutputMw(fit, point)),
    constant: errorOf(({ flow }) => constantOutputMw(plant, fit, flow)),
  };
}
