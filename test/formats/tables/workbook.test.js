import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import readExcelFile from "read-excel-file/node";
import { expect, it } from "vitest";
import writeExcelFile from "write-excel-file/node";
import { LIMITS } from "../../../dist/src/formats/limits.js";
import { fraction, measurement, nameOf, number, optional, text } from "../../../dist/src/formats/tables/columns.js";
import { Findings } from "../../../dist/src/formats/tables/findings.js";
import { readTable } from "../../../dist/src/formats/tables/read-table.js";
import { openWorkbook } from "../../../dist/src/formats/tables/read-workbook.js";
import { writeWorkbook } from "../../../dist/src/formats/tables/write-workbook.js";
import { scratchFolder } from "../../support/command.js";

const SHEET = "xl/worksheets/sheet1.xml";
const newPath = () => join(scratchFolder(), "book.xlsx");
function cellsOf(path, sheet = 0) {
  const { rows } = openWorkbook(path)[sheet].read();
  return rows.map(({ cells }) => cells);
}

const sheetWith = (rows, after = "") => `<worksheet><sheetData>${rows}</sheetData>${after}</worksheet>`;

/** A workbook whose one sheet has the given rows of XML. `edit` may change its parts, which it gets as text. */
function workbookWith(rows, edit = () => {}) {
  const path = newPath();
  writeWorkbook(path, { table: { columns: [], rows: [] } });
  const mapped = (parts, map) => Object.fromEntries(Object.entries(parts).map(([name, part]) => [name, map(part)]));
  const parts = { ...mapped(unzipSync(readFileSync(path)), strFromU8), [SHEET]: sheetWith(rows) };
  edit(parts);
  writeFileSync(path, zipSync(mapped(parts, (part) => (typeof part === "string" ? strToU8(part) : part))));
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

it.each([
  ['<calcPr fullCalcOnLoad="1"/>', "", "#NOT-CALCULATED"],
  ['<calcPr calcMode="manual" calcOnSave="false"/>', "", "#NOT-CALCULATED"],
  ["", '<sheetCalcPr fullCalcOnLoad="true"/>', "#NOT-CALCULATED"],
  ['<calcPr calcId="191029" fullCalcOnLoad="0"/>', "", 0],
])("trusts a stored result only if no recalculation was asked for: %s%s", (inBook, inSheet, expected) => {
  const path = workbookWith("", (parts) => {
    parts[SHEET] = sheetWith("<row><c><f>B1-5</f><v>0</v></c><c><v>5</v></c></row>", inSheet);
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace("</workbook>", `${inBook}</workbook>`);
  });
  expect(cellsOf(path)).toEqual([[expected, 5]]);
});

it("reads any well-formed spelling of a workbook", () => {
  const sheet = `<?xml version="1.0" encoding="UTF-16"?><x:worksheet xmlns:x="main"><x:sheetData><x:row r = '1'>
    <!-- <x:c r="E1"><x:v>9</x:v></x:c> -->
    <x:c r="C1" note="a > b"><x:v> 1<!-- cut -->5 </x:v></x:c>
    <x:c r="A1" t="inlineStr"><x:is><x:t><![CDATA[<a> &amp;]]> &#127754;</x:t><x:rPh><x:t>b</x:t></x:rPh></x:is></x:c>
  </x:row></x:sheetData></x:worksheet>`;
  const path = workbookWith("", (parts) => {
    parts["_rels/.rels"] = parts["_rels/.rels"].replace("xl/workbook.xml", "/xl/main.xml");
    parts["xl/main.xml"] = parts["xl/workbook.xml"];
    parts["xl/_rels/main.xml.rels"] = parts["xl/_rels/workbook.xml.rels"];
    parts[SHEET] = Buffer.from(`\ufeff${sheet}`, "utf16le");
    delete parts["xl/workbook.xml"];
  });
  expect(cellsOf(path)).toEqual([["<a> &amp; 🌊", "", 15]]);
});

it.each([
  ["cut short", "<worksheet><sheetData><row><c><v>1</v></c></row>"],
  ["with a lost tag", sheetWith("<row><c><v>1</v></row>")],
  ["with entities of its own", `<!DOCTYPE worksheet [<!ENTITY a "1">]>${sheetWith("<row><c><v>&a;</v></c></row>")}`],
  ["nested without end", sheetWith("<a>".repeat(100) + "</a>".repeat(100))],
  ["that is missing", ""],
])("refuses a sheet %s", (_, sheet) => {
  expect(() => cellsOf(workbookWith("", (parts) => (parts[SHEET] = sheet)))).toThrow(/damaged/);
});

const COLUMNS = { name: text(), to: optional(nameOf("lake")), cost: optional(number()), share: optional(fraction()) };

function rowsOf(grid, spec = { columns: COLUMNS }) {
  const findings = new Findings();
  const { rows } = readTable(grid, spec, {}, findings);
  findings.throwProblems();
  return rows;
}

it("reads a percentage or a time as it is shown, so that only a share may be one", async () => {
  const read = async (column, value, format) => {
    const path = newPath();
    await writeExcelFile([
      ["name", column],
      ["a", { value, format }],
    ]).toFile(path);
    return rowsOf(openWorkbook(path)[0].read())[0][column];
  };
  expect(await read("share", 0.12345, "0%")).toBe(0.12345);
  expect(await read("share", 0.5, '0.0"%"')).toBe(0.005);
  expect(await read("cost", 1.2, '[Red]0.0 "USD/MWh"')).toBe(1.2);
  await expect(read("cost", 1.2, "0.00%")).rejects.toThrow(/row 2.*cost.*"120%" is a percentage/);
  await expect(read("cost", 30.5, "[h]:mm")).rejects.toThrow(/"732:00" is not a number/);
});

it.each(["#N/A", "#REF!", "#NAME?", "#¡VALOR!", "#DIV/0!", "Err:502", "#NOT-CALCULATED"])(
  "never takes %s for a name, a gap, a note or a comment",
  (error) => {
    const header = ["name", "to", "cost"];
    for (const table of [
      [header, [error, "b", 1]],
      [header, ["a", error, 1]],
      [header, ["a", "b", error]],
      [header, [error]],
      [header.with(2, error), ["a", "b", 1]],
    ]) {
      const rows = table.map((cells, index) => ({ number: index + 1, cells }));
      expect(() => rowsOf({ file: "plants", rows })).toThrow(/formula/);
    }
  },
);

it("keeps a name that only starts with #, and #N/A as a gap in a record", () => {
  const rows = [
    ["name", "flow"],
    ["#2", "#N/A"],
  ].map((cells, index) => ({ number: index + 1, cells }));
  const [{ name, others }] = rowsOf({ file: "record", rows }, { columns: COLUMNS, others: measurement() });
  expect([name, ...others]).toEqual(["#2", NaN]);
});
