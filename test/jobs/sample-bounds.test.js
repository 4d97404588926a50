import { expect, test } from "vitest";
import { boundTrueProblem } from "../../dist/src/jobs/training/sample-bounds.js";
import { withTraining } from "../../dist/src/jobs/training/train.js";
import { scratchFolder } from "../support/command.js";
import { writeFiles } from "../support/problem-files.js";
import { describeShared, sharedPath } from "../support/shared.js";

/** One capacity, at 1, serves `count` independent demands of 0, 1, 2 or 3; each unit lacking costs 0.2. */
function capacity(count) {
  const each = (line) => Array.from({ length: count }, (_, index) => line(index)).join("\n");
  return writeFiles({
    "c.cor": `NAME C\nROWS\n N COST\n L MOST\n${each((at) => ` G D${at}`)}\nCOLUMNS\n X COST 1\n X MOST 1\n${each((at) => ` X D${at} 1`)}\n${each((at) => ` Y${at} COST 0.2\n Y${at} D${at} 1`)}\nRHS\n RHS MOST 9\nENDATA\n`,
    "c.tim": "TIME C\nPERIODS\n X MOST ONE\n Y0 D0 TWO\nENDATA\n",
    "c.sto": `STOCH C\nINDEP DISCRETE\n${each((at) => [0, 1, 2, 3].map((demand) => ` RHS D${at} ${demand} TWO 0.25`).join("\n"))}\nENDATA\n`,
  });
}

const boundsOf = (path, options) =>
  withTraining(path, { out: scratchFolder(), workers: 1, ...options }, boundTrueProblem);

test("the interval holds the true optimum, which a small sample's bound need not", async () => {
  const { interval, policy } = await boundsOf(capacity(12), { sampleSize: 10 });
  // The second unit saves 12 × 0.2 × ½ and the third 12 × 0.2 × ¼, so the optimum is 2 + 0.6.
  expect(interval[0]).toBeLessThan(2.6);
  expect(interval[0]).toBeGreaterThan(2.4);
  // Fresh samples of 500 are stratified, so each holds the four demands equally often.
  expect(policy.mean).toBeCloseTo(2.6, 9);
  expect(interval[1]).toBeCloseTo(2.6, 9);
});

test("under risk, no upper end is claimed", async () => {
  const { interval, notes } = await boundsOf(capacity(12), {
    sampleSize: 10,
    set: { "risk.lambda": "0.5", "risk.alpha": "0.5" },
  });
  expect(interval).toEqual([expect.any(Number), null]);
  expect(notes.join()).toMatch(/risk-averse/);
});

test("an input whose outcomes are all listed has no such bounds", async () => {
  expect(await boundsOf(capacity(2))).toBeUndefined();
});

describeShared("20term", () => {
  test("has an interval that covers the published estimate", async () => {
    const { interval } = await boundsOf(sharedPath("data/formats/smps/20term.cor.gz"), {
      sampleSize: 20,
      iterations: 120,
    });
    // Linderoth, Shapiro and Wright.
    expect(interval[0]).toBeLessThan(254_311.55);
    expect(interval[1]).toBeGreaterThan(254_311.55);
  });
});
