import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { randomStream } from "../../dist/src/common/random.js";
import { InfeasibleError } from "../../dist/src/common/errors.js";
import { solveExtensive } from "../../dist/src/engine/extensive/extensive.js";
import { cutsOf } from "../../dist/src/engine/future-cost.js";
import { readPolicy, writePolicy } from "../../dist/src/formats/policy-file.js";
import { scratchFolder } from "../support/command.js";
import { lakes } from "../support/lakes.js";
import { randomProgram, relativeError, reservoir, trainProgram } from "../support/programs.js";
import { expectOptimum, forSeeds } from "../support/properties.js";
import { rivers } from "../support/rivers.js";

const EVERY_DEVICE = { method: "sddp", groupsOutcomes: true, paths: 12 };
const RISKS = [undefined, { kind: "cvar", lambda: 0.6, alpha: 0.3 }, { kind: "entropic", gamma: 0.2 }];

/** Any weights make a relaxation, so these are arbitrary. Stages with another count of states are left as they are. */
function withPool(program, seed) {
  const random = randomStream(seed, "pool");
  return { ...program, statePool: Array.from(program.templates[1].incoming, () => 0.1 + 5 * random()) };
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

test("so it does on large stages, whose states take turns at the outcomes", async () => {
  const program = withPool(rivers({ stages: 2, outcomeCount: 9 }), 1);
  await expectOptimum(program, (await solveExtensive(program)).objective, EVERY_DEVICE);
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
