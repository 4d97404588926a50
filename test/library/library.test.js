import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import * as library from "../../dist/src/index.js";
import { forebay, scratchFolder } from "../support/command.js";
import { longTest } from "../support/long.js";

const { cycle, InfeasibleError, InputError, loadPolicy, Model, readProblem, train, UnboundedError } = library;
const EXAMPLE = fileURLToPath(new URL("../../data/example", import.meta.url));
const ALONE = { workers: 1 };

/** Stock costs 1 in stage 1, and a shortfall 3 in stage 2. The future cost is 1.5 (10 − x)⁺ + 1.5 (20 − x)⁺. */
const newsvendor = ({ price = 3, mostLate = Infinity, ...options } = {}) =>
  new Model({ stages: 2, ...options }, (stage) => {
    if (stage.number === 1) return stage.objective(stage.state("stock", { max: 100 }).out);
    const late = stage.variable("late", { max: mostLate });
    stage.constraint("demand", late.plus(stage.incoming("stock")).atLeast(stage.random({ demand: [10, 20] }).demand));
    stage.objective(late.times(price));
  });

const policyOf = async (model, options) => (await train(model, { ...ALONE, ...options })).policy;
const bytesIn = (folder) => readFileSync(join(folder, "policy.forebay")).toString("base64");

async function bytesOf(policy) {
  const folder = scratchFolder();
  await policy.save(folder);
  return bytesIn(folder);
}

test("the package exports these names, and a policy shows nothing of the engine", async () => {
  const values =
    `ForebayError InfeasibleError InputError Model NumericalError UnboundedError cycle loadPolicy markovChain
    readProblem scenarioTree sum train`.split(/\s+/);
  const types = `Expression FutureCost Graph InputProblem LoadOptions MeasureName MeasureOptions Measures ModelOptions
    Operand Policy Problem Progress ReadOptions Relation RiskSetting RunOptions ScenarioStep SimulateOptions
    SimulatedPath Simulation Situation Stage StageSolution State Status TrainOptions Training Tree VariableOptions`;
  expect(Object.keys(library).sort()).toEqual(values);
  const declared = readFileSync(new URL("../../dist/src/index.d.ts", import.meta.url), "utf8");
  const names = [...declared.matchAll(/\{(.*?)\}/g)].flatMap(([, list]) => list.replaceAll("type ", "").match(/\w+/g));
  expect(names.sort()).toEqual([...values, ...types.split(/\s+/)].sort());
  expect(Object.keys(await policyOf(newsvendor()))).toEqual([]);
});

test("the future cost and its slope are before the discount, and 0 after the last stage", async () => {
  // Discounted by a half, stock beyond 10 is not worth its cost: 10 + 0.5 × 15.
  const { bound, policy } = await train(newsvendor({ discount: 0.5 }), ALONE);
  expect(bound).toBeCloseTo(17.5, 9);
  expect(policy.futureCost("1", { stock: 15 })).toEqual({
    value: expect.closeTo(7.5, 9),
    slopes: { stock: expect.closeTo(-1.5, 9) },
  });
  expect(policy.futureCost("2", {})).toEqual({ value: 0, slopes: {} });
});

test("a state with no feasible future costs infinitely much, and has no decision", async () => {
  const policy = await policyOf(newsvendor({ mostLate: 5, price: 1 }));
  expect(policy.futureCost("1", { stock: 14 }).value).toBe(Infinity);
  expect(policy.futureCost("1", { stock: 15 }).value).toBeCloseTo(2.5, 9);
  const situation = { node: "2", state: { stock: 14 }, random: { demand: 20 } };
  await expect(policy.decide(situation)).rejects.toThrow(InfeasibleError);
});

test("a decision before the outcome does not depend on it", async () => {
  const model = new Model({ stages: 1, initial: { stock: 4 } }, (stage) => {
    const [order, late] = [stage.variable("order", { beforeOutcome: true }), stage.variable("late")];
    const { demand } = stage.random({ demand: [10, 20] });
    stage.constraint("demand", order.plus(late, stage.incoming("stock")).atLeast(demand));
    stage.objective(order.plus(late.times(3)));
  });
  const policy = await policyOf(model);
  const solved = async (demand, state) => {
    const { values, objective } = await policy.decide({ state, random: { demand } });
    return [values.order, objective].map((value) => Number(value.toFixed(6)));
  };
  expect(await solved(10)).toEqual([16, 16]);
  expect(await solved(25)).toEqual([16, 31]);
  expect(await solved(10, { stock: 6 })).toEqual([14, 14]);
});

