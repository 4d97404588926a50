import { mean, min, variance } from "simple-statistics";
import { expect, test } from "vitest";
import { buildProcess } from "../../dist/src/scenarios/build.js";
import { recordPaths } from "../../dist/src/scenarios/record.js";
import { scenariosOf } from "../../dist/src/scenarios/tree.js";
import { riverRecord } from "./records.js";

const record = riverRecord(50, 12, 3);
const horizon = { firstSeason: 1, stages: 12 };
const energyOf = ({ values }) => mean(values.map(([first, second, third]) => first + second + third));
const recorded = recordPaths(record, horizon).map(energyOf);

async function treeWith(settings) {
  const { tree } = await buildProcess(record, { model: "tree", scenarios: 6, ...settings }, horizon, 1);
  const scenarios = scenariosOf(tree.nodes);
  const expected = (term) => scenarios.reduce((sum, each) => sum + each.probability * term(energyOf(each)), 0);
  const average = expected((energy) => energy);
  return { tree, scenarios, average, spread: expected((energy) => (energy - average) ** 2) };
}

test("a tree with extremes has the driest year at its own probability, and the record's mean and variance", async () => {
  const { tree, scenarios, average, spread } = await treeWith({ keepExtremes: true });
  const driest = scenarios.toSorted((first, second) => energyOf(first) - energyOf(second))[0];
  expect([energyOf(driest), driest.probability]).toEqual([min(recorded), 1 / 50]);
  expect(average).toBeCloseTo(mean(recorded), 8);
  expect(spread / variance(recorded)).toBeCloseTo(1, 2);
  expect([scenarios.length, tree.drierShare]).toEqual([8, 0]);
  expect(tree.nodes.every(({ values }) => values.every((value) => value >= 0))).toBe(true);
});

test("a plain tree says how much of both it lacks", async () => {
  const { tree, scenarios, spread } = await treeWith();
  expect(tree.energyVarianceKept).toBeCloseTo(spread / variance(recorded), 8);
  expect(tree.energyVarianceKept).toBeLessThan(0.9);
  expect(tree.drierShare).toBe(recorded.filter((energy) => energy < min(scenarios.map(energyOf))).length / 50);
});
