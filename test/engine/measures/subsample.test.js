import { sum } from "simple-statistics";
import { expect, test } from "vitest";
import { drawStandardNormal, randomStream } from "../../../dist/src/common/random.js";
import { openRanges } from "../../../dist/src/engine/measures/open-ranges.js";
import { drawSubsample, estimateFrom, shifted } from "../../../dist/src/engine/measures/subsample.js";
import { confidenceInterval } from "../../../dist/src/common/estimate.js";

test("intervals from 30 of 1,000 long-tailed paths cover the true mean, and are far narrower than 30 plain paths give", () => {
  // A cost is e^Z and the gain a share of it, uniform from 0.1 to 0.4, so the gain's mean is √e / 4 and its deviation 0.59.
  const trials = Array.from({ length: 400 }, (_, seed) => {
    const random = randomStream(seed, "tail");
    const costs = Array.from({ length: 1000 }, () => Math.exp(drawStandardNormal(random)));
    const subsample = drawSubsample(costs, 30, random);
    const estimate = estimateFrom(
      subsample,
      subsample.paths.map((path) => costs[path] * (0.1 + 0.3 * random())),
    );
    const [low, high] = confidenceInterval(estimate, estimate.degrees);
    expect([sum(subsample.weights), new Set(subsample.paths).size]).toEqual([expect.closeTo(1, 12), 30]);
    return { covers: low <= Math.sqrt(Math.E) / 4 && Math.sqrt(Math.E) / 4 <= high, stdError: estimate.stdError };
  });
  expect(trials.filter(({ covers }) => covers).length).toBeGreaterThanOrEqual(0.93 * 400);
  expect(sum(trials.map(({ stdError }) => stdError)) / 400).toBeLessThan(0.4 * (0.59 / Math.sqrt(30)));
});

test("with every path drawn, the estimate is the plain one", () => {
  const subsample = drawSubsample([5, 1, 3], 3, randomStream(1));
  expect(estimateFrom(subsample, [2, 4, 6])).toMatchObject({
    mean: 4,
    stdError: expect.closeTo(2 / Math.sqrt(3), 12),
    degrees: 2,
  });
});

test("a shift adds its mean and its variance, with Satterthwaite's degrees of freedom", () => {
  // 5⁴ / (3⁴ / 81 + 4⁴ / 4) = 9.6
  const many = { mean: 10, stdError: 3, count: 82, degrees: 81 };
  const few = { mean: -2, stdError: 4, count: 8, degrees: 4 };
  expect(shifted(many, few)).toEqual({ mean: 8, stdError: 5, count: 82, degrees: 10 });
});

test.each([1, -1])("the gap leaves a range open, which perfect foresight can narrow (sign %i)", (sign) => {
  const values = (ws) => ({
    ...{ rp: sign * 100, ws: sign * ws, eev: sign * 103, replanning: sign * 130 },
    intervals: { ws: { low: sign * ws - 2, high: sign * ws + 2 } },
  });
  expect(openRanges(values(70), sign * 80, sign)).toEqual({ ranges: { evpi: [10, 30], vss: [0, 23], vsp: [30, 50] } });
  expect(openRanges(values(92), sign * 80, sign)).toEqual({
    ranges: { evpi: [0, 8], vss: [0, 13], vsp: [30, 40] },
    statisticalBound: sign * 90,
  });
  // The sampled cost, 100, lies beyond the proven bound.
  expect(openRanges(values(70), sign * 101, sign)).toEqual({ ranges: {} });
});
