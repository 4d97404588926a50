/**
 * A study as plain data: its settings and its power system, already validated.
 * Each field names the `study.yaml` key or the `table.column` it comes from; `?` marks what a case may leave out.
 * Power is in MW and energy prices are per MWh. A reservoir's volumes and flows are in its own unit: hm³ and m³/s, or
 * GWh and average MW. A limit whose price is left out is hard. Things refer to each other by name.
 */
import type { SeasonalRecord } from "../scenarios/record.js";
import type { InflowSettings } from "../scenarios/settings.js";
import type { FuelSystem, Span } from "./fuel-system.js";
import type { GridSystem } from "./grid-system.js";
import type { FitSettings } from "./production/types.js";
import type { Canal, Plant, ProductionModel, Pump, Reservoir, TerminalValueStep } from "./water-system.js";

export type { Span };
export type * from "./water-system.js";

export interface Study extends StudySettings {
  system: PowerSystem;
  /** The `inflows` table. Each series is a reservoir's name or a `drivers.series`. */
  record: SeasonalRecord;
}

export interface StudySettings {
  /** `name` */
  name: string;
  /** `currency`? */
  currency?: string;
  /** `start`, as YYYY-MM-DD. */
  start: string;
  /** `step` */
  step: Step;
  /** `stages`, or as many as reach `end`. */
  stages: number;
  /** `end`? As YYYY-MM-DD. It may cut the last stage short. */
  lastDay?: string;
  /** `year_start`? The month, from 1, in which the years of yearly limits begin. Default: they begin with stage 1. */
  yearStart?: number;
  /** `hours`? Default: the calendar month, or 168. */
  hours?: number;
  /** `discount`? For a whole month or week; or from `discount_rate`. Default 1. */
  discount: number;
  /** `production`? Default: piecewise for the plants that have head data. */
  production?: ProductionModel;
  /** `inflows.*` */
  inflows: InflowSettings;
  /** `risk.*`? Default: the mean. */
  risk?: StudyRisk;
  /** `cyclic`? The last year of stages repeats for ever. Needs a year of stages or more, and a discount below 1. */
  cyclic?: boolean;
  /** `terminal.policy`? The folder of a saved policy whose cuts value the water left at the end. */
  terminalPolicy?: string;
  /** `terminal.stage`? The stage of that policy whose end is this study's end. Default: found from the dates. */
  terminalStage?: number;
  /** The day after the last stage, as YYYY-MM-DD, where `step` does not give it. */
  end?: string;
}

export type Step = "month" | "week";

/** `risk.measure`? Default cvar. In a list, entry t weighs the outcomes of stage t, and the last entry holds after it. */
export type StudyRisk =
  | { measure: "mean" | "worst" }
  /** `risk.lambda`, `risk.alpha` */
  | { measure: "cvar"; lambda: number | number[]; alpha: number | number[] }
  /** `risk.gamma`, per unit of currency. */
  | { measure: "entropic"; gamma: number }
  /** `risk.radius` */
  | { measure: "chi-squared" | "wasserstein"; radius: number | number[] };

export interface PowerSystem extends FuelSystem, GridSystem {
  /** The columns of `demand`. */
  areas: string[];
  /** `blocks.block`, in order; one name when there is no such table. */
  blocks: string[];
  /** `blocks.share`, as [season − 1][block]; a single row serves every season. */
  blockShares: number[][];
  /** The shares of the rows with a `year`?, which take their season's place in that year. */
  yearBlockShares?: { year: number; season: number; shares: number[] }[];
  demand: Demand;
  deficit: DeficitTier[];
  links: Link[];
  linkLimits: LinkLimit[];
  thermals: Thermal[];
  renewables: Renewable[];
  reservoirs: Reservoir[];
  plants: Plant[];
  pumps: Pump[];
  canals: Canal[];
  terminalValues: TerminalValueStep[];
  markets?: Market[];
  constraints?: Constraint[];
  drivers: Driver[];
  changes: Change[];
  /** `production_tolerance`? in study.yaml. */
  fit?: FitSettings;
  /** `emergency_cost`? in study.yaml: per MWh that outages are expected to leave unserved. */
  emergencyCost?: number;
  /** From `load`?, by season − 1: its hours, block by block. The blocks and `demand` were fitted to them. */
  loadCurves?: LoadSlice[][];
}

