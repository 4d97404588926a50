import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { dot } from "../../dist/src/common/arrays.js";
import { randomStream } from "../../dist/src/common/random.js";
import { valueBranches } from "../../dist/src/engine/cuts/backward.js";
import { CutLog } from "../../dist/src/engine/cuts/cut-log.js";
import { hasOutcomePlanes } from "../../dist/src/engine/cuts/outcome-planes.js";
import { prepare } from "../../dist/src/engine/prepare/prepare.js";
import { solveForPlanes, valueByPlanes } from "../../dist/src/engine/sddp/shared-duals.js";
import { Workspace } from "../../dist/src/engine/stage/workspace.js";
import { loadHighs, minimize } from "../../dist/src/lp/highs.js";
import { copyProgram } from "../../dist/src/lp/linear-program.js";
import { applyOutcome } from "../../dist/src/program/patch.js";
import { outcomeValues } from "../../dist/src/program/program.js";
import { chain, reservoir, trainProgram } from "../support/programs.js";

beforeAll(loadHighs);

const DRY_TAIL = [0, 150, 160, 170, 180, 190, 200, 210];

/** Values the second of two stages at a state, with and without sharing. All is in the program's own units. */
async function valueLastStage(program, state, groupCount, solver) {
  const prepared = await prepare(program, solver);
  const workspace = new Workspace(prepared);
  const costToGo = prepared.graph.costToGoOf[0];
  const units = prepared.stateUnits[costToGo];
  const scaled = units.map((unit, axis) => state[axis] / unit);
  const settings = { groupCount, cuts: "benders", turnCount: 1 };
  const unscale = ({ value, slopes, share }) => ({
    value: (value / share) * prepared.costUnit,
    slopes: slopes.map((slope, axis) => ((slope / share) * prepared.costUnit) / units[axis]),
  });
  workspace.begin(new CutLog(1).view());
  const solved = [{ costToGo, state: scaled, turn: 0, valuations: [], planes: [] }];
  const valueBySharing = (addsUp) => valueByPlanes(workspace, solved, false, () => addsUp)[0].map(unscale);
  try {
    solveForPlanes(workspace, 1, solved, settings);
    return {
      isAllowed: hasOutcomePlanes(prepared, 1),
      byOutcome: valueBySharing(false),
      total: valueBySharing(true)[0],
      ofMeans: unscale(valueBranches(workspace, { costToGo, state: scaled, from: 0, to: Infinity }, settings)[0]),
    };
  } finally {
    workspace.dispose();
  }
}

test("two groups value six outcomes exactly where the cost has two pieces", async () => {
  // The cost is 100 × max(0, 150 − inflow). The groups are the four driest, of mean 100, and the two wettest.
  const program = reservoir({ stages: 2, inflows: [0, 100, 140, 160, 600, 700], capacity: 1000 });
  const { total, ofMeans } = await valueLastStage(program, [0], 2);
  expect(ofMeans.value).toBeCloseTo((100 * 50 * 4) / 6, 6);
  expect(total.value).toBeCloseTo((100 * (150 + 50 + 10)) / 6, 6);
  expect(total.slopes[0]).toBeCloseTo((-100 * 3) / 6, 6);
});

