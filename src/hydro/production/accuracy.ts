import { rootMeanSquare, sum } from "simple-statistics";
import { fitGrid, fitPlant } from "./fit.js";
import { fittedOutputMw } from "./planes.js";
import { weightedSamples, type SurfacePoint } from "./surface.js";
import type { FitError, FitSettings, PlantPhysics, ProductionFit } from "./types.js";

export interface ModelErrors {
  piecewise: FitError;
  constant: FitError;
  /** The piecewise RMSE under the weights of the fit, which is what the tolerance applies to. */
  weightedRmse: number;
}

export function constantOutputMw(plant: PlantPhysics, fit: ProductionFit, flow: number): number {
  return Math.min(fit.maxMw, (plant.productivity ?? fit.typicalProductivity) * flow);
}

/** Measured with three steps to each of the fitted grid's, so that most points are new to the fit. */
export function measureErrors(plant: PlantPhysics, fit: ProductionFit, { tolerance }: FitSettings): ModelErrors {
  const { volumes, outflows } = fitGrid(tolerance);
  const weighted = weightedSamples(plant, fit.maxFlow, { volumes: 3 * volumes - 2, outflows: 3 * outflows - 2 });
  const points = weighted.slice(0, weighted.length - (plant.usage?.points.length ?? 0));
  const squares = weighted.map((point) => point.share * (fittedOutputMw(fit, point) - point.trueMw) ** 2);
  const errorOf = (modelMw: (point: SurfacePoint) => number): FitError => {
    const errors = points.map((point) => (fit.maxMw > 0 ? Math.abs(modelMw(point) - point.trueMw) / fit.maxMw : 0));
    return { rmse: rootMeanSquare(errors), worst: Math.max(...errors) };
  };
  return {
    piecewise: errorOf((point) => fittedOutputMw(fit, point)),
    constant: errorOf(({ flow }) => constantOutputMw(plant, fit, flow)),
    weightedRmse: fit.maxMw > 0 ? Math.sqrt(sum(squares)) / fit.maxMw : 0,
  };
}

export interface FitTask {
  plant: PlantPhysics;
  settings: FitSettings;
  withErrors: boolean;
}

export interface FittedPlant {
  plant: PlantPhysics;
  fit: ProductionFit;
  errors?: ModelErrors;
}

/** A pure function of its task, so that any thread gives the same bits. */
export function runFitTask({ plant, settings, withErrors }: FitTask): FittedPlant {
  const fit = fitPlant(plant, settings);
  return { plant, fit, errors: withErrors ? measureErrors(plant, fit, settings) : undefined };
}
