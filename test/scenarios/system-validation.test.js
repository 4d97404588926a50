import { expect, test } from "vitest";
import { validateInflows } from "../../dist/src/scenarios/validation.js";
import { recordOf } from "./records.js";

// Five years at 8 and five at 12 take turns in the north. The south has 30 less that, in half the MW.
const record = recordOf(40, 12, (year) => (Math.ceil(year / 5) % 2 ? [8, 22] : [12, 18]));
record.roles = [
  { kind: "inflow", mw: 2, area: "North" },
  { kind: "inflow", mw: 1, area: "South" },
];

test("independent months are caught missing the record's yearly energy and its droughts", async () => {
  const { system, deviationError, warnings } = await validateInflows(
    record,
    { model: "historical" },
    { firstSeason: 1, stages: 12 },
    1,
  );
  expect(deviationError).toBeLessThan(0.01);
  // The total is 38 or 42, and the mean of twelve draws has 1/√12 of that deviation.
  expect(system.yearly.deviation).toEqual({ record: 2, model: expect.closeTo(2 / Math.sqrt(12), 1) });
  expect([system.fiveYear.driest.record, system.fiveYear.shareAsDry]).toEqual([38, 0]);
  expect(system.correlations).toEqual([
    { areas: ["North", "South"], record: expect.closeTo(-1, 6), model: expect.closeTo(-1, 6) },
  ]);
  expect(warnings).toEqual([expect.stringMatching(/yearly energy is 7\d% too low.*driest year or five years/)]);
});

test("a record too short for a figure gives neither it nor a warning", async () => {
  const short = { ...record, years: record.years.slice(2, 8), values: record.values.slice(2, 8) };
  const { system, warnings } = await validateInflows(short, { model: "historical" }, { firstSeason: 1, stages: 12 }, 1);
  expect([system.yearly, system.fiveYear, warnings]).toEqual([undefined, undefined, []]);
});
