import { mean, sampleCorrelation, standardDeviation } from "simple-statistics";
import { describe, expect, test } from "vitest";
import { randomStream } from "../../dist/src/common/random.js";
import { readCase } from "../../dist/src/formats/case/read-case.js";
import { buildProcess } from "../../dist/src/scenarios/build.js";
import { validateInflows } from "../../dist/src/scenarios/validation.js";
import { describeShared, sharedPath } from "../support/shared.js";
import { expectedValue, normals, pathOf, recordOf, riverRecord } from "./records.js";

const build = (record, settings, horizon) =>
  buildProcess(record, { model: "par", ...settings }, { firstSeason: 1, stages: 8, ...horizon }, 1);

/** Departures from `means` follow `weights[site][season]`; the two sites' noises are correlated by 0.6. */
function knownRecord(years, weights, means = [100, 200, 150, 120], noise = [5, 10, 8, 6]) {
  const normal = normals(2);
  const past = weights.map(() => [0, 0, 0]);
  return recordOf(years, 4, (_, season) => {
    const shared = normal();
    const shocks = [shared, 0.6 * shared + 0.8 * normal()];
    return weights.map((own, site) => {
      const forecast = own[season - 1].reduce((sum, weight, lag) => sum + weight * past[site][lag], 0);
      past[site] = [forecast + noise[season - 1] * shocks[site], ...past[site].slice(0, 2)];
      return means[season - 1] + past[site][0];
    });
  });
}

describe("a long record of a known autoregression", async () => {
  const weights = [
    [[0.7], [0.5, 0.3], [], [0.2, 0.1, 0.4]],
    [[0.3], [0.9], [0.6], [0.5]],
  ];
  const record = knownRecord(8000, weights);
  const process = await build(record, {});

  test("gives back its weights, means and noise", () => {
    process.par.seasons.forEach(({ terms }, season) =>
      terms.forEach((fitted, site) => {
        for (let lag = 0; lag < 6; lag++) {
          expect(Math.abs((fitted.weights[lag] ?? 0) - (weights[site][season][lag] ?? 0))).toBeLessThan(0.06);
        }
        expect(fitted.mean / [100, 200, 150, 120][season]).toBeCloseTo(1, 2);
        expect((fitted.reach * fitted.spread) / [5, 10, 8, 6][season]).toBeCloseTo(1, 1);
      }),
    );
  });

  test("gives back the correlation of its noise", () => {
    const noises = process.par.seasons.map(
      ({ loadings: [first, second] }) => first[0] * second[0] + first[1] * second[1],
    );
    for (const correlation of noises) expect(correlation).toBeCloseTo(0.6, 1);
  });

  test("has outcomes with the noise's exact mean and deviation", () => {
    const { intercept, reach, spread } = process.par.seasons[1].terms[0];
    const { outcomes } = process.nodes[1];
    expect(expectedValue(outcomes, ([value]) => value)).toBeCloseTo(intercept, 9);
    expect(expectedValue(outcomes, ([value]) => (value - intercept) ** 2)).toBeCloseTo((reach * spread) ** 2, 9);
  });

  test("rebuilds a followed series from its lag states, whose orders differ", async () => {
    const recent = pathOf([90, 95], [210, 190], [140, 160], [130, 110]);
    const { lags, nodes, sample, follow } = await build(record, { recent }, { firstValues: Float64Array.of(104, 99) });
    expect([...lags.initial.slice(0, 3)]).toEqual([130, 140, 210]);
    const path = sample(randomStream(5));
    let state = lags.initial;
    follow(path).forEach(({ node, outcome }, stage) => {
      const values = outcome.slice();
      lags.states.forEach(
        ({ series }, index) => (values[series] += (nodes[node].lagWeights?.[index] ?? 0) * state[index]),
      );
      values.forEach((value, series) => expect(value).toBeCloseTo(path[stage][series], 9));
      state = lags.states.map(({ series, lag }, index) => (lag === 1 ? values[series] : state[index - 1]));
    });
  });

  test("starts from recent inflows", async () => {
    // Site 1 in season 1: 100 + 0.7 × (140 − 120) = 114.
    const { sample } = await build(record, { recent: pathOf([140, NaN]) }, { stages: 1 });
    const draws = Array.from({ length: 1000 }, (_, seed) => sample(randomStream(seed))[0]);
    expect(Math.abs(mean(draws.map(([first]) => first)) - 114)).toBeLessThan(1);
    expect(Math.abs(mean(draws.map(([, second]) => second)) - 100)).toBeLessThan(1);
  });
});

