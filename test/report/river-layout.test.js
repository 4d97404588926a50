import fc from "fast-check";
import { expect, test } from "vitest";
import { layOutRivers } from "../../dist/src/report/page/river-layout.js";

const cellsOf = (places) => new Set([...places.values()].map(({ column, row }) => `${column},${row}`));

test("in any forest of rivers each site has its own cell, one column before the site that it feeds", () => {
  const forests = fc.array(fc.option(fc.nat(), { nil: undefined }), { minLength: 1, maxLength: 150, size: "max" });
  const property = fc.property(forests, (picks) => {
    const downstream = new Map(
      picks.map((pick, site) => [`${site}`, site && pick !== undefined ? `${pick % site}` : undefined]),
    );
    const places = layOutRivers(downstream, 7);
    expect(cellsOf(places).size).toBe(picks.length);
    for (const [site, next] of downstream) if (next) expect(places.get(site).column).toBe(places.get(next).column - 1);
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test("the longest branch keeps the river's row, and lone sites share one", () => {
  const downstream = {
    brook: "mouth",
    source: "middle",
    middle: "mouth",
    mouth: undefined,
    a: undefined,
    b: undefined,
  };
  const places = Object.fromEntries(layOutRivers(new Map(Object.entries(downstream)), 5));
  expect(Object.keys(downstream).map((site) => [places[site].column, places[site].row])).toEqual([
    [1, 1],
    [0, 0],
    [1, 0],
    [2, 0],
    [3, 0],
    [4, 0],
  ]);
});

test("water that runs in a circle is still drawn", () => {
  expect(cellsOf(layOutRivers(new Map(Object.entries({ a: "b", b: "c", c: "a", d: "d" })), 4)).size).toBe(4);
});
