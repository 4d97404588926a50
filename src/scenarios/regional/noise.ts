/**
 * An outcome multiplies each site's forecast by a factor: what one recorded year brought, over what was forecast for it.
 * So a dry river varies less than a wet one, and no value is negative unless its forecast is.
 */
import { addScaled, dot } from "../../common/arrays.js";
import type { Panel, Regions } from "./panel.js";

/** One season of a fit. Amounts are in MW above the floors. */
export interface SeasonFit {
  season: number;
  /** `[site][state]`. */
  weights: Float64Array[];
  /** Of the incoming states in the model's steady state, by row. */
  covariance: Float64Array[];
}

/** The share of its mean that a site keeps in the driest state. */
const LEAST_FORECAST = 0.02;
/** The share of a season's variance that is always left to the noise. */
const LEAST_NOISE_VARIANCE = 0.02;
/** The recorded factors are raised to a power between these. */
const [LEAST_POWER, GREATEST_POWER] = [0.1, 3];
const POWER_STEPS = 4;

/** Scales a site's weights down, in place, until its forecast is above its floor in every state that can be reached. */
export function keepAboveFloor(weights: Float64Array, depth: number, driest: Float64Array): void {
  const [drop, most] = [-dot(weights, driest), (1 - LEAST_FORECAST) * depth];
  for (let state = 0; drop > most && state < weights.length; state++) weights[state] *= most / drop;
}

export function quadraticForm(matrix: Float64Array[], vector: Float64Array): number {
  let total = 0;
  for (let row = 0; row < vector.length; row++) if (vector[row] !== 0) total += vector[row] * dot(matrix[row], vector);
  return total;
}

/** What the noise must add to the forecast's variance to give the recorded one. */
export function noiseVariance(deviation: number, explained: number): number {
  return Math.max(LEAST_NOISE_VARIANCE * deviation ** 2, deviation ** 2 - explained);
}

/** `[site][outcome]`: the recorded factors, with a mean of 1. `incoming` are the record's states, by stage. */
export function recordedFactors(
  sites: Panel,
  incoming: Float64Array[],
  { season, weights }: SeasonFit,
): Float64Array[] {
  return weights.map((own, site) => {
    const depth = sites.depths[season][site];
    const factors = new Float64Array(sites.known[season].length).fill(1);
    sites.known[season].forEach((stage, outcome) => {
      const seen = Math.max(0, depth + sites.anomalies[stage][site]);
      if (sites.deviations[season][site] > 0) factors[outcome] = seen / (depth + dot(own, incoming[stage]));
    });
    return raised(factors, 1);
  });
}

/**
 * The model's states are not the record's, so the recorded factors would miss its deviations. A power widens or narrows
 * them without making any negative: first to each site's deviation, and then all of a region's alike, to the region's.
 */
export function widenedFactors(
  recorded: Float64Array[],
  { sites, coarse, regions }: { sites: Panel; coarse: Panel; regions: Regions },
  fit: SeasonFit,
): Float64Array[] {
  const factors = [...recorded];
  const widen = (members: number[], deviation: number) => {
    const start = members.map((site) => factors[site]);
    const total = new Float64Array(fit.covariance.length);
    for (const site of members) addScaled(total, fit.weights[site], 1);
    const explained = quadraticForm(fit.covariance, total);
    const wanted = noiseVariance(deviation, explained);
    for (let step = 0, power = 1; step < POWER_STEPS; step++) {
      const [site] = members;
      const found =
        members.length > 1
          ? noiseCovariance(factors, sites, [members], fit)[0][0]
          : (dot(factors[site], factors[site]) / factors[site].length - 1) *
            (sites.depths[fit.season][site] ** 2 + explained);
      if (!(found > 1e-9 * wanted && wanted > 0) || Math.abs(found / wanted - 1) < 0.01) return;
      // The variance grows faster than the square of the power, so a full step would overshoot.
      power = Math.min(GREATEST_POWER, Math.max(LEAST_POWER, power * (wanted / found) ** 0.4));
      members.forEach((site, place) => (factors[site] = raised(start[place], power)));
    }
  };
  sites.deviations[fit.season].forEach((deviation, site) => widen([site], deviation));
  regions.forEach((members, region) => widen(members, coarse.deviations[fit.season][region]));
  return factors;
}

function raised(factors: Float64Array, power: number): Float64Array {
  const result = new Float64Array(factors.length);
  let sum = 0;
  for (let outcome = 0; outcome < result.length; outcome++)
    sum += result[outcome] = power === 1 ? factors[outcome] : factors[outcome] ** power;
  for (let outcome = 0; outcome < result.length; outcome++) result[outcome] *= result.length / sum;
  return result;
}

/** Between the regions' departures from their forecasts, over all outcomes and states. */
export function noiseCovariance(
  factors: Float64Array[],
  sites: Panel,
  regions: Regions,
  fit: SeasonFit,
): Float64Array[] {
  const { season, weights, covariance } = fit;
  const outcomes = sites.known[season].length;
  const result = regions.map(() => new Float64Array(regions.length));
  const constants = new Float64Array(regions.length);
  const slopes = regions.map(() => new Float64Array(covariance.length));
  const spread = new Float64Array(covariance.length);
  for (let outcome = 0; outcome < outcomes; outcome++) {
    for (let region = 0; region < regions.length; region++) {
      const own = slopes[region].fill(0);
      constants[region] = 0;
      for (const site of regions[region]) {
        constants[region] += (factors[site][outcome] - 1) * sites.depths[season][site];
        addScaled(own, weights[site], factors[site][outcome] - 1);
      }
      spread.fill(0);
      for (let state = 0; state < own.length; state++)
        if (own[state] !== 0) addScaled(spread, covariance[state], own[state]);
      for (let other = 0; other <= region; other++) {
        result[region][other] += (constants[region] * constants[other] + dot(spread, slopes[other])) / outcomes;
        result[other][region] = result[region][other];
      }
    }
  }
  return result;
}