test("the record supplies the recent inflows where it reaches the start", async () => {
  const record = riverRecord(40, 4, 1);
  const { lags, notices } = await build(record, {}, { firstYear: 41 });
  expect(lags.initial[0]).toBe(record.values[39][3][0]);
  expect(notices[0]).toMatch(/record's values/);
});

test("an order that would make a wet past predict a dry future is lowered", async () => {
  // Two stages on, a shock's effect is 0.5 × 0.5 − 0.5 < 0.
  const { par } = await build(knownRecord(2000, [new Array(4).fill([0.5, -0.5])]), { maxOrder: 2 });
  expect(par.seasons.map(({ terms }) => terms[0].weights.length)).toEqual([1, 1, 1, 1]);
});

test("gaps, constant seasons, copied sites and more sites than years are all fitted", async () => {
  const record = riverRecord(12, 4, 20);
  record.values.forEach((year, index) => {
    year[1][0] = 0.1;
    year[index % 4][1] = NaN;
    for (const season of year) [season[2], season[4]] = [0, season[3]];
  });
  record.years = record.years.map((year) => (year > 6 ? year + 3 : year));
  const process = await build(record, {});
  expect(process.par.seasons[1].terms[0].weights).toEqual([]);
  expect(process.nodes.every(({ outcomes }) => outcomes.values.every((row) => row.every(Number.isFinite)))).toBe(true);
  const path = process.sample(randomStream(1), 4000);
  expect(path.every((values) => values.every((value) => value >= 0) && values[2] === 0)).toBe(true);
  const secondSeasons = path.filter((_, index) => index % 4 === 1);
  const site = (series) => secondSeasons.map((values) => values[series]);
  expect(standardDeviation(site(0))).toBeCloseTo(0, 12);
  expect(sampleCorrelation(site(3), site(4))).toBeGreaterThan(0.99);
});

test.for([2, 50])("a stream that seldom runs has its mean and no negative value in %i outcomes", async (outcomes) => {
  const record = recordOf(20, 4, (year) => [year === 7 ? 100 : 0]);
  const { nodes } = await build(record, { maxOrder: 0, outcomes });
  expect(expectedValue(nodes[0].outcomes, ([value]) => value)).toBeCloseTo(5, 9);
  expect(Math.min(...nodes[0].outcomes.values.map(([value]) => value))).toBeGreaterThan(-1e-12);
});

test("a record of one year gives that year again", async () => {
  const process = await build(
    recordOf(1, 4, (_, season) => [season]),
    {},
  );
  expect(process.lags).toBeUndefined();
  expect(process.sample(randomStream(1), 5)).toEqual(pathOf(1, 2, 3, 4, 1));
});

test("a sample too large to hold is refused at once", async () => {
  await expect(build(riverRecord(5, 4, 1), { outcomes: 1e9 })).rejects.toThrow(/inflows.outcomes.*or fewer/);
});

describeShared("synthetic series of the real records", () => {
  test.for(["brazil-regions", "new-zealand", "brazil-plants"])("keep the means and deviations of %s", async (name) => {
    const { study } = await readCase(sharedPath(`data/${name}`));
    const validation = await validateInflows(study.record, { model: "par" }, { firstSeason: 1, stages: 1 }, 1);
    expect(validation.meanError).toBeLessThan(0.02);
    expect(validation.deviationError).toBeLessThan(0.1);
    expect(validation.least).toBeGreaterThanOrEqual(0);
  });
});
