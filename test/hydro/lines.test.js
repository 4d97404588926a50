import { Matrix, solve } from "ml-matrix";
import { sum } from "simple-statistics";
import { describe, expect, test } from "vitest";
import { randomStream } from "../../dist/src/common/random.js";
import { fingerprintOf } from "../../dist/src/engine/fingerprint.js";
import { readProblem, train } from "../../dist/src/index.js";
import { smallCase } from "../jobs/result-support.js";
import { describeShared, sharedPath } from "../support/shared.js";
import { expectNear, modelOf, operationOf, thermal } from "./studies.js";

const line = (from, to, maxMw, more) => ({ name: from + to, from, to, reactance: 0.1, maxMw, ...more });
const at = (area, ...unit) => ({ ...thermal(...unit), area });

describe("lines", () => {
  // Of each MW to C, ⅔ take the direct line and ⅓ go round. So AC carries ⅔ a + ⅓ b, with a + b = 150.
  const triangle = (maxMw, more) => ({
    areas: ["A", "B", "C"],
    demand: [[[0, 0, 150]]],
    thermals: [at("A", "Cheap", 500, 10), at("B", "Dear", 500, 40)],
    lines: [line("A", "B", 500), line("C", "B", 500), line("A", "C", maxMw)],
    ...more,
  });

  test("a full line in a loop lifts a price above every unit's cost", async () => {
    // At 80, a = 90 and b = 60. One more MW at C takes 2 from B and 1 less from A; one more on AC swaps 3.
    const operation = await operationOf(triangle(80));
    expectNear(operation.thermalMw, [90, 60]);
    expectNear(operation.lineMw, [10, -70, 80]);
    expectNear(operation.marginalCost, [10, 40, 70]);
    expectNear(operation.lineShadowPrice, [0, 0, 90]);
    // They add up to 80 × 90, and to what the load pays less what the units earn.
    expectNear(operation.lineRent, [300, 2100, 4800]);
  });

  test("a line whose limit is changed to 0 opens its loop", async () => {
    const changes = [{ table: "lines", name: "AC", field: "maxMw", value: 0 }];
    const operation = await operationOf(triangle(80, { changes }));
    expectNear(operation.lineMw, [150, -150, 0]);
    expectNear(operation.marginalCost, [10, 10, 10]);
  });

  test("flows are those of the bus angles, on random networks with islands and parallel circuits", async () => {
    for (let seed = 1; seed <= 10; seed++) {
      const random = randomStream(seed, "lines");
      const pick = (count) => Math.floor(count * random());
      // Even buses and odd ones are two islands, fed at buses 0 and 1.
      const areas = Array.from({ length: 14 }, (_, bus) => (bus === 0 ? "A" : `B${bus}`));
      const joined = (bus) => [bus, (bus % 2) + 2 * pick(bus >> 1)].sort(() => random() - 0.5);
      const ends = [...areas.keys()].slice(2).flatMap((bus) => Array.from({ length: 1 + pick(3) }, () => joined(bus)));
      const lines = ends.map(([from, to], row) =>
        line(areas[from], areas[to], 1e4, { name: `L${row}`, reactance: 0.01 + random() }),
      );
      const mw = areas.map(() => 50 * random());
      const thermals = [at("A", "Even", 1e4, 10), at("B1", "Odd", 1e4, 20)];
      const operation = await operationOf({ areas, demand: [[mw]], thermals, lines });

      const incidence = new Matrix(ends.map(([from, to]) => areas.map((_, bus) => (bus === from) - (bus === to))));
      const reduced = incidence.subMatrix(0, ends.length - 1, 2, areas.length - 1);
      const flowOfAngles = Matrix.diag(lines.map(({ reactance }) => 1 / reactance)).mmul(reduced);
      const angles = solve(reduced.transpose().mmul(flowOfAngles), Matrix.columnVector(mw.slice(2)).neg());
      expectNear(operation.lineMw, flowOfAngles.mmul(angles).to1DArray(), 5);
    }
  });

  test("a case that has none keeps its program", async () => {
    const empty = { lines: [], batteries: [], chronological: true };
    const [plain, declared] = [await modelOf({}), await modelOf(empty)];
    expect(fingerprintOf(declared.program)).toBe(fingerprintOf(plain.program));
  });
});

