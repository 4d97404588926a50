import { describe, expect, test } from "vitest";
import { randomStream } from "../../../dist/src/common/random.js";
import { solveExtensive } from "../../../dist/src/engine/extensive/extensive.js";
import { searchNodesOf, workloadOf } from "../../../dist/src/engine/measures/effort.js";
import { layersOf } from "../../../dist/src/engine/measures/layers.js";
import { measure } from "../../../dist/src/engine/measures/measures.js";
import { planFirstStage } from "../../../dist/src/engine/measures/plans.js";
import { measureSampled } from "../../../dist/src/engine/measures/sampled.js";
import { train } from "../../../dist/src/engine/train.js";
import { loadHighs, minimize } from "../../../dist/src/lp/highs.js";
import { LinearProgramBuilder } from "../../../dist/src/lp/linear-program.js";
import { withSession } from "../../../dist/src/parallel/session.js";
import { cycle, markovChain, Model, scenarioTree, sum } from "../../../dist/src/program/modelling.js";

function measuresOf({ program }, { workers = 1, solver, training, ...options } = {}) {
  const open = (variant, work) => withSession(variant, { workers, solver }, work);
  return open(program, async (session) =>
    measure(session, await train(session, training), { ...options, withSession: open }),
  );
}

function expectValues(measures, expected, digits = 6) {
  for (const [key, value] of Object.entries(expected)) {
    expect(measures[key], key).not.toBeNull();
    expect(measures[key], key).toBeCloseTo(value, digits);
  }
}

/** Each stage orders at 1 for the next, which meets a demand of 0 or 10 and pays 3 for what it lacks. */
function orders(options, { isHard = false, type, demands = [0, 10], idleRows = 0, fees } = {}) {
  return new Model(options, (stage) => {
    const stock = stage.state("stock", { max: 20, type });
    stage.objective(stock.out);
    for (let row = 0; row < idleRows; row++)
      stage.constraint(`idle ${row}`, stock.out.plus(stage.variable(`idle ${row}`)).atLeast(1));
    if (stage.number === 1 && fees) {
      const paid = stage.variable("paid");
      stage.constraint("fee", paid.atLeast(stage.random({ fee: fees }).fee));
      stage.objective(paid);
    }
    if (stage.number === 1) return;
    const lack = stage.variable("lack", { max: isHard ? 0 : 20 });
    stage.constraint("demand", stock.in.plus(lack).atLeast(stage.random({ demand: demands }).demand));
    stage.objective(lack.times(3));
  });
}

