/** The tables of a day-ahead case: the river of any case, less what has no meaning by the hour, plus commitment. */
import { caseTables, type CaseTableSpec } from "../case/table-specs.js";
import { choice, date, flag, fraction, nameOf, nonNegative, number } from "../tables/columns.js";
import { optional, positive, text, whole, type Columns } from "../tables/columns.js";

const amount = optional(nonNegative());
const loss = optional(number({ minimum: 0, exclusiveMaximum: 1 }));
const stage = { ...whole(1), aliases: ["hour"] };

const RESERVOIR_COLUMNS =
  /^(name|unit|min|max|initial|spills_to|spill_cost|max_spill|first_inflow|(final(_max)?|m(in|ax)_release|rule_m(in|ax)|withdrawal|artificial_inflow)(_cost)?|evaporation|(min_)?surface|(level|volume)_\d|reference_level)$/;
const PLANT_COLUMNS =
  /^(name|reservoir|discharges_to|max_mw|max_flow|productivity(_\d)?|production|efficiency|head_loss|tailrace_\d|tailwater_from)$/;

const matching = (columns: Columns, wanted: RegExp): Columns =>
  Object.fromEntries(Object.entries(columns).filter(([name]) => wanted.test(name)));

export const COMMITMENT_COLUMNS = {
  min_flow: amount,
  start_cost: amount,
  max_starts: optional(whole(0)),
  initially_on: optional(flag()),
  best_flow: optional(positive()),
  min_flow_loss: loss,
  max_flow_loss: loss,
  forbidden_from: amount,
  forbidden_to: amount,
  travel_hours: amount,
  flow_before: amount,
};

export const HOURLY_TABLES = {
  prices: { columns: { stage }, others: number() },
  scenarios: { columns: { name: text(), probability: fraction() } },
  price_history: { columns: { date: date(), stage, price: number() }, others: number() },
  price_inputs: { columns: { stage }, others: number() },
  inflows: { columns: { stage }, others: number() },
} satisfies Record<string, CaseTableSpec>;

export function dayAheadTables(): Record<string, CaseTableSpec> {
  const { reservoirs, levels, plants, units, pumps, canals, terminal_values, changes } = caseTables(undefined);
  return {
    reservoirs: {
      ...reservoirs,
      columns: { ...matching(reservoirs.columns, RESERVOIR_COLUMNS), spill_travel_hours: amount, spill_before: amount },
      needs: { ...reservoirs.needs, spill_travel_hours: "spills_to", spill_before: "spill_travel_hours" },
    },
    levels,
    plants: {
      ...plants,
      columns: { ...matching(plants.columns, PLANT_COLUMNS), ...COMMITMENT_COLUMNS },
      needs: {
        best_flow: "max_flow",
        min_flow_loss: "best_flow",
        max_flow_loss: "best_flow",
        travel_hours: "discharges_to",
        flow_before: "travel_hours",
      },
      ordered: [],
    },
    units,
    pumps: {
      ...pumps,
      columns: { ...matching(pumps.columns, /^(name|from|to|max_mw|max_flow)$/), consumption: positive() },
      ordered: [],
      needs: {},
    },
    canals,
    terminal_values: { columns: { ...terminal_values.columns, reservoir: nameOf("reservoir") } },
    changes: {
      columns: {
        ...matching(changes.columns, /^(name|column|stage|value|factor|variant)$/),
        table: choice("reservoirs", "plants", "pumps", "canals"),
      },
    },
    ...HOURLY_TABLES,
  };
}
