import { expect, test } from "vitest";
import { optimumOf, readFiles } from "../../support/problem-files.js";

const variable = (name, stage, cost, more) => ({
  name,
  stage,
  obj: [cost],
  lb: [0],
  ub: ["inf"],
  type: "CONTINUOUS",
  ...more,
});

// Demand in stage 2 is met by buying in stage 0 at 1, in stage 1 at 1.2, or in stage 2 at 3.
const problemWith = (rhs = ["d"], first = {}) => ({
  version: "MSMLP 1.1",
  maximize: false,
  variables: [variable("buy", 0, 1, first), variable("buy", 1, 1.2), variable("buy", 2, 3)],
  constraints: [
    { name: "", type: "GEQ", lhs: [0, 1, 2].map((stage) => ({ name: "buy", stage, coefficient: [1] })), rhs },
  ],
});
const latticeWith = (afterA, afterB) => ({
  low: { stage: 2, state: { d: 10 }, successors: {} },
  high: { stage: 2, state: { d: 20 }, successors: {} },
  start: { stage: 0, state: {}, successors: { a: 0.5, b: 0.5 } },
  a: { stage: 1, state: {}, successors: afterA },
  b: { stage: 1, state: {}, successors: afterB },
});
const EVEN = { low: 0.5, high: 0.5 };
const read = (problem, lattice = latticeWith(EVEN, EVEN)) =>
  readFiles({ "a.problem.json": problem, "a.lattice.json": lattice });

test("a lag of two stages is carried, and independent stages become one node each", async () => {
  const problem = await read(problemWith());
  expect(problem.program.nodes.map((node) => node.name)).toEqual(["0", "1", "2"]);
  expect(problem.program.templates.map((template) => template.stateNames)).toEqual([["buy"], ["buy", "buy@0"], []]);
  // The second ten units cost 1 now against 1.5 on average later.
  expect(await optimumOf(problem)).toBeCloseTo(20, 9);
});

test("a lattice that foretells demand keeps its nodes, on one template a stage", async () => {
  const problem = await read(problemWith(), latticeWith({ low: 1, high: 0 }, { high: 1 }));
  expect(problem.program.nodes.map(({ name, template }) => `${name} ${template}`)).toEqual([
    "start 0",
    "a 1",
    "b 1",
    "low 2",
    "high 2",
  ]);
  // The second ten units are bought in stage 1, half the time, at 1.2.
  expect(await optimumOf(problem)).toBeCloseTo(16, 9);
});

test.each([
  [[{ ADD: "d" }, { MUL: -1 }, { ADD: [35] }], 25],
  [[{ ADD: 2 }, { ADD: "d" }, { MUL: [{ ADD: 1 }, { ADD: 1 }] }], 44],
  [[{ MUL: "d" }, { MUL: "d" }], 400],
])("the operations %j apply from left to right", async (rhs, largest) => {
  expect(await optimumOf(await read(problemWith(rhs)))).toBeCloseTo(largest, 9);
});

test("integer and binary variables are kept", async () => {
  // One unit at 1 and nineteen at 1.2; then twenty at 1 and half a unit at 1.2.
  expect(await optimumOf(await read(problemWith(["d"], { type: "BINARY" })))).toBeCloseTo(23.8, 9);
  expect(await optimumOf(await read(problemWith([20.5], { type: "INTEGER" })))).toBeCloseTo(20.6, 9);
});

test("a value that some nodes lack is 0, with a notice", async () => {
  const lattice = latticeWith(EVEN, EVEN);
  lattice.high.state = {};
  const problem = await read(problemWith(), lattice);
  expect(problem.notices).toEqual([expect.stringMatching(/no value "d"; it is taken as 0/)]);
  expect(await optimumOf(problem)).toBeCloseTo(10, 9);
});

test.each([
  [
    problemWith(["dd"]),
    undefined,
    /a.problem.json: At \$.constraints\[0\].rhs\[0\]: no node .* "dd". Did you mean "d"/,
  ],
  [problemWith([{ POW: 2 }]), undefined, /"POW" is not supported/],
  [problemWith(["d"], { type: "SEMI" }), undefined, /\$.variables\[0\].type: expected one of/],
  [problemWith(), latticeWith({ low: 0.5, high: 0.4 }, EVEN), /a.lattice.json: At \$.a.successors: .* sum to 0.9/],
  [problemWith(), latticeWith({ b: 1 }, EVEN), /\$.a.successors.b: a node of stage 1 cannot lead to stage 1/],
  ['{\n"version": 1,,', undefined, /a.problem.json, row 2: It is not valid JSON/],
])("mistake %# is refused with its place", async (problem, lattice, message) => {
  await expect(read(problem, lattice)).rejects.toThrow(message);
});
