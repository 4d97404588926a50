import fc from "fast-check";
import { expect, test } from "vitest";
import { dot } from "../../dist/src/common/arrays.js";
import { randomStream } from "../../dist/src/common/random.js";
import { KernelResolver } from "../../dist/src/lp/kernel-resolver.js";
import { LazyRows } from "../../dist/src/lp/lazy-rows.js";
import { LinearProgramBuilder } from "../../dist/src/lp/linear-program.js";
import { PlanePool } from "../../dist/src/lp/plane-pool.js";

function randomPool(random, count, width, partCount) {
  const point = () => Float64Array.from({ length: width }, () => 4 * random() - 2);
  const planes = Array.from({ length: count }, (_, key) => ({
    part: key % partCount,
    intercept: random(),
    slopes: point(),
    origin: point(),
  }));
  const pool = new PlanePool(width);
  planes.forEach(({ part, intercept, slopes, origin }, key) => pool.add(key, part, intercept, slopes, origin));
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

test("a quick search sees just the planes that are the highest at some origin, and those not yet ranked", () => {
  const check = (seed, count, width) => {
    const { pool, planes, point } = randomPool(randomStream(seed), count, width, 1);
    const ranked = planes.slice(0, count - 1);
    const wins = (plane) => ranked.some(({ origin }) => heightOf(plane, origin) === highestOf(ranked, origin));
    const selected = [...ranked.filter(wins), planes.at(-1)];
    const builder = new LinearProgramBuilder();
    const columns = Int32Array.from({ length: width }, () => builder.addColumn("point"));
    const heights = Int32Array.of(builder.addColumn("height", { lower: -99, cost: 1 }));
    const lazy = new LazyRows(builder.build(), { point: columns, heights });
    const kernel = new KernelResolver(lazy);
    kernel.load(pool, undefined);
    pool.select(count - 1);
    lazy.setThorough(false);
    for (const at of [point(), point(), point()]) {
      for (const bounds of [lazy.program.lower, lazy.program.upper]) bounds.set(at);
      expect(kernel.solve()).toBe("optimal");
      expect(kernel.objective).toBeCloseTo(highestOf(selected, at), 8);
    }
  };
  fc.assert(fc.property(sizes[0], fc.constantFrom(1, 9, 40), sizes[2], check), { seed: 3, numRuns: 40 });
});
