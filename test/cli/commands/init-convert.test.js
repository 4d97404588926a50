import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { readCase } from "../../../dist/src/formats/case/read-case.js";
import { editedCase, faultsOf, fixture, studyOf } from "../../formats/case/support.js";
import { forebay, scratchFolder } from "../../support/command.js";

it("init writes the same sound case as a folder and as a workbook", async () => {
  const paths = ["demo", "demo.xlsx"].map((name) => join(scratchFolder(), name));
  for (const path of paths) expect((await forebay("init", path)).status).toBe(0);
  const [folder, workbook] = await Promise.all(paths.map((path) => readCase(path)));
  expect(folder.study).toEqual(workbook.study);
  expect([folder.notices, workbook.notices]).toEqual([[], []]);
  expect(readFileSync(join(paths[0], "study.yaml"), "utf8")).toContain("step: month # month or week");
});

it("init and convert overwrite nothing", async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, "demand.csv"), "mine");
  for (const words of [
    ["init", folder],
    ["convert", fixture, "--out", folder],
  ]) {
    expect(await forebay(...words)).toMatchObject({ status: 2, stderr: expect.stringMatching(/already exists/) });
  }
  expect([readdirSync(folder), readFileSync(join(folder, "demand.csv"), "utf8")]).toEqual([["demand.csv"], "mine"]);
});

it("convert keeps the study, the notes and where paths lead, there and back", async () => {
  const source = editedCase({
    "canals.csv": "Name;From;Max flow;# source\n=SUM(A1);Upper;1.500,5;survey\n007;Upper;2;\n",
    "study.yaml": (text) => `${text}terminal:\n  policy: ../long # trained last spring\n`,
  });
  const [workbook, back] = ["case.xlsx", "deeper/back"].map((name) => join(scratchFolder(), name));
  expect((await forebay("convert", source, "--out", workbook)).status).toBe(0);
  expect((await forebay("convert", workbook, "--out", back, "--json")).json).toEqual({ case: back });
  expect(await studyOf(back)).toEqual(await studyOf(source));
  expect(readFileSync(join(back, "canals.csv"), "utf8")).toBe(
    `name,from,max_flow,"# source"\n'=SUM(A1),Upper,1500.5,survey\n007,Upper,2,\n`,
  );
  expect(readFileSync(join(back, "study.yaml"), "utf8")).toContain("# trained last spring");
});

it("convert writes nothing for a faulty case", async () => {
  const target = join(scratchFolder(), "case.xlsx");
  expect((await forebay("convert", editedCase({ "plants.csv": null }), "--out", target)).status).toBe(2);
  expect(await faultsOf(target)).toEqual([expect.stringMatching(/no such file/)]);
});
