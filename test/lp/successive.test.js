import { beforeAll, describe, expect, it } from "vitest";
import { InfeasibleError } from "../../dist/src/common/errors.js";
import { loadHighs } from "../../dist/src/lp/highs.js";
import { LinearProgramBuilder } from "../../dist/src/lp/linear-program.js";
import { minimizeSuccessively } from "../../dist/src/lp/successive.js";

beforeAll(loadHighs);

/** `curve` gives [value, ...slopes]. */
function nonlinearRow(inputs, curve, { terms = [], lower = -Infinity, upper = Infinity }) {
  const evaluate = (values, slopes) => {
    const [value, ...gradient] = curve(...values);
    slopes?.set(gradient);
    return value;
  };
  return { name: "row", terms, inputs, sizes: inputs.map(() => 4), lower, upper, scale: 1, evaluate };
}

function withColumns(...columns) {
  const builder = new LinearProgramBuilder();
  for (const column of columns) builder.addColumn("x", column);
  return builder;
}

const squaredLength = (x, y) => [x * x + y * y, 2 * x, 2 * y];
const product = (x, y) => [x * y, y, x];

describe("successive linear programs", () => {
  const disc = (size = 1) => ({
    linear: withColumns({ lower: -9, cost: -3 * size }, { lower: -9, cost: -4 * size }).build(),
    nonlinear: [nonlinearRow([0, 1], squaredLength, { upper: 1 })],
  });

  it.each([1e-2, 1, 1e9])("reach an optimum that is no vertex, with costs of size %d", (size) => {
    // 3x + 4y is largest on the unit disc at (3, 4) / 5.
    const { status, objective, values, residual } = minimizeSuccessively(disc(size), Float64Array.of(5, -7));
    expect(status).toBe("converged");
    expect(objective / size).toBeCloseTo(-5, 6);
    expect(values[0]).toBeCloseTo(0.6, 3);
    expect(residual).toBeLessThan(1e-7);
  });

  it("solve Hock and Schittkowski's problem 71 to its published optimum", () => {
    const box = { lower: 1, upper: 5 };
    const linear = withColumns(box, box, { ...box, cost: 1 }, box, { lower: -Infinity, cost: 1 }).build();
    const inputs = [0, 1, 2, 3];
    const cost = (a, b, c, d) => [a * d * (a + b + c), d * (2 * a + b + c), a * d, a * d, a * (a + b + c)];
    const volume = (a, b, c, d) => [a * b * c * d, b * c * d, a * c * d, a * b * d, a * b * c];
    const sphere = (a, b, c, d) => [a * a + b * b + c * c + d * d, 2 * a, 2 * b, 2 * c, 2 * d];
    const nonlinear = [
      nonlinearRow(inputs, cost, { terms: [[4, -1]], upper: 0 }),
      nonlinearRow(inputs, volume, { lower: 25 }),
      nonlinearRow(inputs, sphere, { lower: 40, upper: 40 }),
    ];
    const solution = minimizeSuccessively({ linear, nonlinear }, Float64Array.of(1, 5, 5, 1, 0));
    expect(solution.status).toBe("converged");
    expect(solution.objective).toBeCloseTo(17.0140173, 5);
  });

  it("start from a point that is far outside the linear rows", () => {
    // With x + y = 100, x y is largest at 50 × 50.
    const builder = withColumns({}, {}, { cost: -1 });
    builder.addRow(
      "sum",
      [0, 1].map((column) => [column, 1]),
      { equals: 100 },
    );
    const nonlinear = [nonlinearRow([0, 1], product, { terms: [[2, -1]], lower: 0 })];
    const solution = minimizeSuccessively({ linear: builder.build(), nonlinear }, new Float64Array(3));
    expect(solution.status).toBe("converged");
    expect(solution.objective).toBeCloseTo(-2500, 3);
  });

  it("meet a row whose dual is far above every cost", () => {
    const linear = withColumns({ cost: 1 }).build();
    const nonlinear = [nonlinearRow([0], (x) => [1e-3 * x * x, 2e-3 * x], { lower: 4e-3 })];
    expect(minimizeSuccessively({ linear, nonlinear }, Float64Array.of(3)).objective).toBeCloseTo(2, 3);
  });

  it("keep whole-number columns where they start", () => {
    const linear = withColumns({ cost: -1, upper: 9, integer: true }, { cost: -1 }).build();
    const nonlinear = [nonlinearRow([0, 1], squaredLength, { upper: 25 })];
    const { values } = minimizeSuccessively({ linear, nonlinear }, Float64Array.of(3, 0));
    expect(values[0]).toBe(3);
    expect(values[1]).toBeCloseTo(4, 6);
  });

  it("never claim convergence where the nonlinear rows cannot be met", () => {
    const linear = withColumns({ upper: 1, cost: 1 }, { upper: 1 }).build();
    const nonlinear = [nonlinearRow([0, 1], product, { lower: 2 })];
    const solution = minimizeSuccessively({ linear, nonlinear }, Float64Array.of(0.5, 0.5));
    expect(solution.status).toBe("stuck");
    expect(solution.residual).toBeCloseTo(1, 9);
  });

  it("say when they ran out of rounds", () => {
    const solution = minimizeSuccessively(disc(), Float64Array.of(5, -7), { iterations: 2 });
    expect(solution).toMatchObject({ status: "iteration limit", iterations: 2 });
  });

  it("refuse linear rows that conflict", () => {
    const builder = withColumns({ upper: 1 }, {});
    builder.addRow("too much", [[0, 1]], { lower: 2 });
    const problem = { linear: builder.build(), nonlinear: [nonlinearRow([0, 1], product, { upper: 1 })] };
    expect(() => minimizeSuccessively(problem, new Float64Array(2))).toThrow(InfeasibleError);
  });
});