describe("listed scenarios", () => {
  test("give Birge and Louveaux's figures for the farmer", async () => {
    const crops = [
      { name: "wheat", planting: 150, need: 200, buying: 238, selling: 170 },
      { name: "corn", planting: 230, need: 240, buying: 210, selling: 150 },
      { name: "beets", planting: 260, need: 0, buying: 1000, selling: 36, quota: 6000, surplus: 10 },
    ];
    const farmer = new Model({ stages: 2, sense: "maximize" }, (stage) => {
      if (stage.number === 1) {
        const acres = crops.map(({ name }) => stage.state(name).out);
        stage.constraint("land", sum(acres).atMost(500));
        return stage.objective(sum(crops.map(({ planting }, crop) => acres[crop].times(-planting))));
      }
      const yields = stage.random({ wheat: [3, 2.5, 2], corn: [3.6, 3, 2.4], beets: [24, 20, 16] });
      for (const { name, need, buying, selling, quota = Infinity, surplus = 0 } of crops) {
        const [bought, dumped] = ["bought", "dumped"].map((what) => stage.variable(`${what} ${name}`));
        const sold = stage.variable(`sold ${name}`, { max: quota });
        stage.constraint(name, stage.incoming(name).times(yields[name]).plus(bought).minus(sold, dumped).atLeast(need));
        stage.objective(sold.times(selling).plus(dumped.times(surplus)).minus(bought.times(buying)));
      }
    });
    const measures = await measuresOf(farmer);
    expectValues(measures, { rp: 108390, ws: 115405.56, ev: 118600, eev: 107240, evpi: 7015.56, vss: 1150 }, 2);
    expect(measures).toMatchObject({ exact: true, intervals: {}, reasons: {} });
  });

  // An order of 10 costs 10, foresight 5, and an order of the mean 5 + 0.9 × ½ × 5 × 3 = 11.75. Two orders weigh 1.9.
  const discounted = { rp: 19, ws: 9.5, ev: 9.5, eev: 11.75 + 9, replanning: 1.9 * 11.75, vss: 1.75, vsp: 1.9 * 1.75 };

  test("are discounted alike in every measure", async () => {
    expectValues(await measuresOf(orders({ stages: 3, discount: 0.9 })), { ...discounted, ess: 19 });
  });

  test("are exact even after too short a training, whose policy ESS shows", async () => {
    // With no cuts nothing is ordered, and each of two demands costs ½ × 30.
    const measures = await measuresOf(orders({ stages: 3, discount: 0.9 }), { training: { iterations: 0 } });
    expectValues(measures, { ...discounted, ess: 15 * (0.9 + 0.81) });
  });

  test("keep whole decisions whole", async () => {
    // The mean demand of 2.5 is met with 3, which lacks 2 half of the time: 3 + 3 against 5.
    const measures = await measuresOf(orders({ stages: 3 }, { type: "integer", demands: [0, 5] }));
    expectValues(measures, { rp: 10, ws: 5, ev: 6, eev: 11, replanning: 12 });
  });

  test.for([2, 3])("have no EEV where the mean-value plan is infeasible, in %i stages", async (stages) => {
    const measures = await measuresOf(orders({ stages }, { isHard: true }));
    expect(measures).toMatchObject({ eev: null, vss: null, vsp: null });
    expect(measures.reasons.vss).toMatch(/mean-value plan is infeasible/);
    expectValues(measures, { evpi: 5 * (stages - 1), ev: 5 * (stages - 1) });
  });

  test("are weighed by the nested risk measure", async () => {
    // The high demand weighs ½ × ½ + ½ = ¾: foresight costs 7.5 an order, and the mean's order 5 + ¾ × 15.
    const measures = await measuresOf(orders({ stages: 3, risk: { kind: "cvar", lambda: 0.5, alpha: 0.5 } }));
    expectValues(measures, { rp: 20, ws: 15, ev: 10, eev: 26.25, replanning: 32.5, ess: 20 });
  });

  test("have a wait-and-see value but no mean where a stage's nodes differ in kind", async () => {
    const stages = scenarioTree({ children: [{ data: "buy" }, { data: "idle" }] });
    const model = new Model({ stages }, (stage, kind) => {
      if (stage.number === 1) return stage.objective(stage.state("stock", { max: 9 }).out);
      const stock = stage.incoming("stock");
      if (kind === "idle") return stage.objective(stage.variable("rest"));
      const lack = stage.variable("lack");
      stage.constraint("demand", stock.plus(lack).atLeast(4));
      stage.objective(lack.times(3));
    });
    const measures = await measuresOf(model);
    expectValues(measures, { rp: 4, ws: 2 });
    expect(measures.ev).toBeNull();
    expect(measures.reasons.ev).toMatch(/nodes of stage 2 differ/);
  });
});

