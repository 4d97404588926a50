/** The regional model's states in the program. The reference is its whole tree, written out with no such states. */
import { describe, expect, test } from "vitest";
import { cutsOf, stateNamesOf } from "../../dist/src/engine/future-cost.js";
import { train } from "../../dist/src/engine/train.js";
import { pathOfSeries } from "../../dist/src/hydro/paths.js";
import { translateProcess, translateStudy } from "../../dist/src/hydro/translate.js";
import { withSession } from "../../dist/src/parallel/session.js";
import { statesAfter, valuesFrom } from "../../dist/src/scenarios/regional/states.js";
import { normals, recordOf } from "../scenarios/records.js";
import { expectNear, lake, optimumOf, runMyopically, smallStudy, thermal, worstImbalance } from "./studies.js";

const STAGES = 4;
const names = ["Lake", "Tarn", "wind", "load", "price"];

function persistentRecord() {
  const normal = normals(3);
  let levels = names.map(() => 0);
  const record = recordOf(4, 12, () => {
    levels = levels.map((level) => 0.8 * level + 0.6 * normal());
    return [40, 15, 1, 1, 1].map((usual, series) => usual * Math.exp((series === 3 ? 0.05 : 0.4) * levels[series]));
  });
  return {
    ...record,
    names,
    roles: ["inflow", "inflow", "renewable", "demand", "price"].map((kind) => ({ kind, mw: 1 })),
  };
}

function modelWith({ settings, firstInflow, stages = STAGES, terminalCuts } = {}) {
  const recent = [Float64Array.of(20, 30, 0.7, 1.05, 1)];
  const study = smallStudy({
    demand: Array(stages).fill(100),
    thermals: [thermal("Coal", 20, 10), thermal("Gas", 15, 30)],
    renewables: [{ name: "Wind", area: "A", maxMw: 15 }],
    deficit: [{ depth: 1, cost: 200 }],
    reservoirs: [
      lake({ max: 60, initial: 30, firstInflow }),
      lake({ name: "Tarn", max: 0, spillsTo: "Lake", firstInflow }),
    ],
    drivers: [
      { series: "wind", table: "renewables", name: "Wind" },
      { series: "load", table: "demand", name: "A" },
      { series: "price", table: "thermals", name: "Gas" },
    ],
    settings: { inflows: { model: "regional", regions: 2, memories: [1, 6], recent }, ...settings },
  });
  return translateStudy({ ...study, record: persistentRecord() }, { seed: 1, terminalCuts });
}

/** Every history as a node of its own, with plain values. */
function unrolled({ study, process: { regional, wetness, nodes: chain } }) {
  const nodes = [];
  const branch = (stage, states) => {
    if (stage > STAGES) return [];
    const season = regional.seasons[stage - 1];
    const { values: listed } = chain[stage - 1].outcomes;
    const choices =
      listed.length > 1
        ? season.factors.map((factors) => valuesFrom(season, states, factors))
        : [listed[0].slice(0, names.length)];
    return choices.map((values) => {
      const own = {
        name: `node ${nodes.length}`,
        stage,
        outcomes: { values: [values], probabilities: Float64Array.of(1) },
      };
      const node = nodes.push(own) - 1;
      own.successors = branch(stage + 1, statesAfter(regional, season, values, states));
      return { node, probability: 1 / choices.length };
    });
  };
  const root = branch(1, wetness.initial);
  return translateProcess(study, { model: "tree", names, nodes, root, notices: [], caveats: [] }).program;
}

const trained = (program, options) => withSession(program, { workers: 1 }, (session) => train(session, options));

describe("with regional states", () => {
  test.each([
    ["a random stage 1", {}],
    ["a known stage 1", { firstInflow: 12 }],
    ["CVaR", { settings: { risk: { measure: "cvar", lambda: 0.5, alpha: 0.3 } } }],
  ])("and %s, SDDP meets the extensive form", async (_, parts) => {
    const model = await modelWith(parts);
    expect(model.process.wetness.names).toHaveLength(8);
    const optimum = await optimumOf(unrolled(model));
    expect((await optimumOf(model.program)) / optimum).toBeCloseTo(1, 8);
    const { bound } = await trained(model.program, {
      method: "sddp",
      untilBound: optimum * (1 - 1e-6),
      iterations: 2000,
    });
    expect(bound / optimum).toBeGreaterThan(1 - 1e-6);
    expect(bound / optimum).toBeLessThan(1 + 1e-7);
  });

  test("a stage meets and reports the values of any series that it follows", async () => {
    const model = await modelWith();
    const series = [
      [5, 60, 0.2, 1.2, 2],
      [90, 0, 1.5, 0.9, 1],
      [0, 0, 0, 1, 1],
    ].map((values) => Float64Array.from(values));
    runMyopically(model, pathOfSeries(model, series)).forEach((operation, stage) => {
      const [inflow, tarn, wind, load] = series[stage];
      const available = operation.renewableMw[0] + operation.curtailedMw[0];
      expectNear([...operation.inflow, available, operation.demandMw[0]], [inflow, tarn, 15 * wind, 100 * load]);
      expect(worstImbalance(model.study, operation)).toBeLessThan(1e-7);
    });
  });

  test("a study that ends on a longer one's cuts has the longer one's optimum", async () => {
    const { program } = await modelWith({ stages: 3 });
    const { policy } = await trained(program, { method: "benders", gap: 1e-8 });
    const terminalCuts = { stateNames: stateNamesOf(policy, 1), cuts: cutsOf(policy, 1) };
    const short = await modelWith({ stages: 2, terminalCuts });
    expect((await optimumOf(short.program)) / (await optimumOf(program))).toBeCloseTo(1, 6);
  });

  test("a cycle's bound lies between its first stages' optimum and that with no supply afterwards", async () => {
    const discount = 0.3;
    const first = await optimumOf((await modelWith({ settings: { discount } })).program);
    const { program } = await modelWith({ stages: 12, settings: { discount, cyclic: true } });
    const { bound } = await trained(program, { iterations: 60 });
    // A stage with twice the usual demand, all unserved, costs 4e7.
    expect(bound).toBeGreaterThan(0.98 * first);
    expect(bound).toBeLessThan(first + (4e7 * discount ** STAGES) / (1 - discount));
  });

  test("no stage can buy water", async () => {
    const { program } = await modelWith();
    expect(program.templates.flatMap(({ columnNames }) => columnNames).join()).not.toMatch(/artificial|make-up/);
  });
});
