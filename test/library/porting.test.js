import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { solveExtensive } from "../../dist/src/engine/extensive/extensive.js";
import { cycle, loadPolicy, markovChain, Model, readProblem, train } from "../../dist/src/index.js";
import { placeRisk } from "../../dist/src/program/placed-risk.js";
import { outcomeValues } from "../../dist/src/program/program.js";
import { smallCase } from "../jobs/result-support.js";
import { scratchFolder } from "../support/command.js";
import { randomProgram } from "../support/programs.js";
import { expectOptimum, forSeeds } from "../support/properties.js";

const ONE = { workers: 1 };
const boundOf = async (model, options) => (await train(model, { ...ONE, ...options })).bound;
const bills = (options, due = [0, 100], probabilities = undefined) =>
  new Model(options, (stage) =>
    stage.objective(stage.variable("paid", { min: stage.random({ due }, probabilities).due })),
  );

describe("risk", () => {
  test("by stage, as a list or a function", async () => {
    const tail = { kind: "cvar", lambda: 1, alpha: 0.5 };
    expect(await boundOf(bills({ stages: 3, risk: { ...tail, lambda: [0, 0.5] } }))).toBeCloseTo(50 + 75 + 75);
    expect(await boundOf(bills({ stages: 3, risk: (stage) => (stage === 3 ? tail : undefined) }))).toBeCloseTo(
      50 + 50 + 100,
    );
  });

  test("by node", async () => {
    const stages = markovChain(
      [0.5, 0.5],
      [
        [
          [0.5, 0.5],
          [0.5, 0.5],
        ],
      ],
    );
    expect(
      await boundOf(bills({ stages, risk: (_, __, parent) => (parent === "1:1" ? { kind: "worst" } : undefined) })),
    ).toBeCloseTo(50 + 75);
    expect(() => bills({ stages, risk: (_, node) => (node === "2:1" ? { kind: "worst" } : undefined) })).toThrow(
      /weighed together/,
    );
  });

  // With none at 0, the worst mean is the mean plus the radius times the length of the costs' deviations.
  test.each([
    [[0, 100], 0.1, 50 + 0.1 * 50 * Math.SQRT2],
    [[0, 10, 50], 0.2, 20 + 0.2 * Math.sqrt(1400)],
    // The first runs out, and the others are then ½ ± d, with 1/9 + 2 (1/36 + d²) = 0.36.
    [[0, 90, 100], 0.6, 95 + 10 * Math.sqrt((0.36 - 1 / 6) / 2)],
    [[0, 10, 50], 5, 50],
  ])("chi-squared on %j with radius %f", async (due, radius, value) => {
    expect(await boundOf(bills({ stages: 1, risk: { kind: "chi-squared", radius } }, due))).toBeCloseTo(value, 6);
  });

  test("Wasserstein spends its radius where the cost rises most steeply", async () => {
    // A demand of 0, 10 or 20 costs 0, 10 and 110. A third moves from 10 to 20, at a slope of 10; then some from 0 to 20, at 5.5.
    const model = (radius) =>
      new Model({ stages: 1, risk: { kind: "wasserstein", radius } }, (stage) => {
        const [cheap, dear] = [stage.variable("cheap", { max: 10 }), stage.variable("dear")];
        stage.constraint("need", cheap.plus(dear).atLeast(stage.random({ demand: [20, 0, 10] }).demand));
        stage.objective(cheap.plus(dear.times(10)));
      });
    expect(await boundOf(model(2))).toBeCloseTo(40 + 20);
    expect(await boundOf(model(4))).toBeCloseTo(40 + 100 / 3 + 5.5 * (4 - 10 / 3));
  });

  test.each(["chi-squared", "wasserstein"])("under %s, both bounds hold and meet the extensive form", (kind) =>
    forSeeds(8, async (seed) => {
      const program = randomProgram(seed, { onlyRightSides: true });
      const pointOf = (node, outcome) => [
        node,
        outcomeValues(program.noises[program.nodes[node].noise], outcome)[0] ?? 0,
      ];
      const along = (edges) => placeRisk(program, { kind, radius: 0.3 }, edges, pointOf);
      for (const node of program.nodes) node.risk = along(node.successors);
      program.rootRisk = along(program.root);
      const { objective } = await solveExtensive(program);
      await expectOptimum(program, objective, { method: "benders" });
      await expectOptimum(program, objective, { method: "sddp", groupsOutcomes: kind === "chi-squared" });
    }),
  );

  test("in a case", async () => {
    // Either makes the dry year 60% likely. Water is then worth 30, still between gas and deficit: 600,000 + ½ × 0.6 × 3,600,000.
    for (const set of [{ "risk.radius": 0.1 * Math.SQRT2 }, { "risk.measure": "wasserstein", "risk.radius": 10 }]) {
      const { bound, upperBound } = await train(await readProblem(smallCase(), { set }), ONE);
      expect([bound, upperBound]).toEqual([expect.closeTo(1_680_000, 1), expect.closeTo(1_680_000, 1)]);
    }
  });
});

