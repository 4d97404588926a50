import { expect, test } from "vitest";
import { QuantileSketch } from "../../dist/src/common/quantiles.js";
import { randomStream } from "../../dist/src/common/random.js";

function sketchOf(count, rowOf, capacity = 256) {
  const sketch = new QuantileSketch(rowOf(0).length, capacity);
  for (let index = 0; index < count; index++) sketch.add(Float64Array.from(rowOf(index)));
  return sketch;
}

test("quantiles and tail means are exact while every row is kept", () => {
  // 1…20 out of order. The highest 12.5% are 20, 19 and half of 18: 48 / 2.5.
  const sketch = sketchOf(20, (index) => [((index * 7) % 20) + 1], 20);
  const spread = sketch.distribution(0);
  expect(sketch.isExact).toBe(true);
  expect([0.05, 0.5, 0.51, 0.95].map((share) => spread.quantile(share))).toEqual([1, 10, 11, 19]);
  expect(spread).toMatchObject({ mean: 10.5, min: 1, max: 20 });
  expect(spread.tailMean(0.125)).toBeCloseTo(19.2, 12);
  expect(spread.tailMean(0.1, "lowest")).toBe(1.5);
});

test("a missing value is left out of its column alone", () => {
  const sketch = sketchOf(4, (index) => [index % 2 ? NaN : index, NaN, 0.1]);
  expect(sketch.distribution(0)).toMatchObject({ mean: 1, max: 2 });
  expect(sketch.distribution(0).quantile(0.95)).toBe(2);
  expect(sketch.distribution(1)).toBeUndefined();
  expect(sketch.mean(2)).toBe(0.1);
});

test.each([257, 1000, 16_385, 300_000])("the sketch of %i rows keeps ranks within 1.5%, in any order", (count) => {
  const random = randomStream(1, "quantiles");
  const sketch = sketchOf(count, (index) => [
    index / count,
    1 - index / count,
    ((index * 7919) % count) / count,
    Number(random() < 0.1),
  ]);
  expect(sketch.isExact).toBe(false);
  for (const share of [0.05, 0.25, 0.5, 0.75, 0.95]) {
    for (const column of [0, 1, 2])
      expect(Math.abs(sketch.distribution(column).quantile(share) - share)).toBeLessThan(0.015);
    expect(sketch.distribution(3).quantile(share)).toBe(Number(share > 0.9));
  }
  expect(sketch.mean(0)).toBeCloseTo((count - 1) / 2 / count, 10);
  expect(sketch.levels.length).toBeLessThanOrEqual(6);
});
