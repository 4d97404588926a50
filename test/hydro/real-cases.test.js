/** Every expected value is from the README of its case. */
import { mean } from "simple-statistics";
import { expect, test } from "vitest";
import { readCase } from "../../dist/src/formats/case/read-case.js";
import { horizonOf } from "../../dist/src/hydro/horizon.js";
import { pathOfSeries } from "../../dist/src/hydro/paths.js";
import { translateProcess, translateStudy } from "../../dist/src/hydro/translate.js";
import { recordPaths } from "../../dist/src/scenarios/record.js";
import { describeShared, sharedPath } from "../support/shared.js";
import { optimumOf, processOf, runMyopically, worstImbalance } from "./studies.js";

async function studyOf(name, ...overrides) {
  const settings = Object.fromEntries(overrides.map((override) => override.split("=")));
  return (await readCase(sharedPath(`data/${name}`), settings)).study;
}

const modelOf = async (name, ...overrides) => translateStudy(await studyOf(name, ...overrides), { seed: 1 });

function expectClose(actual, expected) {
  expect(Math.abs(actual / expected - 1)).toBeLessThan(1e-8);
}

/** The optimum with the whole path known beforehand. */
function foreseen(study, path) {
  const nodes = path.map((values, index) => ({
    name: `stage ${index + 1}`,
    stage: index + 1,
    outcomes: { values: [values], probabilities: Float64Array.of(1) },
    successors: index + 1 < path.length ? [{ node: index + 1, probability: 1 }] : [],
  }));
  return optimumOf(translateProcess(study, processOf(study.record.names, nodes)).program);
}

const meanPath = ({ nodes }) =>
  nodes.map(({ outcomes: { values } }) => values[0].map((_, series) => mean(values.map((each) => each[series]))));

const yearOf = (study, year) => recordPaths(study.record, horizonOf(study)).find(({ name }) => name === year).values;

describeShared("the real cases", () => {
  test.each([
    ["brazil-regions", [], 357_772_509.34, 356_674_965.87, 356_139_951.16],
    ["new-zealand", [], 38_059_751.14, 37_361_950.83, 34_667_481.54],
    [
      "brazil-plants",
      ["production=constant", "start=2022-08-01", "hours=8760"],
      82_344_732_359.16,
      82_344_732_359.16,
      15_340_770_557.15,
    ],
  ])(
    "%s in two stages has its optimum, wait-and-see and mean values",
    async (name, overrides, optimum, waitAndSee, meanValue) => {
      const { study, process, program } = await modelOf(name, "stages=2", ...overrides);
      expectClose(await optimumOf(program), optimum);
      expectClose(await foreseen(study, meanPath(process)), meanValue);
      const [[first], seconds] = process.nodes.map((node) => node.outcomes.values);
      expectClose(mean(await Promise.all(seconds.map((second) => foreseen(study, [first, second])))), waitAndSee);
    },
  );

  test("new-zealand in two stages has its risk-averse optimum", async () => {
    const { program } = await modelOf("new-zealand", "stages=2", "risk.lambda=0.4", "risk.alpha=0.25");
    expectClose(await optimumOf(program), 42_000_160.38);
  });

  test("new-zealand has its optima for a mean year, 1976 and 2008", async () => {
    const { study, process } = await modelOf("new-zealand");
    expectClose(await foreseen(study, meanPath(process)), 290_688_630.31);
    expectClose(await foreseen(study, yearOf(study, "1976")), 485_868_623.64);
    expectClose(await foreseen(study, yearOf(study, "2008")), 425_084_606.46);
  });

  test("brazil-plants has its optimum for 1951 to 1955, with calendar hours", async () => {
    const study = await studyOf("brazil-plants", "production=constant");
    expectClose(await foreseen(study, yearOf(study, "1951")), 210_375_252_096);
  });

  test("new-zealand's lakes start with 1,515 GWh", async () => {
    const { study, layouts } = await modelOf("new-zealand", "stages=1");
    const mwh = study.system.reservoirs.reduce(
      (sum, { initial }, index) => sum + initial * layouts[0].whole.yields[index],
      0,
    );
    expect(mwh / 1000).toBeCloseTo(1515, 0);
  });

  test.each([
    ["brazil-plants", "historical"],
    ["new-zealand", "par"],
    ["brazil-regions", "lattice"],
  ])("water and energy balance in %s under %s inflows, on a year of the record", async (name, inflows) => {
    const model = await modelOf(name, "stages=6", `inflows.model=${inflows}`);
    const { study } = model;
    const year = yearOf(study, "1982");
    const operations = runMyopically(model, pathOfSeries(model, year));
    for (const operation of operations) expect(worstImbalance(study, operation)).toBeLessThan(1e-4);
    const reservoir = study.system.reservoirs.findIndex((each) => each.name === study.record.names[0]);
    expect(operations[5].inflow[reservoir]).toBeCloseTo(year[5][0], 6);
  });
});