/** A step of a load-duration curve. */
export interface LoadSlice {
  /** Of the stage's hours. */
  share: number;
  block: number;
  /** By area. */
  mw: number[];
}

/** The `demand` table. */
export interface Demand {
  /** Which of the two columns it has. */
  by: "season" | "stage";
  /** As [season or stage − 1][block][area]. Seasons that the study never visits may be left empty. */
  mw: number[][][];
}

/** A row of `deficit`. */
export interface DeficitTier {
  /** `area`? Default: every area. */
  area?: string;
  /** `depth`: a share of the area's demand. */
  depth: number;
  /** `cost` */
  cost: number;
}

/** A row of `links`. */
export interface Link {
  /** `name`? Default "FROM to TO". */
  name: string;
  /** `from` */
  from: string;
  /** `to` */
  to: string;
  /** `max_mw`, of what is sent. */
  maxMw: number;
  /** `cost`? Default 0. */
  cost: number;
  /** `loss`? The share of what is sent that does not arrive. */
  loss?: number;
}

/** The rows of `link_limits` that share a `name`: a cap on the weighted sum of some links' flows, in each block. */
export interface LinkLimit {
  name: string;
  /** `max_mw`, the same in each row that gives it. */
  maxMw: number;
  /** `block`? The one block in which it holds. */
  block?: string;
  /** `link`, and `factor`? (default 1), from each row. */
  terms: { link: string; factor: number }[];
}

/** A row of `thermals`. */
export interface Thermal {
  /** `owner`? For market shares. */
  owner?: string;
  /** `name` */
  name: string;
  /** `area` */
  area: string;
  /** `min_mw`? Default 0. For a committed unit, it holds only while the unit is on. */
  minMw: number;
  /** `max_mw` */
  maxMw: number;
  /** `cost` */
  cost: number;
  /** `outage_rate`? The chance that the unit is unavailable. */
  outageRate?: number;
  /** `min_hours`? Yearly energy over `max_mw`, in every scenario. */
  minHours?: number;
  /** `min_hours_cost`? Per hour short. */
  minHoursCost?: number;
  /** `max_hours`? */
  maxHours?: number;
  /** `max_hours_cost`? Per hour over. */
  maxHoursCost?: number;
  /** `min_mean_hours`? Like `min_hours`, but on the mean over all scenarios, and always hard. */
  minMeanHours?: number;
  /** `max_mean_hours`? */
  maxMeanHours?: number;
  /** `commitment`? (true or false) The unit is on or off for each whole stage. The next three need it. */
  commitment?: boolean;
  /** `start_cost`? Per start. */
  startCost?: number;
  /** `running_cost`? Per hour on. */
  runningCost?: number;
  /** `initially_on`? (true or false) */
  initiallyOn?: boolean;
  /** `lead_stages`? Its output is fixed so many stages ahead, at one level for all blocks. */
  leadStages?: number;
  /** `committed_mw`? Its output in the first `lead_stages` stages. Default: the least that it may give. */
  committedMw?: number;
}

/** A row of `markets`. Rows that share a name are one market, in different blocks. */
export interface Market {
  /** `name` */
  name: string;
  /** `area` */
  area: string;
  /** `price` */
  price: number;
  /** `max_buy_mw`? Default 0, like the next. */
  maxBuyMw?: number;
  /** `max_sell_mw`? */
  maxSellMw?: number;
  /** `block`? Default: every block for which the market has no row of its own. */
  block?: string;
}

/** The rows of `constraints` that share a `name`: limits on a weighted sum. constraint-terms.ts gives the units. */
export interface Constraint {
  name: string;
  /** `min`? */
  min?: number;
  /** `max`? */
  max?: number;
  /** `cost`? */
  cost?: number;
  terms: ConstraintTerm[];
}

