import { beforeAll, expect, test } from "vitest";
import { randomStream } from "../../dist/src/common/random.js";
import { placePath } from "../../dist/src/engine/extensive/unroll.js";
import { samplePath } from "../../dist/src/engine/simulation/sampling.js";
import { loadHighs, minimize } from "../../dist/src/lp/highs.js";
import { InteriorPoint } from "../../dist/src/lp/interior-point/interior-point.js";
import { LinearProgramBuilder } from "../../dist/src/lp/linear-program.js";
import { randomProgram } from "../support/programs.js";
import { forSeeds } from "../support/properties.js";
import { rivers } from "../support/rivers.js";

beforeAll(loadHighs);

function pathProgram(program, seed) {
  const builder = new LinearProgramBuilder();
  placePath(builder, program, samplePath(program, randomStream(seed)));
  return builder.build();
}

test("it claims an optimum only where HiGHS finds the same, and nearly always then", async () => {
  const counts = { optimal: 0, solved: 0 };
  await forSeeds(320, async (seed) => {
    const program = pathProgram(randomProgram(seed, { hardRows: seed % 2 === 0 }), seed);
    const [{ status, objective }, solver] = [minimize(program), new InteriorPoint(program)];
    if (status === "optimal") counts.optimal++;
    if (!solver.solve(1e-8)) return;
    counts.solved++;
    expect([status, solver.objective]).toEqual(["optimal", expect.closeTo(objective, 4)]);
  });
  expect(counts.solved).toBeGreaterThan(0.9 * counts.optimal);
});

test("an aim that rounding does not allow leaves it on its best point", () => {
  const program = pathProgram(rivers({ stages: 6, riverCount: 3 }), 1);
  const solver = new InteriorPoint(program);
  expect(solver.solve(1e-3, 0)).toBe(true);
  expect(solver.objective / minimize(program).objective).toBeCloseTo(1, 6);
});

test("it solves a long horizon of rivers with planes", () => {
  const program = pathProgram(rivers({ stages: 12, riverCount: 6 }), 1);
  const solver = new InteriorPoint(program);
  expect(solver.solve(1e-7)).toBe(true);
  expect(solver.objective / minimize(program).objective).toBeCloseTo(1, 6);
});
