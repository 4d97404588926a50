/** Every table of a case. A column reaches the Study under its name in camel case, so adding one is a line here. */
import { CHANGEABLE, CONSTRAINT_QUANTITIES } from "../../hydro/system.js";
import {
  choice,
  coefficients,
  date,
  factor,
  flag,
  fraction,
  limit,
  measurement,
  nameOf,
  nonNegative,
  number,
  numberOrPercent,
} from "../tables/columns.js";
import { optional, positive, season, text, whole, type Columns } from "../tables/columns.js";
import type { TableSpec } from "../tables/read-table.js";
import { span } from "./spans.js";

export interface CaseTableSpec<Declared extends Columns = Columns> extends TableSpec<Declared> {
  isRequired?: boolean;
  /** The kind of thing that its `name` column names, once each. */
  defines?: string;
  /** `[low, high]`: low may not pass high, in any stage. With a third column, a price there makes it allowed. */
  ordered?: readonly (readonly [string, string, string?])[];
  /** Columns that mean nothing without another. A `_cost` column needs its limit without being listed. */
  needs?: Readonly<Record<string, string>>;
}

export const snakeCase = (name: string) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

const amount = optional(nonNegative());
const upperLimit = optional(limit());
const price = optional(number());
const efficiency = optional(number({ exclusiveMinimum: 0, maximum: 1 }));
const owner = optional(text());
const stages = optional(span(whole(1), "may be open"));
const [area, reservoir] = [nameOf("area"), nameOf("reservoir")];

/** An optional limit, and the optional price of missing it. */
function pricedLimit<Name extends string>(name: Name, column = amount) {
  return { [name]: column, [`${name}_cost`]: amount } as Record<Name | `${Name}_cost`, typeof amount>;
}

const POWER_TABLES = {
  deficit: { columns: { depth: fraction(), cost: number(), area: optional(area) } },
  links: {
    columns: {
      from: area,
      to: area,
      max_mw: limit(),
      cost: price,
      name: optional(text()),
      loss: optional(number({ minimum: 0, exclusiveMaximum: 1 })),
    },
  },
  lines: {
    defines: "line",
    columns: { name: text(), from: area, to: area, reactance: positive(), max_mw: nonNegative(), resistance: amount },
  },
  batteries: {
    defines: "battery",
    columns: {
      name: text(),
      area,
      max_mw: nonNegative(),
      capacity_mwh: nonNegative(),
      efficiency: number({ exclusiveMinimum: 0, maximum: 1 }),
    },
  },
  link_limits: {
    columns: {
      name: text(),
      link: nameOf("link"),
      factor: optional(number()),
      max_mw: optional(limit({ exclusiveMinimum: -1e20 })),
      block: optional(nameOf("block")),
    },
  },
  thermals: {
    defines: "thermal",
    columns: {
      name: text(),
      area,
      min_mw: amount,
      max_mw: nonNegative(),
      cost: number(),
      outage_rate: optional(fraction()),
      ...pricedLimit("min_hours"),
      ...pricedLimit("max_hours", upperLimit),
      min_mean_hours: amount,
      max_mean_hours: upperLimit,
      commitment: optional(flag()),
      start_cost: amount,
      running_cost: amount,
      initially_on: optional(flag()),
      lead_stages: optional(whole(0, 104)),
      committed_mw: amount,
      owner,
    },
    ordered: [
      ["min_mw", "max_mw"],
      ["min_hours", "max_hours"],
      ["min_mean_hours", "max_mean_hours"],
    ],
    needs: {
      start_cost: "commitment",
      running_cost: "commitment",
      initially_on: "commitment",
      committed_mw: "lead_stages",
    },
  },
  renewables: { defines: "renewable", columns: { name: text(), area, max_mw: nonNegative(), owner } },
  markets: {
    columns: {
      name: text(),
      area,
      price: number(),
      max_buy_mw: upperLimit,
      max_sell_mw: upperLimit,
      block: optional(nameOf("block")),
    },
  },
} satisfies Record<string, CaseTableSpec>;

