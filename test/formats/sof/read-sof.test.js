import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { writeSofResult } from "../../../dist/src/formats/sof/write-result.js";
import { optimumOf, readFiles } from "../../support/problem-files.js";

const named = (name) => ({ type: "Variable", name });
const affine = (terms, constant = 0) => ({
  type: "ScalarAffineFunction",
  terms: Object.entries(terms).map(([variable, coefficient]) => ({ variable, coefficient })),
  constant,
});
const product = (variable_1, variable_2, coefficient) => ({
  type: "ScalarQuadraticFunction",
  affine_terms: [],
  quadratic_terms: [{ variable_1, variable_2, coefficient }],
  constant: 0,
});
const atLeast = (left, lower) => ({ function: left, set: { type: "GreaterThan", lower } });
const realizations = (...values) => values.map((d) => ({ probability: 1 / values.length, support: { d } }));

/** One subproblem, whose state passes through unchanged, for every node. By default it pays for u >= d, d being 2 or 4. */
function sof({
  cost = affine({ u: 1 }),
  constraints = [atLeast(affine({ u: 1, d: -1 }), 0)],
  nodes = { a: {} },
  ...rest
} = {}) {
  const subproblem = {
    version: { major: 1, minor: 2 },
    variables: ["x", "u", "d"].map((name) => ({ name })),
    objective: { sense: "min", function: cost },
    constraints,
  };
  const complete = (node) => ({ subproblem: "s", realizations: realizations(2, 4), ...node });
  return {
    version: { major: 1, minor: 0 },
    root: { state_variables: { x: 5 }, successors: { a: 1 } },
    nodes: Object.fromEntries(Object.entries(nodes).map(([name, node]) => [name, complete(node)])),
    subproblems: { s: { state_variables: { x: { in: "x", out: "x" } }, random_variables: ["d"], subproblem } },
    ...rest,
  };
}
const read = (parts) => readFiles({ "a.sof.json": sof(parts) });
const solve = async (parts) => optimumOf(await read(parts));

test("a random variable becomes a right side, and nodes share template and outcomes", async () => {
  const problem = await read({ nodes: { b: {}, a: { successors: { b: 1 } } } });
  const { templates, noises, nodes } = problem.program;
  expect(templates.map((template) => template.columnNames)).toEqual([["x", "u", "x (out)"]]);
  expect(noises.map((noise) => noise.targets)).toEqual([[{ kind: "rowLower", row: 1 }]]);
  expect(nodes.map(({ name, stage }) => [name, stage])).toEqual([
    ["a", 1],
    ["b", 2],
  ]);
  expect(await optimumOf(problem)).toBe(6);
});

test("successor probabilities below 1 discount, at the root too", async () => {
  expect(await solve({ nodes: { a: { successors: { b: 0.2, c: 0.3 } }, b: {}, c: {} } })).toBeCloseTo(3 + 0.5 * 3, 9);
  expect(await solve({ root: { state_variables: { x: 5 }, successors: { a: 0.25 } } })).toBeCloseTo(0.75, 9);
});

test("a cycle keeps its discount, and is refused with neither one nor a way out", async () => {
  const { program } = await read({ nodes: { a: { successors: { a: 0.9 } } } });
  expect(program.nodes).toMatchObject([{ successors: [{ node: 0, probability: 1 }], discount: 0.9 }]);
  await expect(read({ nodes: { a: { successors: { a: 1 } } } })).rejects.toThrow(
    /"a": it lies on a cycle without discounting/,
  );
  const { nodes } = (await read({ nodes: { a: { successors: { a: 0.7, b: 0.3 } }, b: {} } })).program;
  expect(nodes[0]).toMatchObject({ successors: [{ probability: 0.7 }, { probability: 0.3 }], discount: 1 });
});

test("a quadratic term with a random factor is a random cost, coefficient or constant", async () => {
  expect(await solve({ cost: product("u", "d", 1) })).toBe((4 + 16) / 2);
  expect(await solve({ constraints: [atLeast(product("d", "u", 1), 8)] })).toBe((4 + 2) / 2);
  expect(await solve({ cost: product("d", "d", 3) })).toBe((3 * (4 + 16)) / 2 / 2);
});

