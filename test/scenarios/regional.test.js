import { describe, expect, test } from "vitest";
import { mean, sampleCorrelation, standardDeviation } from "simple-statistics";
import { randomStream } from "../../dist/src/common/random.js";
import { readCase } from "../../dist/src/formats/case/read-case.js";
import { buildProcess } from "../../dist/src/scenarios/build.js";
import { statesAfter, valuesFrom } from "../../dist/src/scenarios/regional/states.js";
import { describeShared, sharedPath } from "../support/shared.js";
import { normals, pathOf, recordOf, riverRecord } from "./records.js";

const endless = (record) => ({ firstSeason: 1, stages: record.seasonsPerYear, cycleTo: 1 });
const regional = (record, settings, horizon = endless(record)) =>
  buildProcess(record, { model: "regional", ...settings }, horizon, 1);
const column = (path, series) => path.map((values) => values[series]);
const lagCorrelation = (values) => sampleCorrelation(values.slice(1), values.slice(0, -1));

/** Of the mean of a weighted sum, over every run of whole years. */
function spanDeviation(path, weights, seasons, years) {
  const totals = path.map((values) => weights.reduce((sum, weight, series) => sum + weight * values[series], 0));
  const yearly = Array.from({ length: totals.length / seasons }, (_, year) =>
    mean(totals.slice(year * seasons, (year + 1) * seasons)),
  );
  const spans = yearly.slice(years - 1).map((_, start) => mean(yearly.slice(start, start + years)));
  return standardDeviation(spans.filter(Number.isFinite));
}

/** Odd and even sites lie in two basins, each with weather and groundwater of its own. */
function twoBasins(years = 60) {
  const normal = normals(5);
  let [weather, ground] = [0, 0].map(() => [0, 0]);
  return recordOf(years, 12, (_, season) => {
    weather = weather.map((level) => 0.6 * level + 0.8 * normal());
    ground = ground.map((level) => 0.97 * level + 0.15 * normal());
    const flow = (site) => Math.exp(0.25 * (weather[site % 2] + ground[site % 2]) + 0.05 * normal());
    return [0, 1, 2, 3, 4, 5].map((site) => (10 + site) * (2 + Math.sin(season / 2)) * flow(site));
  });
}