const WATER_TABLES = {
  reservoirs: {
    isRequired: true,
    defines: "reservoir",
    columns: {
      name: text(),
      unit: choice("hm3", "GWh"),
      min: nonNegative(),
      max: nonNegative(),
      initial: nonNegative(),
      spills_to: optional(reservoir),
      travel_hours: optional(number({ minimum: 0, maximum: 8760 })),
      initial_release: amount,
      spill_cost: price,
      max_spill: upperLimit,
      first_inflow: optional(number()),
      ...pricedLimit("final"),
      ...pricedLimit("final_max", upperLimit),
      ...pricedLimit("min_release"),
      ...pricedLimit("max_release", upperLimit),
      ...pricedLimit("rule_min"),
      ...pricedLimit("rule_max", upperLimit),
      withdrawal: optional(number()),
      withdrawal_cost: amount,
      artificial_inflow_cost: amount,
      evaporation: optional(number()),
      surface: amount,
      min_surface: amount,
      ...coefficients("level", 5),
      ...coefficients("volume", 5),
      reference_level: optional(number()),
    },
    ordered: [
      ["min", "max"],
      ["final", "final_max"],
      ["min_release", "max_release"],
      ["rule_min", "rule_max"],
      ["rule_min", "max", "rule_min_cost"],
      ["min", "rule_max", "rule_max_cost"],
      ["min_surface", "surface"],
    ],
    needs: { evaporation: "surface", min_surface: "surface", initial_release: "travel_hours" },
  },
  levels: { columns: { reservoir, volume: nonNegative(), level: number() } },
  plants: {
    isRequired: true,
    defines: "plant",
    columns: {
      name: text(),
      area,
      reservoir,
      discharges_to: optional(reservoir),
      min_mw: amount,
      max_mw: nonNegative(),
      max_flow: amount,
      productivity: amount,
      production: optional(choice("constant", "piecewise")),
      outage_rate: optional(fraction()),
      efficiency,
      productivity_0: optional(number()),
      productivity_1: optional(number()),
      head_loss: amount,
      ...coefficients("tailrace", 5),
      tailwater_from: optional(reservoir),
      owner,
    },
    ordered: [["min_mw", "max_mw"]],
  },
  units: {
    columns: {
      plant: nameOf("plant"),
      count: whole(1, 1000),
      max_mw: positive(),
      min_flow: amount,
      max_flow: positive(),
      loss_factor: amount,
      ...coefficients("efficiency", 6),
      forbidden_from: amount,
      forbidden_to: amount,
    },
    ordered: [["min_flow", "max_flow"]],
    needs: { forbidden_from: "forbidden_to", forbidden_to: "forbidden_from" },
  },
  pumps: {
    defines: "pump",
    columns: {
      name: text(),
      area,
      from: optional(reservoir),
      to: reservoir,
      min_mw: amount,
      max_mw: nonNegative(),
      max_flow: amount,
      consumption: optional(positive()),
      efficiency,
      head_loss: amount,
    },
    ordered: [["min_mw", "max_mw"]],
    needs: { head_loss: "efficiency" },
  },
  canals: {
    defines: "canal",
    columns: {
      name: text(),
      from: reservoir,
      to: optional(reservoir),
      ...pricedLimit("min_flow"),
      max_flow: upperLimit,
      cost: price,
    },
    ordered: [["min_flow", "max_flow"]],
  },
  terminal_values: { columns: { reservoir: optional(reservoir), up_to: positive(), value: number() } },
} satisfies Record<string, CaseTableSpec>;

const [thermal, fuel] = [nameOf("thermal"), nameOf("fuel")];
const days = { from: optional(date()), to: optional(date()) };
const windowed = { stage: stages, ...days, every: optional(whole(1)) };