describe("random lattices with a random first stage", () => {
  const [first, step] = [
    [0.3, 0.7],
    [
      [0.8, 0.2],
      [0.35, 0.65],
    ],
  ];
  const keys = ["inflow", "price", "kept", "fee", "rent", "limit"];

  /** Right sides, costs on both sides of a state, coefficients, bounds and constants are all random. */
  function describeStage(stage, { inflow, price, kept, fee, rent, limit }, sign, fixed) {
    const volume = stage.state("volume", { max: 8 });
    const [bought, spill, hydro] = [
      stage.variable("bought"),
      stage.variable("spill"),
      stage.variable("hydro", { max: limit }),
    ];
    stage.constraint("water", volume.out.equals(volume.in.times(kept).plus(inflow).minus(hydro, spill)));
    stage.constraint("demand", hydro.plus(bought).equals(6));
    if (fixed !== undefined) stage.constraint("plan", volume.out.equals(fixed));
    stage.objective(sum([bought.times(price), volume.in.times(rent), volume.out.times(rent), fee]).times(sign));
  }

  test.for([1, 2, 3])("match one program a scenario, seed %i", async (seed) => {
    const random = randomStream(seed, "measures");
    const draw = () => ({
      inflow: 7 * random(),
      price: 1 + 9 * random(),
      kept: 0.7 + 0.3 * random(),
      fee: random(),
      rent: 0.1 * random(),
      limit: 3 + 4 * random(),
    });
    const data = [0, 1, 2].map(() => [0, 1].map(() => [draw(), draw()]));
    // Regimes also differ in a number that is random in neither.
    for (const regimes of data) for (const [one, other] of regimes) other.limit = one.limit;
    const sign = seed % 2 ? 1 : -1;
    const options = { discount: 0.9, initial: { volume: 3 }, sense: sign > 0 ? "minimize" : "maximize" };
    const model = new Model({ ...options, stages: markovChain(first, [step, step]) }, (stage, regime) => {
      const outcomes = data[stage.number - 1][regime];
      const table = Object.fromEntries(keys.slice(0, -1).map((key) => [key, outcomes.map((outcome) => outcome[key])]));
      describeStage(stage, { ...stage.random(table), limit: outcomes[0].limit }, sign);
    });

    const plan = async (path, volume, fixed) => {
      const { program } = new Model({ ...options, initial: { volume }, stages: path.length }, (stage) =>
        describeStage(stage, path[stage.number - 1], sign, fixed),
      );
      const { objective, treeNodes, solution } = await solveExtensive(program);
      return { objective, volume: solution.values[treeNodes[0].outgoing[0]] };
    };
    const branches = (depth, shares) =>
      shares.flatMap((share, regime) => data[depth][regime].map((values) => ({ values, regime, share: share / 2 })));
    const meansAfter = (depth, shares) => {
      if (depth === 3) return [];
      const mean = keys.map((key) => [
        key,
        branches(depth, shares).reduce((all, { values, share }) => all + share * values[key], 0),
      ]);
      return [
        Object.fromEntries(mean),
        ...meansAfter(
          depth + 1,
          [0, 1].map((to) => shares[0] * step[0][to] + shares[1] * step[1][to]),
        ),
      ];
    };
    const expectOver = async (depth, shares, valueOf) => {
      let total = 0;
      for (const branch of branches(depth, shares)) total += branch.share * (await valueOf(branch));
      return total;
    };
    const foresee = (path, shares) =>
      path.length === 3
        ? plan(path, 3).then(({ objective }) => objective)
        : expectOver(path.length, shares, ({ values, regime }) => foresee([...path, values], step[regime]));
    const replan = (depth, shares, volume) =>
      expectOver(depth, shares, async ({ values, regime }) => {
        const next = (await plan([values, ...meansAfter(depth + 1, step[regime])], volume)).volume;
        return (
          (await plan([values], volume, next)).objective +
          (depth < 2 ? 0.9 * (await replan(depth + 1, step[regime], next)) : 0)
        );
      });
    const meanPlan = ({ values, regime }) => plan([values, ...meansAfter(1, step[regime])], 3);
    const afterPlan = async (branch) => {
      const { volume } = await meanPlan(branch);
      const root = model.program.nodes[model.program.root[branch.regime].node].successors;
      const rest = await solveExtensive({ ...model.program, root, initialState: Float64Array.of(volume) });
      return (await plan([branch.values], 3, volume)).objective + 0.9 * rest.objective;
    };

    expectValues(await measuresOf(model, { solver: seed > 2 ? "highs" : "auto" }), {
      rp: (await solveExtensive(model.program)).objective,
      ws: await foresee([], first),
      ev: await expectOver(0, first, async (branch) => (await meanPlan(branch)).objective),
      eev: await expectOver(0, first, afterPlan),
      replanning: await replan(0, first, 3),
    });
  });
});

