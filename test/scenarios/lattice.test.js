import { mean } from "simple-statistics";
import { expect, test } from "vitest";
import { randomStream } from "../../dist/src/common/random.js";
import { buildProcess } from "../../dist/src/scenarios/build.js";
import { expectedValue, firstSeries, pathOf, recordOf, riverRecord } from "./records.js";

const build = (record, settings, horizon) =>
  buildProcess(record, { model: "lattice", ...settings }, { firstSeason: 1, stages: 4, ...horizon }, 1);
const chances = (edges) => edges.map(({ probability }) => probability);
/** Years of two seasons: dry dry, dry dry, dry wet, wet wet. */
const small = recordOf(4, 2, (year, season) => [
  [
    [1, 2],
    [2, 1],
    [3, 20],
    [21, 22],
  ][year - 1][season - 1],
]);

test("transitions are the record's own moves, and a node's members are its outcomes", async () => {
  const { root, nodes } = await build(small, { nodes: 2 }, { stages: 3 });
  expect(chances(root)).toEqual([0.75, 0.25]);
  expect(nodes.slice(0, 4).map(({ successors }) => chances(successors))).toEqual([
    [2 / 3, 1 / 3],
    [1],
    [1],
    [0.5, 0.5],
  ]);
  expect(firstSeries(nodes[0].outcomes.values)).toEqual([1, 2, 3]);
  expect(nodes[2].outcomes.labels).toEqual(["2", "1"]);
  expect(nodes[4].outcomes).toBe(nodes[0].outcomes);
});

test("a known wet start leaves only the nodes that it can reach", async () => {
  const process = await build(small, { nodes: 2 }, { stages: 3, firstValues: Float64Array.of(19) });
  expect(process.nodes.map(({ name }) => name)).toEqual([
    "stage 1",
    "stage 2 node 2",
    "stage 3 node 1",
    "stage 3 node 2",
  ]);
  expect(process.follow(pathOf(0, 0, 30)).map(({ node }) => node)).toEqual([0, 1, 3]);
});

test("a series may make a move that the record never made", async () => {
  const process = await build(small, { nodes: 2 }, { stages: 2 });
  expect(process.follow(pathOf(25, 0)).map(({ node }) => process.nodes[node].name)).toEqual([
    "stage 1 node 2",
    "stage 2 node 1",
  ]);
});

test("every stage keeps the record's mean, also with few outcomes a node", async () => {
  const record = riverRecord(60, 4, 3);
  const { root, nodes } = await build(record, { nodes: 3, outcomes: 4 }, { firstSeason: 4, stages: 9 });
  const reach = nodes.map((_, index) => root.find(({ node }) => node === index)?.probability ?? 0);
  const means = new Array(9).fill(0);
  nodes.forEach(({ stage, outcomes, successors }, index) => {
    expect(outcomes.values.length).toBeLessThanOrEqual(4);
    means[stage - 1] += reach[index] * expectedValue(outcomes, (values) => values[2]);
    for (const { node, probability } of successors) reach[node] += reach[index] * probability;
  });
  means.forEach((found, index) =>
    expect(found).toBeCloseTo(mean(record.values.map((year) => year[(index + 3) % 4][2])), 9),
  );
});

test("a cyclic lattice of synthetic series starts from recent inflows and runs on", async () => {
  const meanOfStage = async (recent, stage) => {
    const settings = { source: "par", samples: 300, recent: pathOf([recent, NaN]) };
    const { sample } = await build(riverRecord(60, 4, 2), settings, { cycleTo: 1 });
    return mean(Array.from({ length: 500 }, (_, seed) => sample(randomStream(seed), 40)[stage - 1][0]));
  };
  expect((await meanOfStage(60, 1)) / (await meanOfStage(1, 1))).toBeGreaterThan(1.3);
  expect((await meanOfStage(60, 40)) / (await meanOfStage(1, 40))).toBeCloseTo(1, 1);
});
