import fc from "fast-check";
import { expect, test } from "vitest";
import { dot } from "../../dist/src/common/arrays.js";
import { randomStream } from "../../dist/src/common/random.js";
import { PlanePool } from "../../dist/src/lp/plane-pool.js";

function randomPool(random, count, width, partCount) {
  const point = () => Float64Array.from({ length: width }, () => 4 * random() - 2);
  const planes = Array.from({ length: count }, (_, key) => ({
    part: key % partCount,
    intercept: random(),
    slopes: point(),
  }));
  const pool = new PlanePool(width);
  planes.forEach(({ part, intercept, slopes }, key) => pool.add(key, part, intercept, slopes));
  return { pool, planes, point };
}

const heightOf = ({ intercept, slopes }, point) => intercept + dot(slopes, point);
const highestOf = (planes, point) => Math.max(...planes.map((plane) => heightOf(plane, point)));
const sizes = [fc.nat(), fc.constantFrom(1, 7, 8, 9, 40, 300), fc.constantFrom(1, 3, 4), fc.constantFrom(1, 3)];

test("each part's height is that of its highest plane, also after the last planes are taken away", () => {
  const check = (seed, count, width, partCount) => {
    const { pool, planes, point } = randomPool(randomStream(seed), count, width, partCount);
    for (const kept of [count, Math.floor(count / 2)]) {
      pool.truncate(kept);
      const at = point();
      const heights = pool.highestAt(at, partCount);
      for (let part = 0; part < partCount; part++) {
        const members = planes.slice(0, kept).filter((plane) => plane.part === part);
        expect(heights[part]).toBeCloseTo(highestOf(members, at), 12);
      }
    }
  };
  fc.assert(fc.property(...sizes, check), { seed: 2, numRuns: 60 });
});

test("the slopes at a point are those of its highest plane", () => {
  const check = (seed, count, width) => {
    const { pool, planes, point } = randomPool(randomStream(seed), count, width, 1);
    const at = point();
    expect(pool.slopesAt(at)).toEqual(planes.find((plane) => heightOf(plane, at) === highestOf(planes, at)).slopes);
  };
  fc.assert(fc.property(...sizes.slice(0, 3), check), { seed: 3, numRuns: 40 });
});
