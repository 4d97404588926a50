/** What a set of planes lets a plant generate, and how they are freed of a mean error. */
import { sum } from "simple-statistics";
import { dot } from "../../common/arrays.js";
import { bisect } from "./level.js";
import { trueOutputMw } from "./output.js";
import type { OperatingPoint, Plane, PlantPhysics, ProductionFit } from "./types.js";

type Planes = Pick<ProductionFit, "planes" | "maxMw" | "maxFlow">;

/** The most by which planes are raised or lowered to take out their mean error. */
const MOST_CORRECTION = 0.05;

/** A policy seeks out what the planes overstate: an error of 1% of the mean output draws this many percent more visits. */
const ATTRACTION = 5;

const heightMw = ({ constantMw, perVolume, perFlow, perSpill }: Plane, point: OperatingPoint) =>
  constantMw + perVolume * point.volume + perFlow * point.flow + perSpill * point.spill;

/** The most that the piecewise model lets the plant generate. */
export function fittedOutputMw(fit: Omit<Planes, "maxFlow">, point: OperatingPoint): number {
  return fit.planes.reduce((lowest, plane) => Math.min(lowest, heightMw(plane, point)), fit.maxMw);
}

/**
 * Scales the planes until they give the true mean output where the plant is used. A linear program puts all of a
 * stage's blocks but one on a corner of the planes, where least squares errs most on the high side, so that is counted.
 */
export function withoutBias(plant: PlantPhysics, fit: Planes): Plane[] {
  const { points = [], onCorners = 0 } = plant.usage ?? {};
  if (points.length === 0) return fit.planes;
  const visited = points.flatMap((point) => {
    const [low, high] = cornersAround(fit, point);
    if (onCorners === 0 || point.spill > 0 || high <= low) return point;
    const [moved, towardsHigh] = [point.share * onCorners, (point.flow - low) / (high - low)];
    return [
      { ...point, share: point.share - moved },
      { ...point, flow: low, share: moved * (1 - towardsHigh) },
      { ...point, flow: high, share: moved * towardsHigh },
    ];
  });
  const samples = visited.map((point) => ({
    share: point.share,
    trueMw: trueOutputMw(plant, point),
    planesMw: fittedOutputMw({ ...fit, maxMw: Infinity }, point),
  }));
  const meanMw = sum(samples.map(({ share, trueMw }) => share * trueMw));
  if (meanMw === 0) return fit.planes;
  const errorsMw = (factor: number) =>
    samples.map(({ planesMw, trueMw }) => Math.min(fit.maxMw, factor * planesMw) - trueMw);
  const weights = errorsMw(1).map(
    (errorMw, index) => samples[index].share * Math.max(0, 1 + (ATTRACTION * errorMw) / meanMw),
  );
  const excessMw = (factor: number) => dot(weights, errorsMw(factor));
  // A plant that is always at its limit has no error for any factor to mend.
  if (Math.abs(excessMw(1)) <= 1e-9 * meanMw) return fit.planes;
  const factor = bisect(1 - MOST_CORRECTION, 1 + MOST_CORRECTION, (trial) => excessMw(trial) < 0);
  return fit.planes.map(({ constantMw, perVolume, perFlow, perSpill }) => ({
    constantMw: factor * constantMw,
    perVolume: factor * perVolume,
    perFlow: factor * perFlow,
    perSpill: factor * perSpill,
  }));
}

/** The flows between which the plane that is lowest at `point` stays so. */
function cornersAround({ planes, maxMw, maxFlow }: Planes, point: OperatingPoint): [low: number, high: number] {
  const all = [...planes, { constantMw: Math.min(maxMw, Number.MAX_VALUE), perVolume: 0, perFlow: 0, perSpill: 0 }];
  const own = all.reduce((lowest, plane) => (heightMw(plane, point) < heightMw(lowest, point) ? plane : lowest));
  let [low, high] = [0, maxFlow];
  for (const other of all) {
    const crossing = point.flow + (heightMw(other, point) - heightMw(own, point)) / (own.perFlow - other.perFlow);
    if (other.perFlow < own.perFlow) high = Math.min(high, crossing);
    if (other.perFlow > own.perFlow) low = Math.max(low, crossing);
  }
  return [low, high];
}