test("a cycle's bound is its geometric series", async () => {
  const model = new Model({ stages: cycle(1), discount: 0.5 }, (stage) =>
    stage.objective(stage.variable("x", { min: 3 })),
  );
  expect((await train(model, { ...ALONE, iterations: 40 })).bound).toBeCloseTo(6, 6);
});

test("a user's risk measure that is the worst case gives the worst case", async () => {
  const weigh = (costs) => ({ weights: costs.map((_, k) => +(k === costs.indexOf(Math.max(...costs)))) });
  // At 1.5 a unit the mean stocks 10 and pays 17.5; the worst case stocks 20.
  for (const method of ["sddp", "benders", "extensive"]) {
    const { bound } = await train(newsvendor({ price: 1.5, risk: { kind: "custom", weigh } }), { method, workers: 2 });
    expect(bound).toBeCloseTo(20, 6);
  }
  const spoilt = newsvendor({ risk: { kind: "custom", weigh: () => ({ weights: [1, 1] }) } });
  await expect(train(spoilt)).rejects.toThrow(/summing to 1/);
  expect(() => newsvendor({ risk: { kind: "custom" } })).toThrow(/needs a function/);
  expect(() => newsvendor({ risk: { kind: "worst", alpha: 0.1 } })).toThrow(/has no "alpha"/);
});

test("5 + 5 iterations through a file equal 10, and resuming leaves the earlier policy alone", async () => {
  const [problem, folder] = [await readProblem(EXAMPLE, { set: { stages: 4 } }), scratchFolder()];
  await (await policyOf(problem, { method: "sddp", iterations: 5 })).save(folder);
  const resume = await loadPolicy(problem, folder);
  const resumed = await policyOf(problem, { resume, iterations: 10 });
  expect(
    (await bytesOf(resumed)) === (await bytesOf(await policyOf(problem, { method: "sddp", iterations: 10 }))),
  ).toBe(true);
  expect((await bytesOf(resume)) === bytesIn(folder)).toBe(true);
}, 60_000);

longTest(
  "the library and the command give the same policy and the same simulation",
  async () => {
    const [trained, simulated] = [scratchFolder(), scratchFolder()];
    const flags = ["--set", "stages=4", "--seed", 7, "--workers", 1, "--json"];
    const { json } = await forebay("train", EXAMPLE, "--out", trained, "--method", "sddp", "--iterations", 5, ...flags);
    const problem = await readProblem(EXAMPLE, { set: { stages: 4 }, seed: 7 });
    const { bound, policy } = await train(problem, { ...ALONE, method: "sddp", iterations: 5 });
    expect(bound).toBe(json.bound);
    expect((await bytesOf(policy)) === bytesIn(trained)).toBe(true);
    const run = await forebay(
      "simulate",
      EXAMPLE,
      "--policy",
      trained,
      "--out",
      simulated,
      "--simulations",
      20,
      ...flags,
    );
    expect((await policy.simulate({ ...ALONE, count: 20 })).mean).toBe(run.json.simulation.mean);
  },
  60_000,
);

test("a case's simulated path can be given back, as a scenario or one decision at a time", async () => {
  const problem = await readProblem(EXAMPLE, { set: { stages: 3 } });
  const policy = await policyOf(problem, { method: "sddp", iterations: 3 });
  let path;
  await policy.simulate({ ...ALONE, count: 1, onPath: (given) => (path = given) });
  const scenario = path.stages.map(({ node, random }) => ({ node, random }));
  const replayed = await policy.simulate({ ...ALONE, scenarios: [scenario] });
  expect(replayed).toMatchObject({ mean: expect.closeTo(path.objective, 2), stdError: null, interval: null });
  const last = await policy.decide({ ...scenario[2], state: path.stages[1].state });
  expect(last.objective).toBeCloseTo(path.stages[2].objective, 2);
  expect(Object.keys(problem.initial)).toEqual(problem.nodes[0].states);
}, 60_000);

