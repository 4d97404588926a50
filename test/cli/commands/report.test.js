import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { writeReport } from "../../../dist/src/jobs/simulation/report.js";
import { succeed, suiteFolder, TINY_CASE, writeFiles } from "../../report/support.js";
import { forebay, scratchFolder } from "../../support/command.js";

const root = suiteFolder();
const [input, results] = [join(root, "case"), join(root, "results")];
const pageIn = (folder) => readFileSync(join(folder, "report.html"), "utf8");

beforeAll(() => succeed("run", writeFiles(input, TINY_CASE), "--out", results, "--simulations", 5, "--workers", 1));

function copyOfResults() {
  const folder = join(scratchFolder(), "results");
  cpSync(results, folder, { recursive: true });
  return folder;
}

const rewrite = (name, change) => (folder) =>
  writeFileSync(join(folder, name), change(readFileSync(join(folder, name), "utf8")));
const remove = (name) => (folder) => rmSync(join(folder, name));

test("the page that run wrote is rebuilt from a copy of the folder alone", async () => {
  const folder = copyOfResults();
  remove("report.html")(folder);
  const { json } = await succeed("report", folder, "--json");
  expect(json).toEqual({ report: join(folder, "report.html") });
  expect(pageIn(folder) === pageIn(results)).toBe(true);
});

test("the page keeps the licences of the libraries in it", () => {
  expect(pageIn(results)).toMatch(/Mike Bostock\s+Permission to use/);
  expect(pageIn(results)).toMatch(/Observable, Inc\.\s+Permission to use/);
});

test("a folder from train gives its bound, and claims nothing more", async () => {
  const folder = scratchFolder();
  await succeed("train", input, "--out", folder, "--workers", 1);
  await writeReport(folder);
  expect(pageIn(folder)).toContain("the bound on the optimal cost is 1.74 million. The folder does not say whether");
});

test.each([
  ["a cut summary", rewrite("summary.json", (text) => text.slice(0, 200)), /summary\.json.*not valid JSON/],
  [
    "a wrong value",
    rewrite("summary.json", (text) => text.replace(/"mean":\s*[\d.]+/, '"mean": "x"')),
    /damaged at simulation\.mean/,
  ],
  [
    "a later format",
    rewrite("summary.json", (text) => text.replace(/"format":\s*1/, '"format": 2')),
    /format 2.*Upgrade/,
  ],
  ["no summary", remove("summary.json"), /summary\.json is missing/],
  ["a lost table", remove("storage.csv"), /storage\.csv: It cannot be read/],
  ["an emptied table", rewrite("storage.csv", () => ""), /storage\.csv: It is empty/],
  [
    "a cut table",
    rewrite("storage.csv", (text) => text.slice(0, text.lastIndexOf("GWh"))),
    /storage\.csv, row \d+: It has/,
  ],
  ["a lost column", rewrite("storage.csv", (text) => text.replace("p95", "x")), /column "p95": The column is missing/],
  [
    "text for a number",
    rewrite("paths.csv", (text) => text.replace(/(\nsampled,[^,]*),[^,]*/, "$1,oops")),
    /row 2, column "cost": "oops"/,
  ],
])("%s is named, and the last page is kept", async (_, damage, message) => {
  const folder = copyOfResults();
  damage(folder);
  await expect(writeReport(folder)).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringMatching(message),
  });
  expect(pageIn(folder) === pageIn(results)).toBe(true);
});

test("a case or a missing folder is refused, and so is a page in the place of a table", async () => {
  expect(await forebay("report", input)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("holds no results"),
  });
  await expect(writeReport(join(root, "nowhere"))).rejects.toThrow("no such file or folder");
  await expect(writeReport(results, join(results, "storage.csv"))).rejects.toThrow("must end in .html");
});
