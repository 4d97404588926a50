import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, it } from "vitest";
import { LIMITS } from "../../../dist/src/formats/limits.js";
import { parseDate } from "../../../dist/src/formats/tables/dates.js";
import { Fault, Findings } from "../../../dist/src/formats/tables/findings.js";
import { parseNumber } from "../../../dist/src/formats/tables/numbers.js";
import { readCsv } from "../../../dist/src/formats/tables/read-csv.js";
import { CsvWriter, writeCsv } from "../../../dist/src/formats/tables/write-csv.js";
import { scratchFolder } from "../../support/command.js";

const rowsOf = (path) => readCsv(path, new Set(["name", "value"]), {}, new Findings()).rows;

it("writes no name that a spreadsheet would run, and reads every name and number back", () => {
  const path = join(scratchFolder(), "table.csv");
  const name = fc
    .string({ unit: fc.constantFrom(..."=+-@'\",; |aé#"), minLength: 1 })
    .filter((text) => text === text.trim());
  const roundTrip = (rows) => {
    writeCsv(path, { columns: ["name", "value"], rows });
    for (const [text] of parse(readFileSync(path))) expect(text).not.toMatch(/^[=+\-@]/);
    expect(
      rowsOf(path)
        .slice(1)
        .map(({ cells }) => [cells[0], Number(cells[1])]),
    ).toEqual(rows);
  };
  const value = fc.double({ noNaN: true }).map((number) => number + 0);
  fc.assert(fc.property(fc.array(fc.tuple(name, value), { size: "medium" }), roundTrip), { seed: 1, numRuns: 40 });
});

it("shows a streamed table only once it is closed", () => {
  const path = join(scratchFolder(), "table.csv");
  const writer = new CsvWriter(path, ["name", "value"]);
  for (let row = 0; row < 20_000; row++) writer.row(["a", row]);
  expect(existsSync(path)).toBe(false);
  writer.close();
  expect(rowsOf(path).at(-1)).toEqual({ number: 20_001, cells: ["a", "19999"] });
});

it("numbers rows as an editor does, past cells that span lines", () => {
  const path = join(scratchFolder(), "table.csv");
  writeFileSync(path, 'name,value\r\n"two\r\nlines",1\r\n\r\n12" pipe,2');
  expect(rowsOf(path).slice(1)).toEqual([
    { number: 2, cells: ["two lines", "1"] },
    { number: 5, cells: ['12" pipe', "2"] },
  ]);
});

it.each(Object.entries({ rows: "\n", columns: ",", cells: "," }))("refuses too many %s", (what, sign) => {
  const path = join(scratchFolder(), "table.csv");
  writeFileSync(
    path,
    what === "cells" ? `${sign.repeat(10_000)}\n`.repeat(2001) : `name${sign.repeat(LIMITS[what] + 1)}`,
  );
  expect(() => rowsOf(path)).toThrow(`${what} are past the limit`);
});

it("refuses a file that is one endless line", () => {
  const path = join(scratchFolder(), "table.csv");
  writeFileSync(path, Buffer.alloc(LIMITS.lineBytes + 1));
  expect(() => rowsOf(path)).toThrow(/row 1: The line is longer than the limit of 1 MiB/);
});

it.each([
  ["1,234.5", 1234.5],
  ["1.234,5", 1234.5],
  ["1 234,5", 1234.5],
  ["12,34,567", 1234567],
  ["1.234.567", 1234567],
  ["0,125", 0.125],
  ["1,234E-03", 0.001234],
  ["−2.5", -2.5],
  ["(2.5)", -2.5],
  ["2.5-", -2.5],
  ["１２", 12],
  [".5", 0.5],
  ["+3", 3],
])("reads the number %s", (text, value) => expect(parseNumber(text, () => undefined)).toBe(value));

it.each(["1,234", "1.234", "1,2,3", "1 2", "1.2.3", "12 MW", "--1", "(-1)", "Infinity", "1_000", "1e", "10²", "½"])(
  "refuses the number %s",
  (text) => {
    expect(parseNumber(text, () => undefined)).toBeInstanceOf(Fault);
  },
);

it.each([
  "2024-02-01",
  "2024/2/1",
  "01.02.2024",
  "1 Feb 2024",
  "February 1, 2024",
  "fev/2024",
  "2024-02",
  "02/2024",
  "20240201",
  45323,
  "2024-02-01T00:00:00Z",
])("reads the date %s", (cell) => {
  expect(parseDate(cell)).toEqual({ year: 2024, month: 2, day: 1 });
});

it.each(["01/02/2024", "01/02/24", "Feb-24", "2023-02-29", "2024", "1 jui 2024"])("refuses the date %s", (cell) => {
  expect(parseDate(cell)).toBeInstanceOf(Fault);
});
