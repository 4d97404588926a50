import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { randomStream } from "../../dist/src/common/random.js";
import { CheckedKernel } from "../../dist/src/lp/create-resolver.js";
import { HighsResolver } from "../../dist/src/lp/highs-resolver.js";
import { loadHighs, minimize } from "../../dist/src/lp/highs.js";
import { LazyRows } from "../../dist/src/lp/lazy-rows.js";
import { LinearProgramBuilder } from "../../dist/src/lp/linear-program.js";
import { PlanePool } from "../../dist/src/lp/plane-pool.js";
import { rivers } from "../support/rivers.js";

beforeAll(loadHighs);

/** A sparse program that is feasible and bounded by construction, with a pool of planes under its last column. */
function randomCase(seed, rowCount) {
  const random = randomStream(seed);
  const isDegenerate = seed % 2 === 0;
  const draw = (least, most) => (isDegenerate ? Math.round : Number)(least + random() * (most - least));
  const builder = new LinearProgramBuilder();
  const feasible = Array.from({ length: 2 * rowCount }, () => draw(0, 3));
  for (const value of feasible) {
    const isBoxed = random() < 0.7;
    builder.addColumn("x", { upper: isBoxed ? value + draw(0, 3) : Infinity, cost: draw(isBoxed ? -3 : 0, 3) });
  }
  for (let row = 0; row < rowCount; row++) {
    const terms = Array.from({ length: 4 }, () => [Math.floor(random() * feasible.length), draw(-3, 3)]);
    const activity = terms.reduce((sum, [column, value]) => sum + value * feasible[column], 0);
    const limits = [
      { equals: activity },
      { lower: activity - draw(0, 2) },
      { upper: activity + draw(0, 2), lazy: true },
    ];
    builder.addRow("row", terms, limits[row % 3]);
  }
  const point = Int32Array.from({ length: Math.min(6, feasible.length) }, (_, column) => column);
  const height = builder.addColumn("height", { lower: -20, cost: 1 });
  const pool = new PlanePool(point.length);
  const planes = Array.from({ length: 40 }, () => [draw(-5, 5), ...Array.from(point, () => draw(-2, 2))]);
  planes.forEach(([intercept, ...slopes], key) => pool.add(key, 0, intercept, slopes));
  return { planes, program: builder.build(), pool, columns: { point, heights: Int32Array.of(height) }, draw };
}

function withEveryPlane({ program, planes, columns }) {
  const builder = LinearProgramBuilder.from(program);
  for (const [intercept, ...slopes] of planes) {
    builder.addRow("plane", [[columns.heights[0], 1], ...slopes.map((slope, axis) => [axis, -slope])], {
      lower: intercept,
    });
  }
  return builder.build();
}

test.each([
  ["kernel", (lazy) => new CheckedKernel(lazy)],
  ["HiGHS re-solver", (lazy) => new HighsResolver(lazy)],
])("the %s agrees with a solve from scratch as bounds, costs and coefficients change", (_, create) => {
  let [optima, wrongReferrals] = [0, 0];
  const check = (seed, rowCount) => {
    const problem = randomCase(seed, rowCount);
    const { program, pool, columns, draw } = problem;
    const resolver = create(new LazyRows(program, columns));
    resolver.load(pool, undefined);
    for (let round = 0; round < 6; round++) {
      const referrals = resolver.referrals;
      const expected = minimize(withEveryPlane(problem));
      expect(resolver.solve()).toBe(expected.status);
      if (expected.status === "optimal") {
        expect(resolver.objective).toBeCloseTo(expected.objective, 6);
        expect(resolver.bound).toBeCloseTo(expected.objective, 6);
        optima++;
        if (resolver.referrals > referrals) wrongReferrals++;
      }
      const column = (seed + 7 * round) % (program.cost.length - 1);
      program.upper[column] = draw(2, 6);
      program.cost[column] = draw(-3, 3);
      resolver.costsChanged();
      if (round === 2) resolver.load(pool, resolver.basis());
      if (round !== 3) continue;
      program.rows.values[seed % program.rows.values.length] += 1;
      resolver.coefficientsChanged();
    }
    resolver.dispose();
  };
  fc.assert(fc.property(fc.nat(1e6), fc.constantFrom(2, 5, 15, 60, 150), check), { seed: 5, numRuns: 60 });
  // The fallback would hide a broken kernel, so it must almost never be needed for a program that has an optimum.
  expect(optima).toBeGreaterThan(250);
  expect(wrongReferrals).toBeLessThanOrEqual(optima / 100);
});

test("the kernel repairs any list of variables given as a basis", () => {
  const problem = randomCase(11, 15);
  const { program, pool, columns } = problem;
  const expected = minimize(withEveryPlane(problem)).objective;
  const kernel = new CheckedKernel(new LazyRows(program, columns));
  const everything = [...program.cost.keys()];
  for (const basis of [[0], [2, 0, 0], [everything.length, ...everything], [1, 9999, 3, 3, 777, -3, -9999]]) {
    kernel.load(pool, Float64Array.from(basis));
    expect(kernel.solve()).toBe("optimal");
    expect(kernel.objective).toBeCloseTo(expected, 6);
  }
  expect(kernel.referrals).toBe(0);
});

test.each([false, true])("the kernel follows right sides through large, tied stages; any optimum: %s", (takesAny) => {
  const check = (seed) => {
    const { templates, noises } = rivers({ reservoirCount: 26, stages: 1, outcomeCount: 5, seed });
    const [[program], [{ targets, values }]] = [templates, noises];
    for (const column of program.incoming) program.lower[column] = program.upper[column] = (seed + column) % 40;
    for (const column of program.outgoing) program.cost[column] = -((seed + 13 * column) % 90);
    const kernel = new CheckedKernel(new LazyRows(program));
    kernel.load(new PlanePool(0), undefined);
    for (let start = 0; start < values.length; start += targets.length) {
      targets.forEach(({ row }, place) => (program.rowLower[row] = program.rowUpper[row] = values[start + place]));
      const { objective } = minimize(program);
      expect(kernel.solve(takesAny)).toBe("optimal");
      for (const found of [kernel.objective, kernel.bound]) expect(found / objective).toBeCloseTo(1, 8);
    }
    expect(kernel.referrals).toBe(0);
    kernel.dispose();
  };
  fc.assert(fc.property(fc.nat(1e6), check), { seed: 6, numRuns: 6 });
});
