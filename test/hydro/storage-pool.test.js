import { expect, test } from "vitest";
import { lake, modelOf, plant, thermal } from "./studies.js";

/** A cascade of `count` large lakes above one that its river fills at once, and a small lake by itself. */
function poolOf(count) {
  const names = [...Array.from({ length: count }, (_, place) => `Large ${place}`), "Flooded"];
  const reservoirs = names.map((name, place) => lake({ name, unit: "hm3", max: 1000, spillsTo: names[place + 1] }));
  const plants = [...names, "Alone"].map((name, place) =>
    plant({ name, reservoir: name, productivity: 0.36, dischargesTo: names[place + 1] }),
  );
  return modelOf({
    reservoirs: [...reservoirs, lake({ name: "Alone", unit: "hm3" })],
    plants,
    thermals: [thermal("Gas", 1000, 10)],
    years: [{ "Large 0": [10], Flooded: [5000], Alone: [1] }],
  }).then(({ program }) => program.statePool);
}

test("the regulated lakes of a large river are pooled by what their water yields on its way down", async () => {
  // A hm³ gives 0.36 × 1e6 / 3600 = 100 MWh at each plant that it passes.
  const yields = Array.from({ length: 10 }, (_, place) => expect.closeTo(100 * (11 - place), 6));
  expect(await poolOf(10)).toEqual([...yields, 0, 0]);
  expect(await poolOf(9)).toBeUndefined();
});