test("limits on one decision become its bounds, but not those on an incoming state", async () => {
  const constraints = [
    atLeast(affine({ u: -2 }, 1), -8),
    atLeast(named("u"), 1.5),
    { function: named("u"), set: { type: "Integer" } },
  ];
  const problem = await read({ constraints });
  const [{ lower, upper, rowNames }] = problem.program.templates;
  expect([lower[1], upper[1], rowNames.length, await optimumOf(problem)]).toEqual([1.5, 4.5, 1, 2]);
  await expect(solve({ constraints: [...constraints, atLeast(named("x"), 6)] })).rejects.toThrow(/infeasible/);
  await expect(
    solve({ constraints: [...constraints, { function: named("x"), set: { type: "ZeroOne" } }] }),
  ).rejects.toThrow(/infeasible/);
});

test("validation scenarios may vary what the realizations do not, and give a result file", async () => {
  const parts = {
    nodes: { a: { realizations: realizations(2) } },
    validation_scenarios: [[{ node: "a", support: { d: 9 } }], [{ node: "a" }]],
  };
  const { validation, files } = await read(parts);
  expect(validation.paths.map(([step]) => [...step.values])).toEqual([[9], [2]]);
  const simulated = [2, 9].map((u, at) => ({ index: 1 - at, stages: [{ cost: u, values: Float64Array.of(5, u, 5) }] }));
  writeSofResult(`${files[0]}.result`, validation, simulated, "SDDP");
  expect(JSON.parse(readFileSync(`${files[0]}.result`, "utf8"))).toEqual({
    problem_sha256_checksum: createHash("sha256").update(readFileSync(files[0])).digest("hex"),
    description: "SDDP",
    scenarios: [9, 2].map((d) => [{ objective: d, primal: { x: 5, u: d, d } }]),
  });
});

test.each([
  [{ cost: product("u", "x", 1) }, /objective.function.quadratic_terms\[0\]: quadratic terms are not supported/],
  [
    { constraints: [{ function: named("u"), set: { type: "Semicontinuous" } }] },
    /constraints\[0\].set: sets of type Semicontinuous/,
  ],
  [{ constraints: [atLeast({ type: "VectorOfVariables" }, 0)] }, /functions of type VectorOfVariables/],
  [{ cost: named("uu") }, /there is no variable "uu". Did you mean "u"/],
  [{ nodes: { a: { sucessors: {} } } }, /\$.nodes.a: "sucessors" is not supported here. Did you mean "successors"/],
  [{ nodes: { a: { successors: { a: 0.6, b: 0.6 } }, b: {} } }, /sum to 1.2/],
  [{ nodes: { a: { realizations: realizations(1, 2).slice(1) } } }, /realizations of node "a" sum to 0.5/],
  [{ nodes: { a: { realizations: [] } } }, /random variables but no realizations/],
  [{ root: { state_variables: {}, successors: { a: 1 } } }, /no initial value at the root for the state "x"/],
  [{ version: { major: 2, minor: 0 } }, /StochOptFormat 2.0 is not supported/],
])("mistake %# is refused with its place", async (parts, message) => {
  await expect(read(parts)).rejects.toThrow(message);
});

test("versions 0.2 and 0.3 are read, and an edge that only 0.2's list has is refused", async () => {
  // u covers d, which is 3 on average, and the state costs its initial 5.
  const cost = affine({ u: 1, x: 1 });
  const root = { state_variables: { x: { initial_value: 5 } }, successors: { a: 1 } };
  const older = { cost, version: { major: 0, minor: 2 }, root };
  expect(await solve({ cost, version: { major: 0, minor: 3 } })).toBe(8);
  expect(await solve({ ...older, edges: [{ from: "root", to: "a", probability: 1 }] })).toBe(8);
  await expect(read({ ...older, edges: [{ from: "a", to: "a", probability: 0.5 }] })).rejects.toThrow(/edges\[0\]/);
});

test("a limit of 1e20 is none, even on a multiple of a variable", async () => {
  const constraints = [atLeast(affine({ u: 4 }), -1e20), atLeast(affine({ u: 1, x: 1 }), -1e21)];
  await expect(solve({ constraints })).rejects.toThrow(/unbounded/);
});
