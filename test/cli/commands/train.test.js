import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { randomStream } from "../../../dist/src/common/random.js";
import { readPolicy } from "../../../dist/src/formats/policy-file.js";
import { forebay, mainScript, scratchFolder } from "../../support/command.js";
import { longTest } from "../../support/long.js";

const example = (stages) => ["data/example", "--set", `stages=${stages}`];
const policyIn = (folder) => readFileSync(join(folder, "policy.forebay"));
const start = (...words) =>
  spawn(process.execPath, [mainScript, ...words.map(String)], { stdio: ["ignore", "pipe", "pipe"] });

async function trained(...words) {
  const out = scratchFolder();
  const { status, stderr } = await forebay("train", ...words, "--out", out);
  expect(status, stderr).toBe(0);
  return out;
}

longTest.each([
  ["SDDP", [...example(12), "--iterations", 40, "--groups", "--paths", 4]],
  ["SDDP on HiGHS", [...example(5), "--iterations", 6, "--solver", "highs", "--method", "sddp"]],
  [
    "nested Benders",
    [...example(12), "--set", "inflows.model=tree", "--set", "inflows.scenarios=12", "--iterations", 6],
  ],
])("%s gives the same bytes on 1, 2 and 5 workers", async (_, words) => {
  const policies = [];
  for (const workers of [1, 2, 5]) policies.push(policyIn(await trained(...words, "--workers", workers)));
  expect(policies.map((policy) => policy.equals(policies[0]))).toEqual([true, true, true]);
});

longTest.each([
  ["SDDP", [...example(12), "--groups"]],
  ["nested Benders", [...example(12), "--set", "inflows.model=tree", "--set", "inflows.scenarios=12"]],
])("5 + 5 iterations of %s equal 10, and another seed does not", async (_, words) => {
  const whole = policyIn(await trained(...words, "--iterations", 10));
  const out = await trained(...words, "--iterations", 5);
  await forebay("train", ...words, "--iterations", 10, "--out", out, "--resume");
  expect(policyIn(out).equals(whole)).toBe(true);
  expect(policyIn(await trained(...words, "--iterations", 10, "--seed", 2)).equals(whole)).toBe(false);
});

longTest("ten kills at random moments lose nothing", { timeout: 400_000 }, async () => {
  const words = [...example(24), "--groups", "--workers", 2];
  const out = scratchFolder();
  const random = randomStream(7);
  let saved = 0;
  for (let kill = 0; kill < 10; kill++) {
    const child = start("train", ...words, "--iterations", 1e6, "--out", out, "--resume");
    const exit = once(child, "exit");
    // Every fourth kill comes just after a checkpoint, so that the run gets on however slow the machine is.
    const savedAt = () => statSync(join(out, "policy.forebay"), { throwIfNoEntry: false })?.mtimeMs;
    for (const before = savedAt(); kill % 4 === 0 && savedAt() === before && child.exitCode === null;)
      await setTimeout(5);
    await setTimeout(kill % 4 === 0 ? 50 * random() : 1400 * random());
    child.kill("SIGKILL");
    expect((await exit)[1]).toBe("SIGKILL");
    const iterations = readPolicy(out).policy.history.length;
    expect(iterations).toBeGreaterThanOrEqual(saved);
    saved = iterations;
  }
  await forebay("train", ...words, "--iterations", saved + 3, "--out", out, "--resume");
  expect(policyIn(out).equals(policyIn(await trained(...words, "--iterations", saved + 3)))).toBe(true);
});

longTest("Ctrl-C leaves a usable policy, and a second run cannot share the folder meanwhile", async () => {
  const out = scratchFolder();
  const child = start("train", ...example(24), "--iterations", 1e6, "--out", out, "--json");
  let [stdout, stderr] = ["", ""];
  child.stdout.on("data", (data) => (stdout += data));
  child.stderr.on("data", (data) => (stderr += data));
  const closed = once(child, "close");
  while (!stderr.includes("Iteration") && child.exitCode === null) await setTimeout(20);
  const rival = await forebay("train", ...example(24), "--iterations", 1, "--out", out);
  child.kill("SIGINT");
  expect(rival.status).toBe(2);
  expect((await closed)[0]).toBe(0);
  expect(stderr).not.toContain("\r");
  const { status, iterations } = JSON.parse(stdout);
  expect(status).toBe("interrupted");
  expect(readPolicy(out).policy.history).toHaveLength(iterations);
  const simulated = await forebay(
    "simulate",
    ...example(24),
    "--policy",
    out,
    "--simulations",
    4,
    "--out",
    scratchFolder(),
  );
  expect(simulated.status).toBe(0);
});

longTest(
  "a policy is not resumed on another input, with other settings, or when damaged, and is left as it was",
  async () => {
    const out = await trained(...example(6), "--iterations", 2, "--method", "sddp");
    const refusal = async (...words) => {
      const before = policyIn(out);
      const { status, stderr } = await forebay("train", ...words, "--iterations", 4, "--out", out, "--resume");
      expect(status).toBe(2);
      expect(policyIn(out).equals(before)).toBe(true);
      return stderr;
    };
    expect(await refusal(...example(7))).toContain("trained with 6 stages, and the input has 7");
    expect(await refusal(...example(6), "--set", "discount=0.5")).toContain("false bound");
    expect(await refusal(...example(6), "--paths", 3)).toContain("number of paths");
    writeFileSync(join(out, "policy.forebay"), policyIn(out).subarray(0, -100));
    expect(await refusal(...example(6))).toContain("damaged");
  },
);

test("bad usage exits with 2 and writes no policy", async () => {
  const out = scratchFolder();
  for (const words of [
    ["--iterations", "-1"],
    ["--gap", "5"],
    ["--method", "simplex"],
    ["--set", "stagse=3"],
    ["--sample-size", 10],
  ]) {
    expect((await forebay("train", "data/example", ...words, "--out", out)).status).toBe(2);
  }
  expect(existsSync(join(out, "policy.forebay"))).toBe(false);
});
