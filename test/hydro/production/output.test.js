import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { levelAt } from "../../../dist/src/hydro/production/level.js";
import { outputAtHeadMw, pumpMwPerFlow, trueOutputMw } from "../../../dist/src/hydro/production/output.js";
import { physics, unitGroup } from "./plants.js";

describe("level curves", () => {
  it("invert a volume polynomial on the side where it rises", () => {
    // 10 + 2 × 20 + 0.5 × 20² = 250; the other root, −24, is on the falling side.
    expect(levelAt({ kind: "volume", coefficients: [10, 2, 0.5], referenceLevel: 300 }, 250)).toBeCloseTo(320, 10);
    // 30 h − h² = 200 at h = 10 and at 20, past the top.
    expect(levelAt({ kind: "volume", coefficients: [0, 30, -1], referenceLevel: 0 }, 200)).toBeCloseTo(10, 10);
    expect(levelAt({ kind: "volume", coefficients: [0, 0, 1], referenceLevel: 5 }, 0)).toBeCloseTo(5, 6);
    expect(levelAt({ kind: "volume", coefficients: [0, 30, -1], referenceLevel: 0 }, 226)).toBeNaN();
  });

  it("join a table's points, and extend its ends", () => {
    const curve = { kind: "points", volumes: [0, 100, 300], levels: [50, 70, 80] };
    expect([50, 100, 200, 400].map((volume) => levelAt(curve, volume))).toEqual([60, 70, 75, 85]);
  });
});

describe("true output", () => {
  const point = { volume: 500, flow: 80, spill: 120 };

  it("takes the tailrace at the turbined and spilled flow together", () => {
    // Level 100 + 0.04 × 500 = 120, tailrace 10 + 0.01 × 200 = 12, loss 1.
    const plant = physics({ head: { tailrace: [10, 0.01], headLoss: 1 } });
    expect(trueOutputMw(plant, point)).toBeCloseTo(0.00981 * 0.9 * 107 * 80, 10);
  });

  it("is capped by the plant's power and flow", () => {
    expect(trueOutputMw(physics({ maxMw: 30 }), point)).toBe(30);
    expect(trueOutputMw(physics({ maxFlow: 10 }), point)).toBeCloseTo(0.00981 * 0.9 * 120 * 10, 10);
  });

  it("uses the higher of the tailrace and the lake below, in a productivity that is linear in head", () => {
    const below = { level: { kind: "level", coefficients: [0, 1] }, minVolume: 0, maxVolume: 50 };
    const plant = physics({ below, head: { tailrace: [20], productivityLine: { base: 0.1, perMetre: 0.005 } } });
    expect(trueOutputMw(plant, { ...point, volumeBelow: 5 })).toBeCloseTo(80 * (0.1 + 0.005 * 100), 10);
    expect(trueOutputMw(plant, { ...point, volumeBelow: 40 })).toBeCloseTo(80 * (0.1 + 0.005 * 80), 10);
  });

  it("charges a pump for its lift and losses", () => {
    expect(pumpMwPerFlow({ efficiency: 0.8, headLoss: 5 }, 100, 295)).toBeCloseTo((0.00981 * 200) / 0.8, 12);
  });
});

describe("unit dispatch", () => {
  const outputOf = (units, flow) => outputAtHeadMw({ efficiency: 1, units: units.map(unitGroup) }, 100, flow);

  it("equalises the marginal loss of unlike penstocks", () => {
    // 3 k w² is equal in both, so a fourfold loss factor halves the flow: 60 and 30.
    const expected = 0.00981 * (100 * 90 - 0.001 * 60 ** 3 - 0.004 * 30 ** 3);
    expect(outputOf([{ lossFactor: 0.001 }, { lossFactor: 0.004 }], 90)).toBeCloseTo(expected, 7);
  });

  it("passes by what falls in a forbidden zone", () => {
    const pair = [{ count: 2, minFlow: 80 }];
    expect([79, 90, 150, 160].map((flow) => outputOf(pair, flow) / 0.981)).toEqual(
      [0, 90, 100, 160].map((flow) => expect.closeTo(flow, 7)),
    );
    expect(outputOf([{ forbidden: { from: 30, to: 70 } }], 60)).toBeCloseTo(0.981 * 30, 7);
    expect(outputOf([{ count: 2, forbidden: { from: 30, to: 70 } }], 110)).toBeCloseTo(0.981 * 110, 7);
  });

  it("is as good as a search over every sharing in whole m³/s, and barely better", () => {
    const group = fc.record({
      count: fc.integer({ min: 1, max: 3 }),
      minFlow: fc.constantFrom(0, 30, 55),
      maxFlow: fc.integer({ min: 70, max: 120 }),
      maxMw: fc.integer({ min: 50, max: 130 }),
      lossFactor: fc.constantFrom(0, 2e-4, 9e-4),
      forbidden: fc.constantFrom(undefined, { from: 58, to: 66 }),
      efficiency: fc.constantFrom([0.3, 0.012, 0.001, 0, -7e-5, -2e-6], [0.7, 0.005, 0, 2e-6, -3e-5, 0]),
    });
    const unitMw = ({ minFlow, maxMw, lossFactor, forbidden, efficiency: e }, w) => {
      if (w < minFlow || (forbidden && w > forbidden.from && w < forbidden.to)) return 0;
      const h = 100 - lossFactor * w * w;
      return Math.min(
        maxMw,
        0.00981 * h * w * (e[0] + e[1] * w + e[2] * h + e[3] * w * h + e[4] * w * w + e[5] * h * h),
      );
    };
    const searched = (groups, flow) => {
      let best = new Array(flow + 1).fill(0);
      for (const unit of groups.flatMap((like) => new Array(like.count).fill(like))) {
        const outputs = Array.from({ length: unit.maxFlow + 1 }, (_, w) => unitMw(unit, w));
        best = best.map((_, total) => Math.max(...outputs.slice(0, total + 1).map((mw, w) => mw + best[total - w])));
      }
      return best[flow];
    };
    const property = fc.property(fc.array(group, { minLength: 1, maxLength: 3 }), fc.nat(100), (groups, percent) => {
      const flow = Math.round((groups.reduce((sum, { count, maxFlow }) => sum + count * maxFlow, 0) * percent) / 100);
      const reference = searched(groups, flow);
      expect(outputOf(groups, flow)).toBeGreaterThanOrEqual(reference * (1 - 1e-5));
      expect(outputOf(groups, flow)).toBeLessThanOrEqual(reference * 1.003);
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });
});