test("a loaded policy gives the measures, unless it is of other numbers", async () => {
  const folder = scratchFolder();
  await (await policyOf(newsvendor())).save(folder);
  // Stocking 20 costs 20, foresight 15, and stocking the mean 15 + 7.5.
  const { rp, evpi, vss, exact } = await (await loadPolicy(newsvendor(), folder)).measure(ALONE);
  expect([rp, evpi, vss, exact]).toEqual([...[20, 5, 2.5].map((value) => expect.closeTo(value, 6)), true]);
  const other = newsvendor({ price: 4 });
  await expect(loadPolicy(other, folder)).rejects.toThrow(/trained on other numbers.*`whatIf`/);
  const whatIf = await loadPolicy(other, folder, { whatIf: true });
  expect((await whatIf.simulate({ ...ALONE, count: 2 })).caveats.join()).toMatch(/proves no bound/);
  await expect(whatIf.measure()).rejects.toThrow(/not trained on this problem/);
  await expect(train(other, { ...ALONE, resume: whatIf })).rejects.toThrow(/false bound/);
});

test("a policy of another seed's tree is refused", async () => {
  const [set, folder] = [{ stages: 3, "inflows.model": "tree", "inflows.scenarios": 4 }, scratchFolder()];
  await (await policyOf(await readProblem(EXAMPLE, { set, seed: 2 }), { iterations: 1 })).save(folder);
  await expect(loadPolicy(await readProblem(EXAMPLE, { set }), folder)).rejects.toThrow(/\{ seed: 2 \}/);
}, 60_000);

test("an abort leaves a usable policy after the progress seen, and rejects a simulation", async () => {
  const [controller, seen] = [new AbortController(), []];
  const onProgress = (progress) => seen.push(progress) === 2 && controller.abort();
  const { signal } = controller;
  const options = { ...ALONE, method: "sddp", iterations: 100, onProgress, signal };
  const { status, iterations, bound, policy } = await train(newsvendor(), options);
  expect([status, iterations, bound]).toEqual(["interrupted", 2, seen[1].bound]);
  expect(Object.keys(seen[0])).toEqual(["iteration", "bound", "upperBound", "solves", "seconds"]);
  expect((await policy.simulate({ ...ALONE, count: 3 })).count).toBe(3);
  await expect(policy.simulate({ ...ALONE, signal })).rejects.toBe(signal.reason);
  await expect(policy.measure({ ...ALONE, signal })).rejects.toBe(signal.reason);
});

test("errors keep their class across threads, and a callback's own comes out as it is", async () => {
  await expect(train(newsvendor({ price: -1 }), { workers: 2 })).rejects.toThrow(UnboundedError);
  const fault = new RangeError("mine");
  const onProgress = () => {
    throw fault;
  };
  await expect(train(newsvendor(), { ...ALONE, onProgress })).rejects.toBe(fault);
}, 60_000);

test.each([
  [() => train(newsvendor(), { timeLimitSecond: 1 }), /Did you mean "timeLimitSeconds"/],
  [() => train(newsvendor(), { gap: NaN }), /gap of train is NaN; give a fraction/],
  [() => train(newsvendor(), { iterations: -1 }), /is -1; give a whole number of at least 0/],
  [() => train(newsvendor(), { iterations: "5" }), /is '5'/],
  [() => train(newsvendor(), { resume: {} }), /give a policy/],
  [() => train(newsvendor(), null), /must be an object/],
  [() => train(newsvendor(), { ...ALONE, stopWhen: async () => false }), /may not be async/],
  [() => train(newsvendor({ stages: 1 }), { ...ALONE, integerCuts: "lagrangian" }), /for `integerCuts` to act on/],
  [() => train("case"), /needs a Model/],
  [() => readProblem(EXAMPLE, { set: { risk: { lambda: 1 } } }), /by dotted key/],
  [() => readProblem(), /needs a path/],
  [(policy) => policy.simulate({ count: 0 }), /at least 1/],
  [(policy) => policy.simulate({ scenarios: [] }), /a list of scenarios/],
  [(policy) => policy.simulate({ ...ALONE, scenarios: [[{}]], count: 2 }), /Leave out count/],
  [(policy) => policy.simulate({ ...ALONE, scenarios: "record" }), /Only a case/],
  [(policy) => policy.decide({ node: "2", random: { demand: 1 } }), /finite number for "stock"/],
  [(policy) => policy.decide({ node: "2", state: { stock: 1 } }), /finite number for "demand"/],
  [async (policy) => policy.futureCost(1, { stock: 1 }), /as text, such as "1"/],
  [async (policy) => policy.futureCost("1", { stok: 1 }), /Did you mean "stock"/],
])("mistake %# is named", async (call, message) => {
  const error = await call(await policyOf(newsvendor())).catch((caught) => caught);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});
