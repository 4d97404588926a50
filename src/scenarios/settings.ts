/**
 * The `inflows.*` settings of study.yaml. Keys are the field names in snake case (`reduceTo` is `inflows.reduce_to`).
 * A key belongs to the models that list it, and is an error with any other. Values follow the record's order of series.
 */
import type { NamedPath, SeriesPath } from "./record.js";

export interface HistoricalSettings {
  model: "historical";
}

interface StartSettings {
  /**
   * From a table: the values just before stage 1, oldest first and ending in the season before it; NaN where unknown.
   * Default: the record's own where it covers those dates, and otherwise the seasonal means.
   */
  recent?: SeriesPath;
}

/** Settings of the periodic autoregression, wherever one is fitted. */
export interface FitSettings extends StartSettings {
  /** `inflows.max_order`: the most lags of any series and season, from 0 to 12. Default 6. */
  maxOrder?: number;
  /** `inflows.annual`: each series also follows its mean over the last year, which is PAR(p)-A. Default false. */
  annual?: boolean;
}

/** Settings of the regional model, wherever one is fitted. Cross-validation chooses what is not given. */
export interface RegionalFitSettings extends StartSettings {
  /** `inflows.regions`: how many regions, or as many as there are series. */
  regions?: number;
  /** `inflows.memories`: for each state of a region, the stages that it remembers, in rising order. */
  memories?: number[];
}

export interface RegionalSettings extends RegionalFitSettings {
  model: "regional";
}

/** Settings of the models that are made by clustering series. `samples`, and those of a fit, need that source. */
export interface SourceSettings extends FitSettings, RegionalFitSettings {
  /** `inflows.source`: cluster the record's years, or the synthetic series of a model. Default `record`. */
  source?: "record" | "par" | "regional";
  /** `inflows.samples`: how many synthetic series, at least 2. Default 1000. */
  samples?: number;
}

export interface ParSettings extends FitSettings {
  model: "par";
  /** `inflows.outcomes`: noise outcomes a stage, at least 2. Default 50. */
  outcomes?: number;
}

/** A scenario that leaves the tree as early as it can. It must cover every stage. */
export interface ExtremeScenario extends NamedPath {
  probability: number;
}

/** A row of a tree file, whose columns are `node`, `parent`, `probability` and one for each series. */
export interface GivenTreeNode {
  name: string;
  /** Absent (an empty cell) in stage 1. */
  parent?: string;
  /** Given the parent. */
  probability: number;
  values: Float64Array;
  /** Where it was read, for messages. */
  file?: string;
  row?: number;
}

export interface TreeSettings extends SourceSettings {
  model: "tree";
  /** `inflows.scenarios`: the most leaves, or `auto` for the knee of the error curve. Default `auto`. */
  scenarios?: number | "auto";
  /**
   * `inflows.branching`, instead of `scenarios`: a list of the branches into each node of stage 1, 2, 3…, such as
   * [1, 3, 2]; later stages have 1. A known stage 1 must have 1.
   */
  branching?: number[];
  /** `inflows.softness`: how far a node also follows series next to its own, from 0 to 2. Default `auto`. */
  softness?: number | "auto";
  /** `inflows.reduce_to`: cut the tree down to this many scenarios, before any extremes are added. Default: keep all. */
  reduceTo?: number;
  /** `inflows.keep_extremes`: add the driest and the wettest series, and restore the variance of energy. Default false. */
  keepExtremes?: boolean;
  /** From a table: scenarios to add, whose probabilities sum to less than 1. */
  extremes?: ExtremeScenario[];
  /** From the file `inflows.file`: the tree itself. Of the other settings only `reduceTo` and `extremes` go with it. */
  given?: GivenTreeNode[];
}

export interface LatticeSettings extends SourceSettings {
  model: "lattice";
  /** `inflows.nodes`: the most nodes a stage, at least 1. Default 5. */
  nodes?: number;
  /** `inflows.outcomes`: the most outcomes a node, at least 1. Default 50. */
  outcomes?: number;
}

export type InflowSettings = HistoricalSettings | RegionalSettings | ParSettings | TreeSettings | LatticeSettings;

export const INFLOW_MODELS = ["historical", "regional", "par", "tree", "lattice"] as const;

/** Whether the model's series are drawn from a fit, and so can pass the record's extremes. */
export function isSynthetic(settings: InflowSettings): boolean {
  const origin = settings.model === "tree" || settings.model === "lattice" ? settings.source : settings.model;
  return origin === "par" || origin === "regional";
}

export const inflowDefaults = { maxOrder: 6, samples: 1000, outcomes: 50, nodes: 5 } as const;
