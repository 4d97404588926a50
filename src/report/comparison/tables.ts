/** A comparison as CSV tables. */
import type { PlainTable, Value } from "../../formats/tables/table.js";
import { ALL_BLOCKS } from "../page/run.js";
import { type CostDifferences, costDifferences } from "./costs.js";
import { type InputChange, inputChanges } from "./inputs.js";
import { type ComparedRun, readRows } from "./read-rows.js";

/** Both are for each run after the first. */
export interface Comparison {
  differences: CostDifferences[];
  changes: (InputChange[] | undefined)[];
}

export const compareRuns = (runs: ComparedRun[]): Comparison => ({
  differences: costDifferences(runs),
  changes: inputChanges(runs),
});

/** The tables by stage that are lined up, and the column that names their rows. */
const LINED_UP = {
  water_value_mwh: "reservoir",
  offer_price: "plant",
  marginal_cost: "area",
  storage: "reservoir",
  stored_energy: "area",
  deficit: "area",
};
const STATISTICS = ["mean", "p05", "p95"];

const numberOrNone = (cell: string | undefined) => (cell ? Number(cell) : undefined);

/** A row for each quantity, name and date, and columns for each run. A stage goes by the month or week that it lies in. */
function byDate(runs: ComparedRun[]): PlainTable {
  const rows = Object.entries(LINED_UP).flatMap(([quantity, key]) => {
    const lines = new Map<string, Value[]>();
    runs.forEach((run, place) => {
      for (const row of readRows(run, quantity) ?? []) {
        if ((row.block ?? ALL_BLOCKS) !== ALL_BLOCKS) continue;
        const date = run.summary?.study?.step === "month" ? row.date.replace(/\d\d$/, "01") : row.date;
        const id = JSON.stringify([row[key], date, row.unit]);
        if (!lines.has(id))
          lines.set(id, [quantity, row[key], date, row.unit, ...runs.flatMap(() => STATISTICS.map(() => undefined))]);
        lines
          .get(id)!
          .splice(
            4 + place * STATISTICS.length,
            STATISTICS.length,
            ...STATISTICS.map((each) => numberOrNone(row[each])),
          );
      }
    });
    return [...lines].sort(([one], [other]) => (one < other ? -1 : 1)).map(([, line]) => line);
  });
  return {
    columns: [
      "quantity",
      "name",
      "date",
      "unit",
      ...runs.flatMap(({ label }) => STATISTICS.map((each) => `${label} ${each}`)),
    ],
    rows,
  };
}

export function comparisonTables(
  runs: ComparedRun[],
  { differences, changes }: Comparison,
): Record<string, PlainTable> {
  const costs = runs.map(({ label, summary }, place) => {
    const { cost, unservedMwh } = differences[place - 1] ?? {};
    const { mean, cvar95, deficit } = summary?.simulation ?? {};
    const [money, energy] = [cost, unservedMwh].map((one) => [one?.mean, one?.interval?.[0], one?.interval?.[1]]);
    return [
      label,
      summary?.bound,
      mean,
      ...money,
      cost?.isPaired,
      cvar95,
      deficit?.probability,
      deficit?.meanMwh,
      ...energy,
    ];
  });
  const inputs = changes.flatMap((list = [], place) =>
    list.map(({ table, name, column, from, stages, before, after }) =>
      [runs[place + 1].label, table, name, column, from, stages, before, after].map((cell) =>
        cell && !Number.isNaN(Number(cell)) && cell !== name ? Number(cell) : cell,
      ),
    ),
  );
  return {
    costs: {
      columns: [
        "run",
        "bound",
        "mean_cost",
        "difference",
        "low",
        "high",
        "paired",
        "cvar95",
        "deficit_probability",
        "deficit_mwh",
        "deficit_difference",
        "deficit_low",
        "deficit_high",
      ],
      rows: costs,
    },
    inputs: { columns: ["run", "table", "name", "column", "from", "stages", "before", "after"], rows: inputs },
    by_date: byDate(runs),
  };
}