const FUEL_TABLES = {
  fuels: {
    defines: "fuel",
    columns: {
      name: text(),
      unit: optional(text()),
      price: number(),
      min_delivery: amount,
      max_delivery: upperLimit,
      min_stock: amount,
      max_stock: amount,
      initial_stock: amount,
      holding_cost: amount,
      ...pricedLimit("final_stock"),
    },
    ordered: [
      ["min_delivery", "max_delivery"],
      ["min_stock", "max_stock"],
      ["final_stock", "max_stock"],
    ],
    needs: { min_stock: "max_stock", initial_stock: "max_stock", holding_cost: "max_stock", final_stock: "max_stock" },
  },
  unit_fuels: { columns: { thermal, fuel, fuel_per_mwh: positive() } },
  take_or_pay: {
    defines: "take-or-pay term",
    columns: { name: text(), fuel, quantity: positive(), cost: amount, ...windowed },
  },
  emissions: { columns: { pollutant: text(), thermal: optional(thermal), fuel: optional(fuel), rate: nonNegative() } },
  emission_caps: {
    defines: "emission cap",
    columns: { name: text(), pollutant: nameOf("pollutant"), max: limit(), max_cost: amount, ...windowed },
  },
  contracts: { columns: { thermal, up_to: positive(), price: number(), ...windowed } },
  market_shares: {
    defines: "market share",
    columns: { name: text(), owner: nameOf("owner"), min_share: fraction(), min_share_cost: amount, ...windowed },
  },
} satisfies Record<string, CaseTableSpec>;

export function recordSpec(seasonsPerYear: number | undefined) {
  const columns = {
    year: optional(whole(0, 1_000_000)),
    season: optional(season(seasonsPerYear)),
    date: optional(date()),
  };
  return { columns, others: measurement() };
}

export const SERIES_SPEC = {
  columns: { scenario: text(), stage: optional(whole(1)), date: optional(date()) },
  others: number(),
};

/** The tables that `changes` reaches besides those of `CHANGEABLE`. */
const SERIES_TABLES = ["demand", "inflows"];

/** `seasonsPerYear` is undefined while the study's step is faulty. */
export function caseTables(seasonsPerYear: number | undefined) {
  const anySeason = optional(season(seasonsPerYear));
  const dated = { season: anySeason, date: optional(date()), year: optional(whole(1000, 9999)) };
  const period = { ...dated, stage: optional(whole(1)), block: optional(text()) };
  const withinSeason = { day: optional(text()), hour: { ...optional(text()), aliases: ["time", "hour_ending"] } };
  return {
    demand: { isRequired: true, columns: period, others: nonNegative() },
    blocks: {
      columns: {
        block: text(),
        share: number({ exclusiveMinimum: 0, maximum: 1 }),
        season: anySeason,
        year: dated.year,
      },
    },
    load: { columns: { ...dated, ...withinSeason }, others: nonNegative() },
    ...POWER_TABLES,
    ...FUEL_TABLES,
    profiles: { columns: { ...period, ...withinSeason }, others: fraction() },
    ...WATER_TABLES,
    constraints: {
      columns: {
        name: text(),
        quantity: choice(...CONSTRAINT_QUANTITIES),
        of: text(),
        factor: optional(number()),
        min: optional(limit({ exclusiveMaximum: 1e20 })),
        max: optional(limit({ exclusiveMinimum: -1e20 })),
        cost: amount,
      },
      ordered: [["min", "max"]],
    },
    changes: {
      columns: {
        table: choice(...Object.keys(CHANGEABLE).map(snakeCase), ...SERIES_TABLES),
        name: optional(text()),
        column: optional(text()),
        season: optional(span(season(seasonsPerYear), "wraps")),
        stage: stages,
        ...days,
        value: optional(numberOrPercent()),
        factor: optional(factor()),
        variant: optional(text()),
      },
    },
    inflows: { isRequired: true, ...recordSpec(seasonsPerYear) },
    drivers: {
      columns: {
        series: text(),
        table: choice("demand", "renewables", "thermals", "markets"),
        name: text(),
        first: amount,
      },
    },
    recent_inflows: recordSpec(seasonsPerYear),
    extremes: {
      ...SERIES_SPEC,
      columns: { ...SERIES_SPEC.columns, probability: optional(number({ exclusiveMinimum: 0, exclusiveMaximum: 1 })) },
    },
  } satisfies Record<string, CaseTableSpec>;
}

export type TableName = keyof ReturnType<typeof caseTables>;
export type ColumnsOf<Name extends TableName> = ReturnType<typeof caseTables>[Name]["columns"];
