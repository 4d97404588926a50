/** What every inflow model yields: a graph of nodes with tables of outcomes, in the record's units and order of series. */
import type { Random } from "../common/random.js";
import type { ParModel } from "./par-model.js";
import type { Calendar, SeriesPath } from "./record.js";
import type { RegionalModel } from "./regional/model.js";
import type { InflowSettings } from "./settings.js";
import type { TreeSummary } from "./tree.js";

export interface Horizon extends Calendar {
  /** Stage 1's year, by which the record can supply the recent inflows. */
  firstYear?: number;
  /** Stage 1's values, where they are known. A series given as NaN takes its seasonal mean. */
  firstValues?: Float64Array;
  /** The stage that follows the last, for a cyclic graph. The cycle must last whole years. */
  cycleTo?: number;
}

/** Nodes share one object where their outcomes are the same. */
export interface OutcomeTable {
  /** `values[outcome][series]`. With lags or wetness, these are the constant terms. */
  values: Float64Array[];
  probabilities: Float64Array;
  labels?: string[];
}

export interface ScenarioEdge {
  node: number;
  probability: number;
}

export interface ScenarioNode {
  name: string;
  /** Counted from 1. A cycle back to a known stage 1 leads to further, random nodes of stage 1. */
  stage: number;
  outcomes: OutcomeTable;
  successors: ScenarioEdge[];
  /** One for each lag state; absent means zeros. Nodes of one season share the object. */
  lagWeights?: Float64Array;
  /** An index in the steps of the process's `wetness`. */
  wetnessStep?: number;
}

/**
 * A series' value is its outcome's constant plus `lagWeights[i]` × incoming state i, over that series' states.
 * It can fall below zero and must not be clipped, or cuts would be invalid: price a slack instead.
 * Going out, the state of lag 1 is the stage's value, and that of lag k the incoming state of lag k − 1.
 */
export interface Lags {
  /** Ordered by series, then by lag from 1 without holes. The same in every stage. */
  states: { series: number; lag: number }[];
  initial: Float64Array;
}

/** What an incoming state adds to a series, or to an outgoing state. */
export interface WetnessTerm {
  /** The series, or the count of series plus the outgoing state. */
  entry: number;
  state: number;
  /** Its mean over the outcomes. */
  weight: number;
}

/**
 * A few states that the series follow. An outcome lists a constant for each series, then one for each outgoing state,
 * and then the weight of each of its step's terms. No state that can be reached takes a series below zero, unless the
 * record has such values.
 */
export interface Wetness {
  names: string[];
  initial: Float64Array;
  steps: WetnessTerm[][];
}

export interface FollowedStep {
  node: number;
  /** The series' values in this stage. */
  values: Float64Array;
  /** What stands in the place of an outcome to give those values; without states, the values themselves. */
  outcome: Float64Array;
}

export interface ScenarioProcess {
  model: InflowSettings["model"];
  names: string[];
  nodes: ScenarioNode[];
  root: ScenarioEdge[];
  lags?: Lags;
  wetness?: Wetness;
  /** The fitted terms of the `regional` model. */
  regional?: RegionalModel;
  /** The fitted terms of the `par` model. */
  par?: ParModel;
  /** The tree of the `tree` model, whose nodes are in the same order as `nodes`. */
  tree?: TreeSummary;
  /** Draws a series, by default as long as the horizon; only a cyclic process can go further. */
  sample(random: Random, stages?: number): SeriesPath;
  /** Leads any series through the graph, choosing each node without looking ahead. A known stage 1 keeps its values. */
  follow(path: SeriesPath): FollowedStep[];
  /** For the user to read once, such as the years left out. */
  notices: string[];
  /** Ways in which the process only approximates the record; results repeat them. */
  caveats: string[];
}

export function equallyLikely(values: Float64Array[], labels?: string[]): OutcomeTable {
  return { values, probabilities: new Float64Array(values.length).fill(1 / values.length), labels };
}
