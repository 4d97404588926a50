/** Numbers that hide in a solver's tolerances. Each optimum is derived in the comment beside it. */
import { describe, expect, test, vi } from "vitest";
import { NumericalError } from "../../dist/src/common/errors.js";
import { Model, sum, train } from "../../dist/src/index.js";
import { findBreach } from "../../dist/src/lp/breach.js";
import { loadHighs, minimize } from "../../dist/src/lp/highs.js";
import { IntegerSolver } from "../../dist/src/lp/integer-solver.js";
import { LinearProgramBuilder } from "../../dist/src/lp/linear-program.js";
import { relativeError, reservoir, trainProgram } from "../support/programs.js";

const solve = (describeStage, options) => train(new Model({ stages: 2 }, describeStage), { workers: 1, ...options });

function expectProven({ status, bound, upperBound }, optimum) {
  expect(status).toBe("converged");
  for (const end of [bound, upperBound]) expect(relativeError(end, optimum)).toBeLessThan(1e-6);
}

/** Stock costs 2 now, or 7 once a demand of 3 or 8 is known. `limit(stage, stock)` adds to the first stage. */
const stocking = (max, limit) => (stage) => {
  if (stage.number === 1) {
    const stock = stage.state("stock", { max }).out;
    stage.objective(stock.times(2));
    return limit?.(stage, stock);
  }
  const late = stage.variable("late", { max });
  stage.objective(late.times(7));
  stage.constraint("demand", late.plus(stage.incoming("stock")).atLeast(stage.random({ demand: [3, 8] }).demand));
};

describe.each(["extensive", "benders", "sddp"])("%s", (method) => {
  // The last five units cost 2 against 3.5, so all 8 are stocked.
  test.each([1e9, 1e13, 1e19, 1e20, 1e30])("is unmoved by idle bounds of %d", async (max) => {
    expectProven(await solve(stocking(max), { method }), 16);
  });

  // Ordering at all costs 10, and 26 beats the 38.5 of buying late.
  test.each([1e4, 1e6, 1e9, 1e15])("pays the fee behind a big M of %d", async (bigM) => {
    const withFee = (stage, stock) => {
      const orders = stage.variable("orders", { type: "binary" });
      stage.objective(orders.times(10));
      stage.constraint("fee", stock.atMost(orders.times(bigM)));
    };
    expectProven(await solve(stocking(Infinity, withFee), { method }), 26);
  });

  // A shop costs 5 to open, and then sells its demand of 2 or 6 at 3: it gains 7.
  test.each([1e6, 1e10])("prices a binary state behind a big M of %d", async (bigM) => {
    const shop = (stage) => {
      if (stage.number === 1) return stage.objective(stage.state("open", { type: "binary" }).out.times(5));
      const sold = stage.variable("sold", { max: stage.random({ demand: [2, 6] }).demand });
      stage.objective(sold.times(-3));
      stage.constraint("open", sold.atMost(stage.incoming("open").times(bigM)));
    };
    expectProven(await solve(shop, { method }), -7);
  });

  test("goes all the way to a far bound that binds", async () => {
    // Each of 1e12 units gains 1; one more unit is needed, at 4.
    const trade = (stage) => {
      if (stage.number === 1) return stage.objective(stage.state("stock", { max: 1e12 }).out.times(2));
      const [sold, bought] = [stage.variable("sold"), stage.variable("bought")];
      stage.objective(sold.times(-3).plus(bought.times(4)));
      stage.constraint("stock", sold.plus(1).atMost(stage.incoming("stock").plus(bought)));
    };
    expectProven(await solve(trade, { method }), 3 - 1e12);
  });

  // 150 of the 200 stored is kept for stage 3. The other 50 saves 2 in stage 2, which leaves 150 × 1 + 100 × 2.
  test.each([1e12, 1e18, 1e30])("is unmoved by a penalty of %d that can be avoided", async (penalty) => {
    const inflows = (stage) => (stage < 3 ? [0] : [0, 100]);
    expectProven(
      await trainProgram(reservoir({ price: (stage) => [1, 2, penalty][stage - 1], inflows }), { method }),
      350,
    );
  });
});

test("cuts name a huge penalty that must be paid, and the extensive form prices it", async () => {
  // With 100 stored, stage 3 is 50 short in half of the outcomes.
  const inflows = (stage) => (stage < 3 ? [0] : [0, 100]);
  const program = reservoir({ initial: 100, price: (stage) => [1, 2, 1e18][stage - 1], inflows });
  const { status, reason, bound, upperBound } = await trainProgram(program, { method: "benders" });
  expect([status, bound < 25e18, relativeError(upperBound, 25e18) < 1e-6]).toEqual(["stalled", true, true]);
  expect(reason).toContain('The cost of "thermal output" is too far above the others');
  expectProven(await trainProgram(program, { method: "extensive" }), 25e18);
});