describe("too many scenarios to list", () => {
  const long = (more) => orders({ stages: 31, discount: 0.9, ...more });
  const options = { training: { iterations: 150 }, paths: 200 };
  const weight = (1 - 0.9 ** 30) / 0.1;

  test("give intervals that hold the true values, and measures that add up", async () => {
    const measures = await measuresOf(long(), options);
    const truth = { ws: 5 * weight, evpi: 5 * weight, vss: 1.75, eev: 10 * weight + 1.75, vsp: 1.75 * weight };
    for (const [key, value] of Object.entries(truth)) {
      const { stdError, count } = measures.intervals[key];
      expect(Math.abs(measures[key] - value), key).toBeLessThan(3 * stdError);
      expect(count).toBe(200);
    }
    // The mean's order costs 5 ± 6.75 more or less than its mean, and nothing else differs on a path.
    expect(measures.intervals.vss.stdError).toBeCloseTo(6.75 / Math.sqrt(200), 1);
    expectValues(measures, {
      rp: 10 * weight,
      ev: 5 * weight,
      evpi: measures.rp - measures.ws,
      vss: measures.eev - measures.rp,
    });
    expect(measures.exact).toBe(false);
  });

  test("read re-planning from cuts where few paths could be planned again at every stage", async () => {
    const wide = orders({ stages: 31, discount: 0.9 }, { idleRows: 150 });
    const steps = [];
    const onProgress = (text) => steps.push(text);
    const { vsp, intervals } = await measuresOf(wide, { training: options.training, onProgress });
    expect(steps).toContain("Cutting the mean-value problem: sweep 1");
    expect(Math.abs(vsp - 1.75 * weight)).toBeLessThan(3 * intervals.vsp.stdError);
    expect(intervals.vsp.stdError).toBeLessThan(0.1 * vsp);
  });

  describe("where stage 1 has too many outcomes to plan for each", () => {
    const fees = Array.from({ length: 1501 }, (_, rank) => rank / 100);
    const wide = (more) => orders({ stages: 31, discount: 0.9, ...more }, { idleRows: 150, fees });

    test("plan for those of the sampled paths", async () => {
      const measures = await measuresOf(wide(), { training: { iterations: 100 }, paths: 30 });
      for (const [key, value] of Object.entries({ ev: 7.5 + 5 * weight, vss: 1.75, vsp: 1.75 * weight })) {
        expect(Math.abs(measures[key] - value), key).toBeLessThan(3 * measures.intervals[key].stdError);
      }
      // Only the fee varies between plans, evenly from 0 to 15.
      expect(measures.intervals.ev.stdError).toBeCloseTo(15 / Math.sqrt(12 * 30), 0);
    });

    test("give no mean-value optimum under risk", async () => {
      const measures = await measuresOf(wide({ risk: { kind: "worst" } }), { training: { iterations: 1 }, paths: 30 });
      expect([measures.ev, measures.reasons.ev]).toEqual([null, expect.stringContaining("each outcome of stage 1")]);
    });
  });

  describe("with cuts of the mean-value problem so poor that stage 2 orders nothing", () => {
    const findingsOf = (demands) =>
      withSession(orders({ stages: 3 }, { demands }).program, { workers: 1 }, async (session) => {
        const trained = await train(session, { iterations: 0 });
        const usual = workloadOf(session.prepared, trained);
        const paths = { ...usual.paths, replanning: 20, checking: 600 };
        const measuring = { session, trained, sign: 1, workload: { ...usual, paths, meanValueWork: 0 } };
        const layers = layersOf(session.prepared);
        return measureSampled(measuring, { layers, first: await planFirstStage(measuring, layers) });
      });

    test("take their error out, by paths that are planned in full", async () => {
      // A plan orders 5, and saves 15 on one path in four.
      const { replanning, notes } = await findingsOf([0, 0, 0, 20]);
      expect(Math.abs(replanning.shift.mean - (5 - 15 / 4))).toBeLessThan(3 * replanning.shift.stdError);
      expect(replanning.shift.stdError).toBeLessThan(0.3);
      expect(notes.join()).not.toMatch(/VSP is approximate/);
    });

    test("say that VSP is approximate where the error is too large to be measured", async () => {
      const { replanning, notes } = await findingsOf([9, 10]);
      expect(replanning.shift).toBeUndefined();
      expect(notes.join()).toMatch(/VSP is approximate.*very different costs/);
    });
  });

  test("give the same bits on one worker and on two", async () => {
    const few = { training: { iterations: 3 }, paths: 20 };
    expect(await measuresOf(long(), { ...few, workers: 2 })).toEqual(await measuresOf(long(), few));
  });

  test("leave out what samples cannot estimate under risk", async () => {
    const measures = await measuresOf(long({ risk: { kind: "worst" } }), options);
    expect(measures).toMatchObject({ ws: null, evpi: null, eev: null, vss: null, vsp: null });
    expect(measures.reasons.evpi).toMatch(/nested risk measure/);
    expectValues(measures, { rp: 10 * weight, ev: 5 * weight });
  });

  test("have no foresight or mean-value plan around a cycle", async () => {
    const { reasons, rp } = await measuresOf(orders({ stages: cycle(2), discount: 0.5 }), options);
    expect(reasons.ws).toMatch(/cyclic/);
    expect(reasons.ev).toMatch(/cyclic/);
    // Stock costs 1 and saves ½ × ½ × 3, so none is kept: 15 in every second stage, 15 × ½ / (1 − ¼).
    expect(Math.abs(rp - 10)).toBeLessThan(2);
  });
});

