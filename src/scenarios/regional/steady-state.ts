/** The exact second moments of the regional model, from its weights and the correlation of its noise. */
import { addScaled, dot } from "../../common/arrays.js";
import { wrap } from "../record.js";
import { noiseVariance, quadraticForm } from "./noise.js";
import { scoreOf } from "./panel.js";

/** All by season. Matrices are lists of rows, and amounts are in MW. */
export interface Dynamics {
  memories: number[];
  /** Of the regions. */
  deviations: Float64Array[];
  /** `[region][state]`. */
  weights: Float64Array[][];
  /** Between the regions' noise. */
  correlations: Float64Array[][];
}

export interface SteadyState {
  /** Of the incoming states. */
  covariances: Float64Array[][];
  /** Of the regions' noise, which is as wide as gives each region its recorded deviation. */
  noises: Float64Array[][];
}

/** The covariances settle within so many times the longest memory, and a year or two. */
const SETTLING_MEMORIES = 8;
/** A shock is followed for at most so many years. */
const MOST_YEARS_FELT = 60;

export function steadyState({ memories, deviations, weights, correlations }: Dynamics): SteadyState {
  const seasons = deviations.length;
  const count = deviations[0].length * memories.length;
  const matrix = () => Array.from({ length: count }, () => new Float64Array(count));
  const [regionOf, memoryOf] = [
    (state: number) => Math.floor(state / memories.length),
    (state: number) => memories[state % memories.length],
  ];
  const gains = deviations.map((own) =>
    Float64Array.from({ length: count }, (_, state) => scoreOf(1 / memoryOf(state), own[regionOf(state)])),
  );
  const steps = gains.map((gain, season) =>
    matrix().map((row, state) => {
      row[state] = 1 - 1 / memoryOf(state);
      addScaled(row, weights[season][regionOf(state)], gain[state]);
      return row;
    }),
  );
  const steady: SteadyState = {
    covariances: deviations.map(matrix),
    noises: correlations.map((rows) => rows.map((row) => row.slice())),
  };
  const carried = matrix();
  for (let stage = 0; stage < SETTLING_MEMORIES * Math.max(...memories) + 2 * seasons; stage++) {
    const season = stage % seasons;
    const [incoming, outgoing] = [steady.covariances[season], steady.covariances[(season + 1) % seasons]];
    const [noise, step, gain] = [steady.noises[season], steps[season], gains[season]];
    const widths = weights[season].map((own, region) =>
      Math.sqrt(noiseVariance(deviations[season][region], quadraticForm(incoming, own))),
    );
    for (let row = 0; row < widths.length; row++) {
      for (let column = 0; column < widths.length; column++) {
        noise[row][column] = correlations[season][row][column] * widths[row] * widths[column];
      }
    }
    for (let row = 0; row < count; row++) {
      carried[row].fill(0);
      for (let state = 0; state < count; state++)
        if (step[row][state] !== 0) addScaled(carried[row], incoming[state], step[row][state]);
    }
    for (let row = 0; row < count; row++) {
      for (let column = 0; column <= row; column++) {
        const shared = gain[row] * gain[column] * noise[regionOf(row)][regionOf(column)];
        outgoing[row][column] = outgoing[column][row] = dot(carried[row], step[column]) + shared;
      }
    }
  }
  return steady;
}

/** The variance of the mean total energy over so many years. */
export function spanVariance(
  { memories, deviations, weights }: Dynamics,
  { noises }: SteadyState,
  years: number,
): number {
  const [seasons, regions] = [deviations.length, deviations[0].length];
  const stages = years * seasons;
  // Going back in time: what a unit of each state, and a MW in each region, add to the span's sum.
  const ofStates = new Float64Array(regions * memories.length);
  const ofRegions = new Float64Array(regions);
  let [variance, yearBefore] = [0, 0];
  for (let stage = stages - 1; stage >= -MOST_YEARS_FELT * seasons; stage--) {
    const season = wrap(stage, seasons);
    ofRegions.fill(stage >= 0 ? 1 : 0);
    for (let state = 0; state < ofStates.length; state++) {
      const [region, memory] = [Math.floor(state / memories.length), memories[state % memories.length]];
      ofRegions[region] += scoreOf(ofStates[state] / memory, deviations[season][region]);
      ofStates[state] *= 1 - 1 / memory;
    }
    for (let region = 0; region < regions; region++) addScaled(ofStates, weights[season][region], ofRegions[region]);
    variance += quadraticForm(noises[season], ofRegions);
    if (season > 0) continue;
    if (stage < 0 && variance - yearBefore < 1e-4 * variance) break;
    yearBefore = variance;
  }
  return variance / stages ** 2;
}