test("a limit of 1e20 is none in the library", async () => {
  const gain = (stage) => stage.objective(stage.variable("sold", { max: 1e20 }).times(-1));
  await expect(solve(gain)).rejects.toThrow(/unbounded/);
});

/** Three demands of 1e12 set the unit, and a fourth of 1e-3 shares a loose row with them. Only the last one costs. */
function faintDemand() {
  const builder = new LinearProgramBuilder();
  const supplies = [1e12, 1e12, 1e12, 1e-3].map((demand, place) => {
    const [supply, spare] = [1, 2].map((cost) => builder.addColumn("supply", { cost: place === 3 ? cost : 0 }));
    builder.addRow(
      `demand ${place + 1}`,
      [
        [supply, 1],
        [spare, 1],
      ],
      { lower: demand },
    );
    return [supply, 1];
  });
  builder.addRow("total", supplies, { upper: 4e12 });
  return builder.build();
}

test("a row that hides in the tolerances is found, and met in finer units", async () => {
  await loadHighs();
  const program = faintDemand();
  expect(findBreach(program, Float64Array.of(1e12, 0, 1e12, 0, 1e12, 0, 0, 0))).toMatchObject({ of: "row", index: 3 });
  expect(minimize(program).objective).toBeCloseTo(1e-3, 9);
});

test("many big Ms are shrunk by what a good plan can cost, and not enumerated", async () => {
  // Each of 40 demands is met at 1 a unit after a fee of 20, or else at 3: the cheaper of 20 + d and 3d.
  await loadHighs();
  const builder = new LinearProgramBuilder();
  let optimum = 0;
  for (let demand = 1; demand <= 40; demand++) {
    const [made, bought] = [1, 3].map((cost) => builder.addColumn("amount", { cost }));
    const on = builder.addColumn("on", { upper: 1, integer: true, cost: 20 });
    builder.addRow(
      "fee",
      [
        [made, 1],
        [on, -1e10],
      ],
      { upper: 0 },
    );
    builder.addRow(
      "demand",
      [
        [made, 1],
        [bought, 1],
      ],
      { lower: demand },
    );
    optimum += Math.min(20 + demand, 3 * demand);
  }
  expect(minimize(builder.build())).toMatchObject({
    objective: expect.closeTo(optimum, 5),
    bound: expect.closeTo(optimum, 5),
  });
});

describe("an optional step", () => {
  // Crates of 4 cost 9 once a demand of 3 or 8 is known, and stock 2 a unit before: 4 in stock and half a crate cost 12.5.
  const crates = (stage) => {
    if (stage.number === 1) return stage.objective(stage.state("stock", { max: 10 }).out.times(2));
    const bought = stage.variable("crates", { type: "integer" });
    stage.objective(bought.times(9));
    const demand = stage.random({ demand: [3, 8] }).demand;
    stage.constraint("demand", sum([bought.times(4), stage.incoming("stock")]).atLeast(demand));
  };

  test.each(["strengthened", "lagrangian"])(
    "that fails to tighten a %s cut leaves the cut in hand",
    async (integerCuts) => {
      const { solve: solveWhole } = IntegerSolver.prototype;
      const failing = vi.spyOn(IntegerSolver.prototype, "solve").mockImplementation(function (program) {
        if (program !== this.lazy.program) throw new NumericalError("The solve failed.");
        return solveWhole.call(this, program);
      });
      const { bound, upperBound } = await solve(crates, { integerCuts });
      const failures = failing.mock.results.filter(({ type }) => type === "throw").length;
      failing.mockRestore();
      expect(failures).toBeGreaterThan(0);
      expect([bound < 12.500001, upperBound > 12.499999, upperBound < Infinity]).toEqual([true, true, true]);
    },
  );

  test("that makes no policy leaves the extensive form's optimum", async () => {
    // Whole crates must top the stock up to 0.25 or 2.25, so the stock is 0.25, and 0 or 2 crates follow.
    const exact = (stage) => {
      if (stage.number === 1) return stage.objective(stage.state("stock", { max: 10 }).out.times(4));
      const bought = stage.variable("crates", { type: "integer" });
      stage.objective(bought);
      stage.constraint(
        "fill",
        bought.plus(stage.incoming("stock")).equals(stage.random({ level: [0.25, 2.25] }).level),
      );
    };
    await expect(solve(exact, { method: "benders" })).rejects.toThrow(/only fractional decisions/);
    const result = await solve(exact, { method: "extensive" });
    expectProven(result, 2);
    expect(result.reason).toMatch(/No cuts that follow its plan could be made/);
    expect(result.reason).not.toContain("method");
  });
});