export const CONSTRAINT_QUANTITIES = ["output", "flow", "turbined", "spill", "storage", "stored_energy"] as const;

export interface ConstraintTerm {
  /** `quantity` */
  quantity: (typeof CONSTRAINT_QUANTITIES)[number];
  /** What `of` is the name of. */
  kind:
    | "plant"
    | "thermal"
    | "renewable"
    | "market"
    | "pump"
    | "battery"
    | "link"
    | "line"
    | "canal"
    | "reservoir"
    | "area";
  /** `of` */
  of: string;
  /** `factor`? Default 1. */
  factor: number;
}

/** A row of `renewables`: wind or solar power, free, and curtailed where it is of no use. */
export interface Renewable {
  /** `owner`? For market shares. */
  owner?: string;
  /** `name` */
  name: string;
  /** `area` */
  area: string;
  /** `max_mw` */
  maxMw: number;
  /**
   * Its column of `profiles` (`season` or `stage`, `block`?, one column a renewable): the available share of `max_mw`,
   * as [season or stage − 1][block]. Default 1.
   */
  profile?: { by: "season" | "stage"; shares: number[][] };
}

/** A row of `drivers`: a series of the record that multiplies a demand, a renewable's output or a price. */
export interface Driver {
  /** `series`: a column of `inflows` that is no reservoir. */
  series: string;
  /** `table` */
  table: "demand" | "renewables" | "thermals" | "markets";
  /** `name`: the area, renewable, thermal or market, which has one driver at most. */
  name: string;
  /** `first`? The series' value in stage 1, where `first_inflow` is given. Default 1. */
  first?: number;
}

/** The fields that `changes` may set. A table's name and a column's are these in snake case. */
export const CHANGEABLE = {
  deficit: ["depth", "cost"],
  links: ["maxMw", "cost", "loss"],
  lines: ["maxMw", "reactance", "resistance"],
  batteries: ["maxMw", "capacityMwh", "efficiency"],
  linkLimits: ["maxMw"],
  thermals: [
    "minMw",
    "maxMw",
    "cost",
    "outageRate",
    "startCost",
    "runningCost",
    "minHoursCost",
    "maxHoursCost",
    "committedMw",
  ],
  markets: ["price", "maxBuyMw", "maxSellMw"],
  constraints: ["min", "max", "cost"],
  renewables: ["maxMw"],
  reservoirs: [
    "min",
    "max",
    "spillCost",
    "maxSpill",
    "minRelease",
    "minReleaseCost",
    "maxRelease",
    "maxReleaseCost",
    "ruleMin",
    "ruleMinCost",
    "ruleMax",
    "ruleMaxCost",
    "artificialInflowCost",
    "withdrawal",
    "withdrawalCost",
    "evaporation",
  ],
  plants: ["minMw", "maxMw", "maxFlow", "productivity", "outageRate"],
  pumps: ["minMw", "maxMw", "maxFlow", "consumption"],
  canals: ["minFlow", "minFlowCost", "maxFlow", "cost"],
  fuels: ["price", "minDelivery", "maxDelivery", "minStock", "maxStock", "holdingCost"],
} as const satisfies { [Table in keyof PowerSystem]?: readonly FieldOf<PowerSystem[Table]>[] };

type FieldOf<Rows> = Rows extends (infer Row)[] ? keyof Row : never;

/** Another value for one limit or price, in some seasons or stages. Later ones win. Dates and factors are worked out. */
export interface Change {
  /** `table` */
  table: keyof typeof CHANGEABLE;
  /** `name`? Default: every row of that table. A deficit tier goes by its `area`. */
  name?: string;
  /** The one row that it holds for, counted from 0, where several go by that name. */
  index?: number;
  /** `column`, as the field's name. */
  field: string;
  /** `season`? One, or a range such as `11-2`, which wraps. Default: all. */
  seasons?: Span;
  /** `stage`? One, or a range such as `5-8` or `13-` (`last` is then ∞). Default: all. */
  stages?: Span;
  /** `value` */
  value: number;
}
