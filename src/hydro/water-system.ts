/** The tables of reservoirs, plants, pumps and canals, in the manner of system.ts. */
import type { LevelCurve, PlantHead, PumpHead } from "./production/types.js";

export type ProductionModel = "constant" | "piecewise";
export type VolumeUnit = "hm3" | "GWh";

/** A row of `reservoirs`. Prices are per unit of volume. */
export interface Reservoir {
  /** `name` */
  name: string;
  /** `unit` */
  unit: VolumeUnit;
  /** `min` */
  min: number;
  /** `max` */
  max: number;
  /** `initial` */
  initial: number;
  /** `spills_to`? */
  spillsTo?: string;
  /** `travel_hours`? The time that its spill and its plants' flows take to reach the sites below. */
  travelHours?: number;
  /** `initial_release`? The flow that it released before the study, which is under way at the start. Default 0. */
  initialRelease?: number;
  /** `spill_cost`? */
  spillCost?: number;
  /** `max_spill`? A flow. */
  maxSpill?: number;
  /** `first_inflow`? */
  firstInflow?: number;
  /** `final`? The least volume at the end of the last stage. */
  final?: number;
  /** `final_cost`? */
  finalCost?: number;
  /** `final_max`? The greatest volume at the end of the last stage. */
  finalMax?: number;
  /** `final_max_cost`? */
  finalMaxCost?: number;
  /** `min_release`? The least stage-average flow, turbined plus spilled. */
  minRelease?: number;
  /** `min_release_cost`? */
  minReleaseCost?: number;
  /** `max_release`? */
  maxRelease?: number;
  /** `max_release_cost`? */
  maxReleaseCost?: number;
  /** `rule_min`? The lower rule curve: a least volume at the end of each stage. */
  ruleMin?: number;
  /** `rule_min_cost`? Charged in each stage that ends below it. */
  ruleMinCost?: number;
  /** `rule_max`? The upper rule curve, as for flood control. */
  ruleMax?: number;
  /** `rule_max_cost`? */
  ruleMaxCost?: number;
  /** `artificial_inflow_cost`? Where given, water may be added at this price, which keeps hard limits feasible. */
  artificialInflowCost?: number;
  /** `withdrawal`? A flow taken out of the system, as for irrigation. A negative one is a return flow. */
  withdrawal?: number;
  /** `withdrawal_cost`? The price of falling short of it. */
  withdrawalCost?: number;
  /** `evaporation`? Net mm a day, which may be negative. Only for hm3, and it needs `surface`. */
  evaporation?: number;
  /** `surface`? The lake's area at `max`, in km². */
  surface?: number;
  /** `min_surface`? Its area at `min`; default `surface`. The area is linear in between. */
  minSurface?: number;
  /** `level_0`…`level_4`?, or one of the other forms of the curve. */
  level?: LevelCurve;
}

/** A row of `plants`. */
export interface Plant {
  /** `owner`? For market shares. */
  owner?: string;
  /** `name` */
  name: string;
  /** `area` */
  area: string;
  /** `reservoir` */
  reservoir: string;
  /** `discharges_to`? */
  dischargesTo?: string;
  /** `min_mw`? A least output in each block. */
  minMw?: number;
  /** `max_mw` */
  maxMw: number;
  /** `max_flow`? */
  maxFlow?: number;
  /** `productivity`? MW per m³/s. Always 1 on a GWh reservoir; on an hm3 one, needed unless the plant has head data. */
  productivity?: number;
  /** `production`? Overrides the study's setting for this plant. */
  production?: ProductionModel;
  /** `outage_rate`? The share of its turbines that is out of service, on average. */
  outageRate?: number;
  /** Its head data, where it has any; its reservoir then has a `level`. */
  head?: PlantHead;
}

/** A row of `pumps`. */
export interface Pump {
  /** `name` */
  name: string;
  /** `area` */
  area: string;
  /** `from`? The lower reservoir. Default: a source outside the system, without limit. */
  from?: string;
  /** `to`: the upper reservoir, in the same unit. */
  to: string;
  /** `min_mw`? The least consumption in each block. */
  minMw?: number;
  /** `max_mw`: the greatest consumption. */
  maxMw: number;
  /** `max_flow`? */
  maxFlow?: number;
  /** `consumption`? MW per unit of flow, needed unless there is `head`. In GWh, 1 over the round-trip efficiency. */
  consumption?: number;
  /** Its head data, where it has any; both reservoirs then have a `level`. */
  head?: PumpHead;
}

/** A row of `canals`: a diversion that generates nothing, and does not count as release. */
export interface Canal {
  /** `name` */
  name: string;
  /** `from` */
  from: string;
  /** `to`? Default: out of the system. */
  to?: string;
  /** `min_flow`? A stage average, like `max_flow`. */
  minFlow?: number;
  /** `min_flow_cost`? Per unit of volume. */
  minFlowCost?: number;
  /** `max_flow`? */
  maxFlow?: number;
  /** `cost`? Per unit of volume. */
  cost?: number;
}

/** A row of `terminal_values`: one step of a falling curve of value for the water left above `min` at the end. */
export interface TerminalValueStep {
  /** `reservoir`? Default: the stored energy of the whole system. */
  reservoir?: string;
  /** `up_to`: where the step ends, above `min`; in the reservoir's unit, or GWh for the system. It rises row by row. */
  upTo: number;
  /** `value`: per unit of volume, or per MWh for the system. It never rises from one step to the next. */
  value: number;
}
