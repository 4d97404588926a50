/** A record as departures from the seasonal means, in MW, by site or by region. Seasons are indices from 0 here. */
import { addScaled } from "../../common/arrays.js";

export interface Panel {
  seasons: number;
  /** `[stage][member]`, over consecutive years; 0 in a stage that is not known. */
  anomalies: Float64Array[];
  /** `[season]`: the stages that are known. */
  known: number[][];
  /** `[season][member]`, like the next. */
  deviations: Float64Array[];
  /** The furthest that a member can fall below its mean. */
  depths: Float64Array[];
}

/** The members of each region. */
export type Regions = number[][];

export function panelOf(anomalies: Float64Array[], known: number[][], depths: Float64Array[]): Panel {
  const deviations = known.map((stages, season) =>
    depths[season].map((depth, member) => {
      let squares = 0;
      for (const stage of stages) squares += anomalies[stage][member] ** 2;
      const deviation = Math.sqrt(squares / stages.length);
      // Members that cancel each other leave only rounding.
      return deviation > 1e-9 * depth ? deviation : 0;
    }),
  );
  return { seasons: known.length, anomalies, known, deviations, depths };
}

export function sumByRegion(values: ArrayLike<number>, regions: Regions): Float64Array {
  const sums = new Float64Array(regions.length);
  for (let region = 0; region < sums.length; region++)
    for (const member of regions[region]) sums[region] += values[member];
  return sums;
}

export function pooled({ anomalies, known, depths }: Panel, regions: Regions): Panel {
  const pool = (values: Float64Array) => sumByRegion(values, regions);
  return panelOf(anomalies.map(pool), known, depths.map(pool));
}

/** `[region][state]`, from `[member][state]`. */
export function pooledWeights(weights: Float64Array[], regions: Regions): Float64Array[] {
  return regions.map((members) => {
    const total = new Float64Array(weights[0].length);
    for (const member of members) addScaled(total, weights[member], 1);
    return total;
  });
}

/** An amount in deviations; 0 where nothing varies. */
export const scoreOf = (amount: number, deviation: number) => (deviation > 0 ? amount / deviation : 0);

/**
 * A region has one state for each memory: an exponential mean of its scores, in which the latest has the weight
 * 1 / memory. States are ordered by region, and then by memory. `anomalies` and `deviations` are the regions'.
 */
export function nextStates(
  states: Float64Array,
  anomalies: ArrayLike<number>,
  deviations: Float64Array,
  memories: number[],
  into = new Float64Array(states.length),
): Float64Array {
  for (let region = 0, state = 0; state < states.length; region++) {
    const score = scoreOf(anomalies[region], deviations[region]);
    for (let memory = 0; memory < memories.length; memory++, state++) {
      into[state] = states[state] + (score - states[state]) / memories[memory];
    }
  }
  return into;
}

/** `[stage]`: the states with which each stage of a panel of regions begins. */
export function incomingStates({ anomalies, deviations, seasons }: Panel, memories: number[]): Float64Array[] {
  const states: Float64Array[] = [new Float64Array(deviations[0].length * memories.length)];
  for (let stage = 0; stage + 1 < anomalies.length; stage++) {
    states.push(nextStates(states[stage], anomalies[stage], deviations[stage % seasons], memories));
  }
  return states;
}

/** After so many times its memory, a state has forgotten its start to the last digit. */
const FORGETTING = 40;

/** `[season]`: the states with which it begins if every stage before it was as dry as can be. */
export function driestStates({ depths, deviations, seasons }: Panel, memories: number[]): Float64Array[] {
  const driest: Float64Array[] = [];
  const lows = depths.map((row) => row.map((depth) => -depth));
  let states: Float64Array = new Float64Array(depths[0].length * memories.length);
  for (let stage = 0; stage < FORGETTING * Math.max(0, ...memories) + seasons; stage++) {
    const season = stage % seasons;
    driest[season] = states;
    states = nextStates(states, lows[season], deviations[season], memories);
  }
  return driest;
}
