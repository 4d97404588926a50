/** Situations that users of SDDP engines run into. Each optimum is derived in the comment beside it. */
import { expect, test } from "vitest";
import { InfeasibleError, InputError, UnboundedError } from "../../dist/src/common/errors.js";
import { feasibilityCutsOf } from "../../dist/src/engine/future-cost.js";
import { simulate } from "../../dist/src/engine/simulation/simulate.js";
import { train } from "../../dist/src/engine/train.js";
import { withSession } from "../../dist/src/parallel/session.js";
import { chain, relativeError, reservoir, trainProgram } from "../support/programs.js";

const METHODS = ["sddp", "benders", "extensive"];

test.each(METHODS)(
  "%s keeps water back where an early decision could make a later stage infeasible",
  async (method) => {
    // Thermal output is dearest in stage 1, but limited to 100, so stages 2 and 3 each need 50 of water if it stays dry.
    // Stage 1 uses the other 100 and burns 50 × 100. Later, 300 of demand less 100 stored and 2 × 10 expected, at 1.
    const program = reservoir({
      thermalLimit: 100,
      price: (stage) => (stage === 1 ? 100 : 1),
      inflows: (stage) => (stage === 1 ? [0] : [0, 20]),
    });
    const { bound, policy } = await trainProgram(program, { method });
    expect(bound).toBeCloseTo(5000 + 180, 5);
    expect(feasibilityCutsOf(policy, 0).length).toBeGreaterThan(0);
  },
);

test.each(METHODS)(
  "%s names the stage, the outcome, the limits and a mend when the model is infeasible",
  async (method) => {
    // With two dry stages, 200 stored less 2 × 50 used leaves 100, short of the 120 demanded.
    const program = reservoir({
      stages: 2,
      thermalLimit: 100,
      inflows: (stage) => (stage === 1 ? [0] : [30, 0]),
      leastVolume: (stage) => (stage === 2 ? 120 : 0),
    });
    const error = await trainProgram(program, { method }).catch((caught) => caught);
    expect(error).toBeInstanceOf(InfeasibleError);
    expect(error.message).toContain("volume in stage 2 (outcome 2): at least 120");
    expect(error.message).toContain("thermal output in stage 1: at most 100");
    expect(error.message).toMatch(
      /lower volume in stage 2 \(outcome 2\) to 100\b|raise thermal output in stage 1 to 120\b/,
    );
  },
);

test("a state that leaves its bounds by 1e-7 is clamped", async () => {
  // Stage 1's row asks for 1e-7 more than the bound of 1000; stage 2 can take no more than that bound.
  const program = chain(2, [], (builder, stage) => {
    const state = builder.addColumn("state", { upper: 1000, cost: stage === 1 ? 1 : 0 });
    builder.addRow("limit", [[state, 1]], stage === 1 ? { lower: 1000 + 1e-7 } : { upper: 1000 });
    return stage === 1 ? { incoming: [], outgoing: [state] } : { incoming: [state], outgoing: [] };
  });
  await withSession(program, { workers: 1 }, async (session) => {
    const { policy } = await train(session);
    const states = [];
    await simulate(session, policy, { count: 1, onPath: ({ stages }) => states.push(stages[1].values[0]) });
    expect(states).toEqual([1000]);
  });
});

/** Buys at 1 without limit, and sells at 3 up to a demand of 10 or 20, and at `salvage` beyond. */
const newsvendor = (salvage) =>
  chain(
    2,
    [],
    (builder, stage) => {
      if (stage === 1) return { incoming: [], outgoing: [builder.addColumn("stock", { cost: -1 })] };
      const [stock, sold, rest] = [0, 3, salvage].map((cost) => builder.addColumn("amount", { cost }));
      builder.addRow(
        "stock",
        [
          [sold, 1],
          [rest, 1],
          [stock, -1],
        ],
        { equals: 0 },
      );
      return { incoming: [stock], outgoing: [], targets: [{ kind: "upper", column: sold }], outcomes: [[10], [20]] };
    },
    { sense: "maximize" },
  );

