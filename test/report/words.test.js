import { expect, test } from "vitest";
import { amount, boundAmount, energy, percent } from "../../dist/src/report/page/words.js";

test("amounts are said in millions and billions, and never rounded before the point", () => {
  expect([1_234_567, -2.5e9, 987_654.3, 0.012345, -1e-12].map((value) => amount(value, "EUR"))).toEqual([
    "1.235 million EUR",
    "-2.5 billion EUR",
    "987,654 EUR",
    "0.01235 EUR",
    "0 EUR",
  ]);
  expect([950, 7002, 19.5e6].map(energy)).toEqual(["950 MWh", "7 GWh", "19.5 TWh"]);
});

test("a rounded bound is still a bound", () => {
  expect(boundAmount(210_090_000, "lower")).toBe("210 million");
  expect(boundAmount(210_010_000, "upper")).toBe("210.1 million");
  expect(boundAmount(-1234.1, "lower")).toBe("-1,235");
  expect(boundAmount(99.99999999999999, "lower")).toBe("100");
});

test("a small chance is not shown as none, nor a large one as certain", () => {
  expect([0, 1e-9, 0.0004, 0.067, 0.9999, 1].map(percent)).toEqual([
    "0%",
    "under 0.0001%",
    "0.04%",
    "6.7%",
    "over 99.9%",
    "100%",
  ]);
});
