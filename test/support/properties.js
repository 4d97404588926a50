import fc from "fast-check";
import { expect } from "vitest";
import { trainProgram } from "./programs.js";
import { seedCount } from "./long.js";

export const forSeeds = (count, check) =>
  fc.assert(fc.asyncProperty(fc.nat(), check), { seed: 20, numRuns: seedCount(count), endOnFailure: true });

/** Trains, and checks every iteration's bounds and the final one against the optimum. */
export async function expectOptimum(program, optimum, options, unit = 1) {
  const sign = program.sense === "minimize" ? 1 : -1;
  const slack = 1e-6 * (unit + Math.abs(optimum));
  const { bound, status, policy } = await trainProgram(program, options);
  let previous = -Infinity;
  for (const record of policy.history) {
    expect(sign * record.bound).toBeLessThanOrEqual(sign * optimum + slack);
    expect(sign * record.upperBound).toBeGreaterThanOrEqual(sign * optimum - slack);
    expect(sign * record.bound).toBeGreaterThanOrEqual(previous);
    previous = sign * record.bound;
  }
  expect(status).toBe("converged");
  expect(Math.abs(bound - optimum)).toBeLessThanOrEqual(slack);
}
