import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { forebay, scratchFolder } from "../support/command.js";
import { smallCase } from "./small-case.js";

// One year in twenty is dry. Keeping 50 GWh more costs 500, and saves 5,000 in a dry year: worth it above a weight of 0.1.
const rareDrought = () => smallCase({ demand: [50, 150], inflows: [0, ...Array(19).fill(200)] });

test("aversion to risk buys a better tail with a worse mean", async () => {
  const out = scratchFolder();
  const flags = ["--lambdas", "0,0.5", "--alphas", 0.05, "--tail", 0.02, "--workers", 1];
  const { json } = await forebay("frontier", rareDrought(), "--out", out, ...flags, "--json");
  const [neutral, averse] = json.frontier;
  expect(neutral.bound).toBeCloseTo(0.05 * 5_500_000, 2);
  expect(neutral.cvar).toBeCloseTo(5_500_000, 2);
  expect(averse.bound).toBeCloseTo(500_000 + (0.5 * 0.05 + 0.5) * 500_000, 2);
  expect(averse.cvar).toBeCloseTo(1_000_000, 2);
  // Both policies met the same dry years.
  expect((averse.mean - 500_000) / 500_000).toBeCloseTo(neutral.mean / 5_500_000, 8);
  expect(json.frontier.map(({ efficient }) => efficient)).toEqual([true, true]);
  expect(readFileSync(join(out, "frontier.csv"), "utf8").trim().split("\n")).toHaveLength(3);
});

test("a risk setting of the user's is refused, not overridden", async () => {
  const { status, stderr } = await forebay(
    "frontier",
    rareDrought(),
    "--out",
    scratchFolder(),
    "--set",
    "risk.lambda=0.3",
  );
  expect([status, stderr]).toEqual([2, expect.stringMatching(/--lambdas/)]);
});
