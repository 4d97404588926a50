/** Make-up inflow covers a model's negative inflow, and nothing else. Stages last 1,000 hours, so 1 MW is 1 GWh. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { InfeasibleError } from "../../dist/src/common/errors.js";
import { simulate } from "../../dist/src/engine/simulation/simulate.js";
import { train } from "../../dist/src/engine/train.js";
import { plannedInflowCaveats } from "../../dist/src/formats/results/artificial-inflow.js";
import { leastLagEffects } from "../../dist/src/hydro/lag-effects.js";
import { operationReader } from "../../dist/src/hydro/operation.js";
import { pathOfSeries, withExactMakeUp } from "../../dist/src/hydro/paths.js";
import { translateProcess } from "../../dist/src/hydro/translate.js";
import { withSession } from "../../dist/src/parallel/session.js";
import { outcomeValues } from "../../dist/src/program/program.js";
import { equallyLikely } from "../../dist/src/scenarios/process.js";
import { expectNear, lake, optimumOf, processOf, runMyopically, smallStudy, thermal } from "./studies.js";
import { seedCount } from "../support/long.js";

const RUNS = seedCount(25);

/** One series, with weights and outcomes by stage. */
function modelWith({ weights, outcomes, initial, name = "Lake", cycles = false }, parts, options) {
  const tables = new Map(outcomes.map((row) => [row, equallyLikely(row.map((value) => Float64Array.of(value)))]));
  const nodes = outcomes.map((row, index) => ({
    name: `stage ${index + 1}`,
    stage: index + 1,
    outcomes: tables.get(row),
    lagWeights: Float64Array.from(weights[index % weights.length]),
    successors: index + 1 < outcomes.length || cycles ? [{ node: (index + 1) % outcomes.length, probability: 1 }] : [],
  }));
  const states = initial.map((_, index) => ({ series: 0, lag: index + 1 }));
  const process = processOf([name], nodes, { states, initial: Float64Array.from(initial) });
  return translateProcess(smallStudy({ demand: outcomes.map(() => 100), ...parts }), process, options);
}

const leastEffectsOf = ({ process, program, layouts }) =>
  leastLagEffects(process, (node) => layouts[program.nodes[node].template].series, program.initialState).map(
    ([least]) => least,
  );

function operationsOf(model) {
  return withSession(model.program, { workers: 1 }, async (session) => {
    const { policy } = await train(session, { method: "sddp", iterations: 20 });
    const [read, operations] = [operationReader(model), []];
    await simulate(session, policy, { count: 40, onPath: ({ stages }) => operations.push(...stages.map(read)) });
    return operations;
  });
}

test("the least effect of the past is the least over all paths, with weights of either sign", () => {
  const weights = fc.array(fc.integer({ min: -12, max: 12 }), { minLength: 3, maxLength: 3 });
  const row = fc.array(fc.integer({ min: -50, max: 50 }), { minLength: 1, maxLength: 3 });
  const seasons = (each) => fc.array(each, { minLength: 1, maxLength: 3 });
  const property = fc.property(seasons(weights), seasons(row), (tenths, rows) => {
    const law = {
      weights: tenths.map((each) => each.map((weight) => weight / 10)),
      outcomes: Array.from({ length: 7 }, (_, stage) => rows[stage % rows.length]),
      initial: [30, -10, 20],
    };
    let pasts = [law.initial];
    const expected = law.outcomes.map((outcomes, stage) => {
      const effectOf = (past) =>
        past.reduce((sum, value, lag) => sum + value * law.weights[stage % tenths.length][lag], 0);
      const least = Math.min(...pasts.map(effectOf));
      pasts = pasts.flatMap((past) => outcomes.map((outcome) => [effectOf(past) + outcome, past[0], past[1]]));
      return least;
    });
    expectNear(leastEffectsOf(modelWith(law)), expected);
  });
  fc.assert(property, { seed: 1, numRuns: RUNS });
});

test("around a cycle, it is that of an endless drought", () => {
  // x = 0.9 x − 5 settles at −50.
  const law = { weights: [[0.9]], outcomes: Array(2).fill([-5, 20]), initial: [40], cycles: true };
  expectNear(leastEffectsOf(modelWith(law)), [-45, -45]);
});

