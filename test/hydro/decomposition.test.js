/** Cuts must be valid for every kind of state that a stage has, so decomposition must meet the extensive form. */
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { cutsOf, stateNamesOf } from "../../dist/src/engine/future-cost.js";
import { simulate } from "../../dist/src/engine/simulation/simulate.js";
import { train } from "../../dist/src/engine/train.js";
import { readCase } from "../../dist/src/formats/case/read-case.js";
import { operationReader } from "../../dist/src/hydro/operation.js";
import { translateStudy } from "../../dist/src/hydro/translate.js";
import { withSession } from "../../dist/src/parallel/session.js";
import { lake, modelOf, optimumOf, thermal, worstImbalance } from "./studies.js";

const example = fileURLToPath(new URL("../../data/example", import.meta.url));

const trained = (program, options) => withSession(program, { workers: 1 }, (session) => train(session, options));

async function exampleModel(settings, edit = () => {}) {
  const { study } = await readCase(example, { stages: "4", ...settings });
  edit(study.system);
  return translateStudy(study, { seed: 1 });
}

const par = { "inflows.model": "par", "inflows.outcomes": "3" };
const tree = { "inflows.model": "tree", "inflows.scenarios": "4" };

test.each([
  ["head and lags", par],
  ["lags under CVaR", { ...par, "risk.lambda": "0.5", "risk.alpha": "0.4" }],
  ["a lattice", { "inflows.model": "lattice", "inflows.nodes": "2", "inflows.outcomes": "2" }],
  ["yearly hours", par, ({ thermals }) => Object.assign(thermals[1], { maxHours: 6000, maxHoursCost: 4000 })],
  [
    "mean hours on a tree",
    tree,
    ({ thermals }) => Object.assign(thermals[3], { minMeanHours: 900, maxMeanHours: 1500 }),
  ],
  [
    "mean hours on a chain",
    { ...par, stages: "3", "inflows.outcomes": "2" },
    ({ thermals }) => Object.assign(thermals[1], { maxMeanHours: 6000 }),
  ],
])("with %s, both methods meet the extensive form", async (_, settings, edit) => {
  const { program } = await exampleModel(settings, edit);
  const optimum = await optimumOf(program);
  expect((await trained(program, { method: "benders", gap: 1e-7 })).bound / optimum).toBeCloseTo(1, 6);
  const { bound } = await trained(program, { method: "sddp", untilBound: optimum * (1 - 1e-5), iterations: 2000 });
  expect(bound / optimum).toBeGreaterThan(1 - 1e-5);
  expect(bound / optimum).toBeLessThan(1 + 1e-7);
});

test("every simulated stage balances, and its discounted costs add up to the path's", async () => {
  const model = await exampleModel({ stages: "12", "inflows.model": "par", "inflows.outcomes": "5" });
  const read = operationReader(model);
  const paths = [];
  await withSession(model.program, { workers: 1 }, async (session) => {
    const { policy } = await train(session, { method: "sddp", iterations: 10 });
    const onPath = ({ cost, stages }) => paths.push({ cost, operations: stages.map(read) });
    await simulate(session, policy, { count: 20, onPath });
  });
  expect(paths).toHaveLength(20);
  for (const { cost, operations } of paths) {
    for (const operation of operations) expect(worstImbalance(model.study, operation)).toBeLessThan(1e-4);
    const parts = operations.flatMap(({ costs, weight }) => [...costs].map((part) => weight * part));
    expect(parts.reduce((sum, part) => sum + part) / cost).toBeCloseTo(1, 9);
  }
});

const wetOrDry = {
  years: [{ Lake: [20] }, { Lake: [90] }],
  thermals: [thermal("Coal", 40, 10), thermal("Oil", 1000, 50)],
};

test("a short study that ends on a long one's cuts has the long one's optimum", async () => {
  const parts = { ...wetOrDry, reservoirs: [lake({ initial: 50, firstInflow: 10 })], settings: { discount: 0.9 } };
  const { program } = await modelOf({ ...parts, demand: [100, 100, 100, 100] });
  const { policy } = await trained(program, { method: "benders", gap: 1e-9 });
  const terminalCuts = { stateNames: stateNamesOf(policy, 1), cuts: cutsOf(policy, 1) };
  const short = await modelOf({ ...parts, demand: [100, 100] }, { terminalCuts });
  expect((await optimumOf(short.program)) / (await optimumOf(program))).toBeCloseTo(1, 7);
});

test("a cyclic study has the value of its geometric series", async () => {
  // Without storage, a known first stage costs 400 thousand, and each later one (400 + 2,000 + 100) / 2.
  const reservoirs = [lake({ max: 0, firstInflow: 60 })];
  const parts = { ...wetOrDry, reservoirs, demand: Array(12).fill(100), settings: { cyclic: true, discount: 0.8 } };
  const { bound } = await trained((await modelOf(parts)).program, { iterations: 100 });
  expect(bound / (1000 * (400 + (1250 * 0.8) / 0.2))).toBeCloseTo(1, 6);
});
