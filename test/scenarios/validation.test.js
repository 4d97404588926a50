import { expect, test } from "vitest";
import { droughtStatistics, seasonStatistics } from "../../dist/src/scenarios/statistics.js";
import { validateInflows } from "../../dist/src/scenarios/validation.js";
import { pathOf, riverRecord } from "./records.js";

test("droughts are runs below normal, and a gap ends one", () => {
  // Below 10: (8, 7) is 2 long and 5 deep, (1) is 1 long and 9 deep, (9, 9, 9) is 3 long and 3 deep.
  const set = { paths: [pathOf(8, 7, 10, 1, NaN, 9, 9, 9)], firstSeason: 1, seasonsPerYear: 1 };
  expect(droughtStatistics(set, 0, [10])).toEqual({
    meanDroughtLength: 2,
    meanDroughtDepth: 17 / 3,
    longestDrought: 3,
    deepestDrought: 9,
  });
});

test("seasonal statistics match a small case on paper", () => {
  // Season 2 of series 1 is 2, 4, 6: twice the stage before it, and the mirror of series 2. Series 3 is constant.
  const path = pathOf([1, 0, 5], [2, 3, 5], [2, 0, 5], [4, 2, 5], [3, 0, 5], [6, 1, 5]);
  const [first, , constant] = seasonStatistics({ paths: [path], firstSeason: 1, seasonsPerYear: 2 })[1];
  const expected = { mean: 4, deviation: Math.sqrt(8 / 3), skew: 0, lagCorrelation: 1, crossCorrelation: -1 };
  for (const [key, value] of Object.entries(expected)) expect(first[key]).toBeCloseTo(value, 12);
  expect(constant).toEqual({ mean: 5, deviation: 0, skew: NaN, lagCorrelation: NaN, crossCorrelation: NaN });
});

test("the table shows which models carry persistence", async () => {
  const record = riverRecord(200, 4, 2);
  const lagOf = async (model) => {
    const { comparisons } = await validateInflows(record, { model }, { firstSeason: 1, stages: 4 }, 1);
    return comparisons.find(
      (row) => row.series === "(total)" && row.season === 2 && row.statistic === "lagCorrelation",
    );
  };
  const [historical, par, lattice] = await Promise.all(["historical", "par", "lattice"].map(lagOf));
  expect(historical.record).toBeGreaterThan(0.6);
  expect(historical.model).toBeCloseTo(0, 1);
  expect(par.model).toBeCloseTo(par.record, 1);
  expect(lattice.model).toBeGreaterThan(0.8 * lattice.record);
});
