import { join } from "node:path";
import { expect, it } from "vitest";
import { convertCase } from "../../../dist/src/formats/case/convert.js";
import { readDayAheadCase } from "../../../dist/src/formats/day-ahead/read-day-ahead.js";
import { priceRows, solveDay, writeDay } from "../../solvers/dayahead/support.js";
import { scratchFolder } from "../../support/command.js";

const plant = { name: "A", reservoir: "lake", max_mw: 60 };
const sound = {
  prices: priceRows([10, 50], [20, 30]),
  reservoirs: [{ name: "lake", unit: "GWh", min: 0, max: 1, initial: 0.06 }],
  plants: [plant],
};
const withPlant = (more) => ({ plants: [{ ...plant, ...more }] });

/** Two weeks up to the eve of the start, dearer in even hours. */
const history = Array.from({ length: 14 * 24 }, (_, step) => ({
  date: `2030-01-${String(1 + Math.floor(step / 24)).padStart(2, "0")}`,
  hour: (step % 24) + 1,
  price: 30 + 20 * (step % 2) + Math.sin(step ** 2),
}));
const modelled = (price_history, more) => ({ prices: undefined, price_history, settings: { stages: 2 }, ...more });

it.each([
  [{ settings: { stages: 3 } }, /prices.csv, column "stage": Stage 3 has no row/],
  [{ prices: [1, 1].map((stage) => ({ stage, n1: 5 })) }, /row 3, column "stage": Stage 1 is also in row 2/],
  [{ prices: [{ stage: 1 }] }, /one column of prices for each scenario/],
  [{ prices: undefined, settings: { stages: 2 } }, /prices.csv: This table is missing/],
  [{ scenarios: [0.5, 0.4].map((probability, n) => ({ name: `n${n + 1}`, probability })) }, /They sum to 0.9/],
  [{ scenarios: [{ name: "n1", probability: 1 }] }, /"n2" has no probability/],
  [{ demand: [{ stage: 1, grid: 5 }] }, /A day-ahead case has no table "demand"/],
  [{ settings: { "inflows.model": "par" } }, /inflows.model would have no effect/],
  [{ settings: { "head.method": "bilinear" } }, /no plant uses head data/],
  [{ settings: { "prices.scenarios": 5 } }, /prices.scenarios would have no effect/],
  [{ settings: { "risk.lambda": "[0.1, 0.2]", "risk.alpha": 0.5 } }, /one value, not a list/],
  [{ settings: { "risk.gamma": 1 } }, /risk.gamma would have no effect/],
  [{ settings: { step: "month" } }, /needs a day-ahead case/],
  [withPlant({ area: "grid" }), /column "area": There is no such column/],
  [withPlant({ min_flow: 9, max_flow: 5 }), /row 2, column "min_flow": It is above max_flow/],
  [withPlant({ forbidden_from: 9 }), /needs forbidden_from and forbidden_to/],
  [withPlant({ travel_hours: 2 }), /travel_hours has no effect without discharges_to/],
  [withPlant({ best_flow: 9, max_flow: 5 }), /between min_flow and max_flow/],
  [{ changes: [{ table: "plants", column: "outage_rate", value: 0.5 }] }, /"outage_rate" is not one of/],
  [{ inflows: [1, 2].map((stage) => ({ stage, lkae: 5 })) }, /There is no reservoir "lkae"/],
  [modelled(history.toSpliced(30, 1)), /row 32, column "stage": It does not come right after row 31/],
  [modelled(history.slice(0, -24)), /must end with the whole day before 2030-01-15/],
  [modelled(history.slice(-48)), /at least 7/],
  [modelled(history.map((row) => ({ ...row, wind: 1 }))), /price_inputs.csv, column "wind"/],
])("refuses fault %#, and says where", async (change, message) => {
  await expect(readDayAheadCase(writeDay({ ...sound, ...change }))).rejects.toThrow(message);
});

it("reads the same case from a workbook", async () => {
  const [folder, workbook] = [writeDay(sound), join(scratchFolder(), "day.xlsx")];
  await convertCase(folder, workbook);
  expect((await readDayAheadCase(workbook)).day).toEqual((await readDayAheadCase(folder)).day);
});

it("schedules on prices drawn from history, and says so", async () => {
  const { column, profit, caveats } = await solveDay({ ...sound, ...modelled(history) });
  expect(column("schedule", "mw")).toEqual([0, 60]);
  expect(profit.scenarios).toHaveLength(10);
  expect(profit.expected / 3000).toBeCloseTo(1, 1);
  expect(caveats[0]).toMatch(/500 draws/);
});