describe("graphs", () => {
  const costing = (stages) =>
    new Model({ stages }, (stage, cost) => stage.objective(stage.variable("paid", { min: 1, max: 1 }).times(cost)));
  const LONG = { iterations: 300 };

  test("a discount on the arc that closes a cycle", async () => {
    const nodes = {
      build: { data: 100, next: { a: 1 } },
      a: { data: 1, next: { b: 1 } },
      b: { data: 2, next: { a: { discount: 0.5 } } },
    };
    expect(await boundOf(costing({ first: { build: 1 }, nodes }), LONG)).toBeCloseTo(100 + 3 / 0.5, 5);
  });

  test("a cycle that ends by chance, of costs or of profits", async () => {
    for (const cost of [3, -3]) {
      const { bound, policy } = await train(
        costing({ first: { a: 1 }, nodes: { a: { data: cost, next: { a: 0.75 }, end: 0.25 } } }),
        { ...ONE, ...LONG },
      );
      expect(bound).toBeCloseTo(4 * cost, 5);
      await policy.simulate({
        ...ONE,
        count: 20,
        onPath: ({ objective, stages }) => expect(objective).toBeCloseTo(cost * stages.length),
      });
    }
  });

  test("a cycle that ends by a branch, with a discount on only one of its arcs", async () => {
    // V = 1 + ½ × 0.8 × V + ½ × 10.
    const nodes = { a: { data: 1, next: { a: { probability: 0.5, discount: 0.8 }, sell: 0.5 } }, sell: { data: 10 } };
    const { bound, policy } = await train(costing({ first: { a: 1 }, nodes }), { ...ONE, ...LONG });
    expect(bound).toBeCloseTo(10, 5);
    expect(
      (await policy.simulate({ ...ONE, scenarios: [["a", "a", "sell"].map((node) => ({ node }))] })).mean,
    ).toBeCloseTo(1 + 0.8 * 11);
  });

  test("an endless cycle, or one that a risk measure could keep going, is refused", () => {
    expect(() => bills({ stages: cycle(2) })).toThrow(/without discounting/);
    expect(() =>
      bills({ stages: { first: { a: 1 }, nodes: { a: { next: { a: 0.5 }, end: 0.5 } } }, risk: { kind: "worst" } }),
    ).toThrow(/does not keep/);
  });
});

describe("starts", () => {
  /** Stock costs 1 now, and what is short of 4 costs 3 later. */
  const shop = (options = {}) =>
    new Model({ stages: 2, initial: { stock: 0, ...options.initial } }, (stage) => {
      const stock = stage.state("stock", { max: 10 });
      const bought = stage.variable("bought");
      if (stage.number === 1) stage.constraint("fill", stock.out.equals(stock.in.plus(bought)));
      else stage.constraint("need", stock.in.plus(bought).atLeast(4));
      stage.objective(bought.times(stage.number === 1 ? (options.price ?? 1) : 3));
    });
  const imported = (intercept) => {
    const file = join(scratchFolder(), "cuts.json");
    writeFileSync(
      file,
      JSON.stringify([
        {
          node: "1",
          single_cuts: [{ intercept, coefficients: { stock: 0 }, state: { stock: 0 } }],
          multi_cuts: [],
          risk_set_cuts: [],
        },
      ]),
    );
    return loadPolicy(shop(), file);
  };

  test("a simulation from another state", async () => {
    const { policy } = await train(shop(), ONE);
    expect((await policy.simulate({ ...ONE, count: 1, state: { stock: 3 } })).mean).toBeCloseTo(1);
    await expect(policy.simulate({ state: { stok: 3 } })).rejects.toThrow(/Did you mean "stock"/);
  });

  test("an unused initial value is a notice", async () => {
    const told = [];
    expect(await boundOf(shop({ initial: { cash: 5 } }), { onNotice: (notice) => told.push(notice) })).toBeCloseTo(4);
    expect(told).toEqual([expect.stringContaining('"cash" has an initial value')]);
  });

  test("training on from imported cuts says that the bound rests on them, and refuses those that it finds false", async () => {
    const { bound, reason, caveats } = await train(shop(), { ...ONE, resume: await imported(-1) });
    expect([bound, reason, caveats.join()]).toEqual([
      expect.closeTo(4),
      expect.stringContaining("rests on imported cuts"),
      expect.stringContaining("imported"),
    ]);
    await expect(train(shop(), { ...ONE, resume: await imported(100) })).rejects.toThrow(/not valid/);
  });

  test("a warm start keeps the cuts after a stage 1 that has changed", async () => {
    const { policy } = await train(shop(), ONE);
    const { bound, caveats } = await train(shop({ price: 2 }), { ...ONE, warmStart: policy, iterations: 0 });
    expect([bound, caveats.join()]).toEqual([expect.closeTo(8), expect.stringContaining("were kept")]);
  });

  test("the command's devices are options", async () => {
    const options = { method: "sddp", paths: 3, groups: true, cutSelection: false };
    expect(await boundOf(shop(), options)).toBeCloseTo(4);
    await expect(train(shop(), { method: "benders", paths: 3, mergeRuns: false })).rejects.toThrow(/leave out `paths`/);
  });
});
