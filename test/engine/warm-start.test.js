import { expect, test } from "vitest";
import { InfeasibleError } from "../../dist/src/common/errors.js";
import { randomStream } from "../../dist/src/common/random.js";
import { solveExtensive } from "../../dist/src/engine/extensive/extensive.js";
import { lakes } from "../support/lakes.js";
import { randomProgram, relativeError, reservoir, trainProgram } from "../support/programs.js";
import { expectOptimum, forSeeds } from "../support/properties.js";

const guideFrom = async (program, options) => ({ policy: (await trainProgram(program, options)).policy });

/** Each changes one thing in a copy of the program, at the stage or node that `pick` chooses. */
const EDITS = {
  start: (program, pick) => (program.initialState = program.initialState.map((value) => value * pick([0, 0.5]))),
  costs: (program, pick) => pick(program.templates).cost.forEach((cost, column, all) => (all[column] = cost - 1)),
  outcomes: (program, pick) => pick(program.noises).probabilities.reverse(),
  discount: (program, pick) => (pick(program.nodes).discount *= 0.5),
  room: (program, pick) => {
    const { outgoing, upper } = pick(program.templates);
    for (const column of outgoing) upper[column] += 3;
  },
};

test.each(Object.keys(EDITS))(
  "after a change of %s, a warm-started bound never passes the optimum, and reaches it",
  (edit) =>
    forSeeds(10, async (seed) => {
      const random = randomStream(seed, "edit");
      const pick = (items) => items[Math.floor(random() * items.length)];
      const before = randomProgram(seed, { hardRows: seed % 3 === 0 });
      const after = structuredClone(before);
      EDITS[edit](after, pick);
      const optima = await Promise.all([before, after].map((one) => solveExtensive(one).catch((error) => error)));
      if (optima.some((one) => one instanceof InfeasibleError || one.name === "UnboundedError")) return;
      const guide = await guideFrom(before, { method: pick(["sddp", "benders"]) });
      await expectOptimum(after, optima[1].objective, { method: pick(["sddp", "benders"]), guide });
    }),
);

test("with a new starting state every cut is kept, and with a new price only those after it", async () => {
  const options = { method: "sddp", iterations: 0 };
  const guide = await guideFrom(reservoir({ stages: 5 }), { method: "sddp" });
  const drier = reservoir({ stages: 5, initial: 180 });
  const kept = await trainProgram(drier, { ...options, guide });
  expect(kept.warmStart).toEqual({ keptCuts: expect.any(Number), guidedStages: 0 });
  expect(relativeError(kept.bound, (await solveExtensive(drier)).objective)).toBeLessThan(0.02);
  const cheaper = reservoir({ stages: 5, price: (stage) => (stage === 3 ? 1 : 50 * stage) });
  const { warmStart } = await trainProgram(cheaper, { ...options, guide });
  expect(warmStart.guidedStages).toBe(2);
  expect(warmStart.keptCuts).toBeGreaterThan(0);
});

test("a study that has moved on by a stage towards the same end keeps its cuts", async () => {
  const guide = await guideFrom(reservoir({ stages: 5 }), { method: "sddp" });
  const later = reservoir({ stages: 4, price: (stage) => 50 * (stage + 1) });
  expect((await trainProgram(later, { method: "sddp", iterations: 0, guide })).warmStart.guidedStages).toBe(0);
});

test("a cycle keeps its cuts only if nothing in it has changed", async () => {
  const cyclic = (more) => reservoir({ stages: 3, loopsTo: 1, discount: 0.8, ...more });
  const guide = await guideFrom(cyclic(), { iterations: 5 });
  const startOf = async (more) => (await trainProgram(cyclic(more), { iterations: 0, guide })).warmStart;
  expect((await startOf({ initial: 50 })).guidedStages).toBe(0);
  expect((await startOf({ price: (stage) => (stage === 2 ? 1 : 50 * stage) })).keptCuts).toBe(0);
});

test("cuts that were made for dearer fuel show where to cut, and never enter the bound", async () => {
  const guide = await guideFrom(reservoir({ price: (stage) => 55 * stage }));
  const [cold, warm] = await Promise.all(
    [undefined, guide].map((one) => trainProgram(reservoir(), { guide: one, iterations: 0 })),
  );
  expect(warm.bound).toBeGreaterThan(cold.bound);
  expect(warm.bound).toBeLessThanOrEqual(25000 / 3 + 1e-6);
});

test("with pooled states too, the earlier states lift the first bound", async () => {
  const options = { groupsOutcomes: true, fitsCorrection: true, iterations: 2 };
  const guide = await guideFrom(lakes({ stages: 8 }), { ...options, iterations: 80 });
  const later = lakes({ stages: 9 });
  const [cold, warm] = [await trainProgram(later, options), await trainProgram(later, { ...options, guide })];
  expect([warm.policy.settings.poolsStates, warm.warmStart.guidedStages]).toEqual([true, 8]);
  expect(warm.bound).toBeGreaterThan(cold.bound);
});
