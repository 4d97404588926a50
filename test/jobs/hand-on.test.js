import { readFileSync } from "node:fs";
import { join } from "node:path";
import { tableFromIPC } from "apache-arrow";
import { readParquet } from "parquet-wasm/node";
import readXlsxFile from "read-excel-file/node";
import { expect, test } from "vitest";
import { wrapped } from "../../dist/src/cli/print.js";
import { ParquetRows } from "../../dist/src/formats/tables/write-parquet.js";
import { writeComparison } from "../../dist/src/jobs/simulation/report.js";
import { runInput } from "../../dist/src/jobs/simulation/run.js";
import { runVariants } from "../../dist/src/jobs/simulation/variants.js";
import { differenceOf } from "../../dist/src/report/comparison/costs.js";
import { scratchFolder } from "../support/command.js";
import { datedCase, HOURLY_COST } from "../support/dated-case.js";
import { rowsOf, smallCase } from "./result-support.js";

const QUICK = { simulations: 40, measures: false, workers: 1 };
/** By Arrow's Rust reader, which shares nothing with the writer. */
const parquetRows = (file) =>
  tableFromIPC(readParquet(readFileSync(file)).intoIPCStream())
    .toArray()
    .map((row) => row.toJSON());

test("Parquet holds what CSV does", async () => {
  const [folder, plain, packed] = [smallCase(), scratchFolder(), scratchFolder()];
  await runInput(folder, { ...QUICK, out: plain });
  const { files } = await runInput(folder, { ...QUICK, out: packed, parquet: true });
  expect(files).not.toContain("path_units.csv");
  for (const table of ["paths", "path_units", "path_reservoirs"]) {
    const cell = ([column, value]) => [column, column === "path" ? String(value) : value === "" ? null : value];
    const read = parquetRows(join(packed, `${table}.parquet`)).map((row) =>
      Object.fromEntries(Object.entries(row).map(([key, value]) => [key, value === 0 ? 0 : value])),
    );
    expect(read).toEqual(rowsOf(plain, table).map((row) => Object.fromEntries(Object.entries(row).map(cell))));
  }
});

test("a Parquet table of several row groups reads whole", () => {
  const file = join(scratchFolder(), "long.parquet");
  const writer = new ParquetRows(file, ["stage", "name"]);
  for (let row = 0; row < 100_003; row++) writer.row([row, row % 2 === 0 ? "São João" : "b"]);
  writer.close();
  const table = tableFromIPC(readParquet(readFileSync(file)).intoIPCStream());
  expect([table.numRows, table.get(100_002).toJSON()]).toEqual([100_003, { stage: 100_002, name: "São João" }]);
});

test("the workbook opens on an overview, and its yearly energy balances", async () => {
  const out = scratchFolder();
  await runInput(datedCase(), { ...QUICK, out, workbook: true, set: { start: "2029-12-01" } });
  const sheets = await readXlsxFile(join(out, "results.xlsx"));
  const named = (name) => sheets.find(({ sheet }) => sheet === name).data;
  expect(sheets[0].sheet).toBe("Overview");
  expect(named("Overview").find(([label]) => label === "Mean cost")[1]).toBeCloseTo(121 * 24 * HOURLY_COST);
  expect(named("Energy by year")).toEqual([
    ["Area", "Year", "Stages", "Demand (GWh)", "Hydro (GWh)", "Thermal (GWh)"],
    ["Whole system", "2029", 1, expect.closeTo(74.4), 0, expect.closeTo(74.4)],
    ["Whole system", "2030", 3, expect.closeTo(216), 0, expect.closeTo(216)],
  ]);
  expect(named("Marginal costs by stage").slice(0, 2)).toEqual([
    ["Mean, from", "Stage", "A (EUR/MWh)"],
    ["2029-12-01", 1, expect.closeTo(50)],
  ]);
});

test("variants run on the same paths, and their comparison names what changed", async () => {
  // Gas runs flat out in stage 1 on every path, so 2 more a MWh there is 120,000 on each.
  const folder = smallCase({
    "changes.csv":
      "table,name,column,from,to,value,factor,variant\nthermals,Gas,cost,,2030-12-31,12,,dear gas\ndeficit,,cost,,,,2,blackout\n",
  });
  const out = scratchFolder();
  await runVariants(folder, { ...QUICK, out });
  const [base, gas, blackout] = rowsOf(out, "variants");
  expect(base).toMatchObject({ variant: "base", bound: expect.closeTo(1_500_000), difference: 0 });
  expect(gas).toMatchObject({
    variant: "dear gas",
    difference: expect.closeTo(120_000),
    low: expect.closeTo(120_000),
    high: expect.closeTo(120_000),
  });
  expect(blackout.bound).toBeCloseTo(2_250_000);
  expect(rowsOf(out, "comparison_inputs")).toEqual([
    {
      run: "dear gas",
      table: "thermals",
      name: "Gas",
      column: "cost",
      from: "2030-12-01",
      stages: 1,
      before: 10,
      after: 12,
    },
    { run: "blackout", table: "deficit", name: "row 1", column: "cost", from: "", stages: "", before: 100, after: 200 },
  ]);
  expect(rowsOf(out, "comparison_costs")[2]).toMatchObject({ low: expect.closeTo(blackout.low), paired: "true" });
});

test("runs that start apart are lined up by date, and their totals are not subtracted", async () => {
  const [folder, first, second] = [
    datedCase({ "demand.csv": "date,A\n2030-01-01,50\n2030-02-01,100\n2030-03-01,55\n" }),
    scratchFolder(),
    scratchFolder(),
  ];
  await runInput(folder, { ...QUICK, out: first });
  await runInput(folder, { ...QUICK, out: second, set: { start: "2030-02-10" } });
  const { report } = await writeComparison([first, second]);
  expect(readFileSync(report, "utf8")).toContain("cannot be compared: they cover different dates");
  expect(rowsOf(first, "comparison_inputs").map(({ column }) => column)).toEqual(["start"]);
  const prices = rowsOf(first, "comparison_by_date", { quantity: "marginal_cost" }).map((row) =>
    Object.values(row).filter((_, at) => [2, 4, 7].includes(at)),
  );
  expect(prices).toEqual([
    ["2030-01-01", expect.closeTo(10), ""],
    ["2030-02-01", expect.closeTo(50), expect.closeTo(50)],
    ["2030-03-01", expect.closeTo(10), expect.closeTo(10)],
  ]);
});

test("a paired interval cancels shared luck, and an unpaired one cannot", () => {
  // The differences 1, 2 and 3 have a standard error of 1/√3, and Student's t for two degrees is 4.303.
  expect(differenceOf([0, 100, 200], [1, 102, 203], true).interval).toEqual([
    expect.closeTo(2 - 2.484),
    expect.closeTo(2 + 2.484),
  ]);
  expect(differenceOf([0, 100, 200], [1, 203], true).interval[1]).toBeGreaterThan(1000);
});

test("terminal text wraps between words", () => {
  expect(wrapped("a bound of 1,234,567 EUR", 12)).toEqual(["a bound of", "1,234,567", "EUR"]);
});
