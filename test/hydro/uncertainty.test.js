import { describe, expect, test } from "vitest";
import { pathOfSeries } from "../../dist/src/hydro/paths.js";
import { translateProcess } from "../../dist/src/hydro/translate.js";
import { minimize } from "../../dist/src/lp/highs.js";
import { LinearProgramBuilder } from "../../dist/src/lp/linear-program.js";
import {
  expectNear,
  expectThousands,
  lake,
  modelOf,
  optimumOf,
  plant,
  processOf,
  runMyopically,
  smallStudy,
  thermal,
} from "./studies.js";

// A run-of-river site: a stage costs 1,000, 600, 400 or 0 thousand, with a mean of 500.
const fourYears = { years: [0, 40, 60, 100].map((inflow) => ({ Lake: [inflow] })), reservoirs: [lake({ max: 0 })] };

describe("stages", () => {
  test("stage 1 is random unless first_inflow is given, and later stages are discounted", async () => {
    const parts = { ...fourYears, demand: [100, 100, 100], settings: { discount: 0.5 } };
    await expectThousands(parts, 500 + 250 + 125);
    await expectThousands({ ...parts, reservoirs: [lake({ max: 0, firstInflow: 90 })] }, 100 + 250 + 125);
  });

  test("a first inflow reaches a reservoir that has no series", async () => {
    const reservoirs = [lake({ firstInflow: 0 }), lake({ name: "Tarn", max: 0, firstInflow: 30, spillsTo: "Lake" })];
    await expectThousands({ demand: [100, 100], reservoirs }, 1700);
  });

  test("equal stages share templates and noises", async () => {
    const study = smallStudy({ ...fourYears, settings: { start: "2023-01-01", stages: 36, hours: undefined } });
    study.system.demand = { by: "season", mw: Array.from({ length: 12 }, (_, season) => [[100 + season]]) };
    const { process } = await modelOf({ ...fourYears, demand: Array(36).fill(0) });
    const { program } = translateProcess(study, process);
    // February 2024 is longer than the other two.
    expect([program.templates.length, program.noises.length]).toEqual([13, 12]);
  });

  test("a cyclic study leads back to the start of its last year", async () => {
    const parts = { ...fourYears, demand: Array(14).fill(100), settings: { cyclic: true, discount: 0.9 } };
    expect((await modelOf(parts)).program.nodes[13].successors).toEqual([{ node: 2, probability: 1 }]);
    await expect(modelOf({ ...parts, settings: { cyclic: true } })).rejects.toThrow(/discount below 1/);
    await expect(modelOf({ ...parts, demand: [100] })).rejects.toThrow(/set stages to 12 or more/);
  });
});

describe("risk", () => {
  const withRisk = (risk) => ({ ...fourYears, demand: [100, 100], settings: { risk } });

  test("CVaR weighs a random first stage too, and may vary by stage", async () => {
    // The worst half averages 800, and the worst quarter is 1,000.
    await expectThousands(withRisk({ measure: "cvar", lambda: 0.5, alpha: 0.5 }), 650 + 650);
    await expectThousands(withRisk({ measure: "cvar", lambda: [0, 0.2], alpha: [0.5, 0.25] }), 500 + 600);
  });

  test("the worst case takes the driest year in each stage", async () => {
    await expectThousands(withRisk({ measure: "worst" }), 2000);
  });

  test("the entropic measure reaches the root and every node with a future", async () => {
    const { program } = await modelOf(withRisk({ measure: "entropic", gamma: 1e-6 }));
    const entropic = { kind: "entropic", gamma: 1e-6 };
    expect([program.rootRisk, ...program.nodes.map((node) => node.risk)]).toEqual([entropic, entropic, undefined]);
  });
});

const driven = {
  thermals: [thermal("Gas", 90, 10)],
  deficit: [
    { depth: 0.1, cost: 100 },
    { depth: 1, cost: 1000 },
  ],
  renewables: [{ name: "Wind", area: "A", maxMw: 40 }],
  drivers: [
    { series: "load", table: "demand", name: "A" },
    { series: "breeze", table: "renewables", name: "Wind" },
    { series: "fuel", table: "thermals", name: "Gas" },
  ],
  years: [
    { Lake: [0], load: [1.2], breeze: [0.25], fuel: [2] },
    { Lake: [0], load: [0.8], breeze: [1], fuel: [1] },
  ],
};

test("demand, wind and fuel price may be random", async () => {
  // One year: 120 MW from 10 of wind, 90 of gas at 20, and tiers of 12 and 8. The other: 40 of gas at 10.
  await expectThousands(driven, (1800 + 1200 + 8000 + 400) / 2);
});

test("a series from outside the record is simulated as given", async () => {
  const model = await modelOf(driven);
  const [operation] = runMyopically(model, pathOfSeries(model, [Float64Array.of(5, 0.5, 0.5, 3)]));
  expectNear(
    [operation.inflow[0], operation.demandMw[0], operation.renewableMw[0], operation.curtailedMw[0]],
    [5, 50, 20, 0],
  );
  expectNear([operation.cost, operation.costs[0]], [25 * 30_000, 25 * 30_000]);
});

