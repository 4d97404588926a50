import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { InputError } from "../../dist/src/common/errors.js";
import { futureCost } from "../../dist/src/engine/future-cost.js";
import { readPolicy, writePolicy } from "../../dist/src/formats/policy-file.js";
import { scratchFolder } from "../support/command.js";
import { lakes } from "../support/lakes.js";
import { relativeError, reservoir, trainProgram } from "../support/programs.js";

/** Three SDDP iterations on `reservoir()`. Released files must open for ever: never write this one again. */
const format1 = fileURLToPath(new URL("../fixtures/policy-format-1.forebay", import.meta.url));

test("a policy of format 1 opens whole, and trains on to the optimum", async () => {
  const { policy } = readPolicy(format1);
  expect(policy.history).toHaveLength(3);
  expect(policy.correction).toEqual({ futureCostFactor: 1, curves: [] });
  // From an empty reservoir, stage 3 buys 150 less a mean inflow of 50, at 150.
  expect(futureCost(policy, 1, [0]).value).toBeCloseTo(15000, 6);
  const { bound } = await trainProgram(reservoir(), { resume: policy });
  expect(relativeError(bound, 25000 / 3)).toBeLessThan(1e-7);
});

/** Twenty grouped iterations on `lakes({ stages: 6, lakeCount: 3 })`, with their correction. Never write it again. */
const format2 = fileURLToPath(new URL("../fixtures/policy-format-2.forebay", import.meta.url));

test("a policy of format 2 opens whole, and trains on", async () => {
  const { policy } = readPolicy(format2);
  const { bound } = policy.history[19];
  expect(policy.correction.curves.map(({ length }) => length)).toEqual([15, 15, 15, 15, 15, 0]);
  expect(
    (await trainProgram(lakes({ stages: 6, lakeCount: 3 }), { resume: policy, iterations: 60 })).bound,
  ).toBeGreaterThan(bound);
});

test.each(["sddp", "benders"])("save, load, save gives the same file after %s", async (method) => {
  const [first, second] = ["first", "second"].map((name) => join(scratchFolder(), name));
  writePolicy(first, await trainProgram(reservoir({ thermalLimit: 100 }), { method }));
  writePolicy(second, readPolicy(first));
  expect(readFileSync(second).equals(readFileSync(first))).toBe(true);
});

test("any damage is a clear error", () => {
  const path = join(scratchFolder(), "policy");
  const whole = readFileSync(format1);
  const damaged = [Buffer.alloc(0), Buffer.concat([whole, whole])];
  for (let at = 0; at < whole.length; at += 13) damaged.push(whole.subarray(0, at), whole.with(at, whole[at] ^ 4));
  for (const bytes of damaged) {
    writeFileSync(path, bytes);
    expect(() => readPolicy(path)).toThrow(InputError);
  }
  writeFileSync(path, "forebay policy 3\n{}");
  expect(() => readPolicy(path)).toThrow(/format 3.*Upgrade/);
});
