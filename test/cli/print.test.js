import { join } from "node:path";
import { expect, test } from "vitest";
import { formatCount, formatEstimate } from "../../dist/src/cli/print.js";
import { forebay, scratchFolder } from "../support/command.js";

test.each([
  [1300435.21, 104321, "1,300,000 USD ± 100,000"],
  [-12.34567, 0.0456, "-12.346 USD ± 0.046"],
  [-0.2, 51, "0 USD ± 51"],
  [134000.5, 0, "134,000.5 USD ± 0"],
  [134000.5, 3e-11, "134,000.5 USD ± 0"],
])("the estimate %d ± %d has only the digits that its interval supports", (mean, reach, text) => {
  expect(formatEstimate(mean, reach, "USD")).toBe(text);
});

test("a count agrees with its noun", () => {
  expect([0, 1, 1200].map((count) => formatCount(count, "state"))).toEqual(["0 states", "1 state", "1,200 states"]);
});

test("run gives the reason for a missing measure, though it prints only some of them", async () => {
  const demo = join(scratchFolder(), "demo");
  await forebay("init", demo);
  const flags = ["--set", "risk.lambda=0.4", "--set", "risk.alpha=0.25", "--iterations", 5, "--simulations", 5];
  const { stdout } = await forebay("run", demo, "--out", scratchFolder(), "--workers", 1, ...flags);
  expect(stdout).toMatch(/^EVPI +none\. \w/m);
});
