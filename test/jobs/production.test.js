import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { readCase } from "../../dist/src/formats/case/read-case.js";
import { fitStudy } from "../../dist/src/hydro/production/usage.js";
import { headWarnings } from "../../dist/src/hydro/production/warnings.js";
import { solveExtensive } from "../../dist/src/engine/extensive/extensive.js";
import { translateStudy } from "../../dist/src/hydro/translate.js";
import { fitInParallel } from "../../dist/src/jobs/production/production.js";
import { headCase, HOURS } from "../solvers/nonlinear/cases.js";
import { forebay, scratchFolder } from "../support/command.js";
import { describeShared, sharedPath } from "../support/shared.js";

const studyOf = async (changes) => (await readCase(await headCase(changes), {})).study;

describe("production functions of a case", () => {
  it("are the same bits on one thread and on two", async () => {
    const names = ["A", "B", "C", "D", "E", "F"];
    const plants = names.map((name) => ({ name, area: "Town", reservoir: "Lake", max_mw: 90, efficiency: 0.9 }));
    const units = names.map((plant, index) => ({
      plant,
      count: 2,
      max_mw: 45,
      max_flow: 50 + index,
      loss_factor: 2e-3,
    }));
    const study = await studyOf({ lake: { level_1: 0.1 }, tables: { plants, units } });
    expect(await fitInParallel(study, 2)).toEqual(fitStudy(study));
  });

  it("let a flood of ten thousand times the turbines' capacity pass", async () => {
    const study = await studyOf({ plant: { tailrace_0: 0, tailrace_1: 0.1 }, inflowYears: [[0, 1e6]] });
    const { objective } = await solveExtensive((await translateStudy(study, { seed: 1 })).program);
    // No dearer than gas alone.
    expect(objective).toBeLessThan(2 * HOURS * 200 * 50);
  });

  it("come with a warning for each curve that misbehaves in its range", async () => {
    const units = [{ plant: "Dam", count: 1, max_mw: 150, max_flow: 100, efficiency_0: 0.5, efficiency_1: 0.006 }];
    const study = await studyOf({
      lake: { level_1: 0.2, level_2: -0.001 },
      plant: { tailrace_0: 0, tailrace_1: 0.3, tailrace_2: -0.001 },
      tables: { units },
    });
    expect(headWarnings(study)).toEqual([
      expect.stringMatching(/"Lake".*level falls by 10 m between 100 and 200/),
      expect.stringMatching(/"Dam".*tailrace falls by 2.5 m between 150 and 200/),
      expect.stringMatching(/"Dam".*efficiency reaches 1.1/),
    ]);
    expect(headWarnings(await studyOf({ lake: { level_1: 0.2, level_2: -0.0004 } }))).toEqual([]);
  });

  it("are refused for a case with no head data", async () => {
    const path = await headCase({ lake: { level_0: undefined }, plant: { efficiency: undefined, productivity: 1 } });
    const { status, stderr } = await forebay("production", path, "--out", scratchFolder());
    expect(status).toBe(2);
    expect(stderr).toMatch(/No plant has head data/);
  });
});

describeShared("production functions of brazil-plants", () => {
  it("are within 0.8% of capacity, with under three planes a plant", async () => {
    const out = scratchFolder();
    const { json } = await forebay("production", sharedPath("data/brazil-plants"), "--out", out, "--json");
    expect(json.piecewise.rmse).toBeLessThan(0.008);
    expect(json.constant.rmse).toBeCloseTo(0.043, 3);
    expect(json.planes).toBeLessThan(3 * 142);
    expect(readFileSync(join(out, "production_planes.csv"), "utf8").trim().split("\n")).toHaveLength(json.planes + 1);
  });
});
