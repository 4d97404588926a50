import { mean, sum } from "simple-statistics";
import { describe, expect, test } from "vitest";
import { treeErrors } from "../../bench/held-out-trees.js";
import { randomStream } from "../../dist/src/common/random.js";
import { readCase } from "../../dist/src/formats/case/read-case.js";
import { buildProcess } from "../../dist/src/scenarios/build.js";
import { scenariosOf } from "../../dist/src/scenarios/tree.js";
import { describeShared, sharedPath } from "../support/shared.js";
import { firstSeries, normals, pathOf, recordOf, riverRecord } from "./records.js";

const river = riverRecord(40, 4, 2);
const build = (record, settings, horizon) =>
  buildProcess(record, { model: "tree", ...settings }, { firstSeason: 1, stages: 4, ...horizon }, 1);
const listed = ({ tree }) =>
  scenariosOf(tree.nodes)
    .map(({ values, probability }) => [...firstSeries(values).map(Math.round), Number(probability.toFixed(9))])
    .sort((first, second) => sum(first) - sum(second));
const widths = ({ nodes }) =>
  nodes.reduce((counts, { stage }) => ((counts[stage - 1] = (counts[stage - 1] ?? 0) + 1), counts), []);

describe("a neural-gas tree", () => {
  const normal = normals(3);
  const courses = [
    [50, 10, 10, 10],
    [50, 10, 10, 50],
    [50, 90, 90, 60],
    [50, 90, 90, 100],
  ];
  const planted = recordOf(40, 4, (year, season) => [
    courses[[0, 0, 0, 0, 1, 1, 1, 2, 2, 3][year % 10]][season - 1] + 0.2 * normal(),
  ]);

  test("finds planted scenarios and their shares", async () => {
    const shares = [0.4, 0.3, 0.2, 0.1];
    expect(listed(await build(planted, { branching: [1, 2, 1, 2] }))).toEqual(
      courses.map((course, index) => [...course, shares[index]]),
    );
  });

  test("puts the knee at the number of planted scenarios", async () => {
    const three = recordOf(60, 4, (year) => [100 * (year % 3) + normal()]);
    expect((await build(three, {}, { stages: 1 })).tree.scenarios).toBe(3);
  });

  test("reports the variance it keeps", async () => {
    // Values 0, 2, 10, 12 have variance 26; the nodes 1 and 11 have 25, and each value is 1 from its node.
    const { tree } = await build(
      recordOf(4, 1, (year) => [[0, 2, 10, 12][year - 1]]),
      { scenarios: 2 },
      { stages: 1 },
    );
    expect(tree.varianceKept).toBeCloseTo(25 / 26, 12);
    expect(tree.quantisationError).toBeCloseTo(1 / Math.sqrt(26), 12);
  });

  test.for([1, 7, 12, 40])("has %i scenarios and exact stage means over many years", async (scenarios) => {
    const firstValues = Float64Array.of(1, 2);
    const { tree } = await build(river, { scenarios }, { firstSeason: 3, stages: 60, firstValues });
    expect(tree.scenarios).toBe(scenarios);
    expect(tree.nodes.filter(({ stage }) => stage === 1).map(({ values }) => values)).toEqual([firstValues]);
    for (let stage = 2; stage <= 60; stage++) {
      const nodes = tree.nodes.filter((node) => node.stage === stage);
      const recorded = mean(river.values.map((year) => year[(stage + 1) % 4][1]));
      expect(sum(nodes.map(({ probability, values }) => probability * values[1]))).toBeCloseTo(recorded, 9);
    }
  });

  test("is softened on noisy years, but keeps whole years as its probabilities", async () => {
    const noise = recordOf(30, 4, () => Array.from({ length: 8 }, () => 50 + normal()));
    const [soft, hard] = [await build(noise, { scenarios: 6 }), await build(noise, { scenarios: 6, softness: 0 })];
    expect(soft.notices.join()).toMatch(/Cross-validation chose a softness/);
    expect(soft.tree.varianceKept).toBeLessThan(hard.tree.varianceKept);
    const years = scenariosOf(soft.tree.nodes).map(({ probability }) => 30 * probability);
    expect(years).toHaveLength(6);
    for (const count of years) expect(count).toBeCloseTo(Math.round(count), 6);
  });

  test("is the same in any units", async () => {
    const rescaled = {
      ...river,
      values: river.values.map((year) => year.map(([first, second]) => Float64Array.of(first, second * 2 ** 30))),
    };
    expect(listed(await build(rescaled, { scenarios: 6 }))).toEqual(listed(await build(river, { scenarios: 6 })));
  });

  test("needs synthetic series for more scenarios than years", async () => {
    expect((await build(river, { scenarios: 60 })).notices.join()).toMatch(/only \d+ of the 60.*source to regional/);
    expect(widths(await build(river, { branching: [1, 6, 10], source: "par", samples: 400 }))).toEqual([1, 6, 60, 60]);
  });

  test("leads a series by its past alone", async () => {
    const process = await build(planted, { branching: [1, 2, 1, 2] });
    const nodesOf = (...values) =>
      process.follow(pathOf(...values)).map(({ node }) => Math.round(process.nodes[node].outcomes.values[0][0]));
    expect(nodesOf(50, 45, 90, 100)).toEqual([50, 10, 10, 50]);
    expect(nodesOf(50, 55, 10, 10)).toEqual([50, 90, 90, 60]);
  });

  test("refuses a shape that does not fit the horizon", async () => {
    const known = { firstValues: Float64Array.of(1, 2) };
    await expect(build(river, { branching: [2] }, known)).rejects.toThrow(/begin with 1/);
    await expect(build(river, { branching: [1, 1, 1, 1, 2] })).rejects.toThrow(/after the last stage/);
    await expect(build(river, { branching: [1e3, 1e3, 1e3] })).rejects.toThrow(/1000000000 scenarios/);
    await expect(build(river, {}, { cycleTo: 1 })).rejects.toThrow(/cannot be cyclic/);
  });
});

