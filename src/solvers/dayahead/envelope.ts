/** Proven limits on a plant's productivity over ranges of volume and outflow. */
import { levelAt, monotoneStretches, polynomialAt } from "../../hydro/production/level.js";
import { efficiencyAt, productivityAt, unitHead } from "../../hydro/production/output.js";
import { evenlySpaced } from "../../hydro/production/surface.js";
import type { LevelCurve, PlantHead, UnitGroup } from "../../hydro/production/types.js";
import type { Band, Line } from "./turbines.js";

const GRID = 17;

/** The arguments within a range at which the curve, less slope × argument, can be greatest or least. */
function turningPoints(curve: LevelCurve, [low, high]: Band, slope: number): number[] {
  if (curve.kind === "points") return curve.volumes.filter((volume) => volume > low && volume < high);
  const tilted = (coefficients: number[], by: number) =>
    [...coefficients, 0].map((value, power) => (power === 1 ? value - by : value));
  if (curve.kind === "level") return monotoneStretches(tilted(curve.coefficients, slope), low, high).flat();
  if (slope === 0) return [];
  const [from, to] = [low, high].map((volume) => levelAt(curve, volume) - curve.referenceLevel);
  const heights = monotoneStretches(tilted(curve.coefficients, 1 / slope), from, to).flat();
  return heights.map((height) => polynomialAt(curve.coefficients, height));
}

function offsets(curve: LevelCurve, range: Band, slope: number): Band {
  const values = [...range, ...turningPoints(curve, range, slope)].map((at) => levelAt(curve, at) - slope * at);
  return [Math.min(...values), Math.max(...values)];
}

/** The curve's least and greatest value in a range, and two lines parallel to its chord between which it lies. */
export function envelopeOf(curve: LevelCurve, range: Band): { values: Band; under: Line; over: Line } {
  const [low, high] = range;
  const slope = high - low > 1e-9 * (1 + high) ? (levelAt(curve, high) - levelAt(curve, low)) / (high - low) : 0;
  const [under, over] = offsets(curve, range, slope).map((constant) => ({ constant, slope }));
  return { values: offsets(curve, range, 0), under, over };
}

/** A quadratic passes its greatest value on a grid by no more than its curvature allows. */
function greatestEfficiency(group: UnitGroup, surface: number[], [low, high]: Band): number {
  const heads = [Math.max(0, unitHead(group, low, group.maxFlow)), Math.max(0, high)];
  const onGrid = evenlySpaced(group.minFlow, group.maxFlow, GRID).flatMap((flow) =>
    evenlySpaced(heads[0], heads[1], GRID).map((head) => efficiencyAt(surface, flow, head)),
  );
  const [flowStep, headStep] = [group.maxFlow - group.minFlow, heads[1] - heads[0]].map((span) => span / (GRID - 1));
  return Math.max(0, ...onGrid) + (Math.abs(surface[4]) * flowStep ** 2 + Math.abs(surface[5]) * headStep ** 2) / 4;
}

/** A rising line in the net head that, where it is positive, no unit's MW per m³/s passes. */
export function productivityCeiling(plant: PlantHead, heads: Band): Line {
  const { productivityLine: line, units, efficiency = 0 } = plant;
  const surfaces = units.flatMap((group) =>
    group.efficiency ? greatestEfficiency(group, group.efficiency, heads) : [],
  );
  const usesOwn = units.length === 0 || surfaces.length < units.length;
  const best = Math.max(usesOwn ? efficiency : 0, ...surfaces);
  const perMetre = productivityAt({ ...plant, productivityLine: undefined, efficiency: best }, 1);
  if (!line) return { constant: 0, slope: perMetre };
  if (line.perMetre >= 0 && surfaces.length === 0) return { constant: line.base, slope: line.perMetre };
  const ends = [...heads, ...units.map((group) => unitHead(group, heads[0], group.maxFlow))];
  return { constant: Math.max(perMetre * heads[1], ...ends.map((head) => productivityAt(plant, head))), slope: 0 };
}
