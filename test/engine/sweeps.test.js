import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { randomStream } from "../../dist/src/common/random.js";
import { InfeasibleError } from "../../dist/src/common/errors.js";
import { firstKey } from "../../dist/src/engine/cuts/cut-log.js";
import { solveExtensive } from "../../dist/src/engine/extensive/extensive.js";
import { cutsOf } from "../../dist/src/engine/future-cost.js";
import { prepare } from "../../dist/src/engine/prepare/prepare.js";
import { planSweep } from "../../dist/src/engine/sddp/sweep-plan.js";
import { sweepPaths } from "../../dist/src/engine/sddp/sweep-paths.js";
import { simulate } from "../../dist/src/engine/simulation/simulate.js";
import { train } from "../../dist/src/engine/train.js";
import { readPolicy, writePolicy } from "../../dist/src/formats/policy-file.js";
import { loadHighs, minimize } from "../../dist/src/lp/highs.js";
import { withSession } from "../../dist/src/parallel/session.js";
import { scratchFolder } from "../support/command.js";
import { lakes } from "../support/lakes.js";
import { chain, randomProgram, relativeError, reservoir, trainProgram } from "../support/programs.js";
import { expectOptimum, forSeeds } from "../support/properties.js";
import { rivers } from "../support/rivers.js";

const EVERY_DEVICE = { method: "sddp", groupsOutcomes: true, paths: 12 };
const RISKS = [undefined, { kind: "cvar", lambda: 0.6, alpha: 0.3 }, { kind: "entropic", gamma: 0.2 }];

/** Any weights and any loss make a relaxation, so these are arbitrary. Stages with another count of states are left as they are. */
function withPool(program, seed) {
  const random = randomStream(seed, "pool");
  const statePool = Array.from(program.templates[1].incoming, () => 0.1 + 5 * random());
  return { ...program, statePool, statePoolLoss: random() < 0.3 ? 0 : random() };
}

test.each(RISKS)("with every device on, the bound never passes the optimum, and reaches it, under %o", (risk) =>
  forSeeds(12, async (seed) => {
    const program = withPool(
      randomProgram(seed, { risk, onlyRightSides: seed % 2 === 0, hardRows: seed % 3 === 0 }),
      seed,
    );
    const solved = await solveExtensive(program).catch((error) => error);
    if (solved instanceof InfeasibleError)
      await expect(trainProgram(program, EVERY_DEVICE)).rejects.toThrow(InfeasibleError);
    else await expectOptimum(program, solved.objective, EVERY_DEVICE);
  }),
);

test("a dear state that stabilising always moves away gets its own cut once the bound stands still", async () => {
  const seed = 607769040;
  const program = withPool(randomProgram(seed, { onlyRightSides: true, hardRows: true }), seed);
  await expectOptimum(program, (await solveExtensive(program)).objective, EVERY_DEVICE);
});

const large = withPool(rivers({ stages: 2, outcomeCount: 9 }), 1);
let solvedLarge;
const optimumOfLarge = async () => (await (solvedLarge ??= solveExtensive(large))).objective;

test("so it does on large stages, whose states take turns at the outcomes", async () => {
  await expectOptimum(large, await optimumOfLarge(), EVERY_DEVICE);
});

test("their solves are shared among many tasks, whose planes give the same valid cuts on any number of workers", async () => {
  const options = { ...EVERY_DEVICE, paths: 1, iterations: 4 };
  const sweep = (workers) =>
    withSession(large, { workers }, async (session) => {
      const { prepared } = session;
      const { policy } = await train(session, options);
      const plan = planSweep(prepared, policy.settings, {
        done: 24,
        pathCount: 24,
        groupCount: 6,
        stabilizedShare: 0.5,
      });
      const run = vi.spyOn(session, "run");
      const start = { cuts: "benders", seed: 1, firstKey: firstKey(48), bases: new Float64Array(0) };
      await sweepPaths(session, policy.cuts, { ...plan, ...start });
      const { bound } = await session.run("bound", { view: policy.cuts.view() });
      const kinds = new Set(run.mock.calls.map(([kind]) => kind));
      return { bound: bound * prepared.costUnit, cuts: cutsOf(policy, 1), kinds };
    });
  const alone = await sweep(1);
  expect([...alone.kinds]).toEqual(expect.arrayContaining(["solve", "cut"]));
  expect(alone.bound).toBeLessThanOrEqual((await optimumOfLarge()) * (1 + 1e-9));
  expect(await sweep(2)).toEqual(alone);
});

