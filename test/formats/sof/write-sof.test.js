import { readFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { expect, test } from "vitest";
import { writeSofResult } from "../../../dist/src/formats/sof/write-result.js";
import { writeSof } from "../../../dist/src/formats/sof/write-sof.js";
import { readStandard } from "../../../dist/src/formats/standard.js";
import { cycle, Model } from "../../../dist/src/program/modelling.js";
import { scratchFolder } from "../../support/command.js";
import { optimumOf } from "../../support/problem-files.js";
import { describeShared, sharedPath } from "../../support/shared.js";

const scratchFile = (name = "out.sof.json") => join(scratchFolder(), name);
const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));

/** Every kind of random number. Each stage pays price × need / yield + fee, and needs are 1 or 6. */
const everyKind = (options, cap = [10, 20]) =>
  new Model({ stages: 2, discount: 0.5, ...options }, (stage) => {
    const random = stage.random({ price: [2, 4], yield: [1, 2], need: [1, 6], fee: [0, 10], floor: [0, 1], cap });
    const buy = stage.variable("ω[1]", { min: random.floor, max: random.cap });
    stage.constraint("need", buy.times(random.yield).equals(random.need));
    stage.objective(buy.times(random.price).plus(random.fee));
  }).program;

test("every kind of random number, and the discount, come back", async () => {
  const path = scratchFile("out.sof.json.gz");
  writeSof(path, everyKind());
  expect(await optimumOf(await readStandard(path))).toBeCloseTo((1.5 * (2 + (12 + 10))) / 2, 9);
});

test("a cycle comes back as a cycle", async () => {
  const path = scratchFile();
  writeSof(path, everyKind({ stages: cycle(2) }));
  expect(readJson(path).nodes[2].successors).toEqual({ 1: 0.5 });
  expect((await readStandard(path)).program.nodes[1]).toMatchObject({ discount: 0.5, successors: [{ node: 0 }] });
});

test("what the format cannot hold is refused by name", () => {
  expect(() => writeSof(scratchFile(), everyKind({ risk: { kind: "worst" } }))).toThrow(/cannot hold a risk measure/);
  expect(() => writeSof(scratchFile(), everyKind({ discount: 1.1 }))).toThrow(/the discount 1.1/);
  expect(() => writeSof(scratchFile(), everyKind({}, [10, Infinity]))).toThrow(
    /infinite random value: the upper bound/,
  );
});

describeShared("exported reference problems", () => {
  // The schema refers to MathOptFormat's by its address; this stands in for the members which that one requires.
  const ajv = new Ajv({ strict: false, validateSchema: false });
  ajv.addSchema({
    $id: "https://jump.dev/MathOptFormat/schemas/mof.1.schema.json",
    type: "object",
    required: ["version", "variables", "objective", "constraints"],
    properties: { variables: { uniqueItems: true }, constraints: { items: { required: ["function", "set"] } } },
  });
  const [isProblem, isResult] = ["sof-1", "sof-result"].map((name) =>
    ajv.compile(readJson(sharedPath(`data/formats/schemas/${name}.schema.json`))),
  );

  test.each([
    ["smps/lands3-dep.cor", 722.5836667],
    ["smps/assets-small.cor", -723.8386129],
    ["smps/wati-10-16.cor", -2158.751932],
    ["sof/news_vendor.sof.json", 5],
    ["sof/sldp_example_two_2.sof.json.gz", -57],
    ["msp/msplib07_0_D.problem.json", 1.514084643],
  ])("%s is valid, and read back has the same optimum", async (file, optimum) => {
    const { program, validation } = await readStandard(sharedPath(`data/formats/${file}`));
    const path = scratchFile();
    writeSof(path, program, validation?.paths);
    expect(isProblem(readJson(path)), ajv.errorsText(isProblem.errors)).toBe(true);
    const back = await readStandard(path);
    expect(await optimumOf(back)).toBeCloseTo(optimum, 5);
    const valuesOf = (paths) => paths?.map((steps) => steps.map((step) => step.values));
    expect(valuesOf(back.validation?.paths)).toEqual(valuesOf(validation?.paths));
  });

  test("the result file is valid", async () => {
    const { validation } = await readStandard(sharedPath("data/formats/sof/news_vendor.sof.json"));
    const stage = { cost: 1, values: Float64Array.of(1, 2, 3) };
    const path = scratchFile();
    writeSofResult(
      path,
      validation,
      [0, 1, 2].map((index) => ({ index, stages: [stage, stage] })),
      "SDDP",
    );
    expect(isResult(readJson(path))).toBe(true);
  });
});
