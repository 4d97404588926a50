/** What a stage reports. Stage modules say how each is read from the solution; operation.ts does the reading. */
import type { PowerSystem } from "./system.js";

export const COST_KINDS = [
  "thermal",
  "commitment",
  "deficit",
  "transmission",
  "spill",
  "canal",
  "release",
  "withdrawal",
  "ruleCurve",
  "artificialInflow",
  "operatingHours",
  "finalVolume",
  "terminal",
  "fuel",
  "takeOrPay",
  "emission",
  "contract",
  "marketShare",
  "emergency",
  "market",
  "constraint",
] as const;

export type CostKind = (typeof COST_KINDS)[number];

type Table = keyof Pick<
  PowerSystem,
  | "areas"
  | "reservoirs"
  | "plants"
  | "thermals"
  | "renewables"
  | "pumps"
  | "canals"
  | "links"
  | "fuels"
  | "pollutants"
  | "markets"
  | "constraints"
  | "lines"
  | "batteries"
>;

/** One value for each row of a table. Volumes and flows are in the reservoir's units, and flows are stage averages. */
export const STAGE_QUANTITIES = {
  startStorage: "reservoirs",
  /** At the end of the stage. */
  storage: "reservoirs",
  inflow: "reservoirs",
  turbined: "reservoirs",
  spill: "reservoirs",
  evaporation: "reservoirs",
  withdrawal: "reservoirs",
  artificialInflow: "reservoirs",
  /** What one more unit of volume would save, in this stage's money. */
  waterValue: "reservoirs",
  /** The same, for each MWh that the water yields on its way down; NaN where it yields none. */
  waterValuePerMwh: "reservoirs",
  /** The price per MWh above which the plant should run; NaN for one that can give no power. */
  offerPrice: "plants",
  /** What the water above `min` at the end of the stage would yield on its way down. */
  storedGwh: "reservoirs",
  /** The volume on its way to the reservoir at the end of the stage. */
  inTransit: "reservoirs",
  /** NaN where the stage has no such limit. */
  constraintMin: "constraints",
  constraintMax: "constraints",
  canalFlow: "canals",
  /** 1 or 0 for a committed unit, and NaN for any other. */
  thermalOn: "thermals",
  /** The output that a unit with a lead time fixes in this stage; NaN where it would fall after the study. */
  orderedMw: "thermals",
  /** In the fuel's own unit, at the end of the stage; the next two are the stage's totals. */
  fuelStock: "fuels",
  fuelDelivered: "fuels",
  fuelBurnt: "fuels",
  /** What one more unit of the fuel would save, in this stage's money. */
  fuelValue: "fuels",
  /** Tonnes in the stage. */
  emitted: "pollutants",
} as const satisfies Record<string, Table>;

/** One value for each row of a table and each block, at `row × blocks + block`. */
export const BLOCK_QUANTITIES = {
  demandMw: "areas",
  deficitMw: "areas",
  /** Planned less true hydro output. With it, each area's supply equals its demand. */
  fitGapMw: "areas",
  /** Per MWh, in this stage's money; NaN in a block of no hours. */
  marginalCost: "areas",
  plantMw: "plants",
  plantFlow: "plants",
  thermalMw: "thermals",
  renewableMw: "renewables",
  curtailedMw: "renewables",
  pumpMw: "pumps",
  pumpFlow: "pumps",
  /** What is sent. */
  linkMw: "links",
  /** Bought less sold. Like the next, it stands under the first row of the market's name. */
  marketMw: "markets",
  /** NaN in a block where the market is closed. */
  marketPrice: "markets",
  /** The weighted sum. Like the next, it is the same in every block unless it is power. */
  constraintValue: "constraints",
  /** What raising its limits would cost, in the unit of its `cost`: above 0 at `min`, and below 0 at `max`. */
  constraintPrice: "constraints",
  /** At the middle of the line, from `from` to `to`. */
  lineMw: "lines",
  lineLossMw: "lines",
  /** By how much the pieces overstate the exact loss of that flow. */
  lineExcessMw: "lines",
  /** What the voltage law adds to the worth of a MWh along the line, beyond the difference of its ends' prices. */
  lineLoopPrice: "lines",
  /** Per hour: what arrives at the price there, less what leaves at the price there. */
  lineRent: "lines",
  /** Per MWh: what one more MW of limit would save. */
  lineShadowPrice: "lines",
  /** Half of each line's loss at either end, and a link's where it arrives. */
  lossMw: "areas",
  /** Lost in lines, links and batteries only to be rid of it. */
  burntMw: "areas",
  chargeMw: "batteries",
  dischargeMw: "batteries",
  /** At the end of the block. */
  batteryMwh: "batteries",
} as const satisfies Record<string, Table>;

export type Quantity = keyof typeof STAGE_QUANTITIES | keyof typeof BLOCK_QUANTITIES;
