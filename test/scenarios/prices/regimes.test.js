import { mean, sum } from "simple-statistics";
import { expect, it } from "vitest";
import { drawStandardNormal, randomStream } from "../../../dist/src/common/random.js";
import { modelPrices } from "../../../dist/src/scenarios/prices/model.js";
import { chooseRegimes } from "../../../dist/src/scenarios/prices/regimes.js";
import { longTest } from "../../support/long.js";

const calm = { coefficients: [-0.2, 0.7, 0.3], deviation: 0.2, toTight: [-2.5, 1] };
const tight = { coefficients: [1, 0.3, 0.8], deviation: 0.6, toTight: [1.5, 0.5] };

function simulate(regimes, length) {
  const random = randomStream(1, "regimes");
  const sequence = { outputs: [], regressors: [], drivers: [] };
  for (let step = 0, regime = regimes[0], output = 0; step < length; step++) {
    const input = drawStandardNormal(random);
    const chance = 1 / (1 + Math.exp(-regime.toTight[0] - regime.toTight[1] * input));
    regime = random() < chance ? regimes.at(-1) : regimes[0];
    const row = [1, output, input];
    output = sum(row.map((value, term) => value * regime.coefficients[term]));
    output += regime.deviation * drawStandardNormal(random);
    sequence.outputs.push(output);
    sequence.regressors.push(row);
    sequence.drivers.push([1, input]);
  }
  return sequence;
}

const largestMiss = (found, known) => Math.max(...known.map((value, index) => Math.abs(found[index] - value)));

longTest("recovers the number of regimes, their regressions and their switching", () => {
  const { regimes } = chooseRegimes(simulate([calm, tight], 3000), 3);
  expect(regimes).toHaveLength(2);
  [calm, tight].forEach((known, index) => {
    expect(largestMiss(regimes[index].coefficients, known.coefficients)).toBeLessThan(0.08);
    expect(regimes[index].deviation / known.deviation).toBeCloseTo(1, 1);
    expect(largestMiss(regimes[index].switching[1], known.toTight)).toBeLessThan(0.25);
  });
});

it("finds one regime where there is one", () => {
  expect(chooseRegimes(simulate([calm], 600), 3).regimes).toHaveLength(1);
});

it("follows the daily shape and the forecast inputs, and repeats with the seed", () => {
  // price = 40 + 10 sin(hour) − 2 × wind + noise of deviation 1; tomorrow's wind is 5.
  const random = randomStream(1, "history");
  const shape = (step) => 40 + 10 * Math.sin((2 * Math.PI * step) / 24);
  const wind = Array.from({ length: 24 * 30 }, () => 3 * drawStandardNormal(random));
  const history = {
    stagesPerDay: 24,
    prices: wind.map((value, step) => shape(step) - 2 * value + drawStandardNormal(random)),
    inputNames: ["wind"],
    inputs: [...wind, ...Array(24).fill(5)].map((value) => [value]),
  };
  const settings = { regimes: 1, samples: 200, scenarios: 6 };
  const { scenarios, regimes, varianceKept } = modelPrices(history, settings, 1);
  expect(Object.fromEntries(regimes[0].coefficients).wind).toBeCloseTo(-2, 1);
  expect(scenarios).toHaveLength(6);
  expect(sum(scenarios.map(({ probability }) => probability))).toBeCloseTo(1, 12);
  const misses = scenarios[0].prices.map(
    (_, hour) => sum(scenarios.map(({ probability, prices }) => probability * prices[hour])) - (shape(hour) - 10),
  );
  expect(mean(misses.map(Math.abs))).toBeLessThan(0.3);
  expect(varianceKept).toBeLessThan(1);
  expect(modelPrices(history, settings, 1).scenarios).toEqual(scenarios);
});

it("takes a history that never varies", () => {
  const history = { stagesPerDay: 24, prices: Array(168).fill(30), inputNames: [], inputs: Array(170).fill([]) };
  const { scenarios } = modelPrices(history, { samples: 20, scenarios: 2 }, 1);
  for (const { prices } of scenarios) expect(prices).toEqual([30, 30]);
});
