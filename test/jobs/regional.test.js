/** The regional model and inflows.years in whole jobs, on the bundled example. */
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, expect, test } from "vitest";
import { readCase } from "../../dist/src/formats/case/read-case.js";
import { runInput } from "../../dist/src/jobs/simulation/run.js";

const example = fileURLToPath(new URL("../../data/example", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "forebay-"));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

const { years } = (await readCase(example)).study.record;
const early = { production: "constant", "inflows.years": `${years[0]}..${years[7]}`, "inflows.memories": "1,6" };

test("a policy fitted on some years is run on them all, and each year's course adds up to its cost", async () => {
  const out = join(folder, "run");
  const options = {
    set: { ...early, stages: "6" },
    out,
    workers: 1,
    method: "sddp",
    iterations: 5,
    simulations: 20,
    measures: false,
  };
  const { inflows, record } = await runInput(example, options);
  expect([inflows.model, inflows.years, record.count]).toEqual(["regional", 8, years.length]);
  const rows = readFileSync(join(out, "record_years.csv"), "utf8")
    .trim()
    .split("\n")
    .slice(1)
    .map((row) => row.split(","));
  expect([...new Set(rows.filter((row) => row[1] === "true").map((row) => Number(row[0])))]).toEqual(years.slice(0, 8));
  expect(rows.reduce((sum, row) => sum + Number(row[5]), 0) / years.length / record.mean).toBeCloseTo(1, 5);
});

test("a range with no year of the record is refused", async () => {
  await expect(readCase(example, { "inflows.years": "1800..1810" })).rejects.toThrow(
    /inflows.years: It holds no whole year/,
  );
});
