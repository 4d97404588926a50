import { beforeAll, expect, test } from "vitest";
import { loadHighs, minimize } from "../../dist/src/lp/highs.js";
import { LinearProgramBuilder } from "../../dist/src/lp/linear-program.js";

beforeAll(loadHighs);

function twoSuppliers({ integer = false, upper = Infinity, dearCost = 5 } = {}) {
  const builder = new LinearProgramBuilder();
  const cheap = builder.addColumn("cheap", { upper: 2.5, cost: 1, integer });
  const dear = builder.addColumn("dear", { upper, cost: dearCost });
  const demand = builder.addRow("demand", [[cheap, 1]], { lower: 4 });
  builder.addTerm(demand, dear, 1);
  return builder.build();
}

test("gives the optimum and prices demand at the marginal supplier", () => {
  const solution = minimize(twoSuppliers());
  expect(solution.objective).toBeCloseTo(2.5 + 1.5 * 5);
  expect(solution.rowDuals[0]).toBeCloseTo(5);
});

test("keeps integer columns whole", () => {
  expect(minimize(twoSuppliers({ integer: true })).bound).toBeCloseTo(2 + 2 * 5);
});

test("tells infeasible from unbounded", () => {
  expect(minimize(twoSuppliers({ upper: 1 })).status).toBe("infeasible");
  expect(minimize(twoSuppliers({ dearCost: -1 })).status).toBe("unbounded");
});