/** A second stage with every kind of random value in which a cost is convex. */
function convexProgram(random) {
  const between = (least, most) => least + random() * (most - least);
  const sign = random() < 0.5 ? 1 : -1;
  const describeStage = (builder, stage) => {
    const states = [0, 1].map(() => builder.addColumn("state", { lower: -3, upper: 3 }));
    if (stage === 1) return { incoming: [], outgoing: states };
    const own = [0, 1, 2].map(() => builder.addColumn("own", { lower: -1, upper: 4, cost: sign * between(-3, 3) }));
    const rows = [{ equals: 0 }, { lower: 0, lazy: true }, { upper: 0 }, { lower: -9, upper: 9 }].map((limits) => {
      const slacks = [1, -1].map((side) => [builder.addColumn("slack", { cost: sign * between(2, 30) }), side]);
      return builder.addRow(
        "row",
        [...[...states, ...own].map((column) => [column, between(-2, 2)]), ...slacks],
        limits,
      );
    });
    const offers = [
      [{ kind: "rightSide", row: rows[0] }, -5, 5],
      [{ kind: "rowLower", row: rows[1] }, -5, 5],
      [{ kind: "rowUpper", row: rows[2] }, -5, 5],
      [{ kind: "rowLower", row: rows[3] }, -3, 0],
      [{ kind: "rowUpper", row: rows[3] }, 0, 3],
      [{ kind: "lower", column: own[0] }, -2, 1],
      [{ kind: "upper", column: own[0] }, 1, 5],
      [{ kind: "upper", column: states[0] }, 3, 9],
      [{ kind: "coefficient", row: rows[0], column: states[0] }, -2, 2],
      [{ kind: "coefficient", row: rows[1], column: states[1] }, -2, 2],
      [{ kind: "cost", column: states[1] }, -4, 4],
      [{ kind: "constant" }, -5, 5],
    ].filter((_, index) => index === 0 || random() < 0.7);
    const outcomes = Array.from({ length: 9 }, () => offers.map(([, least, most]) => between(least, most)));
    return { incoming: states, outgoing: [], targets: offers.map(([target]) => target), outcomes };
  };
  return chain(2, [], describeStage, { sense: sign > 0 ? "minimize" : "maximize" });
}

/** The second stage's loss, solved from scratch. */
function trueLoss({ templates: [, template], noises: [, noise], sense }, outcome, state) {
  const stage = copyProgram(template);
  applyOutcome(stage, noise.targets, outcomeValues(noise, outcome));
  template.incoming.forEach((column, axis) => (stage.lower[column] = stage.upper[column] = state[axis]));
  const sign = sense === "minimize" ? 1 : -1;
  return minimize({ ...stage, cost: stage.cost.map((cost) => sign * cost), constant: sign * stage.constant }).objective;
}

test.each(["auto", "highs"])(
  "on %s, each outcome's plane is below its cost at any state, and beats the means",
  (solver) => {
    const check = async (seed) => {
      const random = randomStream(seed, "convex");
      const program = convexProgram(random);
      const sign = program.sense === "minimize" ? 1 : -1;
      const [state, ...others] = [0, 1, 2].map(() => [0, 1].map(() => 6 * random() - 3));
      const { isAllowed, byOutcome, total, ofMeans } = await valueLastStage(program, state, 4, solver);
      expect(isAllowed).toBe(true);
      expect(sign * total.value).toBeGreaterThanOrEqual(sign * ofMeans.value - 1e-7);
      byOutcome.forEach(({ value, slopes }, outcome) => {
        for (const other of [state, ...others]) {
          const height = value + dot(slopes, other) - dot(slopes, state);
          expect(sign * height).toBeLessThanOrEqual(trueLoss(program, outcome, other) + 1e-6);
        }
      });
    };
    return fc.assert(fc.asyncProperty(fc.nat(), check), { seed: 8, numRuns: 20, endOnFailure: true });
  },
);

test("groups with an infinite bound, or with no solution, still lead to the optimum", async () => {
  // The driest year needs 150 − 100 − 0 = 50 in store, and any more is worth 100 × 1/8 at most, against 50 now.
  const program = reservoir({
    stages: 2,
    initial: 100,
    thermalLimit: 100,
    inflows: (stage) => (stage > 1 ? DRY_TAIL : [0]),
  });
  const options = { method: "sddp", groupsOutcomes: true };
  expect((await trainProgram(program, options)).bound).toBeCloseTo(50 * 100 + (100 * 100) / 8, 4);

  const limits = [Infinity, Infinity, 100, 110, 120, 130, 140, 150];
  const noise = program.noises[1];
  noise.targets.push({ kind: "upper", column: 4 });
  noise.values = Float64Array.from(DRY_TAIL.flatMap((inflow, outcome) => [inflow, limits[outcome]]));
  // Now the thermal plant has no limit in the driest year, so nothing is stored.
  expect((await trainProgram(program, options)).bound).toBeCloseTo(50 * 50 + (100 * 150) / 8, 4);
});
