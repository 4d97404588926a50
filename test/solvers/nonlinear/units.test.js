/** Seeded random plants whose units have a least flow, an efficiency curve or a forbidden zone, against brute force. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { describe, expect, it } from "vitest";
import { compareProduction } from "../../../dist/src/jobs/production/compare.js";
import { coordinate } from "../../../dist/src/jobs/solvers/coordinate.js";
import { solveNonlinear } from "../../../dist/src/jobs/solvers/nonlinear.js";
import { scratchFolder } from "../../support/command.js";
import { headCase, HOURS } from "./cases.js";
import { bruteForce, caseOf, outputsAt, randomPlant } from "./random-plants.js";
import { seedCount } from "../../support/long.js";

const seeds = (count) => Array.from({ length: seedCount(count) }, (_, index) => index + 1);
const jobOptions = () => ({ out: scratchFolder(), workers: 1, tell: () => {} });

/** A plan is no dearer than the best on the grid, and cheaper only by what lies between the grid's points. */
function expectNearBest(cost, plant, slack = 0.001) {
  const best = bruteForce(plant);
  expect(cost).toBeLessThanOrEqual(best * (1 + slack));
  expect(cost).toBeGreaterThanOrEqual(best - HOURS * 100 * 1.5 * plant.demands.length);
}

describe("units that are switched on and off", () => {
  it.each(seeds(8))("nonlinear matches brute force, and its plan can be run (seed %i)", async (seed) => {
    const plant = randomPlant(seed, 2);
    const options = jobOptions();
    const { status, objective } = await solveNonlinear(await caseOf(plant), options);
    expect(status).toBe("converged");
    expectNearBest(objective, plant);
    const table = (name) =>
      parse(readFileSync(join(options.out, `nonlinear_${name}.csv`)), { columns: true, cast: true });
    let volume = plant.water;
    for (const [stage, { storage }] of table("reservoirs").entries()) {
      const { flow, mw } = table("plants")[stage];
      const head = 100 + (plant.rise * (volume + storage)) / 2 - plant.tailrace * (volume - storage);
      const outputs = outputsAt(plant.units, head, 0.125).filter((_, steps) => steps * 0.125 <= flow + 0.125);
      expect(mw).toBeLessThanOrEqual(Math.max(...outputs) + 0.6);
      volume = storage;
    }
  });

  it.each(seeds(2))("nonlinear by trunk and branches matches brute force (seed %i)", async (seed) => {
    const plant = randomPlant(100 + seed, 2);
    const { objective } = await solveNonlinear(await caseOf(plant), { ...jobOptions(), method: "benders" });
    expectNearBest(objective, plant);
  });

  it.each(seeds(10))("compare prices a stage as brute force does (seed %i)", async (seed) => {
    const plant = randomPlant(200 + seed, 1);
    const { constant, piecewise } = await compareProduction(await caseOf(plant), { ...jobOptions(), simulations: 1 });
    for (const { simulation } of [constant, piecewise]) expectNearBest(simulation.mean, plant);
  });

  // Under seeds 11 and 36, the best choice lies in a branch far from the first dive. Under 40 and 128, the fitted curve is
  // right at a poor plan. Under 91 and 171, the best choice needs a thermal that the first dive leaves idle.
  it.each([...new Set([...seeds(3), 11, 36, 40, 91, 128, 171])])(
    "coordinate matches brute force under a flat load (seed %i)",
    async (seed) => {
      const plant = randomPlant(300 + seed, 2);
      const plan = await coordinate(await caseOf(plant), { ...jobOptions(), levels: 2, simulations: 0 });
      expect(plan.status).toBe("converged");
      expect(plan.curveError).toBeLessThanOrEqual(0.001);
      expectNearBest(plan.objective, plant, 0.01);
    },
  );

  it("calls a search that finds no plan stuck, and not infeasible", async () => {
    // A unit gives 53 MW or more, or nothing, and the town takes exactly 20. Only switching rules that out.
    const units = [{ plant: "Dam", count: 1, max_mw: 100, min_flow: 60, max_flow: 100 }];
    const tables = {
      units,
      demand: [1, 2].map((stage) => ({ stage, Town: 20 })),
      thermals: [{ name: "Gas", area: "Town", max_mw: 5, cost: 50 }],
    };
    const path = await headCase({ tables });
    for (const job of [solveNonlinear, compareProduction]) {
      await expect(job(path, jobOptions())).rejects.toMatchObject({
        name: "NumericalError",
        message: expect.stringMatching(/stuck.*may still exist/),
      });
    }
  });
});
