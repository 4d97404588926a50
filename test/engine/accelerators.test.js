import { describe, expect, test } from "vitest";
import { randomStream } from "../../dist/src/common/random.js";
import { ACCELERATORS } from "../../dist/src/engine/accelerators.js";
import { solveExtensive } from "../../dist/src/engine/extensive/extensive.js";
import { orderOutcomes } from "../../dist/src/engine/sddp/outcome-order.js";
import { chain, cutNumbers, relativeError, trainProgram } from "../support/programs.js";
import { rivers } from "../support/rivers.js";

describe("on large, sparse stages", () => {
  const program = rivers({ stages: 3, outcomeCount: 8 });
  const grouped = { method: "sddp", groupsOutcomes: true, iterations: 6 };

  test.each(ACCELERATORS.filter((name) => name !== "stabilization"))(
    "turning off %s changes the work",
    async (name) => {
      const on = await trainProgram(program, grouped);
      const off = await trainProgram(program, { ...grouped, without: [name] });
      expect(off.pivots).not.toBe(on.pivots);
    },
  );

  test("the cuts are the same on one worker and on three", async () => {
    const cutsOn = async (workers) => cutNumbers(await trainProgram(program, { ...grouped, iterations: 20, workers }));
    expect(await cutsOn(3)).toEqual(await cutsOn(1));
  });

  test.each([[[]], [ACCELERATORS]])("SDDP without %j reaches the optimum of the extensive form", async (without) => {
    const small = rivers({ outcomeCount: 5 });
    const { objective } = await solveExtensive(small);
    const { bound, status } = await trainProgram(small, { method: "sddp", groupsOutcomes: true, without });
    expect(status).toBe("converged");
    expect(relativeError(bound, objective)).toBeLessThan(1e-6);
  });
});

test("stabilisation reaches the optimum of two stages in fewer sweeps", async () => {
  // Thirty stocks are bought ahead, and each shortfall is bought dearly once the demands are known.
  const random = randomStream(3);
  const items = Array.from({ length: 30 }, () => 1 + random());
  const describeStage = (builder, stage) => {
    const stocks = items.map((price) => builder.addColumn("stock", stage === 1 ? { cost: price, upper: 100 } : {}));
    if (stage === 1) return { incoming: [], outgoing: stocks };
    const targets = stocks.map((stock) => {
      const terms = [stock, builder.addColumn("shortfall", { cost: 5 })].map((column) => [column, 1]);
      return { kind: "rowLower", row: builder.addRow("demand", terms, { lower: 0 }) };
    });
    const outcomes = Array.from({ length: 10 }, () => items.map(() => 20 + 20 * random()));
    return { incoming: stocks, outgoing: [], targets, outcomes };
  };
  const program = chain(2, [], describeStage);
  const { objective } = await solveExtensive(program);
  const options = { method: "benders", cuts: "single", gap: 1e-3 };
  const on = await trainProgram(program, options);
  const off = await trainProgram(program, { ...options, without: ["stabilization"] });
  for (const { bound, upperBound, status } of [on, off]) {
    expect(status).toBe("converged");
    expect(bound).toBeLessThanOrEqual(objective * (1 + 1e-9));
    expect(upperBound).toBeGreaterThanOrEqual(objective * (1 - 1e-9));
  }
  expect(on.iterations).toBeLessThan(off.iterations);
});

test.each([7, 300])("%i outcomes of one value are solved from one extreme to the other", (count) => {
  const random = randomStream(count);
  const values = Array.from({ length: count }, () => Math.exp(10 * random()));
  const ordered = orderOutcomes(count, (place) => Float64Array.of(values[place])).map((place) => values[place]);
  expect(ordered[0] < ordered[1] ? ordered : ordered.toReversed()).toEqual(
    values.toSorted((left, right) => left - right),
  );
});