test("sampled costs that differ by rounding alone give a gain of 0", async () => {
  // A fee is paid whatever is decided, so the mean-value plan is as good as any.
  const { program } = new Model({ stages: 40 }, (stage) => {
    stage.state("idle", { max: 1 });
    stage.objective(stage.variable("paid", { min: stage.random({ fee: [1e6, 1e6], other: [0, 1] }).fee }));
  });
  const costs = Array(10).fill(4e7 + 1e-8);
  const measures = await measuresOf({ program }, { paths: 10, costs, training: { iterations: 2 } });
  expect(measures).toMatchObject({ exact: false, evpi: 0, vss: 0, vsp: 0 });
});

describe("the search among whole decisions", () => {
  test("gets fewer nodes the larger the tree, and none where it is too large", async () => {
    const nodesOf = (stages) =>
      withSession(orders({ stages }, { type: "integer" }).program, { workers: 1 }, async ({ prepared }) =>
        searchNodesOf(prepared),
      );
    expect(await nodesOf(8)).toBeLessThan(await nodesOf(3));
    expect(await nodesOf(8)).toBeGreaterThan(0);
    expect(await nodesOf(20)).toBe(0);
  });

  test("stops at its limit of nodes with a valid bound, and the same each time", async () => {
    // Splitting several rows of random weights evenly at once takes a great many nodes.
    const builder = new LinearProgramBuilder();
    const taken = Array.from({ length: 24 }, () => builder.addColumn("taken", { upper: 1, integer: true }));
    for (let row = 1; row <= 4; row++) {
      const terms = taken.map((column) => [column, 1 + ((row * 7919 * (column + row) ** 3) % 97)]);
      const misses = [1, -1].map((side) => [builder.addColumn("miss", { cost: 1 }), side]);
      builder.addRow("half", [...terms, ...misses], {
        equals: terms.reduce((total, [, weight]) => total + weight, 0) >> 1,
      });
    }
    await loadHighs();
    const search = () => minimize(builder.build(), { nodeLimit: 3, plainSearch: true });
    const found = search();
    expect(found.status).toBe("time limit");
    expect(found.objective).toBeLessThan(Infinity);
    expect(found.bound).toBeLessThan(found.objective);
    expect(search()).toEqual(found);
  });
});