test("a reader that overwrites leaves nothing of the stage before", async () => {
  const model = await modelOf({ ...driven, demand: [200, 50] });
  const path = pathOfSeries(model, [Float64Array.of(0, 1, 1, 2), Float64Array.of(5, 1, 0.5, 3)]);
  expect(runMyopically(model, path, { overwrite: true })[1]).toEqual(runMyopically(model, path)[1]);
});

test("each node of a lattice draws from its own outcomes", () => {
  // Stage 1 is dry. It stays dry (0 or 20) with a chance of 0.75, and otherwise turns wet (100).
  const table = (...inflows) => ({
    values: inflows.map((inflow) => Float64Array.of(inflow)),
    probabilities: Float64Array.from(inflows, () => 1 / inflows.length),
  });
  const successors = [
    { node: 1, probability: 0.75 },
    { node: 2, probability: 0.25 },
  ];
  const nodes = [
    { name: "start", stage: 1, outcomes: table(0), successors },
    { name: "dry", stage: 2, outcomes: table(0, 20), successors: [] },
    { name: "wet", stage: 2, outcomes: table(100), successors: [] },
  ];
  const { program } = translateProcess(smallStudy({ demand: [100, 100] }), processOf(["Lake"], nodes));
  return expect(optimumOf(program)).resolves.toBeCloseTo(1000 * (1000 + 0.75 * 900));
});

describe("lags", () => {
  // "Lake" has three lags, "Tarn" none, and "load" one; the weights differ by stage.
  const names = ["Lake", "Tarn", "load"];
  const states = [
    [0, 1],
    [0, 2],
    [0, 3],
    [2, 1],
  ].map(([series, lag]) => ({ series, lag }));
  const weightsIn = (stage) => [0.5, 0.1 * stage, -0.15, 0.5];
  const outcomes = [
    [5, 20, 0.6],
    [40, 2, 0.4],
  ];
  const stages = 4;
  const parts = {
    demand: Array(stages).fill(100),
    thermals: [thermal("Coal", 30, 10)],
    deficit: [
      { depth: 0.1, cost: 50 },
      { depth: 1, cost: 200 },
    ],
    reservoirs: [lake({ max: 40, initial: 20 }), lake({ name: "Tarn", max: 0, spillsTo: "Lake" })],
    drivers: [{ series: "load", table: "demand", name: "A" }],
  };

  function laggedProcess(constants = outcomes) {
    const table = { values: constants.map((row) => Float64Array.from(row)), probabilities: Float64Array.of(0.5, 0.5) };
    const nodes = Array.from({ length: stages }, (_, index) => ({
      name: `stage ${index + 1}`,
      stage: index + 1,
      outcomes: table,
      lagWeights: Float64Array.from(weightsIn(index + 1)),
      successors: index + 1 < stages ? [{ node: index + 1, probability: 1 }] : [],
    }));
    return processOf(names, nodes, { states, initial: Float64Array.of(30, 10, 50, 1.1) });
  }

  /** The same problem with every history worked out beforehand, and so without lag states. */
  function unrolledOptimum() {
    const lp = new LinearProgramBuilder();
    const grow = (stage, chance, volume, inflows, load) => {
      for (const [lakeNoise, tarn, loadNoise] of stage <= stages ? outcomes : []) {
        const inflow = lakeNoise + inflows.reduce((sum, earlier, lag) => sum + weightsIn(stage)[lag] * earlier, 0);
        const demand = 100 * (loadNoise + 0.5 * load);
        const supply = (upper, price) => [lp.addColumn("", { upper, cost: (1000 * price * chance) / 2 }), 1];
        const [end, hydro] = [lp.addColumn("", { upper: 40 }), supply(1000, 0)];
        lp.addRow("", [hydro, supply(30, 10), supply(0.1 * demand, 50), supply(demand, 200)], { equals: demand });
        lp.addRow("", [[end, 1], [volume, -1], hydro], { upper: inflow + tarn });
        grow(stage + 1, chance / 2, end, [inflow, inflows[0], inflows[1]], demand / 100);
      }
    };
    grow(1, 1, lp.addColumn("", { lower: 20, upper: 20 }), [30, 10, 50], 1.1);
    return minimize(lp.build()).objective;
  }

  test("series of different orders match an extensive form written without states", async () => {
    const { program } = translateProcess(smallStudy(parts), laggedProcess());
    expect((await optimumOf(program)) / unrolledOptimum()).toBeCloseTo(1, 9);
  });

  test("a negative inflow is made up at a price above any water value, and no more than that", () => {
    // The inflow is −60 + 15 + 1 − 7.5 = −51.5, against 20 GWh stored.
    const model = translateProcess(smallStudy(parts), laggedProcess([[-60, 0, 0.45], outcomes[1]]));
    const [operation] = runMyopically(model, [{ node: 0, values: model.program.noises[0].values }]);
    expectNear([operation.inflow[0], operation.artificialInflow[0], operation.deficitMw[0]], [-51.5, 31.5, 70]);
  });

  test("a fuel price with lags is refused", () => {
    const study = smallStudy({
      ...parts,
      plants: [plant()],
      drivers: [{ series: "load", table: "thermals", name: "Coal" }],
    });
    expect(() => translateProcess(study, laggedProcess())).toThrow(/cost of "Coal".*lattice or tree/);
  });
});
