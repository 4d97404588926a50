/** The fitted regional model, as plain data in the record's units. */
import type { SeriesRole } from "../record.js";

export interface Region {
  kind: SeriesRole["kind"];
  /** Indices of series, the largest first. */
  members: number[];
  /** In stages, with one state for each. */
  memories: number[];
}

/**
 * forecast = mean + weights · incoming states, and value = floor + factor × (forecast − floor), with the factors of one
 * recorded year for all series together. In each outcome that is affine in the states, so cuts are valid.
 */
export interface RegionalSeason {
  /** By series, like the next three. */
  means: Float64Array;
  /** No value is lower: 0, the record's least where that is negative, or the value of a series that never varies. */
  floors: Float64Array;
  /** A region's score is the sum of these times its members' departures from their means. */
  scoreWeights: Float64Array;
  /** How far a series moves with its region's score. */
  loadings: Float64Array;
  /** `[series][state]`; none is negative. */
  weights: Float64Array[];
  /** `[outcome][series]`; each series' have a mean of 1, and none is negative. */
  factors: Float64Array[];
  /** By outcome, the year that it comes from. */
  years: number[];
}

/** What cross-validation chose for one kind of series. */
export interface Choice {
  kind: SeriesRole["kind"];
  regions: number;
  memories: number[];
  ridge: number;
  smoothing: number;
  skill: number;
}

export interface RegionalModel {
  regions: Region[];
  /** Ordered by region, and then by memory. */
  states: { region: number; memory: number }[];
  seasons: RegionalSeason[];
  choices: Choice[];
  /** How many of the record's values were filled in, and how many stages were left out, for gaps. */
  filled: number;
  leftOut: number;
}