describe("losses", () => {
  const pair = (demandMw, more) => ({ areas: ["A", "B"], demand: [[demandMw]], ...more });
  const link = (from, to) => ({ name: from + to, from, to, maxMw: 100, cost: 0, loss: 0.1 });

  // The pieces are 10 MW wide. From 40 to 50 MW the loss rises from 0.8 to 1.25, by 0.045 a MW; at 44 it is 0.98.
  test.each([1, -1])("a line loses along its chords, half at each end (direction %i)", async (direction) => {
    const ends = direction > 0 ? ["A", "B"] : ["B", "A"];
    const operation = await operationOf(pair([100, 43.51], { lines: [line(...ends, 80, { resistance: 0.05 })] }));
    expectNear(operation.lineMw, [44 * direction]);
    expectNear(operation.lossMw, [0.49, 0.49]);
    expectNear(operation.thermalMw, [144.49]);
    expectNear(operation.marginalCost, [10, (10 * 1.0225) / 0.9775]);
    expectNear(operation.lineExcessMw, [0.98 - 0.05 * 0.44 * 44]);
    expectNear(operation.burntMw, [0, 0]);
  });

  test("a limit that stands for none does not coarsen the pieces", async () => {
    const operation = await operationOf(pair([0, 80], { lines: [line("A", "B", 1e6, { resistance: 0.01 })] }));
    expect(operation.lineLossMw[0]).toBeCloseTo(0.01 * 0.8032 * 80.32, 2);
  });

  test.each([0, 1])("nor does such a limit on sales, whether or not they pay (%i)", async (pays) => {
    const lines = [line("A", "B", 1e12, { resistance: 0.01 })];
    const markets = [{ name: "Abroad", area: "B", price: pays ? 11 : 1, maxSellMw: 1e12 }];
    const { lineMw, lineLossMw } = await operationOf(pair([0, 80], { lines, markets }));
    expect(lineMw[0]).toBeGreaterThan(pays ? 300 : 80);
    expect(Math.abs(lineLossMw[0] / (1e-4 * lineMw[0] ** 2) - 1)).toBeLessThan(0.013);
  });

  test("a link's limit holds for what is sent", async () => {
    const thermals = [at("A", "Cheap", 500, 10), at("B", "Dear", 500, 40)];
    const full = await operationOf(pair([0, 120], { thermals, links: [link("A", "B")] }));
    expectNear(full.thermalMw, [100, 30]);
    expectNear(full.lossMw, [0, 10]);
    const free = await operationOf(pair([0, 45], { thermals, links: [link("A", "B")] }));
    expectNear(free.marginalCost, [10, 10 / 0.9]);
  });

  test("a surplus that has no other way out is burnt, and counted", async () => {
    const surplus = (mw, more) =>
      pair([100, 0], { thermals: [at("A", "Must", 100 + mw, 10, { minMw: 100 + mw })], ...more });
    // 50 MW go out, 45 come back, and 40.5 arrive.
    const circling = await operationOf(surplus(9.5, { links: [link("A", "B"), link("B", "A")] }));
    expectNear(circling.linkMw, [50, 45]);
    expect(sum([...circling.burntMw])).toBeCloseTo(9);
    // 1 MW flows to bear B's half of the 2 that are lost, and needs 0.005 of them.
    const heating = await operationOf(surplus(2, { lines: [line("A", "B", 80, { resistance: 0.05 })] }));
    expect(sum([...heating.burntMw])).toBeCloseTo(1.995);
  });
});

test("three buses meet the value that HydroPowerModels.jl publishes", async () => {
  const means = [80, 70, 60, 50, 40, 30, 20, 30, 40, 50, 60, 70];
  // Ten years give the chances 0.3, 0.4 and 0.3.
  const factors = [1.5, 1.5, 1.5, 1, 1, 1, 1, 0.5, 0.5, 0.5];
  const inflows = factors.flatMap((factor, year) =>
    means.map((mean, at) => `${2000 + year},${at + 1},${factor * mean}`),
  );
  const input = smallCase({
    "study.yaml": "format: 1\nname: Three buses\nstart: 2030-01-01\nstep: month\nstages: 60\nhours: 1\n",
    "demand.csv": `season,One,Two,Three\n${means.map((_, at) => `${at + 1},0,0,100\n`).join("")}`,
    "deficit.csv": null,
    "thermals.csv": "name,area,max_mw,cost\nDear,Three,50,100\nCheap,Two,100,20\n",
    "reservoirs.csv": "name,unit,min,max,initial\nLake,hm3,0,0.54,0.18\n",
    "plants.csv": "name,area,reservoir,max_mw,productivity\nDam,One,Lake,80,1\n",
    "lines.csv": "name,from,to,reactance,max_mw\nA,One,Three,1,100\nB,Three,Two,0.5,65\nC,One,Two,1,25\n",
    "inflows.csv": `year,season,Lake\n${inflows.join("\n")}\n`,
  });
  const { bound } = await train(await readProblem(input), { workers: 1 });
  expect(Math.abs(bound - 59_357.12)).toBeLessThan(10);
});

describeShared("Bolivia, with its network", () => {
  test.each([
    [2, "extensive", 5_722_464.4],
    [2, "sddp", 5_722_464.4],
    [3, "benders", 8_724_335.38],
  ])("%i stages by %s", async (stages, method, optimum) => {
    const problem = await readProblem(sharedPath("data/bolivia"), { set: { stages } });
    expect((await train(problem, { method, workers: 1 })).bound).toBeCloseTo(optimum, 1);
  });
});