describe("a given tree", () => {
  const record = riverRecord(5, 4, 1);
  const node = (name, parent, probability, value = 0) => ({
    name,
    parent,
    probability,
    values: Float64Array.of(value),
  });
  const fan = [
    node("a", "r", 0.3, 0),
    node("b", "r", 0.4, 1),
    node("c", "r", 0.1, 9),
    node("d", "r", 0.2, 10),
    node("r", undefined, 1, 5),
  ];
  const given = (nodes, settings, horizon) => build(record, { given: nodes, ...settings }, { stages: 2, ...horizon });

  test("is reduced by forward selection", async () => {
    // Alone, 1 leaves the least distance: 0.3 + 0.8 + 1.8. Adding 10 then leaves 0.3 + 0.1, and adding 9 leaves 0.3 + 0.2.
    expect(listed(await given(fan, { reduceTo: 2 }))).toEqual([
      [5, 1, 0.7],
      [5, 10, 0.3],
    ]);
  });

  test("makes room for an extreme scenario, which is drawn as often as stated", async () => {
    const process = await given(fan, {
      reduceTo: 2,
      extremes: [{ name: "flood", probability: 0.1, values: pathOf(7, 99) }],
    });
    expect(listed(process)).toEqual([
      [5, 1, 0.63],
      [5, 10, 0.27],
      [5, 99, 0.1],
    ]);
    const random = randomStream(1);
    expect(mean(Array.from({ length: 4000 }, () => Number(process.sample(random)[1][0] === 99)))).toBeCloseTo(0.1, 1);
  });

  test("may have ten probabilities of 0.1, and a branch of 0 is skipped", async () => {
    const tenths = Array.from({ length: 10 }, (_, index) => node(`n${index}`, "r", 0.1));
    expect(widths(await given([fan[4], ...tenths, node("never", "r", 0)]))).toEqual([1, 10]);
  });

  test("is cut to the horizon and takes the known first inflows, with notices", async () => {
    const process = await given(fan, {}, { stages: 1, firstValues: Float64Array.of(8) });
    expect(listed(process)).toEqual([[8, 1]]);
    expect(process.notices.join()).toMatch(/cut off.*replace/);
  });

  test.for([
    [/sum to 0.9/, [node("a", "r", 0.5), node("b", "r", 0.4)]],
    [/no node "rr". Did you mean "r"/, [node("a", "rr", 1)]],
    [/used twice/, [node("a", "r", 0.5), node("a", "r", 0.5)]],
    [/circle/, [node("a", "r", 1), node("b", "c", 1), node("c", "b", 1)]],
    [/stage 1 of 2/, []],
  ])("is refused with %s", async ([message, nodes]) => {
    await expect(given([fan[4], ...nodes])).rejects.toThrow(message);
  });
});

describeShared("trees of the real records", () => {
  test.for(["brazil-regions", "new-zealand"])("come closer to held-out years of %s than k-means", async (name) => {
    const { study } = await readCase(sharedPath(`data/${name}`));
    const { neuralGas, ...rivals } = treeErrors(study.record, 4, [1, 2]);
    for (const { heldOut } of Object.values(rivals)) expect(mean(neuralGas.heldOut)).toBeLessThan(mean(heldOut));
  });
});
