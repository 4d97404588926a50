import { mean, sampleStandardDeviation } from "simple-statistics";
import { expect, test } from "vitest";
import { describeOutlook } from "../../dist/src/cli/progress.js";
import { NO_CORRECTION } from "../../dist/src/engine/correction/correction.js";
import { risingMeans } from "../../dist/src/engine/correction/fit-curves.js";
import { bestPower } from "../../dist/src/engine/correction/future-cost-factor.js";
import { policyCaveats } from "../../dist/src/engine/policy-caveats.js";
import { withoutLuck } from "../../dist/src/engine/simulation/luck.js";
import { simulate } from "../../dist/src/engine/simulation/simulate.js";
import { train } from "../../dist/src/engine/train.js";
import { withSession } from "../../dist/src/parallel/session.js";
import { lakes } from "../support/lakes.js";

const inSession = (program, work) => withSession(program, { workers: 1 }, work);
const options = { groupsOutcomes: true, iterations: 150 };

test.each([undefined, { kind: "cvar", lambda: 0.3, alpha: 0.25 }])(
  "the correction makes pooled cuts a cheaper policy, under %o",
  (risk) =>
    inSession(lakes({ risk }), async (session) => {
      const corrected = await train(session, options);
      const plain = { policy: { ...corrected.policy, correction: NO_CORRECTION } };
      const [better, worse] = [
        await simulate(session, corrected.policy, { count: 200 }),
        await simulate(session, plain.policy, { count: 200 }),
      ];
      expect(better.mean).toBeLessThan(0.97 * worse.mean);
      expect(policyCaveats(corrected.policy)[0]).toContain("--plain-cuts");
    }),
);

test("cuts that are to decide alone are neither pooled nor corrected", () =>
  inSession(lakes(), async (session) => {
    const { policy } = await train(session, { ...options, iterations: 30, fitsCorrection: false });
    expect([policy.settings.poolsStates, policy.correction, policyCaveats(policy)]).toEqual([false, NO_CORRECTION, []]);
  }));

test("progress goes on while the correction is fitted", () =>
  inSession(lakes(), async (session) => {
    const lines = [];
    await train(session, {
      ...options,
      iterations: 30,
      onOutlook: (outlook) => lines.push(describeOutlook(outlook())),
    });
    expect(lines[0]).not.toContain("fitting");
    expect(lines.at(-1)).toMatch(/^Iteration 30 .* fitting the correction/);
  }));

test("a corrected stage's cost is that of its own decisions, without the prices of the curves", () =>
  inSession(lakes(), async (session) => {
    const { policy } = await train(session, options);
    const { cost: prices } = session.prepared.program.templates[0];
    const onPath = ({ stages }) => {
      for (const { cost, values } of stages)
        expect(cost).toBeCloseTo(
          prices.reduce((total, price, column) => total + price * values[column], 0),
          5,
        );
    };
    expect((await simulate(session, policy, { count: 5, onPath })).count).toBe(5);
  }));

test("luck has a mean of zero, and explains most of the spread of the costs", () =>
  inSession(lakes(), async (session) => {
    const { policy } = await train(session, options);
    const [losses, lucks] = [[], []];
    for (let from = 0; from < 600; from += 24) {
      const task = { from, to: from + 24, source: { seed: 1, stream: "luck" }, judgesLuck: true };
      const result = await session.run("follow", { ...task, view: policy.cuts.view(), correction: policy.correction });
      losses.push(...result.losses);
      lucks.push(...result.lucks);
    }
    expect(Math.abs(mean(lucks))).toBeLessThan((3 * sampleStandardDeviation(lucks)) / Math.sqrt(600));
    expect(sampleStandardDeviation(withoutLuck(losses, lucks))).toBeLessThan(sampleStandardDeviation(losses) / 3);
  }));

test("means that fall are pooled by their weights", () => {
  // The means 1, 4, 1, 5 have weights 1, 1, 2, 1, so the middle two become (4 + 2) / 3.
  expect(risingMeans([1, 4, 2, 5], [1, 1, 2, 1])).toEqual([1, 2, 2, 5]);
});

test("the factor moves halfway to the cheapest, and is dropped where the plain cuts are best", () => {
  const trials = (lossAt) => [0, 1, 2].map((power) => [0, 1, 2].map((path) => path + lossAt(power)));
  expect(bestPower(trials((power) => (power - 1.5) ** 2))).toBeCloseTo(1.25, 12);
  expect(bestPower(trials((power) => power))).toBe(0);
});

test("the factor is kept where the plain cuts win by less than noise, or than one more drought would cost", () => {
  const plain = [10, 10, 10, 30];
  const dearerBy = (...amounts) => plain.map((loss, path) => loss + amounts[path]);
  // Means of 15, 16 and 21 have their lowest point at a power of 1/4.
  expect(bestPower([plain, dearerBy(1, 1, 1, 1), dearerBy(6, 6, 6, 6)])).toBeCloseTo(5 / 8, 12);
  // Means of 15, 20 and 45 have it there too.
  expect(bestPower([plain, dearerBy(10, 10, 10, -10), dearerBy(30, 30, 30, 30)])).toBeCloseTo(5 / 8, 12);
});