test.each([
  [0, 40],
  [0.5, 64],
])("with a loss of %f, a pooled stage costs %f", async (statePoolLoss, cost) => {
  // The first lake holds 60 and has no plant. Each unit taken from it adds (1 − loss/2) / (1 + loss/2) to the second,
  // so a demand of 100 lacks 100 − 60, or 100 − 60 × 0.6, at a price of 1.
  const describe = (builder) => {
    const [incoming, outgoing] = [0, 1].map(() => [0, 1].map(() => builder.addColumn("volume", { upper: 100 })));
    const [release, thermal] = [builder.addColumn("release"), builder.addColumn("thermal", { cost: 1 })];
    builder.addRow(
      "first",
      [
        [outgoing[0], 1],
        [incoming[0], -1],
      ],
      { upper: 0 },
    );
    builder.addRow(
      "second",
      [
        [outgoing[1], 1],
        [incoming[1], -1],
        [release, 1],
      ],
      { upper: 0 },
    );
    builder.addRow(
      "demand",
      [
        [release, 1],
        [thermal, 1],
      ],
      { equals: 100 },
    );
    return { incoming, outgoing };
  };
  const prepared = await prepare({ ...chain(2, [60, 0], describe), statePool: [1, 1], statePoolLoss });
  const { template } = prepared.pooled[1];
  template.incoming.forEach((column, axis) => (template.lower[column] = template.upper[column] = [60, 0][axis]));
  await loadHighs();
  expect(minimize(template).objective).toBeCloseTo(cost, 9);
});

test("selection drops cuts, and the bound still closes in from below", async () => {
  const program = lakes({ stages: 4, outcomeCount: 9, lakeCount: 3 });
  const { objective } = await solveExtensive(program);
  const options = { ...EVERY_DEVICE, iterations: 600 };
  const [all, selected] = await Promise.all(
    [false, true].map((selectsCuts) => trainProgram(program, { ...options, selectsCuts })),
  );
  expect(cutsOf(selected.policy, 1).length).toBeLessThan(0.8 * cutsOf(all.policy, 1).length);
  expect(selected.bound).toBeLessThanOrEqual(objective * (1 + 1e-9));
  expect(relativeError(selected.bound, objective)).toBeLessThan(1e-3);
});

const long = lakes({ stages: 8 });
const grouped = { groupsOutcomes: true };

function bytesOf(trained) {
  const path = join(scratchFolder(), "policy");
  writePolicy(path, trained);
  return { path, bytes: readFileSync(path) };
}

test("a policy is the same on any number of workers, and wherever in a sweep it was stopped and resumed", async () => {
  const unbroken = await trainProgram(long, { ...grouped, iterations: 100 });
  expect(unbroken.policy.correction.curves).toHaveLength(8);
  const { bytes } = bytesOf(unbroken);
  expect(bytesOf(await trainProgram(long, { ...grouped, iterations: 100, workers: 3 })).bytes.equals(bytes)).toBe(true);
  let resume;
  for (const iterations of [2, 29, 33, 40, 100]) {
    const trained = await trainProgram(long, { ...grouped, iterations, resume });
    expect(trained.policy.history.map(({ iteration }) => iteration)).toEqual(
      Array.from({ length: iterations }, (_, done) => done + 1),
    );
    resume = readPolicy(bytesOf(trained).path).policy;
  }
  expect(bytesOf({ policy: resume }).bytes.equals(bytes)).toBe(true);
});

const unpooled = { ...grouped, fitsCorrection: false };
const withoutClosing = (policy) => ({ ...policy, cuts: policy.cuts.fork(policy.history.at(-1).cutLogLength) });

