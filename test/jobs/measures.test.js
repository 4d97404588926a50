import { expect, test } from "vitest";
import { measureInput } from "../../dist/src/jobs/training/measures.js";
import { forebay } from "../support/command.js";
import { describeShared, sharedPath } from "../support/shared.js";

describeShared("the measures of the real cases", () => {
  // From each case's README.
  test.for([
    ["brazil-regions", {}, { rp: 357_772_509.34, ws: 356_674_965.87, ev: 356_139_951.16 }],
    ["new-zealand", {}, { rp: 38_059_751.14, ws: 37_361_950.83, ev: 34_667_481.54, evpi: 697_800.31 }],
    [
      "brazil-plants",
      { start: "2022-08-01", hours: "8760", production: "constant" },
      { rp: 82_344_732_359.16, ws: 82_344_732_359.16, ev: 15_340_770_557.15, evpi: 0 },
    ],
  ])("meet the two-stage references of %s", async ([name, set, expected]) => {
    const { measures } = await measureInput(sharedPath(`data/${name}`), { set: { ...set, stages: "2" }, workers: 1 });
    expect(measures.exact).toBe(true);
    for (const [key, value] of Object.entries(expected)) {
      expect(Math.abs(measures[key] - value), key).toBeLessThan(0.01 + 1e-10 * value);
    }
  });

  test("are printed beside the bound, and an infeasible plan is named", async () => {
    const path = sharedPath("data/formats/smps/lands3-dep.cor");
    const { json } = await forebay("measures", path, "--json", "--workers", 1);
    expect(json).toMatchObject({ status: "converged", measures: { eev: null, vss: null } });
    expect(json.measures.rp).toBeCloseTo(722.5836667, 6);
    expect((await forebay("measures", path, "--workers", 1)).stdout).toMatch(
      /EEV +none\. The mean-value plan is infeasible/,
    );
  });
});