test("it does not rescue a case that lacks water, even where inflows can be negative", async () => {
  // The driest path brings 10, 0 (for −15) and 0 (for −27.5), and gas leaves 20 GWh to find in each stage.
  const law = { weights: [[0.5]], outcomes: [[0], [-20, 60], [-20, 60]], initial: [20] };
  const optimumWith = (initial) =>
    optimumOf(modelWith(law, { thermals: [thermal("Gas", 80, 10)], reservoirs: [lake({ initial })] }).program);
  await expect(optimumWith(49)).rejects.toThrow(InfeasibleError);
  await expect(optimumWith(51)).resolves.toBeGreaterThan(0);
});

test("a price that the case sets buys any amount", async () => {
  const reservoirs = [lake({ artificialInflowCost: 70_000 })];
  const law = { weights: [[0.5]], outcomes: [[0]], initial: [20] };
  const { program } = modelWith(law, { thermals: [thermal("Gas", 80, 10)], reservoirs });
  expect(await optimumOf(program)).toBeCloseTo(80 * 10_000 + 10 * 70_000);
});

test("a terminal policy that prizes water buys none", async () => {
  // Water is worth 5 million a GWh at the end. All 50 stored are kept, and the inflow of −10 is taken from them.
  const cut = { intercept: 5e8, slopes: Float64Array.of(-5e6), state: Float64Array.of(0), iteration: 1 };
  const terminalCuts = { stateNames: ['volume of "Lake" (GWh)'], cuts: [cut] };
  const law = { weights: [[0.5]], outcomes: [[-20]], initial: [20] };
  const { program } = modelWith(law, { reservoirs: [lake({ initial: 50 })] }, { terminalCuts });
  expect(await optimumOf(program)).toBeCloseTo(100 * 10_000 + 5e8 - 40 * 5e6);
});

test("a policy's decisions never take more than the inflow lacks, however cheap the make-up", async () => {
  // After a wet stage 1 the inflow of stage 2 is 20, though with the same outcome it could have been −30.
  const model = modelWith({ weights: [[0.5]], outcomes: [[0, 100], [-30]], initial: [0] });
  for (const { cost, makeUps } of model.program.templates) cost[makeUps[0].column] = 1;
  const operations = await operationsOf(model);
  const pairs = new Set(operations.map(({ inflow, artificialInflow }) => `${inflow[0]} ${artificialInflow[0]}`));
  expect(pairs).toEqual(new Set(["0 0", "100 0", "-30 30", "20 0"]));
});

test("another solver gets the exact limit along a path, or says that its plan exceeds it", () => {
  // After a wet stage 1 the inflow is 20, and the 30 that it could have lacked are bought if they are cheap.
  const model = modelWith({ weights: [[0.5]], outcomes: [[0, 100], [-30]], initial: [0] });
  const { templates, nodes, noises } = model.program;
  for (const { cost, makeUps } of templates) cost[makeUps[0].column] = 1;
  const path = [1, 0].map((outcome, node) => ({
    node,
    outcome,
    values: outcomeValues(noises[nodes[node].noise], outcome),
  }));
  const caveatsOf = (steps) =>
    plannedInflowCaveats(
      model,
      runMyopically(model, steps).map((operation) => ({ operation, probability: 0.5 })),
    );
  expect(caveatsOf(path)).toEqual([
    expect.stringMatching(/on average 15 GWh/),
    expect.stringMatching(/In 1 of its nodes/),
  ]);
  expect(caveatsOf(withExactMakeUp(model, path))).toEqual([]);
});

test("a given series is covered, though it lies below all that the model can give", () => {
  const model = modelWith({ weights: [[0.5]], outcomes: [[10]], initial: [0] });
  model.process.follow = (series) => series.map((values) => ({ node: 0, values, outcome: values }));
  const [operation] = runMyopically(model, pathOfSeries(model, [Float64Array.of(-7)]));
  expectNear(operation.artificialInflow, [7]);
});

test("nor is a renewable's output invented", async () => {
  const parts = (gasMw) => ({
    thermals: [thermal("Gas", gasMw, 10)],
    renewables: [{ name: "Wind", area: "A", maxMw: 100 }],
    drivers: [{ series: "wind", table: "renewables", name: "Wind" }],
  });
  const law = { name: "wind", weights: [[0.5]], outcomes: [[-0.4, 0.4]], initial: [0.2] };
  await expect(optimumOf(modelWith(law, parts(99)).program)).rejects.toThrow(InfeasibleError);
  await expect(optimumOf(modelWith(law, parts(100)).program)).resolves.toBeGreaterThan(0);
});
