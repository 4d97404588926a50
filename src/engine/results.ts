/** What the engine hands to the layers above it. Everything here is in the user's units and sense. */

/** The cost after a node is at least (at most, when maximising) intercept + slopes·state, before that node's discount. */
export interface Cut {
  intercept: number;
  slopes: Float64Array;
  /** The state at which the cut was made. */
  state: Float64Array;
  iteration: number;
}

/** One solved stage. Costs and duals are in that stage's money: multiply by `weight` for present values. */
export interface StageResult {
  node: number;
  /** The row of the node's noise table, or -1 for values from outside it. */
  outcome: number;
  /** The values of the node's random targets. */
  randomValues: Float64Array;
  /** The product of the discounts before this stage. */
  weight: number;
  /** Without the future cost. */
  cost: number;
  /** The policy's estimate of everything after this stage, with this node's discount. */
  futureCost: number;
  /** By column of the template. */
  values: Float64Array;
  /** By row of the template: the slope of cost + futureCost in the row's bound. */
  rowDuals: Float64Array;
}

export interface SimulatedPath {
  /** Counted from 0. */
  index: number;
  /** The discounted total. */
  cost: number;
  stages: StageResult[];
}
