import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { solveFolder } from "./support.js";
import { longTest } from "../../support/long.js";

const bundled = fileURLToPath(new URL("../../../data/day-ahead", import.meta.url));

longTest(
  "converges on the bundled case, where each floor lifts the worst scenario and lowers the mean",
  async () => {
    const { status, gap, column, table } = await solveFolder(bundled, { set: { "frontier.points": "3" } });
    expect(status).toBe("converged");
    expect(column("head_iterations", "volume_change").at(-1)).toBeLessThan(0.001);
    expect(gap).toBeLessThan(0.01);
    const points = table("frontier");
    expect(points).toHaveLength(3);
    points.slice(1).forEach(({ worst, expected, min_profit }, before) => {
      expect(worst).toBeGreaterThanOrEqual(min_profit - 1e-6);
      expect(min_profit).toBeGreaterThan(points[before].worst);
      expect(expected).toBeLessThan(points[before].expected);
    });
  },
  300_000,
);
