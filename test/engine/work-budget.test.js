import { expect, test } from "vitest";
import { workBudgetOf } from "../../dist/src/engine/default-rule.js";

/** Thirty sweeps of one path, whose bound goes from 100 to `end` in the last third. */
const historyTo = (end) =>
  Array.from({ length: 30 }, (_, sweep) => ({ sweep, bound: sweep < 20 ? 100 : end, stateValue: NaN }));

test.each([
  [100, 7],
  [104, 7],
  [110, 12],
  // The bound of a program that maximises falls.
  [90, 12],
])("a bound that moves from 100 to %d earns %d units of work", (end, units) => {
  expect(workBudgetOf(historyTo(end))).toBe(units);
});

test("before any change is known, the time left is that of the larger budget", () => {
  expect(workBudgetOf([])).toBe(12);
});
