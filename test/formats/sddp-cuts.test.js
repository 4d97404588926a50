import { readFileSync } from "node:fs";
import Ajv from "ajv";
import { expect, test } from "vitest";
import { randomStream } from "../../dist/src/common/random.js";
import { readSddpCuts, writeSddpCuts } from "../../dist/src/formats/sddp-cuts.js";
import { Model } from "../../dist/src/program/modelling.js";
import { scratchFolder } from "../support/command.js";
import { mutateJson, survives, writeFiles } from "../support/problem-files.js";
import { describeShared, sharedPath } from "../support/shared.js";

const { program } = new Model({ stages: 2, discount: 0.5 }, (stage) => ["a", "b"].forEach((name) => stage.state(name)));

// 100 − 2a + 4b is 114 at (3, 5), and SDDP.jl holds it discounted by a half.
const CUTS = [
  { node: 0, cuts: [{ intercept: 100, slopes: Float64Array.of(-2, 4), state: Float64Array.of(3, 5), iteration: 0 }] },
];
const cut = { intercept: 57, coefficients: { b: 2, a: -1 }, state: { b: 5, a: 3 } };
const FILE = [{ node: "1", single_cuts: [cut], multi_cuts: [], risk_set_cuts: [] }];

const read = (content, folder) => readSddpCuts(writeFiles({ "cuts.json": content }, folder), program);

function written() {
  const path = writeFiles({ "cuts.json": "" });
  writeSddpCuts(path, program, CUTS);
  return JSON.parse(readFileSync(path, "utf8"));
}

test("cuts are written about their state and with the discount, and read back", () => {
  expect(written()).toEqual(FILE);
  expect(read(FILE)).toEqual(CUTS);
});

test("a cut without a state is about 0", () => {
  expect(read([{ node: "1", single_cuts: [{ ...cut, state: undefined }] }])[0].cuts[0].intercept).toBe(114);
});

test("cuts of another model are refused", () => {
  expect(() => read([{ node: "7" }])).toThrow(/\$\[0\].node: there is no node "7"/);
  expect(() => read([{ node: "1", single_cuts: [{ ...cut, coefficients: { a: 1 } }] }])).toThrow(
    /coefficients.b: it is missing/,
  );
  expect(() => read([{ node: "1", single_cuts: [{ ...cut, state: { c: 1 } }] }])).toThrow(/there is no state "c"/);
});

const multiCut = (realization, intercept, slope, a) => ({
  realization,
  intercept,
  coefficients: { a: slope, b: 0 },
  state: { a, b: 0 },
});
const MULTI = {
  node: "1",
  multi_cuts: [multiCut(1, 10, -1, 0), multiCut(2, 30, -4, 0), multiCut(1, 4, 0, 8)],
  risk_set_cuts: [
    [0.4, 0.1],
    [0.1, 0.4],
  ],
};

// Without the discount the weights are 0.8 and 0.2. At a = 0 the second outcome is worse: 0.2 (10 − a) + 0.8 (30 − 4a).
// At a = 8 it has only its old cut, worth −2, so the first is worse: 0.8 × 4 + 0.2 (30 − 4a).
test("multi-cuts are added up at each state, under the worst of the weights", () => {
  const planes = read([MULTI])[0].cuts.flatMap(({ intercept, slopes }) => [intercept, slopes[0]]);
  expect(planes).toEqual([26, -3.4, 9.2, -0.8].map((value) => expect.closeTo(value, 12)));
  expect(() => read([{ ...MULTI, risk_set_cuts: [] }])).toThrow(/need the weights/);
  expect(() => read([{ ...MULTI, multi_cuts: [multiCut(1, 1, 1, 1)] }])).toThrow(/no cut for realization 2/);
  expect(() => read([{ ...MULTI, multi_cuts: [multiCut(3, 1, 1, 1)] }])).toThrow(/from 1 to 2/);
});

test("states that differ between stages go by their names in the exported model, and come back", () => {
  const varied = new Model({ stages: 3 }, (stage) => {
    for (const name of [["a"], ["b", "c"], []][stage.number - 1]) stage.state(name);
  }).program;
  const cuts = [{ intercept: 1, slopes: Float64Array.of(2), state: Float64Array.of(3), iteration: 0 }];
  const path = writeFiles({ "cuts.json": "" });
  writeSddpCuts(path, varied, [{ node: 0, cuts }]);
  expect(JSON.parse(readFileSync(path, "utf8"))[0].single_cuts[0].coefficients).toEqual({
    "state[1]": 2,
    "state[2]": 0,
  });
  expect(readSddpCuts(path, varied)).toEqual([{ node: 0, cuts }]);
});

test("spoilt files give cuts or a located error", async () => {
  const [folder, random, verdicts] = [scratchFolder(), randomStream(1), new Set()];
  for (let trial = 0; trial < 200; trial++)
    verdicts.add(await survives(() => read(mutateJson(JSON.stringify([...FILE, MULTI]), random), folder)));
  expect(verdicts.size).toBe(2);
});

describeShared("SDDP.jl's schema", () => {
  test("accepts the written cuts", () => {
    const schema = JSON.parse(readFileSync(sharedPath("data/formats/schemas/cuts.schema.json"), "utf8"));
    expect(new Ajv({ strict: false, validateSchema: false }).compile(schema)(written())).toBe(true);
  });
});

test("nodes that the reader left out, and states that a node does not pass on, are passed over", () => {
  const shifting = new Model({ stages: 3 }, (stage) => stage.number < 3 && stage.state("ab"[stage.number - 1])).program;
  const readFile = (file) => readSddpCuts(writeFiles({ "cuts.json": file }), { ...shifting, leftOutNodes: ["dry"] });
  const cutWith = (coefficients) => [{ intercept: 9, coefficients, state: { a: 1, b: 2 } }];
  const file = [
    { node: "dry", single_cuts: cutWith({ a: 1, b: 1 }) },
    { node: "2", single_cuts: cutWith({ a: 0, b: -3 }) },
  ];
  expect(readFile(file)).toMatchObject([{ node: 1, cuts: [{ intercept: 15, slopes: Float64Array.of(-3) }] }]);
  expect(() => readFile([{ node: "2", single_cuts: cutWith({ a: 1, b: -3 }) }])).toThrow(/passes on no state "a"/);
});
