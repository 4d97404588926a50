import { expect, test } from "vitest";
import { firstSeason, periodsOf } from "../../dist/src/hydro/calendar.js";

test("months are calendar months, with 29 days in a leap February, and the study's ends cut them short", () => {
  const periods = periodsOf({ start: "2023-12-31", lastDay: "2024-03-10", step: "month", stages: 4 });
  expect(periods).toEqual([
    { stage: 1, season: 12, year: 2023, hours: 24, start: "2023-12-31", days: 1, share: 1 / 31 },
    { stage: 2, season: 1, year: 2024, hours: 744, start: "2024-01-01", days: 31, share: 1 },
    { stage: 3, season: 2, year: 2024, hours: 696, start: "2024-02-01", days: 29, share: 1 },
    { stage: 4, season: 3, year: 2024, hours: 240, start: "2024-03-01", days: 10, share: 10 / 31 },
  ]);
});

test.each([
  ["2025-01-07", 1],
  ["2025-01-08", 2],
  ["2025-11-05", 45],
  ["2024-12-31", 52],
])("%s lies in week %i", (start, week) => {
  expect(firstSeason({ start, step: "week" })).toBe(week);
});

test("seasons wrap after a start in week 45, whatever the hours", () => {
  const periods = periodsOf({ start: "2025-11-05", step: "week", stages: 10, hours: 8760 });
  expect(periods.map(({ season }) => season)).toEqual([45, 46, 47, 48, 49, 50, 51, 52, 1, 2]);
  expect(periods[8]).toMatchObject({ year: 2026, hours: 8760 });
});
