/** Price scenarios, and what they may be modelled from, as plain data. */

export interface PriceScenario {
  name: string;
  probability: number;
  /** By stage. */
  prices: number[];
}

/** Whole days without a gap, up to the eve of stage 1. */
export interface PriceHistory {
  stagesPerDay: number;
  prices: number[];
  /** The explanatory series, such as a demand forecast. */
  inputNames: string[];
  /** As [step][input]: one row for each price, then one for each stage to come. */
  inputs: number[][];
}

export interface PriceSettings {
  /** Default: the best of a few, by the Bayesian information criterion. */
  regimes?: number;
  samples: number;
  scenarios: number;
}
