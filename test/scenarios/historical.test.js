import { expect, test } from "vitest";
import { randomStream } from "../../dist/src/common/random.js";
import { buildProcess } from "../../dist/src/scenarios/build.js";
import { recordPaths } from "../../dist/src/scenarios/record.js";
import { firstSeries, pathOf, recordOf } from "./records.js";

const weekly = recordOf(4, 52, (year, week) => [100 * year + week, year === 3 && week === 7 ? NaN : year]);
const build = (horizon) => buildProcess(weekly, { model: "historical" }, horizon, 1);

test("a year with a gap in any series is left out whole, with a notice", async () => {
  const { nodes, notices } = await build({ firstSeason: 1, stages: 1 });
  expect(nodes[0].outcomes.labels).toEqual(["1", "2", "4"]);
  expect(firstSeries(nodes[0].outcomes.values)).toEqual([101, 201, 401]);
  expect(notices.join()).toMatch(/gap.*: 3\./);
});

test("a start in week 45 wraps to week 1, and a repeated season shares its outcomes", async () => {
  const { nodes } = await build({ firstSeason: 45, stages: 53 });
  expect([0, 7, 8].map((index) => nodes[index].outcomes.values[0][0])).toEqual([145, 152, 101]);
  expect(nodes[52].outcomes).toBe(nodes[0].outcomes);
});

test("the record's series run on into the next complete year, and say when they jump", () => {
  const paths = recordPaths(weekly, { firstSeason: 52, stages: 2 });
  expect(paths.map(({ name, values, spliced }) => [name, ...firstSeries(values), spliced])).toEqual([
    ["1", 152, 201, false],
    ["2", 252, 401, true],
    ["4", 452, 101, true],
  ]);
});

test("a known first stage holds in samples and in followed series", async () => {
  const process = await build({ firstSeason: 1, stages: 2, firstValues: Float64Array.of(7, NaN) });
  expect([...process.sample(randomStream(1))[0]]).toEqual([7, 2.5]);
  expect(process.follow(pathOf([1, 1], [2, 2])).map(({ outcome }) => outcome[0])).toEqual([7, 2]);
});

test("a cycle back to a known first stage meets it as a random one", async () => {
  const process = await build({ firstSeason: 1, stages: 52, cycleTo: 1, firstValues: Float64Array.of(7, 7) });
  const path = process.sample(randomStream(1), 54);
  expect(path[52][0] % 100).toBe(1);
  expect(
    process
      .follow(path)
      .slice(51)
      .map(({ node }) => process.nodes[node].name),
  ).toEqual(["stage 52", "stage 1 again", "stage 2"]);
});

test("a cycle that is not whole years is refused", async () => {
  await expect(build({ firstSeason: 1, stages: 60, cycleTo: 1 })).rejects.toThrow(/multiple of 52/);
});
