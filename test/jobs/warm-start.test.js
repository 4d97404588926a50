import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { readPolicy, writePolicy } from "../../dist/src/formats/policy-file.js";
import { forebay, scratchFolder } from "../support/command.js";
import { longTest } from "../support/long.js";

longTest(
  "a policy of the same files under another stage model resumes as a warm start that says so, and is kept",
  async () => {
    const out = scratchFolder();
    const path = join(out, "policy.forebay");
    const train = (...flags) => forebay("train", "data/example", "--out", out, "--workers", 1, "--json", ...flags);
    await train("--iterations", 12);
    const stored = readPolicy(path);
    stored.policy.shape.fingerprint = "that of an earlier release";
    writePolicy(path, stored);
    const before = readFileSync(path);
    const { json, stderr } = await train("--iterations", 1, "--resume");
    expect(stderr).toMatch(/warm start/);
    expect(json.iterations).toBe(1);
    expect(readFileSync(`${path}.earlier`).equals(before)).toBe(true);
    const cold = await forebay("train", "data/example", "--out", scratchFolder(), "--iterations", 1, "--json");
    expect(json.bound).toBeGreaterThan(cold.json.bound);
  },
);