test.each(METHODS)("%s maximises with no bound given on the state or the future", async (method) => {
  // Stock 20: −20 + ½ × 60 + ½ × (30 + 10 × 0.5).
  expect((await trainProgram(newsvendor(0.5), { method })).bound).toBeCloseTo(27.5, 6);
});

test.each(METHODS)("%s says that a model is unbounded", async (method) => {
  await expect(trainProgram(newsvendor(2), { method })).rejects.toThrow(UnboundedError);
});

test.each(METHODS)("%s is unmoved by a price of 1e9 beside one of 1e-7", async (method) => {
  // Only stage 3 is dear, so 150 is kept for it in case it is dry; all else is bought at 1e-7 or 1.
  const price = (stage) => [1, 1e-7, 1e9][stage - 1];
  const { bound } = await trainProgram(reservoir({ price, inflows: (stage) => (stage < 3 ? [0] : [0, 100]) }), {
    method,
  });
  expect(relativeError(bound, 100 + 150e-7)).toBeLessThan(1e-6);
});

const rareDrought = reservoir({
  stages: 40,
  initial: 0,
  capacity: 0,
  price: 1e6,
  inflows: [150, 0],
  probabilities: [1 - 1e-6, 1e-6],
});

test("a rare, very dear outcome leads to no claim of convergence", async () => {
  const { bound, status, reason } = await trainProgram(rareDrought);
  expect(relativeError(bound, 40 * 150)).toBeLessThan(1e-6);
  expect(status).toBe("stalled");
  expect(reason).toContain("No gap was proven");
  await expect(trainProgram(rareDrought, { statisticalGap: 0.01 })).rejects.toThrow(/too rare/);
});

test.each(METHODS)("%s skips a branch of probability 0, even an infeasible one", async (method) => {
  // Stage 2 keeps 150 of the water, so stage 1 burns 100 at 50.
  const program = reservoir({ stages: 2, inflows: [0, -1e6], probabilities: [1, 0] });
  expect((await trainProgram(program, { method })).bound).toBeCloseTo(5000, 6);
});

test("discounting is applied alike to the bound and the simulation", async () => {
  const program = reservoir({ initial: 0, price: 10, inflows: [50], discount: 0.5 });
  await withSession(program, { workers: 1 }, async (session) => {
    const { bound, policy } = await train(session);
    const weights = [];
    const { mean } = await simulate(session, policy, {
      count: 1,
      onPath: ({ stages }) => weights.push(...stages.map(({ weight }) => weight)),
    });
    expect([bound, mean]).toEqual([1750, 1750].map((value) => expect.closeTo(value, 6)));
    expect(weights).toEqual([1, 0.5, 0.25]);
  });
});

test("an extensive form of 10¹² nodes is refused with its size", async () => {
  const program = reservoir({ stages: 12, inflows: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10] });
  await expect(trainProgram(program, { method: "extensive" })).rejects.toThrow(/1\.11e\+12 nodes/);
  await expect(trainProgram(program, { method: "benders" })).rejects.toThrow(InputError);
});

test("a cycle matches its closed form, with costs of either sign", async () => {
  // Nothing can be stored, so each stage burns 150 less a mean inflow of 50, for ever: 100 × price / (1 − 0.9).
  for (const price of [10, -10]) {
    const program = reservoir({ stages: 1, initial: 0, capacity: 0, price, discount: 0.9, loopsTo: 0 });
    const expected = ((price > 0 ? 100 : 150) * price) / 0.1;
    await withSession(program, { workers: 1 }, async (session) => {
      const { bound, policy } = await train(session);
      expect(relativeError(bound, expected)).toBeLessThan(1e-5);
      expect(bound).toBeLessThanOrEqual(expected + 1e-6);
      const { mean, stdError } = await simulate(session, policy, { count: 200 });
      expect(Math.abs(mean - expected)).toBeLessThan(4 * stdError);
    });
  }
});
