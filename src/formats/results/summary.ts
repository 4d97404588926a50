/** summary.json, which docs/reference/results.md describes. Keys may be added; none is ever renamed or given another meaning. */
import type { Measures } from "../../engine/measures/measures.js";
import type { Estimate } from "../../common/estimate.js";
import type { FitError } from "../../hydro/production/types.js";
import type { Step, StudyRisk, VolumeUnit } from "../../hydro/system.js";
import type { FitBias } from "../../hydro/fit-bias.js";

export const SUMMARY_FILE = "summary.json";
export const SUMMARY_FORMAT = 1;

/** Where `rolling` keeps what summary.json holds for a run. */
export const ROLLING_FILE = "rolling.json";

/** Studies of the true head. Each keeps its result in KIND.json, so that it can share a folder with a run. */
export const HEAD_STUDIES = ["compare", "nonlinear", "coordinate"] as const;
export type HeadStudy = (typeof HEAD_STUDIES)[number];

/** Stands for a sum over all areas, years or kinds of cost. */
export const TOTAL = "(total)";
/** Stands for the mean over a stage's blocks, by their hours. */
export const ALL_BLOCKS = "(mean)";

/** What `--json` prints. A part that was skipped, or does not apply, is absent. */
export interface Result {
  name: string;
  sense: "minimize" | "maximize";
  currency?: string;
  /** Null before there is one, for imported cuts, and in a what-if run. */
  bound: number | null;
  upperBound?: number;
  /** Relative, between the two proven bounds. */
  gap?: number;
  /** Why training stopped; "simulated" from `simulate`. */
  status: string;
  reason: string;
  method: string;
  iterations: number;
  /** Of training in `run`, and of the simulation in `simulate`. */
  solves: number;
  pivots?: number;
  seconds: number;
  /** The bound is then on the nested risk measure, and no simulated mean may be compared with it. */
  isRiskAverse: boolean;
  /** What the policy's decisions multiply the cuts' future cost by. */
  futureCostFactor: number;
  /** How the program approximates its input; to be shown beside the bound and the costs. */
  caveats: string[];
  /** What a planner should know before using the results. */
  warnings: string[];
  /** Steps that failed; the exit status is then 1. */
  failures: string[];
  /** In `run`, over sampled inflows; in `simulate`, over whatever was asked for. */
  simulation?: SimulationSummary;
  /** In `run`, over the record year by year. */
  record?: SimulationSummary;
  /** For an input whose outcomes were sampled: where its true optimum lies, with about 95% confidence. */
  trueProblem?: { interval: [number | null, number | null]; notes: string[] };
  measures?: Measures;
  measureSeconds?: number;
  adequacy?: { unservedMwh: number; lossOfLoadHours: number; caveats: string[] };
  inflows?: InflowSummary;
  production?: { plants: number; planes: number; piecewise: FitError; constant: FitError };
}

export interface Summary extends Result {
  format: typeof SUMMARY_FORMAT;
  command: "run" | "simulate";
  /** The `--set` flags. */
  overrides: Record<string, string>;
  seed: number;
  /** The files of this result, by their names in the folder. The policy is not among them. */
  files: string[];
  /** Absent for a standard format. */
  study?: StudySummary;
  /** Absent without a simulation. */
  firstStage?: FirstStage;
}

/** Also the `simulation` column of the tables. */
export type SimulationSource = "sampled" | "record" | "series" | "model" | "validation";

/** Costs are present values. `stdError` and `interval` are null unless the paths are independent draws. */
export interface SimulationSummary extends Estimate {
  source: SimulationSource;
  /** Such as "1,000 sampled paths". */
  description: string;
  /** Of the mean, at 95%. */
  interval: [number, number] | null;
  /** The cost that the worst 5% of paths begin at, and their mean. When maximising, the worst are the lowest. */
  var95: number;
  cvar95: number;
  /** Means that add up to `mean`; only for a case. */
  costByKind?: Record<string, number>;
  /** The chance of any deficit in any area and stage, and the mean energy unserved; only for a case. */
  deficit?: { probability: number; meanMwh: number };
  /** Only for a case that can have any. */
  artificialInflow?: ArtificialInflow;
  /** Only for a case with losses or batteries. */
  losses?: Losses;
  /** Planned against true output; only for a case with piecewise plants. */
  fitBias?: FitBias;
  /** How many stages the tables cover. */
  stages: number;
  /** Of the tables by stage. */
  quantiles: "exact" | "sketch";
  /** By table of single paths: how many of the first paths it holds. */
  detailedPaths: Record<string, number>;
  /** To be shown beside these numbers. */
  caveats: string[];
}

