import { join } from "node:path";
import { expect } from "vitest";
import { rowsOf, summaryOf } from "../jobs/result-support.js";
import { scratchFolder } from "../support/command.js";
import { followGuide } from "../support/guide.js";
import { longTest } from "../support/long.js";

longTest("the weekly update runs from end to end", async () => {
  const folder = scratchFolder();
  await followGuide("guides/weekly-update.md", folder, {
    runFlags: ["--no-measures", "--simulations", "100", "--workers", "1"],
  });
  const { study, warmStart } = summaryOf(join(folder, "week-2"));
  expect(study.periods[0]).toMatchObject({ start: "2030-01-08", hours: 24 * 24 });
  expect(warmStart.guidedStages).toBe(0);
  const [base, ...variants] = rowsOf(join(folder, "what-if"), "variants");
  expect([base, ...variants].map(({ variant }) => variant)).toEqual(["base", "dear gas", "coal outage", "high demand"]);
  for (const { low, bound } of variants) expect(Math.min(low, bound - base.bound)).toBeGreaterThan(0);
  const changed = rowsOf(folder, "change_inputs", { run: "dear gas" }).map(({ name, column }) =>
    `${name} ${column}`.trim(),
  );
  expect(changed).toEqual(["start", "Gas cost", "Upper Lake initial", "Upper Lake first_inflow"]);
});
