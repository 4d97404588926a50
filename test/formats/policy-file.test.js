import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { InputError } from "../../dist/src/common/errors.js";
import { futureCost } from "../../dist/src/engine/future-cost.js";
import { readPolicy, writePolicy } from "../../dist/src/formats/policy-file.js";
import { scratchFolder } from "../support/command.js";
import { relativeError, reservoir, trainProgram } from "../support/programs.js";

/** Three SDDP iterations on `reservoir()`. Released files must open for ever: never write this one again. */
const format1 = fileURLToPath(new URL("../fixtures/policy-format-1.forebay", import.meta.url));

test("a policy of format 1 opens whole, and trains on to the optimum", async () => {
  const { policy } = readPolicy(format1);
  expect(policy.history).toHaveLength(3);
  // From an empty reservoir, stage 3 buys 150 less a mean inflow of 50, at 150.
  expect(futureCost(policy, 1, [0]).value).toBeCloseTo(15000, 6);
  const { bound } = await trainProgram(reservoir(), { resume: policy });
  expect(relativeError(bound, 25000 / 3)).toBeLessThan(1e-7);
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
  writeFileSync(path, "forebay policy 2\n{}");
  expect(() => readPolicy(path)).toThrow(/format 2.*Upgrade/);
});
