import { expect, test } from "vitest";
import { solveExtensive } from "../../dist/src/engine/extensive/extensive.js";
import { cutsOf, futureCost } from "../../dist/src/engine/future-cost.js";
import { measureRisk } from "../../dist/src/engine/cuts/risk.js";
import { relativeError, reservoir, trainProgram } from "../support/programs.js";
import { rivers } from "../support/rivers.js";

// The hydro-thermal example of the SDDP.jl documentation, whose optimum is given there as 8333.33.
const textbook = reservoir();
const long = reservoir({ stages: 30, inflows: [0, 40, 90, 130, 200, 260], price: (stage) => 50 + 10 * (stage % 6) });

test("a small tree is solved to a proven gap by nested Benders, and a large one by SDDP", async () => {
  const small = await trainProgram(textbook);
  expect(small).toMatchObject({ method: "benders", status: "converged" });
  expect(relativeError(small.bound, 25000 / 3)).toBeLessThan(1e-9);
  const large = await trainProgram(long);
  expect(large).toMatchObject({ method: "sddp", status: "stalled" });
  expect(large.upperBound).toBeUndefined();
});

test("each stopping rule ends training under its own name", async () => {
  const ends = async (options) => (await trainProgram(long, options)).status;
  expect(await trainProgram(long, { iterations: 7 })).toMatchObject({ status: "iteration-limit", iterations: 7 });
  expect(await ends({ timeLimitSeconds: 0.05 })).toBe("time-limit");
  expect(await ends({ stall: 0.01 })).toBe("stalled");
  expect(await ends({ untilBound: 1000 })).toBe("bound-reached");
  expect(await ends({ stopWhen: ({ iteration }) => iteration === 3 })).toBe("user-rule");
  expect(await ends({ statisticalGap: 0.1 })).toBe("statistical-gap");
  expect(await ends({ signal: AbortSignal.abort() })).toBe("interrupted");
});

test("a gap is proven on a long chain, and is called statistical on a cycle", async () => {
  const proven = await trainProgram(long, { gap: 0.001 });
  expect(proven.status).toBe("converged");
  expect(proven.upperBound - proven.bound).toBeLessThanOrEqual(0.001 * proven.upperBound);
  const cyclic = await trainProgram(reservoir({ stages: 2, discount: 0.8, loopsTo: 0 }), { gap: 0.05 });
  expect(cyclic.status).toBe("statistical-gap");
  expect(cyclic.upperBound).toBeUndefined();
});

test("no statistical gap is offered under risk", async () => {
  const program = reservoir({ risk: { kind: "worst" } });
  await expect(trainProgram(program, { method: "sddp", statisticalGap: 0.1 })).rejects.toThrow(/does not bound/);
});

test("a node with one branch lists its cuts as they were made, even in a multi-cut policy", async () => {
  const program = rivers({ stages: 3, outcomeCount: 1, riverCount: 3 });
  const { policy } = await trainProgram(program, { method: "benders", cuts: "multi" });
  const { policy: single } = await trainProgram(program, { method: "benders", cuts: "single" });
  expect(cutsOf(single, 0).length).toBeGreaterThan(2);
  expect(cutsOf(policy, 0)).toEqual(cutsOf(single, 0));
});

test.each(["single", "multi"])("the future cost after stage 2 is read back from %s cuts", async (cuts) => {
  // With 100 stored, stage 3 is short by 50 when it is dry, which costs 150 a unit with probability ⅓.
  const { policy } = await trainProgram(textbook, { cuts });
  const { value, slopes } = futureCost(policy, 1, [125]);
  expect([value, slopes[0]]).toEqual([expect.closeTo(1250, 6), expect.closeTo(-50, 6)]);
  const heights = cutsOf(policy, 1).map((cut) => cut.intercept + cut.slopes[0] * 125);
  expect(Math.max(...heights)).toBeCloseTo(1250, 6);
});

test("risk measures match their definitions", () => {
  const [costs, probabilities] = [Float64Array.of(10, 40, 20), Float64Array.of(0.5, 0.1, 0.4)];
  const of = (risk) => measureRisk(risk, costs, probabilities);
  // The worst quarter is 0.1 at 40 and 0.15 at 20, so its mean is 28; the plain mean is 17.
  expect(of({ kind: "cvar", lambda: 0.4, alpha: 0.25 })).toBeCloseTo(0.6 * 17 + 0.4 * 28, 12);
  expect(of({ kind: "worst" })).toBe(40);
  expect(of({ kind: "entropic", gamma: 0.1 })).toBeCloseTo(
    10 * Math.log(0.5 * Math.E + 0.1 * Math.E ** 4 + 0.4 * Math.E ** 2),
    10,
  );
  expect(of({ kind: "entropic", gamma: 1e-14 })).toBeCloseTo(17, 8);
  expect(of({ kind: "entropic", gamma: 1e3 })).toBeCloseTo(40 + Math.log(0.1) / 1e3, 10);
});

test("a user's own risk measure is honoured", async () => {
  const weigh = (costs) => ({ weights: costs.map((_, index) => Number(index === costs.indexOf(Math.max(...costs)))) });
  // Always dry: 200 of water goes to stage 3 and then stage 2, leaving 150 × 50 + 100 × 100.
  const program = reservoir({ risk: { kind: "custom", weigh } });
  expect((await trainProgram(program, { workers: 2 })).bound).toBeCloseTo(17500, 6);
  expect((await solveExtensive(program)).objective).toBeCloseTo(17500, 6);
});

test("settings that could do nothing are refused", async () => {
  await expect(trainProgram(textbook, { paths: 4 })).rejects.toThrow(/Only SDDP/);
  await expect(trainProgram(textbook, { integerCuts: "lagrangian" })).rejects.toThrow(/no integer/);
  await expect(trainProgram(reservoir({ risk: { kind: "worst" } }), { cuts: "multi" })).rejects.toThrow(/single cuts/);
});
