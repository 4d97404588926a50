import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readResultTable } from "../../dist/src/report/read-table.js";
import { sampleRows } from "../../dist/src/report/sample-rows.js";
import { scratchFolder } from "../support/command.js";

function fileOf(text) {
  const file = join(scratchFolder(), "paths.csv");
  writeFileSync(file, text);
  return file;
}

test("a small file is read whole, and a large one keeps its header and whole rows", () => {
  const text = 'name\na\n"b\nb"\nc\n"d""\n"\ne\n';
  expect(String(sampleRows(fileOf(text), text.length))).toBe(text);
  expect(String(sampleRows(fileOf(text), text.length - 1))).toBe('name\n"b\nb"\n"d""\n"\n');
});

test("the report draws the spread of many paths from an even sample of them", () => {
  const rows = Array.from({ length: 200_000 }, (_, index) => `sampled,${index + 1},${index + 1},0\n`);
  const file = fileOf(`simulation,path,cost,deficit_mwh\n${rows.join("")}`);
  const costs = readResultTable(file, "paths", { simulation: "sampled" }).columns.cost.values;
  expect(costs.length).toBeGreaterThan(10_000);
  expect(costs.length).toBeLessThan(30_000);
  expect(costs[costs.length >> 1] / 100_000).toBeCloseTo(1, 3);
});
