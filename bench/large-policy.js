/** Saves, opens and simulates a synthetic policy of over 2 GiB on two workers: `large-policy [GiB]`. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { firstKey, renumber } from "../dist/src/engine/cuts/cut-log.js";
import { simulate } from "../dist/src/engine/simulation/simulate.js";
import { train } from "../dist/src/engine/train.js";
import { readPolicy, writePolicy } from "../dist/src/formats/policy-file.js";
import { withSession } from "../dist/src/parallel/session.js";
import { lakes } from "../test/support/lakes.js";
import { rounded, scratch, table } from "./support.js";

const gibibytes = Number(process.argv[2] ?? 2.1);
const path = join(scratch, "policy.forebay");

await withSession(lakes({ stages: 60, lakeCount: 64 }), { workers: 2 }, async (session) => {
  const { policy } = await train(session, { iterations: 4 });
  const expected = await simulate(session, policy, { count: 2 });
  // Copies of the same cuts change no decision.
  const copy = Float64Array.from(policy.cuts.view().segments.flatMap((segment) => [...segment]));
  for (let key = firstKey(5); 8 * policy.cuts.length < gibibytes * 2 ** 30; policy.cuts.append(copy))
    key = renumber(copy, key);
  const row = table(`A policy of ${gibibytes} GiB`, "Step", "Seconds", "Peak GiB so far");
  const timed = async (step, work) => {
    const start = performance.now();
    const result = await work();
    row(step, rounded((performance.now() - start) / 1000), rounded(process.resourceUsage().maxRSS / 2 ** 20));
    return result;
  };
  await timed("Save", () => writePolicy(path, { policy }));
  const { mean } = await timed("Simulate 2 paths", () => simulate(session, policy, { count: 2 }));
  assert.ok(Math.abs(mean / expected.mean - 1) < 1e-3);
  assert.equal((await timed("Open a second copy", () => readPolicy(path))).policy.cuts.length, policy.cuts.length);
});