test("the closing sweeps make a cheaper policy while the gap is wide", () =>
  withSession(lakes(), { workers: 1 }, async (session) => {
    const { policy, iterations } = await train(session, { ...unpooled, iterations: 70 });
    const costOf = async (each) => (await simulate(session, each, { count: 200 })).mean;
    expect(iterations).toBe(70);
    expect(await costOf(policy)).toBeLessThan(0.98 * (await costOf(withoutClosing(policy))));
  }));

test("they are the same on any number of workers, and leave no trace when training goes on", async () => {
  const { bytes } = bytesOf(await trainProgram(lakes(), { ...unpooled, iterations: 106, workers: 2 }));
  let resume;
  for (const iterations of [70, 106, 106]) {
    resume = readPolicy(bytesOf(await trainProgram(lakes(), { ...unpooled, iterations, resume })).path).policy;
    expect(resume.cuts.length).toBeGreaterThan(withoutClosing(resume).cuts.length);
  }
  expect(bytesOf({ policy: resume }).bytes.equals(bytes)).toBe(true);
});

test("their cuts stay below the optimum", async () => {
  const program = lakes({ stages: 4, outcomeCount: 9, lakeCount: 6 });
  const { objective } = await solveExtensive(program);
  await withSession(program, { workers: 1 }, async (session) => {
    const options = { ...EVERY_DEVICE, ...unpooled, paths: 64, iterations: 63, provesUpperBound: false };
    const { policy } = await train(session, options);
    const { bound } = await session.run("bound", { view: policy.cuts.view() });
    expect(policy.cuts.length).toBeGreaterThan(withoutClosing(policy).cuts.length);
    expect(bound * session.prepared.costUnit).toBeLessThanOrEqual(objective * (1 + 1e-9));
  });
});

test("many tasks may wait on a caller's signal without Node's warning", async () => {
  const warn = vi.spyOn(process, "emitWarning");
  const { signal } = new AbortController();
  await withSession(long, { workers: 1 }, async (session) => {
    const view = (await train(session, { iterations: 1 })).policy.cuts.view();
    await Promise.all(Array.from({ length: 40 }, () => session.run("bound", { view }, signal)));
  });
  expect(warn).not.toHaveBeenCalled();
  warn.mockRestore();
});

test("an interruption within a sweep leaves the policy of the sweep before", async () => {
  const controller = new AbortController();
  const onOutlook = (outlook) => outlook().last?.iteration === 31 && ++steps === 3 && controller.abort();
  let steps = 0;
  const program = rivers({ stages: 9, riverCount: 13 });
  const stopped = await trainProgram(program, {
    ...grouped,
    paths: 32,
    iterations: 69,
    onOutlook,
    signal: controller.signal,
  });
  expect(stopped).toMatchObject({ status: "interrupted", iterations: 31 });
  const resumed = await trainProgram(program, { ...grouped, paths: 32, iterations: 50, resume: stopped.policy });
  expect(
    bytesOf(resumed).bytes.equals(
      bytesOf(await trainProgram(program, { ...grouped, paths: 32, iterations: 50 })).bytes,
    ),
  ).toBe(true);
});

test("a user's rule stops at the very iteration that it names", async () => {
  expect((await trainProgram(long, { stopWhen: ({ iteration }) => iteration === 23 })).iterations).toBe(23);
});

test("millions of tiny nodes go to SDDP, whose default rule says how far things have settled", async () => {
  // Every outcome is short of the demand and the price never changes, so each stage costs 50 × (150 − 35).
  const inflows = [0, 10, 20, 30, 40, 50, 60, 70];
  const trained = await trainProgram(reservoir({ stages: 8, initial: 0, inflows, price: 50 }));
  expect(trained).toMatchObject({ method: "sddp", status: "stalled", settling: { bound: expect.closeTo(0, 9) } });
  expect(trained.reason).toMatch(/policy's cost by .* water values/);
  expect(relativeError(trained.bound, 8 * 50 * 115)).toBeLessThan(1e-9);
});
