/** The tables and columns that the page draws, and the compact form in which they travel inside it. */

/** A "number?" may be empty; an "optional" number's whole column may be absent too. */
export type ColumnKind = "text" | "number" | "number?" | "optional";

const FAN = {
  stage: "number",
  mean: "number?",
  p05: "number?",
  p25: "number?",
  p50: "number?",
  p75: "number?",
  p95: "number?",
} as const;
const RESERVOIR_FAN = { reservoir: "text", unit: "text", ...FAN } as const;

export const TABLES = {
  convergence: {
    iteration: "number",
    bound: "number?",
    upper_bound: "number?",
    path_cost: "optional",
    policy_cost: "optional",
  },
  storage: RESERVOIR_FAN,
  inflow: RESERVOIR_FAN,
  turbined: RESERVOIR_FAN,
  spill: RESERVOIR_FAN,
  water_value: RESERVOIR_FAN,
  water_value_mwh: RESERVOIR_FAN,
  offer_price: { plant: "text", unit: "text", ...FAN },
  stored_energy: { area: "text", ...FAN },
  generation: { area: "text", source: "text", stage: "number", mean: "number" },
  marginal_cost: { area: "text", block: "text", ...FAN },
  unit_output: { name: "text", ...FAN },
  link_flow: { link: "text", ...FAN },
  line_flow: { line: "text", ...FAN },
  line_loss: { line: "text", ...FAN },
  line_shadow_price: { line: "text", ...FAN },
  congestion_rent: { line: "text", stage: "number", mean: "number?" },
  typical_day: { source: "text", block: "text", stage: "number", mean: "number" },
  battery_operation: { block: "text", stage: "number", mean: "number" },
  deficit: { area: "text", ...FAN },
  deficit_risk: { year: "text", area: "text", probability: "number", mean_mwh: "number" },
  violations: { limit: "text", probability: "number", mean_amount: "number" },
  cost: { kind: "text", stage: "number", mean: "number" },
  paths: { cost: "number" },
  record_years: {
    year: "text",
    fitted: "text",
    stage: "number",
    stored_gwh: "number",
    deficit_mwh: "number",
    present_value: "number",
  },
  fuel_stock: { fuel: "text", unit: "text", ...FAN },
  fuel_flow: { fuel: "text", flow: "text", unit: "text", stage: "number", mean: "number" },
  fuel_value: { fuel: "text", unit: "text", ...FAN },
  emissions: { pollutant: "text", unit: "text", ...FAN },
  market_trade: { market: "text", block: "text", ...FAN },
  market_price: { market: "text", block: "text", ...FAN },
  constraint_value: { constraint: "text", block: "text", unit: "text", ...FAN },
  constraint_price: { constraint: "text", block: "text", unit: "text", ...FAN },
  constraint_limit: { constraint: "text", stage: "number", mean: "number?" },
  thermal_order: { thermal: "text", ...FAN },
  in_transit: RESERVOIR_FAN,
  duration_curve: {
    stage: "number",
    hours: "number",
    load_mw: "number",
    block_mw: "number?",
    thermal_load_mw: "optional",
  },
  adequacy: { stage: "number", unserved_mwh: "number", loss_of_load_hours: "number" },
  expected_generation: { stage: "number", kind: "text", name: "text", mwh: "number" },
  variables: { variable: "text", ...FAN },
  release_table: {
    reservoir: "text",
    stage: "number",
    storage_share: "number",
    water_value: "number?",
    water_value_mwh: "number?",
  },
  tree_scenarios: { scenario: "text", stage: "number", probability: "number" },
  record_series: { scenario: "text", stage: "number" },
  tree_curve: { scenarios: "number", quantisation_error: "number", knee: "text" },
  production_surface: { plant: "text", volume: "number", outflow: "number", true_mw: "number", piecewise_mw: "number" },
  production_errors: {
    plant: "text",
    max_mw: "number",
    planes: "number",
    piecewise_rmse: "number",
    piecewise_worst: "number",
    constant_rmse: "optional",
  },
  measures: { measure: "text", name: "text", value: "number?", low: "number?", high: "number?", note: "text" },
  frontier: {
    lambda: "number",
    alpha: "number?",
    mean_cost: "number",
    mean_cost_std_error: "number?",
    cvar: "number",
    tail: "number",
    efficient: "number",
  },
  comparison: { constant_cost: "number", difference: "number" },
  nonlinear_nodes: { node: "number", parent: "optional", stage: "number", probability: "number", cost: "number" },
  nonlinear_reservoirs: { node: "number", name: "text", storage: "number" },
  multiblock_stages: {
    stage: "number",
    demand_mwh: "number",
    guaranteed_hydro_mwh: "number",
    expected_hydro_mwh: "number",
    emergency_mwh: "number",
  },
  multiblock_reservoirs: { stage: "number", name: "text", exceedance: "number", storage: "number" },
  schedule: { stage: "number", plant: "text", start: "number", flow: "number", mw: "number" },
  schedule_storage: {
    stage: "number",
    reservoir: "text",
    unit: "text",
    volume: "number",
    min: "number?",
    max: "number?",
    turbined: "number",
    spill: "number",
  },
  pumping: { stage: "number", pump: "text", mw: "number" },
  price_scenarios: { stage: "number", scenario: "text", price: "number" },
  profits: { scenario: "text", probability: "number", profit: "number" },
  head_iterations: { iteration: "number", objective: "number?", model_objective: "number?", volume_change: "optional" },
  schedule_frontier: {
    lambda: "number?",
    min_profit: "optional",
    expected: "number?",
    worst: "number?",
    cvar: "optional",
  },
} as const satisfies Record<string, Record<string, ColumnKind>>;

export type TableName = keyof typeof TABLES;

interface Cells {
  text: string;
  number: number;
  "number?": number | null;
  optional: number | null;
}

export type Row<Name extends TableName> = {
  [Column in keyof (typeof TABLES)[Name]]: Cells[(typeof TABLES)[Name][Column] & ColumnKind];
};

export type FanRow = Omit<Row<"deficit">, "area">;

/** With `words`, the values are places in it. */
export interface PackedColumn {
  values: (number | null)[];
  words?: string[];
}

export interface PackedTable {
  columns: Record<string, PackedColumn>;
  /** The further columns of a table that has one for each inflow series. */
  series?: [name: string, values: number[]][];
}

export type PackedTables = Partial<Record<TableName, PackedTable>>;

const unpacked = new WeakMap<PackedTable, unknown[]>();

/** None where the folder lacks the table. */
export function rowsOf<Name extends TableName>({ tables }: { tables: PackedTables }, name: Name): Row<Name>[] {
  const table = tables[name];
  if (!table) return [];
  if (!unpacked.has(table)) {
    const columns = Object.entries(table.columns);
    const cellsAt = (row: number) =>
      columns.map(([column, { values, words }]) => [column, words ? words[values[row] ?? 0] : values[row]] as const);
    unpacked.set(
      table,
      columns[0][1].values.map((_, row) => Object.fromEntries(cellsAt(row))),
    );
  }
  return unpacked.get(table) as Row<Name>[];
}
