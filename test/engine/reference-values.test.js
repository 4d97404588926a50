import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { solveExtensive } from "../../dist/src/engine/extensive/extensive.js";
import { loadInput } from "../../dist/src/jobs/input/input.js";
import { relativeError, trainProgram } from "../support/programs.js";
import { describeShared, sharedPath } from "../support/shared.js";

const load = async (path, set) => (await loadInput(sharedPath(`data/${path}`), { set })).program;

describeShared("published optima", () => {
  test.each(["sddp", "benders"])("three stages of brazil-regions by %s", async (method) => {
    const { bound, status } = await trainProgram(await load("brazil-regions", { stages: "3" }), { method });
    expect(status).toBe("converged");
    expect(relativeError(bound, 571_085_707)).toBeLessThan(1e-6);
  });

  test.each(["sddp", "benders", "extensive"])("two stages of new-zealand under CVaR by %s", async (method) => {
    const program = await load("new-zealand", { stages: "2", "risk.lambda": "0.4", "risk.alpha": "0.25" });
    expect(relativeError((await trainProgram(program, { method })).bound, 42_000_160.38)).toBeLessThan(1e-6);
  });

  const rows = parse(readFileSync(sharedPath("data/formats/expected.csv")), { columns: true });
  // The larger problems take up to a minute each; bench/formats.js runs them all.
  test.each(rows.filter(({ integer, scenarios }) => integer === "no" && scenarios <= 2000))(
    "$file with default settings",
    async ({ file, optimum, tolerance }) => {
      const { bound, status } = await trainProgram(await load(`formats/${file}`));
      expect(status).toBe("converged");
      expect(relativeError(bound, Number(optimum))).toBeLessThan(Number(tolerance));
    },
  );

  test.each(rows.filter(({ file }) => file.includes("sldp")))(
    "$file, whose states are not binary",
    async ({ file, optimum }) => {
      const program = await load(`formats/${file}`);
      expect(relativeError((await solveExtensive(program)).objective, Number(optimum))).toBeLessThan(1e-6);
      const { bound, upperBound } = await trainProgram(program, { iterations: 10 });
      expect(bound).toBeLessThanOrEqual(Number(optimum) + 1e-6);
      expect(upperBound).toBeGreaterThanOrEqual(Number(optimum) - 1e-6);
    },
  );
});
