import { describe, expect, test } from "vitest";
import { InfeasibleError } from "../../dist/src/common/errors.js";
import { solveExtensive } from "../../dist/src/engine/extensive/extensive.js";
import { train } from "../../dist/src/engine/train.js";
import { boundByHulls } from "../../dist/src/engine/upper-bound/upper-bound.js";
import { withSession } from "../../dist/src/parallel/session.js";
import { inWildUnits, randomProgram, trainProgram } from "../support/programs.js";
import { expectOptimum, forSeeds } from "../support/properties.js";

const RISKS = [{ kind: "cvar", lambda: 0.6, alpha: 0.3 }, { kind: "worst" }, { kind: "entropic", gamma: 0.2 }];

describe.each([
  { method: "benders" },
  { method: "benders", cuts: "single", solver: "highs" },
  { method: "sddp" },
  { method: "sddp", cuts: "multi" },
])("%o", (options) => {
  test("agrees with the extensive form, and its bounds never pass the optimum", () =>
    forSeeds(30, async (seed) => {
      const program = randomProgram(seed);
      await expectOptimum(program, (await solveExtensive(program)).objective, options);
    }));

  test("finds the optimum or the infeasibility where limits are hard", () =>
    forSeeds(30, async (seed) => {
      const program = randomProgram(seed, { hardRows: true });
      const solved = await solveExtensive(program).catch((error) => error);
      if (solved instanceof InfeasibleError)
        await expect(trainProgram(program, options)).rejects.toThrow(InfeasibleError);
      else await expectOptimum(program, solved.objective, options);
    }));

  test("gives the same answer in wild units", () =>
    forSeeds(20, async (seed) => {
      const tame = randomProgram(seed);
      const { program, costUnit } = inWildUnits(tame, seed);
      await expectOptimum(program, (await solveExtensive(tame)).objective / costUnit, options, 1 / costUnit);
    }));
});

test("the extensive form gives the same answer in wild units", () =>
  forSeeds(30, async (seed) => {
    const tame = randomProgram(seed);
    const { program, costUnit } = inWildUnits(tame, seed);
    expect((await solveExtensive(program)).objective * costUnit).toBeCloseTo((await solveExtensive(tame)).objective, 5);
  }));

describe.each(RISKS)("under %o", (risk) => {
  test.each(["benders", "sddp"])("%s agrees with the extensive form", (method) =>
    forSeeds(12, async (seed) => {
      const program = randomProgram(seed, { risk });
      await expectOptimum(program, (await solveExtensive(program)).objective, { method });
    }),
  );
});

test.each([undefined, ...RISKS])("merged outcomes give valid cuts and still converge, under %o", (risk) =>
  forSeeds(8, async (seed) => {
    const program = randomProgram(seed, { risk, onlyRightSides: true });
    await expectOptimum(program, (await solveExtensive(program)).objective, { method: "sddp", groupsOutcomes: true });
  }),
);

test.each([undefined, ...RISKS])(
  "the inner approximation never falls short of the optimum, and closes in, under %o",
  (risk) =>
    forSeeds(12, async (seed) => {
      const program = randomProgram(seed, { risk });
      const sign = program.sense === "minimize" ? 1 : -1;
      const optimum = sign * (await solveExtensive(program)).objective;
      const slack = 1e-6 * (1 + Math.abs(optimum));
      await withSession(program, { workers: 1 }, async (session) => {
        const lossAfter = async (options, paths) => {
          const { policy } = await train(session, { method: "sddp", ...options });
          return (await boundByHulls(session, policy, paths)) * Math.abs(session.prepared.costUnit);
        };
        for (const iterations of [0, 1, 3])
          expect(await lossAfter({ iterations }, 3)).toBeGreaterThanOrEqual(optimum - slack);
        const last = await lossAfter({}, 1500);
        expect(last).toBeGreaterThanOrEqual(optimum - slack);
        expect(last).toBeLessThanOrEqual(optimum + 1e-2 * (1 + Math.abs(optimum)));
      });
    }),
);

describe("with binary states and whole decisions", () => {
  test.each([
    { method: "benders" },
    { method: "sddp", gap: 1e-7 },
    { method: "benders", integerCuts: "lagrangian" },
    { method: "benders", integerCuts: "l-shaped" },
  ])("%o closes the gap", (options) =>
    forSeeds(6, async (seed) => {
      const program = randomProgram(seed, { integers: true });
      await expectOptimum(program, (await solveExtensive(program)).objective, options);
    }),
  );

  test.each(["benders", "strengthened"])("%s cuts bracket the optimum, and claim no more", (integerCuts) =>
    forSeeds(8, async (seed) => {
      const program = { ...randomProgram(seed, { integers: true }) };
      const sign = program.sense === "minimize" ? 1 : -1;
      const optimum = sign * (await solveExtensive(program)).objective;
      const { bound, upperBound, status, gap } = await trainProgram(program, { integerCuts });
      expect(sign * bound).toBeLessThanOrEqual(optimum + 1e-6);
      expect(sign * upperBound).toBeGreaterThanOrEqual(optimum - 1e-6);
      expect(status).toBe(gap <= 1e-6 || Math.abs(upperBound - bound) < 1e-8 ? "converged" : "stalled");
    }),
  );
});