/** Make-up for a model's negative inflows, and water bought at `artificial_inflow_cost`. */
export interface ArtificialInflow {
  /** The share of paths with any. */
  probability: number;
  /** Means over all paths: of the reservoirs in each unit, and of the present value of its cost. */
  meanHm3: number;
  meanGwh: number;
  meanCost: number;
}

/** Means over all paths. */
export interface Losses {
  /** In lines and links. */
  meanMwh: number;
  /** By how much the lines' pieces overstate the exact losses of the same flows. */
  pieceErrorMwh: number;
  /** Lost in lines, links and batteries only to be rid of it; and its present value at minus the prices there. */
  burntMwh: number;
  burntValue: number;
  /** The share of paths that burn any. */
  burntProbability: number;
}

export interface InflowSummary {
  model: "historical" | "regional" | "par" | "tree" | "lattice";
  /** The record's complete years. */
  years: number;
  /** Flow-weighted relative errors of the model's seasonal statistics, and its least value. */
  validation?: { meanError: number; deviationError: number; least: number };
  tree?: { scenarios: number; quantisationError: number; varianceKept: number };
}

export interface StudySummary {
  step: Step;
  discount: number;
  isCyclic: boolean;
  risk?: StudyRisk;
  /** One for each stage of the tables; `start` is YYYY-MM-DD. */
  periods: { stage: number; season: number; year: number; hours: number; start: string; days: number; share: number }[];
  areas: string[];
  blocks: string[];
  reservoirs: ReservoirSummary[];
  plants: { name: string; area: string; reservoir: string; dischargesTo?: string; maxMw: number }[];
  thermals: { name: string; area: string; maxMw: number; cost: number }[];
  renewables: { name: string; area: string; maxMw: number }[];
  pumps: { name: string; area: string; from?: string; to: string; maxMw: number }[];
  canals: { name: string; from: string; to?: string }[];
  links: { name: string; from: string; to: string; maxMw: number }[];
  /** Each of the next three is absent in a case without its subject. */
  lines?: { name: string; from: string; to: string; maxMw: number }[];
  batteries?: { name: string; area: string; maxMw: number; capacityMwh: number }[];
  /** With `chronological`: each block's hours of the day, as [stage − 1][block]. */
  dayHours?: number[][];
}

export interface ReservoirSummary {
  name: string;
  unit: VolumeUnit;
  /** As they are shown: hm³ and m³/s, or GWh and MW. */
  volumeUnit: string;
  flowUnit: string;
  /** That of the first plant that its water reaches. */
  area?: string;
  /** False for a run-of-river site. */
  stores: boolean;
  initial: number;
  final?: number;
  spillsTo?: string;
  /** By stage, like the rule curves, which are null in a stage that has none. */
  min: number[];
  max: number[];
  ruleMin?: (number | null)[];
  ruleMax?: (number | null)[];
}

/** Stage 1's decisions, as stage averages. A case has the first three lists, and a standard format the last. */
export interface FirstStage {
  /** Stage 1 has several outcomes, so these are means over the simulated paths. */
  isRandom: boolean;
  reservoirs?: {
    name: string;
    storage: number;
    inflow: number;
    turbined: number;
    spill: number;
    waterValue: number;
    waterValuePerMwh: number | null;
  }[];
  areas?: {
    name: string;
    demandMw: number;
    hydroMw: number;
    thermalMw: number;
    /** Bought less sold; only for a case with markets. */
    marketMw?: number;
    renewableMw: number;
    netImportMw: number;
    pumpingMw: number;
    /** Discharge less charge; only with batteries. */
    batteryMw?: number;
    /** Only with losses in lines or links. */
    lossesMw?: number;
    deficitMw: number;
    marginalCost: number;
  }[];
  /** Only hydro plants have an offer price. */
  units?: { kind: "hydro" | "thermal" | "renewable" | "pump"; name: string; mw: number; offerPrice?: number | null }[];
  variables?: { name: string; value: number }[];
}
