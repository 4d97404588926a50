import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { writeCase } from "../../dist/src/formats/case/write-case.js";
import { readSeriesFile } from "../../dist/src/formats/case/series-files.js";
import { riverRecord } from "../scenarios/records.js";
import { forebay, scratchFolder } from "../support/command.js";

async function smallCase() {
  const folder = scratchFolder();
  const { years, values } = riverRecord(20, 12, 1);
  const inflows = years.flatMap((year, index) => values[index].map(([flow], month) => [1990 + year, month + 1, flow]));
  await writeCase(join(folder, "case"), {
    settings: { format: 1, name: "Lake", start: "2020-11-01", step: "month", stages: 6, "inflows.model": "historical" },
    tables: {
      demand: { columns: ["season", "A"], rows: values[0].map((_, month) => [month + 1, 10]) },
      reservoirs: {
        columns: ["name", "unit", "min", "max", "initial", "first_inflow"],
        rows: [["Lake", "GWh", 0, 99, 50, 12]],
      },
      plants: { columns: ["name", "area", "reservoir", "max_mw"], rows: [["Dam", "A", "Lake", 30]] },
      inflows: { columns: ["year", "season", "Lake"], rows: inflows },
    },
  });
  return (...names) => join(folder, ...names);
}

const linesOf = (path) => readFileSync(path, "utf8").trim().split("\n");

test("a written tree is read back as the same tree", async () => {
  const at = await smallCase();
  const made = await forebay("tree", at("case"), "--scenarios", 5, "--out", at("made"), "--json");
  expect(made.json).toMatchObject({ scenarios: 5, stages: 6, sourceSeries: 20 });
  expect(linesOf(at("made", "tree.csv")).slice(0, 2)).toEqual(["node,parent,probability,Lake", "t1n1,,1,12"]);
  const read = await forebay(
    "tree",
    at("case"),
    "--set",
    `inflows.file=${at("made", "tree.csv")}`,
    "--out",
    at("read"),
    "--json",
  );
  expect(read.json.nodes).toBe(made.json.nodes);
  expect(read.json.quantisationError).toBe(made.json.quantisationError);
  expect(read.json.varianceKept).toBeCloseTo(made.json.varianceKept, 12);
});

test("synthetic series depend on the seed alone, and can be read as a file of series", async () => {
  const at = await smallCase();
  const draw = async (out, seed) => {
    await forebay("inflows", at("case"), "--set", "inflows.model=par", "--series", 3, "--seed", seed, "--out", at(out));
    return readSeriesFile(at(out, "synthetic.csv"), ["Lake"], { stages: 6 }).paths;
  };
  const [first, again, other] = await Promise.all([draw("first", 1), draw("again", 1), draw("other", 2)]);
  expect(first.map(({ values }) => values[0][0])).toEqual([12, 12, 12]);
  expect(again).toEqual(first);
  expect(other).not.toEqual(first);
  // A heading, four figures of energy, five statistics for each month, and four of droughts.
  expect(linesOf(at("first", "validation.csv"))).toHaveLength(1 + 4 + 5 * 12 + 4);
});

test("bad usage of the tree command exits with 2", async () => {
  const at = await smallCase();
  for (const words of [
    ["--scenarios", 0],
    ["--set", "inflows.branching=2,2"],
    ["--set", "inflows.model=par"],
  ]) {
    expect((await forebay("tree", at("case"), "--out", at("out"), ...words)).status).toBe(2);
  }
});
