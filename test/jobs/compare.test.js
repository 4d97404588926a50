import { describe, expect, it } from "vitest";
import { compareProduction } from "../../dist/src/jobs/production/compare.js";
import { headCase, HOURS } from "../solvers/nonlinear/cases.js";
import { forebay, scratchFolder } from "../support/command.js";

const MW_PER_FLOW_METRE = 0.00981 * 0.9;
const compared = (path, options) =>
  compareProduction(path, { out: scratchFolder(), workers: 1, simulations: 4, tell: () => {}, ...options });

describe("the comparison of production models", () => {
  it("charges each policy for the true output of its decisions", async () => {
    // The head is 100 − 0.2 q, and power costs 55 and then 50. The constant model values kept water at 50 × 90 m, so
    // under the true output its policy stops where 55 (100 − 0.4 q) = 50 × 90. The best is q = 2500 / 42.
    const path = await headCase({
      plant: { tailrace_0: 0, tailrace_1: 0.2, productivity: MW_PER_FLOW_METRE * 90 },
      tables: { changes: [{ table: "thermals", column: "cost", stage: 1, value: 55 }] },
      settings: { production_tolerance: 1e-4 },
    });
    const gasMw = (flow) => 200 - MW_PER_FLOW_METRE * (100 - 0.2 * flow) * flow;
    const cost = (flow) => HOURS * (55 * gasMw(flow) + 50 * gasMw(100 - flow));
    const { constant, piecewise, difference, residual } = await compared(path);
    expect(constant.simulation.mean / cost((100 - 4500 / 55) / 0.4)).toBeCloseTo(1, 4);
    expect(piecewise.simulation.mean / cost(2500 / 42)).toBeCloseTo(1, 3);
    expect(difference.mean).toBeCloseTo(constant.simulation.mean - piecewise.simulation.mean, 3);
    expect(difference.interval[0]).toBeGreaterThan(0);
    expect(residual).toBeLessThan(1e-6);
  });

  it("keeps the water that a hard final volume needs, and finds no difference for a linear plant", async () => {
    const changes = [{ table: "thermals", column: "cost", stage: 1, value: 55 }];
    const { constant, difference } = await compared(await headCase({ lake: { final: 60 }, tables: { changes } }));
    expect(constant.simulation.mean / (HOURS * (105 * 200 - 55 * MW_PER_FLOW_METRE * 100 * 40))).toBeCloseTo(1, 7);
    expect(difference.mean).toBeCloseTo(0, 2);
  });

  it("gives the same bits on one thread and on two", async () => {
    const plants = Array.from({ length: 25 }, (_, index) => ({
      ...{ name: `Dam ${index}`, area: "Town", reservoir: "Lake" },
      ...{ max_mw: 6, max_flow: 4, efficiency: 0.8 + index / 200 },
    }));
    const inflowYears = [0, 30, 90].map((flow) => [0, flow]);
    const path = await headCase({ lake: { level_1: 0.1 }, inflowYears, tables: { plants } });
    const [one, two] = [
      await compared(path, { simulations: 40 }),
      await compared(path, { simulations: 40, workers: 2 }),
    ];
    expect(one.constant.simulation.stdError).toBeGreaterThan(0);
    expect(two.constant.simulation).toEqual(one.constant.simulation);
    expect(two.difference).toEqual(one.difference);
  });

  it("prints the saving with its interval", async () => {
    const { stdout } = await forebay("compare", await headCase(), "--out", scratchFolder(), "--simulations", 3);
    expect(stdout).toMatch(/Piecewise saves.*\n95% interval.*neither policy/);
  });
});
