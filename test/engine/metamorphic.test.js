/** A change that leaves the problem the same must leave the answer the same. The plain program's extensive form says what it is. */
import { describe, expect, test } from "vitest";
import { InfeasibleError } from "../../dist/src/common/errors.js";
import { solveExtensive } from "../../dist/src/engine/extensive/extensive.js";
import { DISGUISES, withSwitches } from "../support/disguises.js";
import { randomProgram, trainProgram } from "../support/programs.js";
import { expectOptimum, forSeeds } from "../support/properties.js";

const METHODS = ["extensive", "benders", "sddp"];

describe.each(Object.entries(DISGUISES))("with %s", (_, disguise) => {
  describe.each([
    { kind: "linear", count: 5, shape: {} },
    { kind: "hard-limited", count: 3, shape: { hardRows: true } },
    { kind: "integer", count: 1, shape: { integers: true } },
  ])("a $kind program", ({ count, shape }) => {
    test.each(METHODS)("keeps its answer under %s", (method) =>
      forSeeds(count, async (seed) => {
        const plain = randomProgram(seed, shape);
        const { program, costUnit } = disguise(plain, seed);
        const options = { method, ...(shape.integers && { gap: 1e-7 }) };
        const solved = await solveExtensive(plain).catch((error) => error);
        if (solved instanceof InfeasibleError)
          await expect(trainProgram(program, options)).rejects.toThrow(InfeasibleError);
        else await expectOptimum(program, solved.objective / costUnit, options, 1 / costUnit);
      }),
    );
  });
});

test.each(METHODS)("the size of a big M does not change the answer under %s", (method) =>
  forSeeds(5, async (seed) => {
    const plain = randomProgram(seed, { integers: true, stages: 2 });
    const { objective } = await solveExtensive(withSwitches(plain, seed, 100));
    await expectOptimum(withSwitches(plain, seed, 10 ** (4 + (seed % 9))), objective, { method, gap: 1e-7 });
  }),
);