describe("the regional model", () => {
  const record = twoBasins();

  test("finds the basins, and keeps the record's means and its deviations over years", async () => {
    const process = await regional(record);
    expect(process.regional.regions.map(({ members }) => members.toSorted().join("")).sort()).toEqual(["024", "135"]);
    const [recorded, drawn] = [record.values.flat(), process.sample(randomStream(1), 12 * 3000)];
    expect(mean(column(drawn, 3)) / mean(column(recorded, 3))).toBeCloseTo(1, 1);
    for (const years of [1, 5]) {
      const [own, model] = [recorded, drawn].map((path) => spanDeviation(path, [1, 1, 1, 1, 1, 1], 12, years));
      expect(Math.abs(model / own - 1)).toBeLessThan(0.1);
    }
  });

  test("gives no negative value, even if the worst outcome comes for ever after a dry start", async () => {
    const { regional: model, wetness } = await regional(record, {
      recent: pathOf(...Array(60).fill([0, 0, 0, 0, 0, 0])),
    });
    let [states, least] = [wetness.initial, Infinity];
    for (let stage = 0; stage < 600; stage++) {
      const season = model.seasons[stage % 12];
      const worst = season.means.map((_, series) => Math.min(...column(season.factors, series)));
      const values = valuesFrom(season, states, worst);
      least = Math.min(least, ...values);
      states = statesAfter(model, season, values, states);
    }
    expect(least).toBeGreaterThanOrEqual(0);
  });

  test("starts from recent inflows, of which one site can speak for its basin", async () => {
    const firstMeans = async (recent) => {
      const { nodes, wetness, regional: model } = await regional(record, { recent });
      expect(nodes).toHaveLength(12);
      return valuesFrom(model.seasons[0], wetness.initial);
    };
    const [normal, dry] = [
      await firstMeans(),
      await firstMeans(pathOf(...Array(6).fill([NaN, NaN, NaN, NaN, 5, NaN]))),
    ];
    expect(dry[0] / normal[0]).toBeLessThan(0.75);
    expect(dry[1] / normal[1]).toBeGreaterThan(0.85);
  });

  test("has no states where the record has no persistence", async () => {
    const normal = normals(2);
    const process = await regional(recordOf(30, 12, () => [10 + normal(), 20 + normal()]));
    expect(process.wetness).toBeUndefined();
    expect(process.nodes[0].outcomes.values).toHaveLength(30);
  });

  test.each([
    ["one year", riverRecord(1, 12, 2)],
    ["three weekly years", riverRecord(3, 52, 3)],
    [
      "a dry season and a constant",
      ((river) => recordOf(12, 12, (year, season) => [season > 6 ? 0 : river.values[year - 1][season - 1][0], 7]))(
        riverRecord(12, 12, 1),
      ),
    ],
  ])("takes a record of %s", async (_, short) => {
    const process = await regional(short, { memories: [1, 4] });
    const values = process.sample(randomStream(1), 600).flatMap((each) => [...each]);
    expect(values.every((value) => value >= 0 && value < 1e4)).toBe(true);
    expect(process.nodes.every(({ outcomes }) => outcomes.values.every((each) => each.every(Number.isFinite)))).toBe(
      true,
    );
  });

  test("goes no lower than a record with negative values", async () => {
    const river = riverRecord(20, 12, 1);
    const lowered = recordOf(20, 12, (year, season) => [river.values[year - 1][season - 1][0] - 15]);
    const least = Math.min(...column((await regional(lowered)).sample(randomStream(1), 6000), 0));
    expect(least).toBeLessThan(0);
    expect(least).toBeGreaterThanOrEqual(Math.min(...column(lowered.values.flat(), 0)));
  });

  test("fills a site's missing decades from its basin, and keeps every year as an outcome", async () => {
    const gappy = recordOf(60, 12, (year, season) =>
      [...record.values[year - 1][season - 1]].map((value, site) => (site === 0 && year <= 40 ? NaN : value)),
    );
    const process = await regional(gappy);
    expect(process.notices.join()).toMatch(/fills 480 gaps/);
    expect(process.nodes[0].outcomes.values).toHaveLength(60);
    const januaries = process.sample(randomStream(1), 12_000).filter((_, stage) => stage % 12 === 0);
    expect(sampleCorrelation(column(januaries, 0), column(januaries, 2))).toBeGreaterThan(0.85);
  });

  test("lets a price persist only as the source of a lattice or tree", async () => {
    const normal = normals(4);
    let level = 0;
    const prices = recordOf(40, 12, () => [Math.exp(0.2 * (level = 0.9 * level + 0.4 * normal()))]);
    prices.roles = [{ kind: "price", mw: 1 }];
    const persistence = (process) => lagCorrelation(column(process.sample(randomStream(1), 6000), 0));
    expect(persistence(await regional(prices))).toBeLessThan(0.2);
    const settings = { model: "lattice", source: "regional", samples: 200 };
    expect(persistence(await buildProcess(prices, settings, endless(prices), 1))).toBeGreaterThan(0.6);
    const tree = await buildProcess(
      prices,
      { ...settings, model: "tree", scenarios: 4 },
      { firstSeason: 1, stages: 3 },
      1,
    );
    expect(tree.tree.sourceSeries).toBe(200);
  });
});

describeShared("on the real records", () => {
  test.each(["brazil-regions", "new-zealand", "brazil-plants"])("%s varies over years as recorded", async (name) => {
    const { record } = (await readCase(sharedPath(`data/${name}`))).study;
    const { seasonsPerYear, roles } = record;
    const drawn = (await regional(record)).sample(randomStream(1), 2000 * seasonsPerYear);
    expect(drawn.every((values) => values.every((value) => value >= 0))).toBe(true);
    const mw = roles.map((role) => role.mw);
    for (const years of [1, 5]) {
      const [own, model] = [record.values.flat(), drawn].map((path) => spanDeviation(path, mw, seasonsPerYear, years));
      expect(Math.abs(model / own - 1)).toBeLessThan(0.1);
    }
  });
});
