import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { measureErrors } from "../../../dist/src/hydro/production/accuracy.js";
import { fitPlant } from "../../../dist/src/hydro/production/fit.js";
import { fittedOutputMw } from "../../../dist/src/hydro/production/planes.js";
import { physics, unitGroup } from "./plants.js";

const fixedLake = { level: { kind: "level", coefficients: [100] }, minVolume: 50, maxVolume: 50 };
const fit = (plant, tolerance = 0.005) => fitPlant(plant, { tolerance });

describe("the piecewise fit", () => {
  it.each([100, Infinity, 1e9])("finds a linear plant exactly, with a flow limit of %d", (maxFlow) => {
    const { planes, exactProductivity, maxFlow: fitted } = fit(physics({ forebay: fixedLake, maxMw: 60, maxFlow }));
    expect(exactProductivity).toBeCloseTo(0.00981 * 0.9 * 100, 14);
    expect(planes).toHaveLength(1);
    expect(fitted * exactProductivity).toBeGreaterThan(60);
  });

  it("gives nothing to a plant with no capacity or no head", () => {
    for (const changes of [{ maxMw: 0 }, { maxFlow: 0 }, { head: { tailrace: [500] } }]) {
      expect(fit(physics(changes)).exactProductivity).toBe(0);
    }
  });

  it("spends planes on a run-of-river plant only as the tolerance tightens", () => {
    const plant = physics({ forebay: fixedLake, maxMw: 80, head: { units: [unitGroup({ lossFactor: 0.002 })] } });
    const counts = [0.05, 0.01, 0.002, 0.0005].map((tolerance) => {
      const fitted = fit(plant, tolerance);
      expect(measureErrors(plant, fitted, { tolerance }).piecewise.rmse).toBeLessThanOrEqual(tolerance);
      expect(fitted.planes.every(({ perVolume }) => perVolume === 0)).toBe(true);
      return fitted.planes.length;
    });
    expect(counts[0]).toBe(1);
    expect(counts).toEqual([...new Set(counts)].sort((first, second) => first - second));
  });

  it("values a fuller lake, and loses output to a high tailrace", () => {
    const plant = physics({ maxMw: 125, head: { tailrace: [0, 0.05] } });
    const output = (volume, spill) => fittedOutputMw(fit(plant), { volume, flow: 100, spill });
    // 0.8829 MW a metre at full flow: 400 hm³ are 16 m, and 80 m³/s of spill are 4 m.
    expect(Math.abs((output(700, 20) - output(300, 20)) / (0.8829 * 16) - 1)).toBeLessThan(0.1);
    expect(output(500, 10) - output(500, 90)).toBeGreaterThan(0.8829 * 2);
  });

  it("never generates from spill, and never forbids it with the turbines off", () => {
    const plants = fc.record({
      rise: fc.constantFrom(0, 0.01, 0.2, 0.6),
      largestSpill: fc.constantFrom(10, 1e3, 1e7, Infinity),
      maxMw: fc.constantFrom(60, 110, 1e6),
      minFlow: fc.constantFrom(0, 60),
    });
    const property = fc.property(plants, ({ rise, minFlow, ...limits }) => {
      const fitted = fit(physics({ ...limits, head: { tailrace: [0, rise], units: [unitGroup({ minFlow })] } }));
      expect(fitted.planes.every(({ perSpill }) => perSpill <= 0)).toBe(true);
      for (const volume of [0, 1000]) {
        for (const spill of [0, Math.min(limits.largestSpill, 1e12)]) {
          expect(fittedOutputMw(fitted, { volume, flow: 0, spill })).toBeCloseTo(0, 7);
        }
      }
    });
    fc.assert(property, { seed: 1, numRuns: 30 });
  });

  it("names a plant whose level is undefined", () => {
    const forebay = { ...physics().forebay, level: { kind: "volume", coefficients: [0, 30, -1], referenceLevel: 0 } };
    expect(() => fit(physics({ forebay }))).toThrow(/Plant "Dam" has no defined output/);
  });
});
