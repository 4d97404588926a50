import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import readExcelFile from "read-excel-file/node";
import { expect, it } from "vitest";
import writeExcelFile from "write-excel-file/node";
import { LIMITS } from "../../../dist/src/formats/limits.js";
import { openWorkbook } from "../../../dist/src/formats/tables/read-workbook.js";
import { writeWorkbook } from "../../../dist/src/formats/tables/write-workbook.js";
import { scratchFolder } from "../../support/command.js";

const newPath = () => join(scratchFolder(), "book.xlsx");
function cellsOf(path, sheet = 0) {
  const { rows } = openWorkbook(path)[sheet].read();
  return rows.map(({ cells }) => cells);
}

/** A workbook whose one sheet has the given rows of XML. */
function workbookWith(rows) {
  const path = newPath();
  writeWorkbook(path, { table: { columns: [], rows: [] } });
  const sheet = strToU8(`<worksheet><sheetData>${rows}</sheetData></worksheet>`);
  writeFileSync(path, zipSync({ ...unzipSync(readFileSync(path)), "xl/worksheets/sheet1.xml": sheet }));
  return path;
}

it("is read by another library with names as text and every digit kept", async () => {
  const path = newPath();
  const rows = [
    ["<b>=1+1</b>", 0.1 + 0.2],
    ["=1+1", -1e-300],
    ['007 & "é" 🌊', true],
    ["gap", NaN],
  ];
  writeWorkbook(path, { "a/b": { columns: ["name", "value"], rows }, "A:B": { columns: ["x"], rows: [] } });
  expect(await readExcelFile(path)).toEqual([
    { sheet: "a_b", data: [["name", "value"], ...rows.with(3, ["gap", null])] },
    { sheet: "A_B (2)", data: [["x"]] },
  ]);
  expect(strFromU8(unzipSync(readFileSync(path))["xl/worksheets/sheet1.xml"])).not.toContain("<f>");
});

it("carries a table that is longer than a sheet on to another", () => {
  const path = newPath();
  function* rows() {
    for (let row = 2; row <= LIMITS.rows + 1; row++) yield row < LIMITS.rows ? [] : [row];
  }
  writeWorkbook(path, { long: { columns: ["row"], rows: rows() } });
  expect([openWorkbook(path)[1].name, cellsOf(path, 1)]).toEqual(["long (2)", [["row"], [LIMITS.rows + 1]]]);
});

it("reads another library's workbook, with its shared texts, dates and merged cells", async () => {
  const path = newPath();
  const date = { value: new Date(Date.UTC(1931, 1, 1)), format: "dd/mm/yyyy" };
  const days = { value: 12.5, format: '0.0 "days"' };
  await writeExcelFile([
    ["a <&> b", null, { value: "São", rowSpan: 2 }],
    [date, days, null],
  ]).toFile(path);
  expect(cellsOf(path)).toEqual([
    ["a <&> b", "", "São"],
    ["1931-02-01", 12.5, "São"],
  ]);
});

it("takes a formula's stored result, and never takes an error or a missing result for an empty cell", () => {
  const cells = [
    "<c><f>1+1</f><v>2</v></c>",
    '<c t="e"><f>1/0</f><v>#DIV/0!</v></c>',
    "<c><f>1+1</f><v/></c>",
    '<c t="str"><f>""</f><v></v></c>',
    '<c t="inlineStr"><is><r><t>a</t></r><r><t>b</t></r></is></c>',
  ];
  expect(cellsOf(workbookWith(`<row>${cells.join("")}</row>`))).toEqual([[2, "#DIV/0!", "#NOT-CALCULATED", "", "ab"]]);
});

it("refuses cells scattered to fill memory", () => {
  expect(() => cellsOf(workbookWith('<row><c r="ZZZZ1"><v>1</v></c></row>'))).toThrow(/columns are past the limit/);
  expect(() => cellsOf(workbookWith('<row><c r="XFD1"><v>1</v></c></row>'.repeat(2000)))).toThrow(/cells are past/);
});

it("refuses a sheet that unpacks too far, whether or not it admits its size", () => {
  const path = workbookWith(" ".repeat(100_000));
  const bytes = readFileSync(path);
  const statedSizeAt = bytes.lastIndexOf("xl/worksheets/sheet1.xml") - 46 + 24;
  for (const [size, message] of [
    [LIMITS.workbookBytes + 1, /unpacks to more than the limit/],
    [100, /damaged/],
  ]) {
    bytes.writeUInt32LE(size, statedSizeAt);
    writeFileSync(path, bytes);
    expect(() => cellsOf(path)).toThrow(message);
  }
});
